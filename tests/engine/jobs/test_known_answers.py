import csv
import tomllib

import numpy as np
import pyogrio
import pytest
from published_networks import gao_plan, write_gao
from random_cities import checked_gap

from benchmarks.published_answers import GAO_ANSWERS
from benchmarks.studies import read_city
from dndp_core import run_assignment, run_design
from dndp_core.assignment.equilibrium import Assignment, Equilibrium


def link_flows(folder):
    meta, _, _, columns = pyogrio.raw.read(folder / "results.gpkg", layer="link_flows")
    return dict(zip(meta["fields"], columns, strict=True))


@pytest.mark.parametrize(
    ("name", "minutes"),
    [
        ("SiouxFalls", 7_480_225.34),
        ("Anaheim", 1_419_913.85),
        ("Winnipeg", 925_828.07),
        ("ChicagoSketch", 18_377_329.6),
        ("berlin-center", 21_275_603.6),
    ],
)
def test_public_networks(data, name, minutes):
    network, trips = (data / "benchmarks/tntp" / f"{name}_{k}.tntp" for k in ("net", "trips"))
    result = run_assignment(network, trips=trips, gap=1e-10)
    assert result["relative_gap"] <= 1e-10
    assert result["total_travel_time"] == pytest.approx(minutes, rel=1e-7)


def test_threads_do_not_change_an_assignment(data):
    network, trips = (
        data / "benchmarks/tntp" / f"ChicagoSketch_{k}.tntp" for k in ("net", "trips")
    )
    one, two = (run_assignment(network, trips=trips, gap=1e-5, threads=n) for n in (1, 2))
    assert one["total_travel_time"] == two["total_travel_time"]


def test_sioux_falls_with_turns(data):
    study = data / "cases/sioux_falls/turns.toml"
    result = run_design(study)
    assert result["baseline_travel_time"] == pytest.approx(7_656_593.26, rel=1e-7)
    assert set(result["selected"]) == {"Link B", "Link C", "Widen 6-8", "Widen 10-16"}
    totals = [plan["total_travel_time"] for plan in result["plans"][:2]]
    assert totals == pytest.approx([5_163_056.15, 5_178_681.93], rel=1e-7)
    assert (result["status"], result["warnings"]) == ("optimal", [])


def test_turns_and_curves_together_give_the_plan_of_enumeration(data):
    study = data / "cases/sioux_falls/turns.toml"
    curve = {"function": "curve", "points": [[0, 1], [0.6, 1], [1, 1.6], [1.5, 2], [2, 6]]}
    delay = {"by": "lanes", "types": {"2": {"function": "conical", "alpha": 4}, "3": curve}}
    keys = {"budget": "25%", "settings": {"network": {"delay": delay}}}
    auto, enumerated = (run_design(study, method=each, **keys) for each in ("auto", "enumerate"))
    assert (auto["status"], auto["selected"]) == ("optimal", enumerated["selected"])
    assert auto["total_travel_time"] == pytest.approx(enumerated["total_travel_time"], rel=1e-6)


def test_multiclass_case_with_its_mode_bans_lifted(data, tmp_path):
    """The reference flows let trucks and motorcycles use the four links that ban them."""
    study = data / "cases/sioux_falls/multiclass.toml"
    classes = [each | {"mode": "c"} for each in tomllib.loads(study.read_text())["class"]]
    result = run_assignment(study, gap=1e-10, settings={"class": classes}, out=tmp_path)
    assert result["total_travel_time"] == pytest.approx(15_422_978.2, rel=1e-7)
    expected = np.loadtxt(study.with_name("multiclass_flows.csv"), delimiter=",", skiprows=1)
    np.testing.assert_allclose(link_flows(tmp_path)["flow"], expected[:, 1], atol=0.06)


def test_multiclass_case_with_its_mode_bans(data, tmp_path):
    study = data / "cases/sioux_falls/multiclass.toml"
    run_assignment(study, gap=1e-10, out=tmp_path)
    layer, city = link_flows(tmp_path), read_city(study)
    assert not layer["flow_trucks"][np.isin(layer["link_id"], [10, 31])].any()
    assert not layer["flow_motorcycle"][np.isin(layer["link_id"], [39, 74])].any()
    today = city.scenarios[0]
    flows = np.array([layer[f"flow_{each.name}"] * each.pce for each in today.demand.classes])
    assert abs(checked_gap(city.network, today.demand, today.links, flows)) < 2e-10


def test_sioux_falls_design(data):
    result = run_design(data / "cases/sioux_falls/design.toml", best_plans=2)
    assert result["status"] == "optimal"
    assert result["selected"] == ["Link C", "Link E", "Widen 10-16", "Widen 16-17"]
    times = [plan["total_travel_time"] for plan in result["plans"][:2]]
    assert times == pytest.approx([4_990_086.6, 5_046_206.0], rel=1e-7)


@pytest.mark.parametrize("method", ["auto", "enumerate"])
@pytest.mark.parametrize("budget", GAO_ANSWERS)
def test_gao(tmp_path, method, budget):
    network, trips = write_gao(tmp_path)
    result = run_design(network, trips=trips, budget=budget, method=method)
    assert (result["status"], result["selected"]) == ("optimal", gao_plan(budget))
    assert result["total_travel_time"] == pytest.approx(GAO_ANSWERS[budget][1], abs=0.006)


@pytest.mark.parametrize("instance", ["SF_DNDP_10_1", "SF_DNDP_10_7", "EM_DNDP_10_1"])
def test_some_of_reys_instances(data, instance):
    folder = data / "benchmarks/dndp"
    rows = csv.DictReader((folder / "optima.csv").read_text().splitlines())
    cases = [row for row in rows if row["instance"] == instance]
    assert cases
    for case in cases:
        result = run_design(
            folder / f"{instance}.txt",
            trips=folder / f"{instance[:2]}_trips.txt",
            budget=f"{100 * float(case['budget_share'])}%",
            demand_scale=float(case["demand_scale"]),
        )
        assert result["status"] == "optimal"
        assert result["total_travel_time"] == pytest.approx(float(case["total_travel_time"]), 1e-6)


def test_winnipeg_settles_on_the_best_known_plan(data):
    result = run_design(data / "cases/cities/winnipeg_20.toml")
    assert (result["settled"], result["stopped"], len(result["selected"])) == (True, None, 11)
    assert result["benefit"] == pytest.approx(16_212.8, abs=0.1)
    assert result["equilibria"] <= 1500


def test_barcelona_has_no_slow_tail(data):
    """Thousands of its routes carry a trace of flow, which must not hold the joint shift up."""
    network, trips = (data / "benchmarks/dndp" / f"B_{k}.txt" for k in ("DNDP_20_1", "trips"))
    city = read_city(network, "design", {"solver": {"demand_scale": 2}}, trips)
    today = city.scenarios[0]
    equilibrium = Equilibrium(Assignment.of(city.network, today.demand), today.links).solve(1e-10)
    assert equilibrium.has_met(1e-10) and len(equilibrium.gaps) < 60
    assert abs(checked_gap(city.network, today.demand, today.links, equilibrium.flows)) < 2e-10


def test_barcelona_is_so_congested_that_its_plans_are_solved_roughly(data):
    network, trips = (data / "benchmarks/dndp" / f"B_{k}.txt" for k in ("DNDP_20_1", "trips"))
    result = run_design(network, trips=trips, demand_scale=2, budget="50%", max_equilibria=12)
    assert result["benefit"] > 8_000_000
    assert any(each["benefit_error"] for each in result["candidates"])
