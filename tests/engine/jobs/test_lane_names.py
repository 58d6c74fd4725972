"""High Street runs north through the nodes 1 to 5, 200 m apart. Side streets go east."""

import json

import pytest
from command_line import dndp
from study_files import STUDY, column, link, write_omx, write_project, write_text

from dndp_core import InputError, run_lanes
from dndp_core.io.output import checkpoint
from dndp_core.jobs.apply.chosen import chosen_links

CROSSINGS = {1: "Mill Lane", 3: "Church Way", 5: "Quay Road"}
WHOLE = "High Street northbound, Mill Lane to Quay Road"
FIRST = "High Street northbound, Mill Lane to 200 m before Church Way"
SECOND = "High Street northbound, 200 m after Mill Lane to Church Way"
KEYS = """
[transit]
background = "buses"
passengers = "riders"
[lanes]
budget = 9
"""


def high_street(folder, more="", names=("High Street",) * 4, crossings=CROSSINGS, trip=(1, 5)):
    fields = {"distance": 200.0, "lanes": 2, "buses": 10, "riders": 400}
    links = [link(k, k, k + 1, name=name, **fields) for k, name in enumerate(names, start=1)]
    quiet = dict.fromkeys(fields, 1) | {"buses": 0, "riders": 0}
    links += [link(10 + k, k, 10 + k, name=name, **quiet) for k, name in crossings.items()]
    places = {k + 10 * east: (9 + east / 99, 48 + k / 556) for k in range(1, 6) for east in (0, 1)}
    write_project(folder, links, places, (1, 5))
    write_omx(folder / "demand.omx", (1, 5), cars={trip: 100.0})
    unblocked = STUDY.replace("[network]\n", "[network]\nblock_centroid_flows = false\n")
    return write_text(folder / "study.toml", unblocked + KEYS + more)


@pytest.mark.parametrize(
    ("town", "name"),
    [
        ({}, WHOLE),
        ({"trip": (5, 1)}, "High Street southbound, Quay Road to Mill Lane"),
        ({"names": "AABB"}, "A / B northbound, Mill Lane to Quay Road"),
        (
            {"names": ["A", "A", "A", None], "crossings": {1: "Mill Lane", 3: "Church Way"}},
            "A northbound, Mill Lane to near Church Way",
        ),
        ({"names": [None] * 4}, "Unnamed road northbound, Mill Lane to Quay Road"),
        (
            {"crossings": {1: "Mill Lane"}},
            "High Street northbound from Mill Lane, link 1 to link 4",
        ),
    ],
)
def test_a_corridor_is_named_by_its_streets(tmp_path, town, name):
    assert run_lanes(high_street(tmp_path, "corridors = true", **town))["selected"] == [name]


def test_an_end_between_junctions_is_placed_by_its_distance(tmp_path):
    assert run_lanes(high_street(tmp_path))["selected"][:2] == [FIRST, SECOND]


def test_without_coordinates_no_heading_is_made_up(tmp_path, monkeypatch):
    monkeypatch.setattr("dndp_core.city.geography.Geography.shapes", None)
    study = high_street(tmp_path, "corridors = true")
    assert run_lanes(study)["selected"] == ["High Street, Mill Lane to Quay Road"]
    study = high_street(tmp_path, names=[None] * 4, crossings={}, trip=(5, 1))
    assert run_lanes(study)["selected"][0] == "Link 1 reversed"


def test_lanes_that_would_share_a_name_get_their_links(tmp_path):
    study = high_street(tmp_path, crossings=dict.fromkeys(range(1, 6), "Loop"))
    names = [f"High Street northbound, Loop to Loop (link {k})" for k in range(1, 5)]
    assert run_lanes(study)["selected"] == names


def test_a_name_with_a_comma_needs_no_quotes_in_a_list(tmp_path):
    done = dndp("lanes", high_street(tmp_path), "--evaluate", f"{FIRST}, {SECOND}", "--json")
    assert json.loads(done.stdout)["named_plans"][0]["selected"] == [FIRST, SECOND]


def test_a_study_may_name_lanes_as_release_one_did(tmp_path):
    more = """
must_build = ["High Street 1-2"]
must_not_build = ["High Street 4-5"]
rule = [
    { project = "High Street 1-2", excludes = ["High Street 3-4"] },
    { at_most = 0, where = { project = "High Street 2-3" } },
]
plan = [{ name = "old", build = ["High Street 2-3"] }]
"""
    result = run_lanes(high_street(tmp_path, more))
    assert (result["selected"], result["named_plans"][0]["selected"]) == ([FIRST], [SECOND])
    with pytest.raises(InputError, match="no project 'High Street 2-1'"):
        run_lanes(high_street(tmp_path, 'must_build = ["High Street 2-1"]'))


def test_results_and_checkpoints_with_the_former_names_still_work(tmp_path, monkeypatch):
    def crash_before_writing(progress):
        if progress.stage == "write":
            raise KeyboardInterrupt

    study, former = high_street(tmp_path), [f"High Street {k}-{k + 1}" for k in range(1, 5)]
    monkeypatch.setattr(checkpoint, "SECONDS_BEFORE_WRITING", 0.0)
    with monkeypatch.context() as patch:
        patch.setattr("dndp_core.city.lanes.names.LaneNames.of", lambda *_: former)
        old = run_lanes(study, out=tmp_path / "old")
        with pytest.raises(KeyboardInterrupt):
            run_lanes(study, out=tmp_path / "killed", on_progress=crash_before_writing)
    assert column(old["candidates"], "project") == former
    assert len(chosen_links(study, tmp_path / "old/result.json", 1).painted) == 4
    resumed = run_lanes(study, out=tmp_path / "killed")
    assert resumed["resumed_plans"] > 0 and resumed["selected"][:2] == [FIRST, SECOND]
