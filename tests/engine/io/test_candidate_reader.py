import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from study_files import write_layer, write_text

from dndp_core import InputError
from dndp_core.io.candidates.table import read_candidates
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.text.numbers import readings

TABLE = "project,action,capacity,cost\nBrücke,new,1800,2.5\n"


def first_row(path, **options):
    row = read_candidates(path, **options).rows[0]
    return row.text("project"), row.number("capacity"), row.number("cost")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE, "utf-8-sig"),
        (TABLE, "utf-16-le"),
        (TABLE.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        ("sep=;\nProject;Action;Capacity;Cost\nBrücke;new;1.800;2,5\n", "utf-8"),
        ("Schemes of 2030,,,\n\n" + TABLE + ",,,\n", "utf-8"),
        ('"project", action , capacity,cost,\n Brücke ,new,"1,800",2.5,\n', "utf-8"),
    ],
)
def test_tables_read_the_same_however_they_were_saved(tmp_path, text, encoding):
    path = tmp_path / "c.csv"
    path.write_bytes(text.encode(encoding))
    assert first_row(path) == ("Brücke", 1800, 2.5)


def test_a_code_page_that_is_guessed_is_named(tmp_path):
    path, problems = tmp_path / "c.csv", Diagnostics()
    path.write_bytes(TABLE.replace("Brücke", "Łódź").encode("cp1250"))
    assert first_row(path, encoding="cp1250", diagnostics=problems) == ("Łódź", 1800, 2.5)
    assert not problems.warnings
    path.write_bytes(TABLE.encode("cp1252"))
    assert first_row(path, diagnostics=problems) == ("Brücke", 1800, 2.5)
    assert re.search(r"line 2.*cp1252: 'Brücke'.*encoding =", problems.warning_texts()[0])
    with pytest.raises(InputError, match=r"line 2: the text is not UTF-8"):
        first_row(path, encoding="utf-8")


def test_a_decimal_mark_is_never_guessed(tmp_path):
    path = write_text(tmp_path / "c.csv", "project;action;capacity;cost\nA;new;1.800;2\n")
    assert first_row(path, decimal=",") == ("A", 1800, 2)
    assert first_row(path, decimal=".") == ("A", 1.8, 2)
    with pytest.raises(InputError, match=r"could mean 1\.8 or 1800"):
        first_row(path)


def test_a_decimal_mark_is_not_guessed_in_a_further_column_either(tmp_path):
    path = write_text(tmp_path / "c.csv", 'project,action,cost,land\nA,new,2,"1,500"\n')
    with pytest.raises(InputError, match=r"could mean 1500 or 1\.5"):
        read_candidates(path).rows[0].number("land")


def test_an_unquoted_decimal_comma_does_not_shift_cells(tmp_path):
    path = write_text(tmp_path / "c.csv", TABLE.replace("2.5", "2,5"))
    with pytest.raises(InputError, match="line 2: the row has 5 cells"):
        first_row(path)


@given(
    cents=st.integers(-(10**12), 10**12),
    style=st.sampled_from(
        [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")]
    ),
)
def test_numbers_are_read_in_every_local_style(cents, style):
    mark, separator = style
    text = f"{cents / 100:,.2f}".translate({ord("."): mark, ord(","): separator})
    assert readings(text) == {mark: cents / 100}


@pytest.mark.parametrize("text", ["", "-", ".", "e5", "nan", "inf", "1,2,3", "12 km", "5%", "1 2"])
def test_other_text_is_no_number(text):
    assert readings(text) == {}


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_gis_layers_give_their_rows_and_lines(tmp_path, suffix):
    rows = [
        {"project": "Brücke", "action": "new", "capacity": None, "cost": 2.5},
        {"project": "B", "action": "new", "capacity": 1800, "cost": 1},
    ]
    path = write_layer(tmp_path / f"c.{suffix}", rows, [[(9, 48), (9, 49)]] * 2)
    assert first_row(path) == ("Brücke", None, 2.5)
    assert read_candidates(path).rows[0].geometry.wkt == "LINESTRING (9 48, 9 49)"


def test_a_file_of_several_layers_needs_one_named(tmp_path):
    path = tmp_path / "c.gpkg"
    for layer in ("old", "new"):
        write_layer(path, [{"project": layer, "action": "new", "cost": 1}], [None], layer=layer)
    assert first_row(path, layer="new") == ("new", None, 1)
    with pytest.raises(InputError, match="2 layers"):
        first_row(path)
