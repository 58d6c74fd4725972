"""What a result says of how sure and how precise it is."""

import json
from contextlib import contextmanager

import pytest
from pytest import approx
from study_files import column, read_table, write_town

from dndp_core import run_design, run_lanes
from dndp_core.assignment import equilibrium
from dndp_core.design import stopping
from dndp_core.design.bounds.proof import Proof
from dndp_core.results.words.rounding import rounded


@contextmanager
def as_a_metropolis():
    """Designs are solved roughly, and with no proof in reach."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("dndp_core.design.problem.LARGE_WORK", 0)
        patch.setattr(equilibrium, "WORK_PER_STEP", 1)
        patch.setattr(equilibrium, "WORK_PER_THREAD", 1)
        patch.setattr(Proof, "is_in_reach", lambda *_: False)
        yield


@pytest.fixture(scope="module")
def as_if_large(sample, tmp_path_factory):
    out, keys = tmp_path_factory.mktemp("large"), {"budget": "20%", "objective": "time"}
    with as_a_metropolis():
        return run_design(sample / "study.toml", sweep=["10%"], out=out, **keys), out


@pytest.fixture(scope="module")
def proven(sample):
    return run_design(sample / "study.toml", budget="20%", objective="time")


def test_a_settled_plan_in_money_says_what_another_might_be_worth(sample, tmp_path):
    exact = run_design(sample / "study.toml", budget="15%")
    with as_a_metropolis():
        result = run_design(sample / "study.toml", budget="15%", out=tmp_path)
    own, words = result["appraisal"], result["in_words"][1]
    assert (result["status"], result["settled"]) == ("feasible", True)
    assert result["selected"] == exact["selected"]
    assert own["npv"] == approx(exact["npv"], abs=own["npv_error"] + 1.0)
    assert own["npv"] + own["estimated_npv_regret"] <= own["npv_bound"]
    assert "no plan is worth over EUR" in words and "minutes" not in words
    cases = (column(each["appraisal"]["firmness"]["cases"], "selected") for each in (result, exact))
    assert next(cases) == next(cases)


def test_a_proven_plan_is_settled_and_exact(proven):
    assert (proven["status"], proven["settled"], proven["benefit_error"]) == ("optimal", True, 0)
    assert 0 <= proven["estimated_regret"] <= proven["tolerance"] * proven["total_travel_time"]
    assert "Settled" not in str(proven) and "computed to within" not in str(proven)


def test_a_settled_plan_leads_with_its_evidence_and_is_not_called_proven(as_if_large):
    result, out = as_if_large
    assert (result["status"], result["settled"], result["stopped"]) == ("feasible", True, None)
    words = result["in_words"][1]
    assert words.startswith("Settled: ")
    assert words.index("an estimate and not a guarantee") < words.index("It is not proven best")
    assert f"checked on {result['evidence']['forecasts_checked']} plans" in words
    page = (out / "report.html").read_text("utf-8")
    assert "Settled: " in page and "<td>settled</td>" in page and "Optimal" not in page
    assert column(read_table(out, "budget_sweep"), "settled") == [1, 1]
    assert json.loads((out / "result.json").read_text("utf-8"))["settled"] is True


def test_rough_figures_are_within_their_stated_errors(as_if_large, proven):
    result, _ = as_if_large
    assert result["selected"] == proven["selected"]
    # The last pass can go far beyond the gap asked for, and so happen to be exact.
    assert result["benefit_error"] > 0 or result["relative_gap"] <= 1e-9
    assert result["benefit_error"] < 3e-4 * result["benefit"]
    assert result["benefit"] == approx(proven["benefit"], abs=result["benefit_error"] + 0.1)
    for rough, exact in zip(result["candidates"], proven["candidates"], strict=True):
        assert rough["benefit_error"] < 5e-3 * result["benefit"]
        for key in ("benefit_alone", "benefit_in_plan"):
            assert rough[key] == approx(exact[key], abs=rough["benefit_error"] + 0.1)
    assert any(each["benefit_error"] > 10 for each in result["candidates"])


def test_people_read_no_more_digits_than_are_known(as_if_large):
    result, out = as_if_large
    rough = next(
        each
        for each in result["candidates"]
        if 10 <= each["benefit_error"] < 100 and 1000 < each["benefit_alone"] < 10_000
    )
    for text in (str(result), (out / "report.html").read_text("utf-8")):
        assert f"{round(rough['benefit_alone'], -1):,.0f}" in text
        assert f"{rough['benefit_alone']:,.2f}" not in text
        assert "computed to within about" in text


@pytest.mark.parametrize(
    ("value", "error", "shown"),
    [(743_456.5, 128.0, 743_500), (12.345, 0.3, 12.3), (-4.0, 50.0, 0), (7.25, 0.0, 7.25)],
)
def test_rounding(value, error, shown):
    assert repr(rounded(value, error)) == repr(float(shown))


def test_a_run_that_ends_before_its_evidence_is_cut_short(sample):
    result = run_design(sample / "study.toml", max_equilibria=8)
    assert (result["settled"], result["estimated_regret"], result["evidence"]) == (
        False,
        None,
        None,
    )
    assert result["in_words"][1].startswith("Cut short: ")
    assert result["benefit"] > 0


def test_a_method_without_evidence_is_neither_settled_nor_cut_short(tmp_path):
    result = run_design(write_town(tmp_path), method="greedy")
    assert (result["settled"], result["estimated_regret"]) == (False, None)
    assert result["in_words"][1].startswith("This is the best plan found.")


@pytest.fixture
def a_pass_takes_a_second(monkeypatch):
    """The run's clock counts passes over the origins, so that no test depends on real time."""
    clock, step = [0], equilibrium.Equilibrium.step

    def timed_step(*arguments, **options):
        clock[0] += 1
        step(*arguments, **options)

    monkeypatch.setattr(equilibrium, "WORK_PER_STEP", 1)
    monkeypatch.setattr(equilibrium, "WORK_PER_THREAD", 1)
    monkeypatch.setattr(equilibrium.Equilibrium, "step", timed_step)
    monkeypatch.setattr(stopping, "perf_counter", lambda: clock[0])
    return clock


@pytest.mark.parametrize("large_work", [0, 10**12])
@pytest.mark.parametrize("limit", [3, 10, 25, 60, 200])
@pytest.mark.parametrize("run", [run_design, run_lanes])
def test_the_time_limit_holds_at_every_stage(
    sample, a_pass_takes_a_second, monkeypatch, run, limit, large_work
):
    monkeypatch.setattr("dndp_core.design.problem.LARGE_WORK", large_work)
    result = run(sample / "study.toml", time_limit=limit, threads=1)
    # Two passes put all trips on a network, for any screening, for today and for the first bound.
    assert result["seconds"] <= max(limit + 2, 6)
    bound = result["appraisal"]["npv_bound"] if run is run_design else result["lower_bound"]
    assert (result["stopped"], bound is not None) == ("time_limit", True)
    assert result["benefit"] >= 0
    if limit == 3:
        assert any("did not converge" in warning for warning in result["warnings"])


@pytest.mark.parametrize("passes", [60, 150, 400])
def test_stop_ends_the_run_within_two_passes(sample, a_pass_takes_a_second, monkeypatch, passes):
    monkeypatch.setattr("dndp_core.design.problem.LARGE_WORK", 0)
    clock, started = a_pass_takes_a_second, []
    result = run_design(
        sample / "study.toml",
        threads=1,
        time_limit=1e6,
        on_progress=lambda at: at.stage == "search" and started.append(clock[0]),
        is_cancelled=lambda: bool(started) and clock[0] >= started[0] + passes,
    )
    assert (result["stopped"], result["benefit"] > 0) == ("cancelled", True)
    assert clock[0] <= started[0] + passes + 2
