"""Turns give what the plainly expanded network gives, and a design what enumeration of it gives."""

from itertools import product

import numpy as np
import openmatrix
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from study_files import link, read_table, write_text
from turning_cities import random_turns, turning_cities, write_city, write_plain_expansion

from dndp_core import run_assignment, run_design

HEADER = "project,action,cost,a_node,b_node,time,capacity,alpha,"
HEADER += "from_node,via_node,to_node,penalty,modes\n"


def trips_of(result):
    return [each["trips"] for each in result["classes"]]


@settings(max_examples=25)
@given(turning_cities())
def test_an_assignment_is_that_of_the_expanded_network(tmp_path_factory, city):
    folder = tmp_path_factory.mktemp("turns")
    ours = run_assignment(write_city(folder / "a", city), gap=1e-11, out=folder / "ours")
    plain = run_assignment(
        write_plain_expansion(folder / "b", city), gap=1e-11, out=folder / "plain"
    )

    assert trips_of(ours) == approx(trips_of(plain))
    assert ours["total_travel_time"] == approx(plain["total_travel_time"], rel=1e-6)
    tables = [read_table(folder / name, "link_flows") for name in ("ours", "plain")]
    for field in ("flow", "flow_truck"):
        flows, expected = ([row[field] for row in table] for table in tables)
        assert flows == approx(expected[: len(flows)], abs=1e-2)


@settings(max_examples=6)
@given(turning_cities())
def test_skims_are_those_of_the_expanded_network(tmp_path_factory, city):
    folder, skims = tmp_path_factory.mktemp("turns"), []
    for write in (write_city, write_plain_expansion):
        own = folder / write.__name__
        run_assignment(write(own, city), gap=1e-11, skims=True, out=own / "out")
        with openmatrix.open_file(own / "out/skims.omx", "r") as file:
            skims.append(np.array([file["car_time"], file["truck_time"]]))

    assert skims[0] == approx(skims[1], abs=1e-2)


@settings(max_examples=10)
@given(turning_cities())
def test_hard_capacities_serve_what_the_expanded_network_serves(tmp_path_factory, city):
    folder, keys = tmp_path_factory.mktemp("turns"), {"capacitated": True, "gap": 1e-10}
    ours = run_assignment(write_city(folder / "a", city), **keys)
    plain = run_assignment(write_plain_expansion(folder / "b", city), **keys)

    assert ours["total_travel_time"] == approx(plain["total_travel_time"], rel=1e-4)


@settings(max_examples=8)
@given(turning_cities(), st.integers(0, 2**32))
def test_the_best_plan_is_that_of_enumerating_expanded_networks(tmp_path_factory, city, seed):
    folder, random = tmp_path_factory.mktemp("turns"), np.random.default_rng(seed)
    road = link(99, 1, 4, time=1.0, capacity=150.0, alpha=1.0)
    with_road = city._replace(links=[*city.links, road])
    city = city._replace(turns=random_turns(with_road, random, 2) | city.turns)
    changes = list(random_turns(with_road, random, 3).items())
    changes += [(turn, 0.0) for turn in city.turns if turn not in dict(changes)]
    changes = [c for c in changes if not (city.blocks_zones and c[0][1] in city.zones)]
    projects = [dict(changes[k::3]) for k in range(min(3, len(changes)))]
    rows = ["road,new,1,1,4,1,150,1,,,,,\n"]
    for k, own in enumerate(projects):
        for index, ((u, v, w, mode), penalty) in enumerate(own.items()):
            cell = "" if penalty is None else penalty
            rows.append(f"turns {k},turn,{int(index == 0)},,,,,,{u},{v},{w},{cell},{mode}\n")
    study = write_city(folder / "city", city)
    write_text(study.with_name("candidates.csv"), HEADER + "".join(rows))
    today = run_assignment(study, gap=1e-10)

    result = run_design(study, budget=2)

    totals = []
    for plan in product((0, 1), repeat=1 + len(projects)):
        if sum(plan) <= 2 and (total := _total(folder, city, road, projects, plan)):
            totals.append(total)
    assert result["status"] == "optimal"
    assert result["baseline_travel_time"] == approx(today["total_travel_time"], rel=1e-6)
    assert result["total_travel_time"] == approx(min(totals, default=0.0), rel=2e-5)


def _total(folder, city, road, projects, plan):
    """Of the trips that have a path today. None if the plan cuts one of them off."""
    turns = dict(city.turns)
    for is_built, own in zip(plan[1:], projects, strict=True):
        turns |= own if is_built else {}
    built = city._replace(links=city.links + [road] * plan[0], turns=turns, trips=_served(city))
    result = run_assignment(write_plain_expansion(folder / "plain", built), gap=1e-10)
    wanted = [sum(own.values()) for own in built.trips.values()]
    return result["total_travel_time"] if trips_of(result) == approx(wanted) else None


def _served(city):
    return {
        mode: {
            pair: count for pair, count in own.items() if pair[1] in _reached(city, pair[0], mode)
        }
        for mode, own in city.trips.items()
    }


def _reached(city, origin, mode):
    arcs = {(u, v) for u, v, row in city.arcs() if mode in row["modes"]}
    seen = [arc for arc in arcs if arc[0] == origin]
    for u, v in seen:
        for x, w in arcs - set(seen):
            usual = None if u == w and not city.allows_u_turns else 0
            is_open = city.turns.get((u, v, w, mode), usual) is not None
            if x == v and is_open and not (city.blocks_zones and v in city.zones):
                seen.append((x, w))
    return {v for _, v in seen}
