"""Bad input exits with 2 and names the file, the place and the cure. Nothing is written."""

import pytest
from command_line import dndp
from study_files import (
    CANDIDATES,
    STUDY,
    TRIPS,
    link,
    snapshot,
    town_links,
    write_layer,
    write_omx,
    write_town,
)

HEADER = "project,action,link_id,a_node,b_node,direction,capacity,time,cost\n"


def assert_refused(study, *parts, arguments=()):
    before = snapshot(study.parent)
    run = dndp("design", study, "--out", study.parent / "out", *arguments)
    assert (run.exit_code, run.stdout) == (2, ""), run.stderr
    assert len(run.stderr.splitlines()) == 1
    for part in parts:
        assert part in run.stderr
    assert snapshot(study.parent) == before


@pytest.mark.parametrize(
    ("old", "new", "parts"),
    [
        ("budget", "budjet", ["study.toml, design.budjet", "Did you mean 'budget'?"]),
        ("[network.delay]", "[network.dely]", ["network.dely", "Did you mean 'delay'?"]),
        ("matrix", "matrx", ["class no. 1, matrx", "Did you mean 'matrix'?"]),
        ("[[class]]", "[class]", ["study.toml, class", "[[class]]"]),
        ("[design]", "[[design]]", ["study.toml, design", "Head it with [design]"]),
        ("[design]", "[[solver]]\n[design]", ["study.toml, solver", "[solver]"]),
        ("format = 1", "", ["study.toml, format", "format = 1"]),
        ("format = 1", "format = 2", ["study.toml, format", "Update"]),
        ('"car"', "car", ["study.toml", "line 12", "quotes"]),
        ("budget = 10", "budget = -1", ["design.budget", "from 0 up"]),
        ("budget = 10", "", ["study.toml, design", "--budget"]),
        ('"time"', '"tme"', ["project_database.sqlite, links", "Did you mean 'time'?"]),
        ('"."', '"elsewhere"', ["elsewhere", "AequilibraE project"]),
        ('"cars"', '"car"', ["demand.omx", "Did you mean 'cars'?"]),
        ("demand.omx", "gone.omx", ["gone.omx", "no such file"]),
        ('mode = "c"', 'mode = "x"', ["class no. 1, mode", "T, c"]),
        ('mode = "c"', 'mode = "c"\npce = true', ["class no. 1, pce", "number"]),
        ("beta = 1", 'beta = "distance"', ["link 11, field 'distance'", "up to 50"]),
        ("beta = 1", "beta = -1", ["network.delay.beta", "from 0 up"]),
    ],
)
def test_faults_of_the_study(tmp_path, old, new, parts):
    assert_refused(write_town(tmp_path, study=STUDY.replace(old, new)), *parts)


@pytest.mark.parametrize(
    ("more", "parts"),
    [
        ('method = "gredy"', ["design.method", "Did you mean 'greedy'?"]),
        ('must_build = ["a"]', ["design.must_build", "Did you mean 'A'?"]),
        ('must_build = "A"', ["design.must_build", "list"]),
        ('[[design.rule]]\nproject = "A"\nrequires = ["Z"]', ["rule no. 1", "A, B, C"]),
        ('[[design.rule]]\nproject = "A"', ["rule no. 1", "'requires' or 'excludes'"]),
        ('[[design.rule]]\nat_most = 1\nsum = "costs"', ["rule no. 1", "Did you mean 'cost'?"]),
        ('[[design.limit]]\ntotal = "time"\nat_most = 1\nclasses = ["cars"]', ["mean 'car'?"]),
        ('[[design.plan]]\nname = "x"\nbuild = ["Z"]', ["plan no. 1", "no project 'Z'"]),
        ('[[scenario]]\nname = "x"\ndemand.cars.core = "x"', ["scenario no. 1", "mean 'car'?"]),
        ('[[scenario]]\nname = "x"\ndemand.car.cor = "x"', ["Did you mean 'core'?"]),
    ],
)
def test_faults_of_the_question(tmp_path, more, parts):
    assert_refused(write_town(tmp_path, more), "study.toml", *parts)


@pytest.mark.parametrize(
    ("links", "parts"),
    [
        (town_links(capacity=(100, None, 100)), ["link 12, field 'capacity'", "empty", "above 0"]),
        (town_links(time=(10, "slow", 5)), ["link 12, field 'time'", "'slow' is not a number"]),
        (town_links(time=(10, -1, 5)), ["link 12, field 'time'", "from 0 up"]),
        (town_links(direction=(0, 2, 0)), ["link 12", "1, -1, or 0"]),
        (town_links(direction=(0, -1, 0)), ["200 trips have no path", "70 to 30", "connectors"]),
        (town_links(modes=("c", "c", "T")), ["class 'car'", "70 to 50", "modes"]),
        ([*town_links(), link(14, 70, 99)], ["link 14", "node 99", "Add the node"]),
        ([*town_links(), link(13, 70, 5)], ["link_id 13", "its own id"]),
    ],
)
def test_faults_of_the_network(tmp_path, links, parts):
    assert_refused(write_town(tmp_path, links=links), "project_database.sqlite", *parts)


@pytest.mark.parametrize("trips", [-1, float("inf")])
def test_trips_that_are_no_count(tmp_path, trips):
    study = write_town(tmp_path, cars=TRIPS | {(20, 30): trips})
    assert_refused(study, "demand.omx", "zone 20 to 30", "from 0 up")


def test_trips_to_an_unknown_zone(tmp_path):
    study = write_town(tmp_path)
    write_omx(tmp_path / "demand.omx", (70, 5), cars={(70, 5): 3})
    assert_refused(study, "demand.omx", "zone 5", "Mark that node as a centroid")


@pytest.mark.parametrize(
    ("row", "parts"),
    [
        ("P,change,99,,,,200,,1", ["no link 99", "Correct link_id"]),
        ("P,change,,20,30,,200,,1", ["no link joins nodes 20 and 30"]),
        ("P,change,11,70,30,,200,,1", ["link 11 runs from node 70 to 20"]),
        ("P,change,11,,,,,,1", ["changes nothing"]),
        ("P,change,11,,,,0,,1", ["capacity", "'close'"]),
        ("P,change,11,,,,200,,", ["has no cost", "0 if it is free"]),
        ("P,change,11,,,,200,,2 M", ["'2 M'", "without a unit"]),
        ("P,chnge,11,,,,200,,1", ["Did you mean 'change'?"]),
        ("P,new,,70,99,,200,5,1", ["no node 99"]),
        ("P,new,,70,20,,200,,1", ["has no time"]),
        ("P,new,11,70,20,,200,5,1", ["link 11 exists already"]),
        (",change,11,,,,200,,1", ["no project"]),
    ],
)
def test_faults_of_a_candidate(tmp_path, row, parts):
    assert_refused(write_town(tmp_path, candidates=HEADER + row), "candidates.csv, line 2", *parts)


def test_a_misspelt_column(tmp_path):
    study = write_town(tmp_path, candidates=CANDIDATES.replace("capacity", "capacty"))
    assert_refused(study, "candidates.csv, header", "Rename it to 'capacity'")


@pytest.mark.parametrize(
    ("arguments", "parts"),
    [
        (["--budget", "lots"], ["run's arguments", "budget", "50%"]),
        (["--gap", "0"], ["run's arguments", "gap"]),
        (["--time-limit", "nan"], ["run's arguments", "time_limit"]),
        (["--must-build", "Z"], ["run's arguments", "no project 'Z'"]),
        (["--set", "design.budget"], ["--set", "not TOML"]),
        (["--set", "desing.budget = 1"], ["run's arguments", "Did you mean 'design'?"]),
        (["--trips", "trips.tntp"], ["Leave out --trips"]),
    ],
)
def test_faults_of_the_arguments(tmp_path, arguments, parts):
    assert_refused(write_town(tmp_path), *parts, arguments=arguments)


def test_results_never_replace_an_input(tmp_path):
    study = write_town(tmp_path, study=STUDY.replace("candidates.csv", "out/results.gpkg"))
    (tmp_path / "out").mkdir()
    row = {"project": "A", "action": "close", "link_id": 11, "cost": 1}
    write_layer(tmp_path / "out/results.gpkg", [row], [None])
    assert_refused(study, "would be overwritten")


def test_an_output_folder_that_is_a_file(tmp_path):
    (tmp_path / "out").touch()
    assert_refused(write_town(tmp_path), "Choose another output folder")
