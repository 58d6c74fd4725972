"""Trips without a path or a zone, empty link values, and numbers in the wrong unit."""

import numpy as np
import openmatrix
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from random_cities import least_costs, random_city
from study_files import (
    BRAESS_NETWORK,
    CANDIDATES,
    STUDY,
    TODAY,
    TRIPS,
    TRUCKS,
    link,
    town_links,
    write_braess,
    write_omx,
    write_town,
)

from dndp_core import InputError, run_assignment, run_design
from dndp_core.city.network.road_graph import RoadGraph
from dndp_core.jobs.api import run_check

LEAVE_OUT = {"network": {"trips_without_path": "leave_out"}}
TYPES = ("main", "main", "side")


def problems(study, **arguments):
    found = run_check(study, **arguments)["problems"]
    return ["{severity} {place}: {problem}. {cure}".format(**each) for each in found]


@given(st.integers(0, 2**32).map(np.random.default_rng))
def test_paths_are_those_of_a_plain_search(random):
    network, demand = random_city(random)
    links, minutes = network.links.copy(), network.links["free_time"].copy()
    links["access"][random.integers(len(links), size=3)] = 0
    ends = network.tail.astype(int), network.head.astype(int)
    graph = RoadGraph(*ends, links["access"], ~network.passable)
    network.bias[:] = 0.0
    least = least_costs(network, demand, links, minutes)
    for k in range(len(demand.classes)):
        own = demand.vehicle_class == k
        origin, end = demand.origin[own].astype(int), demand.destination[own].astype(int)
        has_path = graph.joins(k, np.arange(network.node_count))[origin, end]
        assert has_path.tolist() == np.isfinite(least[own]).tolist()
        flows = graph.quickest_flows(k, minutes, origin, end, demand.trips[own])
        assert flows @ minutes == approx(least[own][has_path] @ demand.trips[own][has_path])


def test_trips_without_a_path_are_listed_by_class_and_zone(tmp_path):
    links = town_links(direction=(0, -1, 0), modes=("c", "cT", "cT"))
    study = write_town(tmp_path, TRUCKS, links=links, trucks={(20, 70): 7, (70, 50): 1})
    assert [each.split(". ")[0] for each in problems(study)] == [
        "error class 'car', zone 30: 200 trips have no path, from zone 70 to 30",
        "error class 'truck', zone 20: 7 trips have no path, from zone 20 to 70",
    ]


@pytest.mark.parametrize("capacitated", [False, True])
def test_left_out_trips_are_counted_and_change_nothing_else(tmp_path, capacitated):
    links = town_links(direction=(0, -1, 0))
    clean = write_town(tmp_path / "clean", links=links, cars=TRIPS | {(70, 30): 0})
    study = write_town(tmp_path, links=links)
    result = run_assignment(study, settings=LEAVE_OUT, capacitated=capacitated)
    expected = run_assignment(clean, capacitated=capacitated)
    assert result["total_travel_time"] == expected["total_travel_time"]
    assert (result["left_out_trips"], expected["left_out_trips"]) == (200, 0)
    assert result["left_out"] == [{"scenario": "base", "class": "car", "zone": 30, "trips": 200}]
    assert "200 trips have no path, from zone 70 to 30. They are left out" in result["warnings"][0]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("N,new,70,30,100,10,1", "'N' would give left-out trips a path, and gets no credit"),
        ("N,new,70,5,100,10,1\nM,new,5,30,100,10,1", "several together would give"),
    ],
)
def test_a_project_that_connects_left_out_trips_gets_no_credit(tmp_path, rows, words):
    candidates = "project,action,a_node,b_node,capacity,time,cost\n" + rows
    study = write_town(tmp_path, links=town_links(direction=(0, -1, 0)), candidates=candidates)
    result = run_design(study, settings=LEAVE_OUT)
    assert (result["selected"], result["total_travel_time"]) == ([], approx(TODAY - 6000))
    assert result["left_out_trips"] == 200
    assert words in result["warnings"][1]


def test_unknown_zones_are_listed_one_by_one(tmp_path):
    study = write_town(tmp_path)
    write_omx(tmp_path / "demand.omx", (70, 5, 8), cars={(70, 5): 3, (8, 70): 4})
    assert [each.split(" start")[0] for each in problems(study)] == [
        "error class 'car', zone 5: 3 trips",
        "error class 'car', zone 8: 4 trips",
    ]


def test_an_ambiguous_mapping_is_told_beside_a_wrong_core(tmp_path):
    study = write_town(tmp_path, study=STUDY.replace('"cars"', '"car"'))
    with openmatrix.open_file(tmp_path / "demand.omx", "a") as file:
        file.create_mapping("rows", [20, 30, 50, 70])
    core, mapping = problems(study)
    assert "no core 'car'" in core
    assert "several mappings: rows, zone. Name one with 'mapping'" in mapping


@pytest.mark.parametrize(
    "defaults",
    [
        {"main": {"capacity": 100}, "side": {"time": 5, "capacity": 7}},
        {"main": {"capacity_per_lane": 50}, "side": {"speed": 36}},
    ],
)
def test_defaults_fill_empty_values_and_are_counted(tmp_path, defaults):
    links = town_links(
        link_type=TYPES, capacity=(None, "", 100), time=(10, 10, None), lanes=[2] * 3
    )
    links.append(link(14, 70, 5, link_type="main", capacity=None, modes="w", lanes=2))
    study = write_town(tmp_path, links=links)
    assert all("[network.defaults]" in each for each in problems(study))
    result = run_design(study, settings={"network": {"defaults": defaults}})
    assert (result["selected"], result["baseline_travel_time"]) == (["C"], approx(TODAY))
    assert (result["defaults_used"], [each["count"] for each in result["defaults"]]) == (6, [4, 2])
    assert "fills 4 empty values, on link 11, 12" in result["warnings"][0]


@pytest.mark.parametrize(
    ("defaults", "capacity", "words"),
    [
        ({"mian": {"capacity": 100}}, None, "no link has the type 'mian'. Did you mean 'main'"),
        ({"main": {"capacity": 100}}, -1, "link 11, field 'capacity': the value is -1"),
        ({"main": {"time": 1, "speed": 1}}, 100, "either 'time' or 'speed'"),
    ],
)
def test_defaults_mend_nothing_else(tmp_path, defaults, capacity, words):
    study = write_town(tmp_path, links=town_links(link_type=TYPES, capacity=(capacity, 100, 100)))
    with pytest.raises(InputError, match=words) as caught:
        run_assignment(study, settings={"network": {"defaults": defaults}})
    assert len(caught.value.errors) == 1


@pytest.mark.parametrize(("factor", "unit"), [(60, "seconds"), (1 / 60, "hours")])
def test_times_in_another_unit(tmp_path, factor, unit):
    study = write_town(tmp_path, links=town_links(time=[factor * each for each in (10, 10, 5)]))
    (warning,) = run_assignment(study)["warnings"]
    assert f"speed is {12 / factor:g} km/h" in warning and f"look like {unit}" in warning


def test_times_in_another_unit_where_lengths_have_none(tmp_path):
    network, trips = write_braess(tmp_path, BRAESS_NETWORK.replace(" 35 ", " 2100 "))
    (warning,) = [each for each in problems(network, trips=trips) if "budget" not in each]
    assert "the average trip takes 2,110 minutes" in warning and "like seconds" in warning


@pytest.mark.parametrize("searched_nodes", [10**6, 1])
@pytest.mark.parametrize(
    ("scale", "words"),
    [(1.5, None), (10, "daily trips on hourly capacities"), (0.001, "trips in thousands")],
)
def test_trips_of_another_period(monkeypatch, sample, searched_nodes, scale, words):
    monkeypatch.setattr("dndp_core.city.checks.units._SEARCHED_NODES", searched_nodes)
    monkeypatch.setattr("dndp_core.city.checks.units._LEAST_ORIGINS", 16)
    settings = {"solver": {"demand_scale": scale}}
    found = problems(sample / "study.toml", command="assign", settings=settings)
    assert [words in each for each in found] == [True] * bool(words)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("P,change,11,,,200,,0", "'P' costs nothing"),
        ("P,change,11,,,,480,1", "'P' has a time that looks like seconds or hours"),
        ("P,new,,20,30,100,600,1", "'P' has a time that looks like seconds or hours"),
        ("P,new,,20,30,2400,10,1", "'P' has a capacity far above any in the network"),
    ],
)
def test_doubtful_candidates_reach_the_result(tmp_path, row, words):
    header = CANDIDATES.splitlines()[0].replace("capacity", "a_node,b_node,capacity,time")
    study = write_town(tmp_path, candidates=f"{header}\n{row}")
    (warning,) = run_design(study)["warnings"]
    assert warning.startswith(f"candidates.csv, line 2: {words}. ")
    assert run_check(study)["problems"][0]["wkt"].startswith("LINESTRING")


REQUIRES = '[[design.rule]]\nproject = "A"\nrequires = ["{}"]\n'


@pytest.mark.parametrize(
    ("more", "clashes"),
    [
        (
            'must_build = ["A"]\nmust_not_build = ["C"]\n' + "".join(map(REQUIRES.format, "BC")),
            ["must build A, must not build C, A requires C. Remove or relax one of these rules."],
        ),
        (
            'must_build = ["A", "B", "C"]\nmust_not_build = ["A"]',
            [
                "must build A, must not build A. Remove or relax one of these rules.",
                "the budget of 10, must build B, must build C. "
                "Raise the budget to 15 or more, or relax a rule.",
            ],
        ),
        ('must_build = ["A"]\n' + REQUIRES.format("B"), []),
    ],
)
def test_only_the_rules_that_clash_are_named(tmp_path, more, clashes):
    expected = [f"error design: no plan meets all of: {each}" for each in clashes]
    assert problems(write_town(tmp_path, more)) == expected


def test_a_design_on_an_unconverged_equilibrium_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("dndp_core.results.keys.design.EXACT_GAP", -1.0)
    (warning,) = run_design(write_town(tmp_path))["warnings"]
    assert "did not converge" in warning and "allow more time" in warning
