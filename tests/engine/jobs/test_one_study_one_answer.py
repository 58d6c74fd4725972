"""Small studies whose equilibrium is not unique, with their answers worked out on paper."""

from itertools import pairwise

import pytest
from pytest import approx
from study_files import column, read_table, write_project, write_text

from dndp_core import run_assignment, run_design
from dndp_core.assignment import equilibrium
from dndp_core.model.errors import InputError

HEAD = """\
format = 1
[network]
project = "."
time = "time"
block_centroid_flows = false
delay = { alpha = "alpha", beta = "beta" }
[design]
candidates = "candidates.csv"
budget = 1
"""
KM_LIMIT = 'limit = [{ total = "vehicle_km", at_most = "101%" }]\n'
QUEUES = "[solver]\ncapacitated = true\n"
LINEAR = {"alpha": 1.0, "beta": 1.0}


def road(a_node, b_node, time, capacity=1000, **fields):
    usual = {"direction": 1, "modes": "c", "distance": 1000.0, "alpha": 0.15, "beta": 4.0}
    own = {"a_node": a_node, "b_node": b_node, "time": time, "capacity": capacity}
    return usual | {"toll": 0, "riders": 0} | own | fields


def study(folder, roads, classes, candidates, more=""):
    """`classes` gives each name its trips and further keys. Candidates are rows of a CSV file."""
    links = [each | {"link_id": k} for k, each in enumerate(roads, start=1)]
    nodes = {each[end] for each in links for end in ("a_node", "b_node")}
    write_project(folder, links, {node: (9 + node / 75, 48.0) for node in nodes}, nodes)
    header = "project,action,link_id,capacity,time,a_node,b_node,direction,cost\n"
    rows = [f"{row}{',' * (6 - row.count(','))},1,1\n" for row in candidates]
    write_text(folder / "candidates.csv", header + "".join(rows))
    for name, (trips, keys) in classes.items():
        cells = "".join(f"{a},{b},{count}\n" for (a, b), count in trips.items())
        write_text(folder / f"{name}.csv", f"origin,destination,trips\n{cells}")
        more += f'[[class]]\nname = "{name}"\nmatrix = "{name}.csv"\n{keys}\n'
    return write_text(folder / "study.toml", HEAD + more)


@pytest.mark.parametrize("method", ["auto", "enumerate"])
@pytest.mark.parametrize("order", [1, -1])
def test_classes_that_pay_the_same_toll(tmp_path, order, method):
    roads = [road(1, 2, 10, toll=10, **LINEAR), road(1, 2, 20, **LINEAR), road(1, 3, 10, **LINEAR)]
    classes = [
        ("car", ({(1, 2): 1000, (1, 3): 1350}, 'bias = "toll"')),
        ("van", ({(1, 2): 500}, 'bias = "toll"\nweight = 5')),
    ]
    rows = "Toll road,change,1,1500", "Other road,change,3,3000"
    path = study(tmp_path, roads, dict(classes[::order]), rows)
    result = run_design(path, method=method, out=tmp_path / "out")
    assert result["baseline_travel_time"] == approx(3500 * (2 / 3 * 20 + 1 / 3 * 30) + 1350 * 23.5)
    assert (result["selected"], result["status"]) == (["Other road"], "optimal")
    flows = read_table(tmp_path / "out", "link_flows")
    assert column(flows, "flow_van_before") == approx([1000 / 3, 500 / 3, 0])
    assert run_assignment(path)["total_travel_time"] == approx(result["baseline_travel_time"])


@pytest.mark.parametrize("order", [1, -1])
def test_vehicle_km_of_classes_with_different_pce(tmp_path, order):
    roads = [road(1, 2, 10, distance=km * 1000.0, **LINEAR) for km in (5, 15)]
    classes = [("car", ({(1, 2): 1000}, "")), ("truck", ({(1, 2): 400}, "pce = 2.5"))]
    rows = "Short road,change,1,1500", "Long road,change,2,2000"
    result = run_design(study(tmp_path, roads, dict(classes[::order]), rows, KM_LIMIT))
    [limit] = result["limits"]
    assert (limit["baseline"], limit["value"]) == approx((14_000, 1400 * (0.6 * 5 + 0.4 * 15)))
    assert (result["selected"], result["status"]) == (["Short road"], "optimal")


def test_a_total_that_stays_ambiguous_is_not_called_optimal(tmp_path):
    """Anything from none to all of the 100 cars may pay the toll and save ten minutes."""
    roads = [road(1, 2, 10, toll=10, alpha=0), road(1, 2, 20, alpha=0), road(1, 3, 10, **LINEAR)]
    classes = {"car": ({(1, 2): 100, (1, 3): 100}, 'bias = "toll"')}
    path = study(tmp_path, roads, classes, ["Widen,change,3,2000"])
    result = run_design(path)
    assert (result["selected"], result["status"]) == (["Widen"], "feasible")
    assert result["total_travel_time"] == approx(1500 + 1050)
    assert result["lower_bound"] <= 1000 + 1050
    for warnings in (result["warnings"], run_assignment(path)["warnings"]):
        assert "total travel time" in warnings[0] and "is ambiguous, by about" in warnings[0]


@pytest.mark.parametrize(("at_most", "status"), [(1100, "feasible"), (9000, "optimal")])
def test_an_ambiguous_outcome_matters_only_near_its_limit(tmp_path, at_most, status):
    roads = [road(1, 2, 10, alpha=0, distance=km * 1000.0) for km in (5, 15)]
    roads.append(road(1, 3, 10, **LINEAR))
    limit = f'limit = [{{ total = "vehicle_km", at_most = {at_most} }}]\n'
    classes = {"car": ({(1, 2): 100, (1, 3): 50}, "")}
    result = run_design(study(tmp_path, roads, classes, ["Widen,change,3,2000"], limit))
    assert (result["selected"], result["status"]) == (["Widen"], status)
    assert any("vehicle_km today is ambiguous" in each for each in result["warnings"])


def test_serving_stranded_trips_earns_its_credit(tmp_path):
    classes = {"car": ({(1, 2): 2000, (1, 3): 500}, "")}
    rows = "Double the bridge,change,1,1990", "Widen quiet lane,change,2,1100"
    result = run_design(study(tmp_path, [road(1, 2, 10), road(1, 3, 10)], classes, rows, QUEUES))
    assert (result["selected"], result["status"]) == (["Double the bridge"], "optimal")
    assert result["benefit"] == approx(990 * (60 - 11.5))


@pytest.mark.parametrize("dead_end", [[], [road(3, 9, 30)]])
def test_an_unused_link_leaves_the_penalty_alone(tmp_path, dead_end):
    roads = [road(1, 2, 10), road(1, 3, 10, alpha=1.0), *dead_end]
    classes, rows = (
        {"car": ({(1, 2): 1010, (1, 3): 950}, "")},
        ("A,change,1,1100", "B,change,2,2000"),
    )
    result = run_design(study(tmp_path, roads, classes, rows, QUEUES))
    assert (result["unserved_minutes"], result["selected"]) == (120, ["B"])
    saved = 11_500 + 1200 - 10_100 * (1 + 0.15 * (1010 / 1100) ** 4)
    assert result["candidates"][0]["benefit_alone"] == approx(saved)


def test_roads_that_are_exactly_full_have_the_least_queues(tmp_path):
    roads = [road(1, 2, 10), road(1, 2, 20, 400), road(1, 2, 26, 500)]
    rows = "Widen road 2,change,2,500", "Slow bypass,new,,1000,36,1,2"
    path = study(tmp_path, roads, {"car": ({(1, 2): 2000}, "")}, rows, QUEUES)
    result = run_design(path, out=tmp_path / "out")
    assert (result["selected"], result["status"]) == (["Widen road 2"], "optimal")
    assert result["total_travel_time"] == approx(2000 * 29.9)
    queues = column(read_table(tmp_path / "out", "link_flows"), "queue_delay_after")
    assert queues == approx([18.4, 6.9, 0, 0])


@pytest.mark.parametrize("way", [(2, 3), (2, 11, 12, 3)])
def test_a_queue_does_not_go_by_how_a_road_is_cut(tmp_path, way):
    roads = [road(1, 2, 5, riders=300), road(1, 3, 40, 5000), road(1, 4, 10, 5000)]
    roads += [road(a, b, 6 / (len(way) - 1)) for a, b in pairwise(way)]
    rows = "Calm side street,change,1,1000.5", "Faster road,change,3,,7"
    more = QUEUES + '[transit]\npassengers = "riders"\n'
    path = study(tmp_path, roads, {"car": ({(1, 3): 1500, (1, 4): 1000}, "")}, rows, more)
    result = run_design(path, out=tmp_path / "out")
    assert (result["selected"], result["transit_travel_time"]) == (["Faster road"], approx(1725))
    queues = column(read_table(tmp_path / "out", "link_flows"), "queue_delay_before")
    assert (queues[3], sum(queues)) == approx((27.35, 27.35), abs=0.01)


def behind_a_toll(folder, toll):
    roads = [road(1, 2, 1, 1e6, toll=toll), *(road(2, 3, time, 100) for time in (10, 12, 14))]
    classes = {"car": ({(1, 3): 400}, 'bias = "toll"')}
    return study(folder, roads, classes, ["A,change,2,150", "B,change,3,160"])


@pytest.mark.parametrize(("toll", "status"), [(0, "optimal"), (1e6, "optimal"), (1e9, "feasible")])
def test_a_bias_that_all_pay_does_not_swamp_the_gap(tmp_path, toll, status):
    result = run_design(behind_a_toll(tmp_path, toll))
    assert (result["selected"], result["status"]) == (["B"], status)
    assert result["total_travel_time"] == approx(6400.14, abs=0.005)
    assert any("lower the bias" in each for each in result["warnings"]) == (status == "feasible")


def test_a_bias_beyond_all_precision_proves_nothing(tmp_path):
    result = run_design(behind_a_toll(tmp_path, 1e18))
    assert result["status"] == "feasible" and result["lower_bound"] <= 6400.14
    assert "lower the bias" in result["warnings"][0]


def test_unconverged_equilibria_do_not_show_a_limit_to_be_infeasible(tmp_path, monkeypatch):
    path = behind_a_toll(tmp_path, 0)
    keys = {"design": {"limit": [{"total": "time", "at_most": 6401}]}}
    assert run_design(path, settings=keys)["selected"] == ["B"]
    monkeypatch.setattr(equilibrium, "STALL_PASSES", 0)
    monkeypatch.setattr(equilibrium, "WORK_PER_STEP", 1)
    monkeypatch.setattr(equilibrium, "WORK_PER_THREAD", 1)
    with pytest.raises(InputError, match="ambiguous or inexact"):
        run_design(path, settings=keys, method="enumerate")
