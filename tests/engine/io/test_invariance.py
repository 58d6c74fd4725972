"""How a city is numbered, ordered and drawn makes no difference to its answer."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from study_files import STUDY, TRUCKS, write_omx, write_project, write_text

from dndp_core import run_design

NODES, ZONES = 7, 4


def random_town(random):
    """A two-way ring with chords, some of them one-way, whose directions differ in every value."""
    ends = [(node, (node + 1) % NODES) for node in range(NODES)]
    ends += random.integers(NODES, size=(6, 2)).tolist()
    links = [
        {"link_id": index, "a_node": a, "b_node": b, "modes": "cT", "direction": 0}
        | ({"direction": int(random.integers(-1, 2)), "modes": "c"} if index >= NODES else {})
        | {f"time_{way}": random.uniform(2, 9) for way in ("ab", "ba")}
        | {f"capacity_{way}": random.uniform(20, 90) for way in ("ab", "ba")}
        for index, (a, b) in enumerate(ends)
    ]
    pairs = [(origin, end) for origin in range(ZONES) for end in range(ZONES)]
    trips = {core: {pair: random.uniform(0, 30) for pair in pairs} for core in ("cars", "trucks")}
    edits = [(f"P{k}", k, random.choice([-1, 1]), random.uniform(1, 9)) for k in range(5)]
    return links, trips, edits


def reversed_link(link):
    swapped = {"a_node": link["b_node"], "b_node": link["a_node"], "direction": -link["direction"]}
    for field in ("time", "capacity"):
        swapped |= {f"{field}_ab": link[f"{field}_ba"], f"{field}_ba": link[f"{field}_ab"]}
    return link | swapped


def answer(folder, town, node_ids, link_ids, is_reversed, shuffled):
    links, trips, edits = town
    links = [reversed_link(each) if is_reversed[each["link_id"]] else each for each in links]
    links = [
        each
        | {end: node_ids[each[end]] for end in ("a_node", "b_node")}
        | {"link_id": link_ids[each["link_id"]]}
        for each in shuffled(links)
    ]
    places = dict.fromkeys(shuffled(node_ids), (9, 48))
    write_project(folder, links, places, node_ids[:ZONES])
    cores = {
        core: {(node_ids[o], node_ids[d]): count for (o, d), count in cells.items()}
        for core, cells in trips.items()
    }
    write_omx(folder / "demand.omx", shuffled(node_ids[:ZONES]), **cores)
    rows = [
        f"{name},change,{link_ids[link]},{-way if is_reversed[link] else way},300,{cost}\n"
        for name, link, way, cost in shuffled(edits)
    ]
    header = "project,action,link_id,direction,capacity,cost\n"
    write_text(folder / "candidates.csv", header + "".join(rows))
    study = write_text(folder / "study.toml", STUDY + TRUCKS)
    result = run_design(study, settings={"network": {"block_centroid_flows": False}})
    worth = {each["project"]: each["benefit_alone"] for each in result["candidates"]}
    return set(result["selected"]), result["total_travel_time"], worth


def ids(count):
    return st.lists(st.integers(0, 2**62), min_size=count, max_size=count, unique=True)


@settings(max_examples=25)
@given(
    seed=st.integers(0, 10**6),
    node_ids=ids(NODES),
    link_ids=ids(NODES + 6),
    is_reversed=st.lists(st.booleans(), min_size=NODES + 6, max_size=NODES + 6),
)
def test_numbering_order_and_drawing_change_nothing(
    tmp_path_factory, seed, node_ids, link_ids, is_reversed
):
    folder, random = tmp_path_factory.mktemp("town"), np.random.default_rng(seed)
    town, count = random_town(random), len(link_ids)

    def shuffled(items):
        return [items[index] for index in random.permutation(len(items))]

    plan, time, worth = answer(folder, town, range(NODES), range(count), [False] * count, list)
    other = answer(folder, town, node_ids, link_ids, is_reversed, shuffled)
    assert other == (plan, approx(time, rel=1e-8), approx(worth, abs=1e-7 * time))
