import json
import subprocess
import sys

import pyogrio
import pytest
from command_line import dndp
from pytest import approx
from study_files import (
    BRAESS_NETWORK,
    CANDIDATES,
    TODAY,
    column,
    read_table,
    write_braess,
    write_town,
)

from dndp_core import __version__


def result_of(*arguments):
    run = dndp(*arguments, "--json")
    assert (run.exit_code, run.stderr) == (0, "")
    return json.loads(run.stdout)


def test_json_prints_what_is_written(tmp_path):
    out = tmp_path / "new" / "out"
    result = result_of("design", write_town(tmp_path), "--out", out)
    assert result == json.loads((out / "result.json").read_text("utf-8"))
    promised = "total_travel_time relative_gap seconds warnings selected cost baseline_travel_time"
    assert {*promised.split(), "lower_bound", "equilibria", "status"} <= result.keys()
    assert {"key": "status", "value": "optimal"}.items() <= next(
        row for row in read_table(out, "metadata") if row["key"] == "status"
    ).items()


def test_a_second_run_leaves_nothing_of_the_first(tmp_path):
    study, out = write_town(tmp_path), tmp_path / "out"
    result_of("design", study, "--out", out)
    assert result_of("assign", study, "--out", out)["total_travel_time"] == approx(TODAY)
    layers = set(pyogrio.list_layers(out / "results.gpkg")[:, 0])
    assert layers == {"link_flows", "convergence", "metadata"}
    assert not list(out.glob(".*"))


@pytest.mark.parametrize(
    ("flags", "selected"),
    [
        (["--budget", "6"], "AB"),
        (["--budget", "100%", "--threads", "1", "--gap", "1e-6", "--time-limit", "inf"], "ABC"),
        (["--must-build", "A"], "AB"),
        (["--must-not-build", "C", "--must-not-build", "A"], "B"),
        (["--set", "design.budget = 16", "--set", "design.rule = [{at_most = 2}]"], "BC"),
        (["--set", "design.budget = 16", "--budget", "1"], "A"),
        (["--set", 'design.limit = [{total = "time", at_most = "99%"}]', "--budget", "5"], "B"),
    ],
)
def test_flags_override_the_study(tmp_path, flags, selected):
    assert result_of("design", write_town(tmp_path), *flags)["selected"] == list(selected)


def test_the_method_can_be_chosen(tmp_path):
    result = result_of("design", write_town(tmp_path), "--method", "greedy")
    assert (result["method"], result["lower_bound"]) == ("greedy", None)


def test_flags_ask_further_questions(tmp_path):
    study = write_town(tmp_path, candidates=CANDIDATES.replace("A,", '"A, east",'))
    flags = [
        "--best-plans",
        2,
        "--sweep",
        "1, 100%",
        "--evaluate",
        '"A, east", B',
        "--evaluate",
        "",
    ]
    result = result_of("design", study, *flags)
    assert column(result["plans"], "proven")[:2] == [True, True]
    assert column(result["budget_sweep"], "benefit") == approx([500, 3000, 5500])
    assert column(result["named_plans"], "benefit") == approx([2500, 0])


def test_demand_can_be_scaled(tmp_path):
    result = result_of("assign", write_town(tmp_path), "--demand-scale", 2)
    assert result["total_travel_time"] == approx(200 * 30 + 400 * 50 + 600 * 35)


def test_altruism_leads_to_the_system_optimum(tmp_path):
    built = BRAESS_NETWORK.replace("LINKS> 4", "LINKS> 5").replace("LINKS> 2", "LINKS> 1")
    network, trips = write_braess(tmp_path, built)
    selfish, best = (
        result_of("assign", network, "--trips", trips, "--altruism", a) for a in (0, 1)
    )
    # At the optimum, five trips take the short cut.
    assert (selfish["total_travel_time"], best["total_travel_time"]) == approx((1200, 1087.5))


def test_events_tell_progress_and_end_with_the_result(tmp_path):
    run = dndp("design", write_town(tmp_path), "--events", "--out", tmp_path / "out")
    *progress, last = map(json.loads, run.stdout.splitlines())
    assert set(column(progress, "event")) == {"progress"}
    assert (progress[0]["stage"], progress[-1]["stage"]) == ("read", "write")
    assert ["C"] in column(progress, "selected")
    assert (last["event"], last["result"]["selected"]) == ("result", ["C"])
    assert last["summary"].startswith("Build 1 project")


def test_events_tell_bad_input(tmp_path):
    run = dndp("design", tmp_path / "gone.toml", "--events")
    last = json.loads(run.stdout.splitlines()[-1])
    assert (run.exit_code, last["event"], last["kind"]) == (2, "error", "input")
    assert "gone.toml" in last["message"]


def test_the_summary_answers_in_words(tmp_path):
    summary = dndp("design", write_town(tmp_path)).stdout
    assert "Build 1 project for 10 of a budget of 10:\n  C\n" in summary
    assert "from 14,000 to 11,000 minutes, 3,000 less (21.43%)" in summary
    assert "no plan is more than 0.001% better" in summary
    assert "14,000 minutes" in dndp("assign", tmp_path / "study.toml").stdout


def test_the_summary_fits_a_terminal_and_loses_no_word(tmp_path):
    names = {key: f"{key} northern relief road with its bridge and both junctions" for key in "ABC"}
    rows = [names[row[0]] + row[1:] for row in CANDIDATES.splitlines()[1:]]
    rows += ["Narrowing,change,11,50,1"]
    candidates = "\n".join([CANDIDATES.splitlines()[0], *rows])
    rule = f'[[design.rule]]\nproject = "Narrowing"\nexcludes = ["{names["A"]}"]'
    flags = ["--best-plans", 3, "--sweep", "100%", "--evaluate", ",".join(names.values())]
    study = write_town(tmp_path, rule, candidates=candidates)
    summary = dndp("design", study, "--demand-scale", 100, *flags).stdout
    assert max(map(len, summary.splitlines())) <= 80
    projects = next(part for part in summary.split("\n\n") if part.startswith("Project"))
    assert projects.count("junctions") == 3
    assert "Narrowing *" in projects and "* Adds time" in projects


def test_a_reader_that_leaves_early_is_no_failure(tmp_path):
    command = [sys.executable, "-m", "dndp_core", "assign", write_town(tmp_path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_the_version_is_shown():
    assert dndp("--version").stdout == f"DNDP Planner {__version__}\n"
