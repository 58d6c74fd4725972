"""A run that is killed goes on from its checkpoint, and ends as if nothing had happened."""

import json
import random
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from command_line import dndp
from pytest import approx
from study_files import column, read_table, write_braess, write_text, write_town

from dndp_core import InputError, run_design
from dndp_core.design.bounds.cuts import Relaxation
from dndp_core.design.evaluation.plan_solver import PlanSolver
from dndp_core.io.output import checkpoint

SIZED = """\
project,action,link_id,capacity,capacity_max,cost_per_capacity,cost
A,change,11,100,400,0.01,0
B,change,12,100,400,0.01,1
C,change,13,300,,,4
"""


class Crash(BaseException):
    pass


@pytest.fixture(autouse=True)
def short_runs_keep_a_checkpoint(monkeypatch):
    monkeypatch.setattr(checkpoint, "SECONDS_BEFORE_WRITING", 0.0)


def crash(study, out, after=10**9, **arguments):
    """End a run without a word, after so many looks at Cancel or else before it writes."""
    looks = iter(range(after))

    def is_cancelled():
        if next(looks, None) is None:
            raise Crash

    def on_progress(progress):
        if progress.stage == "write":
            raise Crash

    with pytest.raises(Crash):
        run_design(study, out=out, is_cancelled=is_cancelled, on_progress=on_progress, **arguments)
    return out / "checkpoint.jsonl"


def essence(result):
    keys = "selected", "status", "total_travel_time", "road_travel_time", "cost"
    worth = [each["benefit_in_plan"] for each in result["candidates"]]
    return [*(result[key] for key in keys), *worth]


def nearly(values):
    """A worth is a difference of totals, and those are exact to about a millionth."""
    return [approx(each, rel=1e-7, abs=0.5) if type(each) is float else each for each in values]


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_run_killed_at_random_moments_resumes_to_the_same_plan(sample, tmp_path):
    study, path = sample / "study.toml", tmp_path / "checkpoint.jsonl"
    whole = run_design(study, method="enumerate", budget="9%", time_limit=float("inf"))
    script = "from dndp_core.io.output import checkpoint\ncheckpoint.SECONDS_BEFORE_WRITING = 0\n"
    script += "from dndp_core.cli.app import main\nmain()"
    command = [sys.executable, "-c", script, "design", study, "--method", "enumerate"]
    command += ["--budget", "9%", "--threads", "1", "--out", tmp_path]

    def lines():
        return path.read_bytes().count(b"\n") if path.exists() else 0

    moments = random.Random(7)
    for share in sorted(moments.uniform(0.05, 0.7) for _ in range(3)):
        with subprocess.Popen(command) as process:
            wanted = max(share * whole["equilibria"], lines() + 2)
            while lines() < wanted and process.poll() is None:
                time.sleep(0.005)
            time.sleep(moments.uniform(0, 0.01))
            process.kill()
        assert not (tmp_path / "result.json").exists()
    plans = [entry["plan"] for entry in checkpoint.read_checkpoint(path)[1:]]
    result = run_design(study, method="enumerate", budget="9%", out=tmp_path)
    assert essence(result) == nearly(essence(whole))
    assert result["resumed_plans"] == len(plans) == len(set(plans)) > whole["equilibria"] / 10
    assert (result["equilibria"], path.exists()) == (whole["equilibria"], False)


def test_the_default_method_repeats_neither_equilibria_nor_cuts(sample, tmp_path, monkeypatch):
    study, calls = sample / "study.toml", []
    looks = []
    whole = run_design(study, budget="9%", is_cancelled=lambda: looks.append(1))
    for owner, name in ((PlanSolver, "solve"), (Relaxation, "_new_cut")):
        work = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, work=work: calls.append(1) or work(*a))
    run_design(study, budget="9%")
    needed, calls[:] = len(calls), []
    for share in (0.1, 0.25, 0.2):
        crash(study, tmp_path, int(share * len(looks)), budget="9%")
    result = run_design(study, budget="9%", out=tmp_path)
    assert essence(result) == nearly(essence(whole))
    assert result["resumed_plans"] > 0.2 * whole["equilibria"]
    assert len(calls) <= 1.1 * needed + 3 * 17


@pytest.mark.parametrize(
    ("town", "arguments"),
    [({}, {}), ({}, {"capacitated": True}), ({"candidates": SIZED}, {"sweep": [3]})],
)
def test_a_result_that_is_all_recalled_is_whole(tmp_path, town, arguments):
    study = write_town(tmp_path, **town)
    whole = run_design(study, out=tmp_path / "whole", **arguments)
    crash(study, tmp_path, **arguments)
    result = run_design(study, out=tmp_path, **arguments)
    assert (essence(result), result["resumed_plans"] > 0) == (nearly(essence(whole)), True)
    assert result["budget_sweep"] == whole["budget_sweep"]
    ours, theirs = (read_table(folder, "link_flows") for folder in (tmp_path, tmp_path / "whole"))
    assert column(ours, "time_after") == approx(column(theirs, "time_after"))


def test_a_checkpoint_of_changed_inputs_is_refused_and_kept(tmp_path):
    study = write_town(tmp_path)
    saved = crash(study, tmp_path).read_bytes()
    with pytest.raises(InputError, match=r"change to design\.budget.*--restart"):
        run_design(study, budget=6, out=tmp_path)
    write_town(tmp_path, cars={(70, 20): 5})
    with pytest.raises(InputError, match=r"checkpoint\.jsonl.*change to demand\.omx"):
        run_design(study, out=tmp_path)
    assert (tmp_path / "checkpoint.jsonl").read_bytes() == saved
    result = json.loads(dndp("design", study, "--out", tmp_path, "--restart", "--json").stdout)
    assert (result["selected"], result["resumed_plans"]) == (["A"], 0)


def test_limits_and_comments_may_change(tmp_path):
    study = write_town(tmp_path)
    crash(study, tmp_path)
    write_text(study, study.read_text() + "# More time\n[solver]\ntime_limit = 999\nthreads = 1\n")
    assert run_design(study, out=tmp_path)["resumed_plans"] > 0


def test_a_stopped_run_can_be_resumed_and_is_in_no_ones_way(tmp_path):
    study, stages = write_town(tmp_path), []
    hooks = {
        "on_progress": lambda at: stages.append(at.stage),
        "is_cancelled": lambda: "prove" in stages,
    }
    assert run_design(study, out=tmp_path / "a", **hooks)["stopped"] == "cancelled"
    shutil.copytree(tmp_path / "a", tmp_path / "b")
    assert "taken from the checkpoint" in str(run_design(study, out=tmp_path / "a"))
    other = run_design(study, budget=6, out=tmp_path / "b")
    assert (other["selected"], other["resumed_plans"]) == (["A", "B"], 0)
    assert "this checkpoint was not used" in other["warnings"][0]


def test_damaged_lines_are_not_believed(tmp_path):
    study = write_town(tmp_path)
    path = crash(study, tmp_path)
    assert b'"time":13500.0' in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(b'"time":13500.0', b'"time":3500.0')[:-20])
    result = run_design(study, out=tmp_path)
    assert (result["selected"], result["resumed_plans"] > 0) == (["C"], True)


def test_a_checkpoint_that_cannot_be_written_does_not_end_the_run(tmp_path):
    (tmp_path / "checkpoint.jsonl").symlink_to(tmp_path / "missing/file")
    result = run_design(write_town(tmp_path), out=tmp_path)
    assert result["selected"] == ["C"]
    assert "the checkpoint could not be written" in result["warnings"][0]


def test_a_checkpoint_of_format_1_still_opens(tmp_path):
    network, _ = write_braess(tmp_path)
    for path in tmp_path.glob("*.tntp"):
        path.write_bytes(path.read_text().encode())
    shutil.copy(
        Path(__file__).with_name("checkpoint_format_1.jsonl"), tmp_path / "checkpoint.jsonl"
    )
    text = f'format = 1\n[network]\ntntp = "{network.name}"\n'
    study = write_text(
        tmp_path / "s.toml", text + '[[class]]\nname = "car"\nmatrix = "b_trips.tntp"'
    )
    result = run_design(study, budget=8, out=tmp_path)
    assert (result["selected"], result["resumed_plans"]) == (["1-2"], 3)


def test_keys_that_only_add_outputs_do_not_spoil_a_checkpoint(tmp_path):
    study, out = write_town(tmp_path), tmp_path / "out"
    crash(study, out)
    counts = write_text(tmp_path / "counts.csv", "link_id,direction,count\n11,1,90\n")
    result = run_design(study, out=out, skims=True, settings={"counts": {"table": "counts.csv"}})
    assert result["resumed_plans"] and result["counts"]["links"] == 1
    assert str(counts) in column(result["inputs"], "path")


@pytest.mark.parametrize("is_limited", [False, True])
def test_groups_of_zones_may_change_unless_a_limit_goes_by_them(tmp_path, is_limited):
    more = '[[design.limit]]\ntotal = "group_loss"\nat_most = 0\n' * is_limited
    study = write_town(tmp_path, more + '[zones]\ntable = "zones.csv"\ngroup_by = "ward"\n')
    write_text(tmp_path / "zones.csv", "zone_id,ward\n70,Old\n")
    crash(study, tmp_path / "out")
    write_text(tmp_path / "zones.csv", "zone_id,ward\n70,New\n")
    if is_limited:
        with pytest.raises(InputError, match=r"before a change to zones\.csv"):
            run_design(study, out=tmp_path / "out")
    else:
        result = run_design(study, out=tmp_path / "out")
        [group] = result["group_benefits"]
        assert result["resumed_plans"] and (group["group"], group["benefit"]) == (
            "New",
            approx(3000),
        )
