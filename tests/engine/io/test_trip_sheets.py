import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from study_files import STUDY, TODAY, TRIP_LIST, TRIP_SQUARE, cells_of, write_text, write_town

from dndp_core import InputError, run_assignment
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.matrices.trip_sheet import read_trip_sheet


def minutes(folder, text, encoding="utf-8", more="", name="trips.csv"):
    (folder / name).write_bytes(text.encode(encoding))
    study = STUDY.replace("demand.omx", name).replace('core = "cars"', more)
    return run_assignment(write_town(folder, study=study))["total_travel_time"]


@pytest.mark.parametrize("table", [TRIP_LIST, TRIP_SQUARE], ids=["list", "square"])
@pytest.mark.parametrize(
    ("saved", "encoding"),
    [
        (lambda text: text, "utf-8-sig"),
        (lambda text: text.upper().replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        (lambda text: "sep=;\n" + text.replace(",", ";").replace(".", ","), "utf-8"),
        (lambda text: "Trips in Köln,,\nYear,2030\n\n" + text.replace("\n", ",\n,,\n"), "cp1252"),
    ],
)
@pytest.mark.parametrize("name", ["trips.csv", "trips.txt"])
def test_tables_read_the_same_however_they_were_saved(tmp_path, table, saved, encoding, name):
    assert minutes(tmp_path, saved(table), encoding, name=name) == approx(TODAY)


def test_a_pivot_table_leaves_cells_empty(tmp_path):
    table = "From / to" + TRIP_SQUARE.replace(",0", ",")
    assert minutes(tmp_path, table) == approx(TODAY)


def test_a_list_of_several_classes_needs_a_core(tmp_path):
    table = "To zone,From zone,Vans,Cars\n20,70,1,100\n30,70,1,200\n50,70,1,300\n"
    assert minutes(tmp_path, table, more='core = "Cars"') == approx(TODAY)
    with pytest.raises(InputError, match="several cores: vans, cars"):
        minutes(tmp_path, table)


def test_a_decimal_mark_is_never_guessed(tmp_path):
    table = "o;d;trips\n70;20;1.000\n"
    assert minutes(tmp_path, table, more='decimal = ","') == approx(1000 * 110)
    assert minutes(tmp_path, table, more='decimal = "."') == approx(10.1)
    with pytest.raises(InputError, match=r"line 2.*could mean 1 or 1000.*decimal ="):
        minutes(tmp_path, table)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("0,20,70\n20,0,0\n70,100,0\n", "no header was found"),
        (TRIP_LIST + "Total,,600\n", "line 6: 'Total' is not a zone id"),
        (TRIP_LIST + "1.000,20,5\n", "line 6: '1.000' is not a zone id"),
        (TRIP_LIST + "70,20,5\n", "zone 70 to 20: the pair is listed twice"),
        (TRIP_LIST + "30,20,2,5\n", "line 6: the row has 4 cells"),
        ("origin,destination,trips\n70,20,\n", "nan, or missing. No cell has any"),
        (TRIP_LIST + "30,20,-1\n", "zone 30 to 20: the trips are -1"),
        (TRIP_LIST + "30,99,1\n", "zone 99"),
        ("origin,destination,trips\n", "lists no trips"),
        (TRIP_SQUARE.replace("300", "n/a"), "line 2, zone 50: the trips are 'n/a'"),
        (TRIP_SQUARE.replace("50,0,0,0,0\n", ""), "zone 50 has a column, but no row"),
        (TRIP_SQUARE.replace("\n", ",Sum\n"), "header: 'Sum' is not a zone id"),
        (TRIP_SQUARE + "70,1,1,1,1\n", "zone 70 is listed more than once"),
    ],
)
def test_faults_are_named(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        minutes(tmp_path, table)


@settings(max_examples=60)
@given(data=st.data(), zones=st.lists(st.integers(0, 2**60), min_size=2, max_size=4, unique=True))
def test_a_list_and_a_square_in_any_order_hold_the_same_trips(tmp_path_factory, data, zones):
    pairs = st.tuples(st.sampled_from(zones), st.sampled_from(zones))
    trips = data.draw(st.dictionaries(pairs, st.floats(1e-9, 1e9), min_size=1))
    listed = [("from", "to", "n"), *((*pair, count) for pair, count in trips.items())]
    ends = data.draw(st.permutations(zones))
    square = [("", *ends), *((o, *(trips.get((o, d), 0) for d in ends)) for o in zones)]
    for rows in (listed, square):
        text = "\n".join(",".join(map(str, row)) for row in rows)
        path = write_text(tmp_path_factory.getbasetemp() / "trips.csv", text)
        assert cells_of(read_trip_sheet(path, None, None, Diagnostics())) == trips
