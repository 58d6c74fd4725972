"""A design with new junctions gives what enumeration gives, on networks that the test splits."""

from itertools import pairwise, product

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from study_files import link, write_ragged, write_text
from turning_cities import turning_cities, write_city

from dndp_core import run_assignment, run_design

HEADER = "project,action,cost,capacity,time,alpha,kind,a_node,a_link,a_share,b_node,b_link,b_share,"
HEADER += "b_x,b_y,link_id,from_node,via_node,to_node,penalty,modes\n"
CURVE = """by = "kind"
[network.delay.types.curved]
function = "curve"
points = [[0, 1], [0.5, 1.2], [1, 2.5], [2, 4]]

[[class]]"""
MEETING = 23


def write(folder, city):
    study = write_city(folder, city)
    return write_text(study, study.read_text().replace("[[class]]", CURVE, 1))


def split_by_hand(city, cuts):
    """`cuts` is by link id: shares and nodes. Every turn is listed anew, by its next nodes."""
    links, far_end = [], {}
    for row in city.links:
        a_node, b_node = row["a_node"], row["b_node"]
        chain = [(0, a_node), *sorted(cuts.get(row["link_id"], ())), (1, b_node)]
        for (start, u), (end, v) in pairwise(chain):
            piece = {"a_node": u, "b_node": v, "time": row["time"] * (end - start)}
            links.append(row | piece | {"link_id": len(links) + 1})
            far_end |= {(u, v): b_node, (v, u): a_node}
    split, turns = city._replace(links=links), {}
    for (u, v, w), mode in product(split.possible_turns(), "cT"):
        start, end = far_end[v, u], far_end[v, w]
        is_on_link = any(v == node for own in cuts.values() for _, node in own) and start < 20
        if (start, v, end, mode) in city.turns:
            turns[u, v, w, mode] = city.turns[start, v, end, mode]
        elif start == end and (not city.allows_u_turns or is_on_link):
            turns[u, v, w, mode] = None
    return split._replace(turns=turns)


@settings(max_examples=12)
@given(turning_cities(), st.integers(0, 2**32))
def test_the_best_plan_is_that_of_enumerating_split_networks(tmp_path_factory, city, seed):
    folder, random = tmp_path_factory.mktemp("junctions"), np.random.default_rng(seed)
    links = [row | {"kind": "curved" if row["link_id"] % 2 else "plain"} for row in city.links]
    city = city._replace(links=links, blocks_zones=False)
    # Links 1 and 3 are two-way, and join other nodes. The latter gets two junctions.
    shares = random.uniform(0.05, 0.95, 3).round(3).tolist()
    cuts = {1: [(shares[0], 20)], 3: [(shares[1], 21), (shares[2] + 1e-4, 22)]}
    usual = {"time": 0.5, "capacity": 150.0, "alpha": 1.0, "kind": "plain"}
    roads = [link(90 + k, *ends, **usual) for k, ends in enumerate([(20, 21), (22, 23), (23, 20)])]
    turns = dict.fromkeys(list(city.turns)[:2], 0.0) | {(20, 21, 4, "c"): 1.5}
    rows = [
        f"0,new,1,150,0.5,1,plain,20,1,{shares[0]},21,3,{shares[1]}\n",
        f"1,new,1,150,0.5,1,plain,22,3,{shares[2] + 1e-4},{MEETING},none,,9.005,48.005\n",
        f"2,new,1,150,0.5,1,plain,{MEETING},,,20\n",
        f"3,change,1,400,0.7{',' * 11}3\n",
        *(
            f"4,turn,{int(k == 0)}{',' * 14}{u},{v},{w},{penalty},{mode}\n"
            for k, ((u, v, w, mode), penalty) in enumerate(turns.items())
        ),
    ]
    study = write(folder / "city", city)
    write_ragged(study.with_name("candidates.csv"), HEADER + "".join(rows))
    today = run_assignment(study, gap=1e-10)

    def total(selected):
        own = [
            x | {"capacity": 400.0, "time": 0.7} if x["link_id"] == 3 and "3" in selected else x
            for x in links
        ]
        own += [road for k, road in enumerate(roads) if str(k) in selected]
        built = city._replace(links=own, turns=city.turns | (turns if "4" in selected else {}))
        result = run_assignment(write(folder / "split", split_by_hand(built, cuts)), gap=1e-10)
        return result["total_travel_time"]

    best = run_design(study, budget=3)
    every = run_design(study, budget=3, method="enumerate", best_plans=26)

    assert best["status"] == "optimal"
    assert best["baseline_travel_time"] == approx(today["total_travel_time"], rel=1e-6)
    assert best["total_travel_time"] == approx(every["total_travel_time"], rel=2e-5)
    # A trip that has no path today is left out, which a network split by hand cannot know.
    if not today["left_out_trips"]:
        for plan in (every["plans"][0], *random.choice(every["plans"], 3)):
            assert plan["total_travel_time"] == approx(total(plan["selected"]), rel=2e-5)
