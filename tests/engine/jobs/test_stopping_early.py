"""A run that is cut short gives its best plan so far, and claims no more than it knows."""

import json
import subprocess
import sys

import pytest
from pytest import approx
from study_files import column, read_table, write_town

from dndp_core import StoppedError, run_assignment, run_design

OPTIMUM = 11_000


def assert_honest(result):
    assert result["cost"] <= result["budget"]
    assert result["lower_bound"] is None or result["lower_bound"] <= OPTIMUM * (1 + 1e-9)
    assert result["status"] == "feasible" or result["total_travel_time"] == approx(OPTIMUM)
    saving = sum({"A": 500, "B": 2000, "C": 3000}[name] for name in result["selected"])
    assert result["benefit"] == approx(saving)


@pytest.mark.parametrize("method", ["auto", "enumerate", "greedy"])
def test_cancel_at_any_moment(tmp_path, method):
    study, stops = write_town(tmp_path), []
    for patience in (0, 1, 2, 3, 5, 8, 13, 21, 34, 1000):
        answers = iter([False] * patience)
        try:
            result = run_design(
                study, method=method, threads=1, is_cancelled=lambda own=answers: next(own, True)
            )
        except StoppedError:
            assert not stops, "an earlier Cancel had a result"
            continue
        assert_honest(result)
        assert ("The run was stopped." in str(result)) == (result["stopped"] == "cancelled")
        stops.append(result["stopped"])
    assert (stops[0], stops[-1]) == ("cancelled", None)


@pytest.mark.parametrize(
    ("key", "value"), [("time_limit", 1e-9), ("max_equilibria", 1), ("max_equilibria", 3)]
)
def test_a_limit_gives_the_best_plan_so_far_and_a_bound(tmp_path, key, value):
    result = run_design(write_town(tmp_path), sweep=[16], out=tmp_path, **{key: value})
    assert_honest(result)
    assert (result["stopped"], result["equilibria"] <= max(value, 1)) == (key, True)
    assert result["lower_bound"] is not None
    assert "ended the run" in str(result)
    assert column(read_table(tmp_path, "selected_projects"), "project") == result["selected"]


def test_an_assignment_cut_short_warns_that_it_did_not_converge(sample):
    result = run_assignment(sample / "study.toml", is_cancelled=lambda: True)
    assert (result["stopped"], result["relative_gap"] > 1e-8) == ("cancelled", True)
    assert "did not converge" in result["warnings"][-1]


def test_a_line_on_standard_input_stops_the_command_with_a_result(tmp_path, sample):
    command = [sys.executable, "-m", "dndp_core", "design", sample / "study.toml"]
    command += ["--method", "enumerate", "--budget", "100%", "--threads", "1", "--out", tmp_path]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*command, "--events", "--stop-on-stdin"], text=True, **pipes) as process:
        events = map(json.loads, process.stdout)
        next(event for event in events if event.get("best"))
        print("stop", file=process.stdin, flush=True)
        result = list(events)[-1]["result"]
    assert (process.returncode, result["stopped"], result["status"]) == (0, "cancelled", "feasible")
    assert json.loads((tmp_path / "result.json").read_text("utf-8")) == result
