"""A check and a run find the same faults, all at once, each once, and on the map."""

import json
import pickle
import subprocess
import sys

import pyogrio
import pytest
import shapely
from command_line import dndp
from study_files import (
    BRAESS_NETWORK,
    PLACES,
    STUDY,
    TRIPS,
    TRUCKS,
    link,
    snapshot,
    town_links,
    write_braess,
    write_layer,
    write_town,
)

from dndp_core import InputError, run_design
from dndp_core.jobs.api import run_check

HEADER = "project,action,link_id,a_node,b_node,capacity,time,cost\n"
FAULTS = [
    "link 11, field 'capacity': the value is empty",
    "link 12, field 'time': 'slow' is not a number",
    "class 'car', zone 20 to 30: the trips are -1",
    "class 'car', zone 30 to 20: the trips are inf",
    "class 'car', zone 50: 300 trips have no path",
    "there is no core 'trucks'",
    "line 3: there is no node 99",
    "line 3: the cost is -2",
    "line 5: 'A' and 'Q' edit link 11 (node 70 to 20) in conflicting ways",
    "there is no project 'Z'",
    "no plan meets all of: must build B, must not build B",
    "there is no method 'gredy'",
]


def broken_town(folder):
    rows = "A,change,11,,,200,,1\nN,new,,70,99,100,5,-2\nB,change,12,,,200,,5\nQ,change,11,,,300,,1"
    more = 'method = "gredy"\nmust_build = ["B", "N", "Z"]\nmust_not_build = ["B"]\n' + TRUCKS
    links = town_links(capacity=(None, 100, 100), time=(10, "slow", 5), direction=(0, 0, -1))
    cars = TRIPS | {(20, 30): -1, (30, 20): float("inf")}

    return write_town(folder, more, links=links, candidates=HEADER + rows, cars=cars)


def texts(result):
    return [f"{each['place']}: {each['problem']}" for each in result["problems"]]


def assert_one_each(found, expected):
    assert [sum(words in text for text in found) for words in expected] == [1] * len(expected)
    assert len(found) == len(expected), found


def test_the_sample_has_no_problems(sample):
    run = dndp("check", sample / "study.toml")
    assert (run.exit_code, run.stdout) == (0, "No problems. The study can be run.\n")


def test_a_check_lists_every_fault_once(tmp_path):
    study = broken_town(tmp_path)
    # With a rule that cannot be read, a conflict may be one that the rule was meant to settle.
    assert_one_each(texts(run_check(study)), [each for each in FAULTS if "conflicting" not in each])
    study.write_text(study.read_text().replace(', "Z"', ""))
    assert_one_each(texts(run_check(study)), [each for each in FAULTS if "'Z'" not in each])


def test_a_run_refuses_with_the_same_faults(tmp_path):
    study = broken_town(tmp_path)
    before, run = snapshot(tmp_path), dndp("design", study, "--out", tmp_path / "out")
    assert (run.exit_code, snapshot(tmp_path)) == (2, before)
    heading, *lines = run.stderr.splitlines()
    assert heading == "Error: The input has 11 errors."
    assert_one_each(lines, texts(run_check(study)))
    with pytest.raises(InputError) as caught:
        run_design(study)
    assert len(pickle.loads(pickle.dumps(caught.value)).errors) == 11


def test_events_and_layers_show_the_features(tmp_path):
    run = dndp("check", broken_town(tmp_path), "--events", "--out", tmp_path / "out")
    event = json.loads(run.stdout.splitlines()[-1])
    result = event["result"]
    assert (run.exit_code, event["event"], result["crs"]) == (2, "result", "EPSG:4326")
    assert result == json.loads((tmp_path / "out/check.json").read_text())
    shapes = {each["place"]: shapely.from_wkt(each["wkt"]) for each in result["problems"]}
    assert shapes["link 11, field 'capacity'"] == shapely.LineString([PLACES[70], PLACES[20]])
    assert shapes["class 'car', zone 50"] == shapely.Point(PLACES[50])
    assert shapes["line 3"] == shapely.Point(PLACES[70])
    assert shapes["design.method"] is None
    path, layers = tmp_path / "out/problems.gpkg", ("problems", "problem_lines", "problem_points")
    assert [pyogrio.read_info(path, layer=name)["features"] for name in layers] == [11, 4, 3]


def test_a_line_that_touches_no_node_is_shown_in_the_networks_crs(tmp_path):
    study = write_town(tmp_path, study=STUDY.replace("candidates.csv", "drawn.gpkg"))
    row = {"project": "N", "action": "new", "capacity": 100, "time": 10, "cost": 1}
    write_layer(tmp_path / "drawn.gpkg", [row], [[(5e5, 5.3e6), (5e5, 5.31e6)]], "EPSG:25832")
    (problem,) = run_check(study)["problems"]
    assert "m from node" in problem["problem"]
    assert shapely.from_wkt(problem["wkt"]).coords[0] == pytest.approx((9.0, 47.853), abs=1e-3)


def test_each_faulty_link_has_its_own_entry(tmp_path):
    study = write_town(tmp_path, links=town_links(capacity=(None, 100, 0)))
    expected = ["link 11, field 'capacity': the value is empty", "link 13, field 'capacity'"]
    assert_one_each(texts(run_check(study)), expected)


def test_an_unreadable_network_does_not_hide_the_other_files(tmp_path):
    links = [*town_links(direction=(0, 2, 0)), link(14, 70, 99), link(15, None, 20)]
    study = write_town(
        tmp_path, links=links, candidates="project,action\nA,close", cars={(20, 30): -1}
    )
    result = run_check(study)
    expected = ["direction is 2", "node 99", "a_node is empty", "trips are -1", "'cost' is missing"]
    assert_one_each(texts(result), expected)
    assert (result["crs"], result["problems"][0]["wkt"][:10]) == ("EPSG:4326", "LINESTRING")


def test_all_faults_of_the_study_file(tmp_path):
    text = STUDY.replace("matrix", "matrx").replace("budget = 10", "budget = -1\nbest_plans = 0")
    expected = ["matrx: this key is unknown", "design.budget", "design.best_plans"]
    assert_one_each(texts(run_check(write_town(tmp_path, study=text))), expected)


def test_all_faulty_lines_of_a_tntp_network(tmp_path):
    text = BRAESS_NETWORK.replace("50.5", "50,5").replace("1 3 10 1 10", "1 3 x 1 10")
    network, trips = write_braess(tmp_path, text)
    assert_one_each(texts(run_check(network, trips=trips)), ["line 9: 'x'", "line 14: '50,5'"])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('mode = "c"', 'mode = "x"', "no link has mode 'x'"),
        ('time = "time"', 'time = "tme"', "no field 'tme'"),
        ("demand.omx", "gone.omx", "no such file"),
        ("candidates.csv", "gone.csv", "no such file"),
        ("alpha = 1\nbeta = 1", 'function = "conical"\nalpha = 0.5', "0.5 cannot be used"),
    ],
)
def test_one_fault_causes_no_other(tmp_path, old, new, words):
    study = write_town(tmp_path, 'must_build = ["A"]', study=STUDY.replace(old, new))
    assert_one_each(texts(run_check(study)), [words])


def test_a_missing_budget_is_an_error_only_for_its_command(tmp_path):
    study = write_town(tmp_path, study=STUDY.replace("budget = 10", ""))
    for command, severities in ((None, ["warning"]), ("design", ["error"]), ("assign", [])):
        problems = run_check(study, command=command)["problems"]
        assert [each["severity"] for each in problems] == severities


def test_a_check_loads_no_solver(sample):
    script = f"""
from numba.core.dispatcher import Dispatcher
import gc
from dndp_core.jobs.api import run_check
run_check({str(sample / "study.toml")!r}, settings={{"solver": {{"capacitated": True}}}})
# One kernel is loaded on purpose, to show that this way of looking finds kernels.
import numpy
from dndp_core.model.projects import total_of
total_of(numpy.zeros((1, 2)), bytes(1))
print(*{{k.__module__ for k in gc.get_objects() if type(k) in Dispatcher.__subclasses__()
        and k.signatures}})
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["dndp_core.model.projects"]
