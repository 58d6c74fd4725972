import numpy as np
import pytest
from pytest import approx
from study_files import (
    BRAESS_NETWORK,
    BRAESS_TRIPS,
    cells_of,
    column,
    read_shapes,
    read_table,
    write_braess,
    write_text,
)

from dndp_core import InputError, run_assignment, run_design
from dndp_core.io.tntp.network import read_network
from dndp_core.io.tntp.trips import read_trips

WITHOUT_CANDIDATES = BRAESS_NETWORK.replace("<NUMBER OF NEW LINKS> 2\n", "").split("3 4 10")[0]


def test_the_last_rows_are_candidates_named_after_their_nodes(tmp_path):
    network, trips = write_braess(tmp_path)
    result = run_design(network, trips=trips, budget="100%")
    costs = {each["project"]: each["cost"] for each in result["candidates"]}
    assert costs == {"3-4": 1, "1-2": 7.5}
    assert (result["selected"], result["total_travel_time"]) == (["1-2"], approx(20 * 50.5))


def test_assign_leaves_candidates_unbuilt_and_says_so(tmp_path):
    network, trips = write_braess(tmp_path)
    result = run_assignment(network, trips=trips)
    assert result["total_travel_time"] == approx(1100)
    assert result["beckmann"] == approx(2 * (150 + 350))
    assert "2 candidate links are left unbuilt" in result["warnings"][0]


def test_a_network_without_candidates_can_be_assigned_but_not_designed(tmp_path):
    network, trips = write_braess(tmp_path, WITHOUT_CANDIDATES)
    result = run_assignment(network, trips=trips)
    assert (result["total_travel_time"], result["warnings"]) == (approx(1100), [])
    with pytest.raises(InputError, match="there are no candidates"):
        run_design(network, trips=trips, budget=1)


def test_a_candidate_table_can_edit_a_tntp_network(tmp_path):
    network, trips = write_braess(tmp_path, WITHOUT_CANDIDATES)
    write_text(tmp_path / "c.csv", "project,action,a_node,b_node,time,cost\nX,change,3,2,15,1\n")
    settings = {"design": {"candidates": "c.csv"}}
    result = run_design(network, trips=trips, budget=1, settings=settings)
    assert result["total_travel_time"] == approx(20 * 45)


def test_nodes_below_the_first_through_node_are_not_passed(tmp_path):
    network, trips = write_braess(tmp_path, BRAESS_NETWORK.replace("NODE> 3", "NODE> 4"))
    assert run_assignment(network, trips=trips)["total_travel_time"] == approx(20 * 65)


def test_a_node_file_beside_the_network_puts_results_on_the_map(tmp_path):
    network, trips = write_braess(tmp_path)
    write_text(tmp_path / "b_node.tntp", "Node X Y ;\n4 1 -1 ;\n1 0 0 ;\n2 2 0 ;\n3 1 1 ;\n")
    settings = {"network": {"crs": "EPSG:3857"}}
    run_design(network, trips=trips, budget=10, out=tmp_path, settings=settings)
    shapes, crs = read_shapes(tmp_path, "selected_projects")
    assert ([shape.wkt for shape in shapes], crs) == (["MULTILINESTRING ((0 0, 2 0))"], "EPSG:3857")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_saved_on_windows_read_the_same(tmp_path, encoding):
    path = tmp_path / "file.tntp"
    path.write_text("~ Köln\n" + BRAESS_TRIPS, encoding, newline="\r\n")
    assert cells_of(read_trips(path)) == {(1, 2): 20}
    path.write_text(BRAESS_NETWORK.replace(" ", "\t"), encoding, newline="\r\n")
    assert read_network(path).candidates[:, -1].tolist() == [1, 7.5]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4 2 10 1 10 1 1 0 0 1 0 ;\n", "", "6 links are declared, but 5 follow"),
        ("50.5", "50,5", "line 14: '50,5' is not a number"),
        (" 7.5", "", "line 14: the row has 10 values"),
        ("1 3 10 1 10", "1 3 -5 1 10", "link 1, field 'capacity'"),
        ("1 3 10 1 10", "1 3 10 1 1 0", "line 9: the row has 12 values"),
        ("LINKS> 4\n<NUMBER OF NEW LINKS> 2", "LINKS> 0\n<NUMBER OF NEW LINKS> 6", "no links"),
        ("<NUMBER OF ZONES> 2\n", "", "<NUMBER OF ZONES>: this line is missing"),
        ("2 : 20.0", "2 : 2.0", "20.0 trips are declared"),
        ("2 : 20.0", "2 : 10; 2 : 10", "listed twice"),
        ("2 : 20.0", "3 : 20.0", "zone 3"),
        ("2 : 20.0", "99999999999999999999 : 20.0", "line 6"),
        ("Origin 1\n", "", "line 5"),
        (BRAESS_TRIPS, "", "lists no trips"),
    ],
    ids=lambda text: text[:20],
)
def test_faults_are_named(tmp_path, old, new, message):
    texts = (text.replace(old, new) for text in (BRAESS_NETWORK, BRAESS_TRIPS))
    network, trips = write_braess(tmp_path, *texts)
    with pytest.raises(InputError, match=message):
        run_design(network, trips=trips, budget=1)


def test_sioux_falls_is_read_whole(data):
    trips = next((data / "benchmarks").rglob("SiouxFalls_trips.tntp"))
    network = read_network(trips.with_name("SiouxFalls_net.tntp"))
    assert (len(network.table.link_id), read_trips(trips).trips.sum()) == (76, 360_600)


@pytest.mark.parametrize(
    ("old", "new"),
    [(";", ""), (" ;", ";"), (" ", " \t "), (";\n", "; ~ a note\n"), ("\n\n", "\n# a note\n")],
)
def test_dialects_read_the_same(tmp_path, old, new):
    texts = (text.replace(old, new) for text in (BRAESS_NETWORK, BRAESS_TRIPS))
    network, trips = write_braess(tmp_path, *texts)
    assert run_design(network, trips=trips, budget=8)["total_travel_time"] == approx(20 * 50.5)


def test_toll_and_distance_factors_steer_routes(tmp_path):
    """The road by node 3 gets 2 minutes of toll and 2 of distance, so it keeps 8 of 20 trips."""
    text = "<TOLL FACTOR> 0.02\n<DISTANCE FACTOR> 0.5\n" + WITHOUT_CANDIDATES
    network, trips = write_braess(
        tmp_path, text.replace("1 3 10 1 10 1 1 0 0", "1 3 10 5 10 1 1 0 100")
    )
    result = run_assignment(network, trips=trips)
    assert result["total_travel_time"] == approx(8 * 53 + 12 * 57)
    assert result["classes"][0]["bias_minutes"] == approx(8 * 6.5 + 12 * 2.5)
    car = {"name": "car", "matrix": trips.name, "bias_factor": 0}
    ignored = run_assignment(network, trips=trips, settings={"class": [car]})
    assert ignored["total_travel_time"] == approx(1100)


def test_chicago_with_its_factors_has_the_best_known_flows(data, tmp_path):
    folder = data / "benchmarks/tntp"
    text = (folder / "ChicagoSketch_net.tntp").read_text()
    network = write_text(tmp_path / "c.tntp", "<TOLL FACTOR> 0.02\n<DISTANCE FACTOR> 0.04\n" + text)
    run_assignment(network, trips=folder / "ChicagoSketch_trips.tntp", gap=1e-11, out=tmp_path)
    known = np.loadtxt(folder / "ChicagoSketch_flow.tntp", skiprows=1, usecols=2)
    assert column(read_table(tmp_path, "link_flows"), "flow") == approx(known, abs=0.05)
