import math
from concurrent.futures import ThreadPoolExecutor
from itertools import count, pairwise, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from study_files import link
from timetable_files import WALK_MINUTES_PER_KM, Line, minutes, service_of, write_bus_town

from dndp_core.assignment.transit.hyperpaths import Graph, Pairs, load_strategies
from dndp_core.assignment.transit.optimal_strategies import assign_passengers, volumes_and_skims
from dndp_core.io.network.aequilibrae_project import read_project
from dndp_core.results.keys.outcomes import ROUTE_COLUMNS, route_rows

STOPS = (1, 3, 5, 7, 9)


def on_own_roads(folder, lines, trips):
    """Gives each hop a one-way link, so that bus times are the hops' times in turn."""
    links, ids = [], count(1)
    for line in lines:
        own = [link(next(ids), a, b, direction=1) for a, b in pairwise(line.stops)]
        line.roads = tuple(each["link_id"] for each in own)
        links += own
    return service_of(write_bus_town(folder, links, lines, trips)).transit


@pytest.fixture(scope="module")
def four_lines(tmp_path_factory):
    """The example of Spiess and Florian."""
    a, x, y, b = STOPS[:4]
    lines = [
        Line((a, b), headway=12),
        Line((a, x, y), headway=12),
        Line((x, y, b), headway=30),
        Line((y, b), headway=6),
    ]
    transit = on_own_roads(tmp_path_factory.mktemp("four"), lines, {(a, b): 1.0})
    return transit, minutes(25, 7, 6, 4, 4, 10)


def test_four_line_example(four_lines):
    rides = assign_passengers(*four_lines)

    assert rides.minutes == pytest.approx(27.75, abs=1e-9)
    assert rides.link_passengers == pytest.approx([1 / 2, 1 / 2, 1 / 2, 0, 1 / 12, 5 / 12])
    assert (rides.riding_minutes, rides.waiting_minutes) == pytest.approx((23.5, 4.25))
    assert rides.walking_minutes == pytest.approx(0, abs=1e-6)


def test_route_table_credits_the_route_that_got_quicker(four_lines):
    transit, times = four_lines
    before = assign_passengers(transit, times)
    after = assign_passengers(transit, times - minutes(2, 0, 0, 0, 0, 0))

    rows = route_rows(transit, before, after)

    assert {name: type(cell) for name, cell in rows[0].items()} == ROUTE_COLUMNS
    assert list(rows[0].values())[:8] == pytest.approx(["R1", "Long name", 6, 25, 23, 0.5, 0.5, 1])
    assert [row["passenger_minutes_saved"] for row in rows[1:]] == [0, 0, 0]
    assert before.minutes - after.minutes == pytest.approx(1)


@pytest.mark.parametrize("time", [math.nan, math.inf, -1.0])
def test_unusable_bus_time_is_refused(four_lines, time):
    with pytest.raises(ValueError, match="bus times"):
        assign_passengers(four_lines[0], minutes(time, 7, 6, 4, 4, 10))


def plain_minutes(lines, times, destination):
    """Expected minutes by stop: value iteration over common lines, with no graph."""
    hop_times = iter(times)
    runs = [[next(hop_times) for _ in line.stops[1:]] for line in lines]
    expected, earlier = dict.fromkeys(STOPS, math.inf) | {destination: 0.0}, None
    while expected != earlier:
        earlier, offers = dict(expected), {stop: [] for stop in STOPS}
        for line, run in zip(lines, runs, strict=True):
            for on, stop in enumerate(line.stops[:-1]):
                onward = min(
                    sum(run[on:off]) + line.dwell * (off - on - 1) + earlier[line.stops[off]]
                    for off in range(on + 1, len(line.stops))
                )
                offers[stop].append((onward, 2 / line.headway))
        for stop, own in offers.items():
            weighted, frequency = 1.0, 0.0
            for onward, more in sorted(own):
                weighted, frequency = weighted + more * onward, frequency + more
                expected[stop] = min(expected[stop], weighted / frequency)
    return expected


@st.composite
def bus_towns(draw):
    line = st.builds(
        Line,
        stops=st.tuples(st.permutations(STOPS), st.integers(2, 5)).map(lambda x: x[0][: x[1]]),
        headway=st.sampled_from([4, 6, 12, 30, 60]),
        dwell=st.sampled_from([0, 0, 1]),
    )
    lines = draw(st.lists(line, min_size=1, max_size=5))
    served = sorted({stop for each in lines for stop in each.stops})
    pairs = st.sampled_from(list(permutations(served, 2)))
    trips = draw(st.dictionaries(pairs, st.floats(0.1, 100), min_size=1))
    # Whole numbers make ties, zeros make cycles without time, and a jam swallows small differences.
    time = st.sampled_from([0.0, 0.0, 1.0, 2.0, 3.0, 1e7]) | st.floats(0, 30)
    hops = sum(len(each.stops) - 1 for each in lines)
    times = st.lists(time, min_size=hops, max_size=hops).map(np.array)
    return lines, trips, draw(times), draw(times)


@settings(max_examples=150)
@given(town=bus_towns())
def test_agrees_with_a_plain_implementation(tmp_path_factory, town):
    lines, trips, times, other_times = town

    def total(times):
        by_end = {end: plain_minutes(lines, times, end) for _, end in trips}
        return sum(
            volume * (by_end[b][a] if by_end[b][a] < math.inf else WALK_MINUTES_PER_KM * abs(b - a))
            for (a, b), volume in trips.items()
        )

    rides = assign_passengers(on_own_roads(tmp_path_factory.mktemp("town"), lines, trips), times)

    slack = 1e-6 + 1e-13 * sum(trips.values()) * (times.sum() + other_times.sum())
    assert rides.minutes == pytest.approx(total(times), rel=1e-7, abs=slack)
    # The loads are those of some optimal strategy only if they bound the minutes at other times.
    for changed in (
        other_times,
        *(times + step for step in 0.01 * np.eye(len(times))),
        0.9 * times,
    ):
        kept_strategy = rides.minutes + rides.link_passengers @ (changed - times)
        assert total(changed) <= kept_strategy + slack + 1e-7 * rides.minutes


def test_threads_get_the_results_of_a_single_one(sample):
    transit = service_of(sample / "timetable.toml").transit
    free_flow = read_project(sample).values("travel_time", "the test")
    times = free_flow * np.random.default_rng(1).uniform(1, 3, (24, len(free_flow)))

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda own: assign_passengers(transit, own), times))

    for own, rides in zip(times, together, strict=True):
        alone = assign_passengers(transit, own)
        assert rides.minutes == alone.minutes
        assert np.array_equal(rides.link_passengers, alone.link_passengers)


def least_minutes(graph, pairs):
    """The paper's linear program, for one destination. Its variables are volumes, then waits."""
    edges, vertices = np.eye(len(graph.tail)), np.eye(len(graph.first_into) - 1)
    leaves, enters, waits = vertices[graph.tail], vertices[graph.head], graph.wait > 0
    return linprog(
        [*graph.minutes, *np.ones(len(vertices))],
        A_ub=np.hstack([edges * graph.wait, -leaves])[waits],
        b_ub=np.zeros(waits.sum()),
        A_eq=np.hstack([(leaves - enters).T, 0 * vertices]),
        b_eq=pairs.trips @ (vertices[pairs.origin] - vertices[pairs.destination]),
    ).fun


@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(
            st.integers(0, 5),
            st.integers(0, 5),
            st.sampled_from([0.0, 0.0, 1.0, 2.0, 5.0, 7.5]),
            st.sampled_from([0.0, 1.0, 2.0, 6.0]),
        ),
        max_size=25,
    )
)
def test_any_graph_gets_the_optimum_of_the_linear_program(edges):
    """With loops, parallel edges, ties and cycles that take no time. A slow walk always leads."""
    edges = sorted([*edges, *((v, 0, 30.0, 0.0) for v in range(1, 6))], key=lambda each: each[1])
    tail, head, times, wait = map(np.array, zip(*edges, strict=True))
    graph = Graph(head.searchsorted(np.arange(7)), tail, head, times, wait)
    pairs = Pairs(np.arange(1, 6), np.zeros(5, np.int64), np.arange(1.0, 6.0))

    volumes, skims = load_strategies(graph, pairs)

    waiting = sum((volumes * wait)[tail == vertex].max(initial=0) for vertex in range(6))
    least = least_minutes(graph, pairs)
    assert (pairs.trips @ skims, volumes @ times + waiting) == pytest.approx((least, least))
    balance = np.bincount(tail, volumes, 6) - np.bincount(head, volumes, 6)
    assert balance == pytest.approx([-15, 1, 2, 3, 4, 5])


def test_volumes_and_skims_equal_aequilibraes(sample):
    """Times are all different and above zero, so that the strategies are unique."""
    theirs = pytest.importorskip("aequilibrae.paths.cython.public_transport")
    import pandas as pd

    transit = service_of(sample / "timetable.toml").transit
    times = np.random.default_rng(2).uniform(0.1, 4, len(transit.tail))
    with np.errstate(divide="ignore"):
        edges = {"tail": transit.tail, "head": transit.head, "freq": 1 / transit.edge_wait}
    zones = np.arange(transit.zone_count)
    solver = theirs.HyperpathGenerating(
        pd.DataFrame(edges | {"trav_time": times}),
        skim_cols=["trav_time"],
        o_vert_ids=zones,
        d_vert_ids=transit.zone_count + zones,
        nodes_to_indices=np.arange(transit.head.max() + 1),
    )
    ends = transit.zone_count + transit.destination
    solver.assign(transit.origin, ends, transit.trips, threads=1)

    volumes, skims = volumes_and_skims(transit, times)

    assert len(skims) > 500
    assert skims == pytest.approx(
        solver.skim_matrix.matrices[transit.origin, transit.destination, 0]
    )
    assert volumes == pytest.approx(solver._edges["volume"].to_numpy(), abs=1e-6)
