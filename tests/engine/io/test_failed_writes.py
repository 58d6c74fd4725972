"""Whatever befalls a run as it writes, the earlier results stay as they were."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from study_files import snapshot, write_town

from dndp_core import OutputError, run_design
from dndp_core.io.output import checkpoint

NAMES = ["report.html", "result.json", "results.gpkg", "results.xlsx"]


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint, "SECONDS_BEFORE_WRITING", 1e9)
    study, out = write_town(tmp_path), tmp_path / "out"
    run_design(study, out=out)
    return study, out, snapshot(out)


def design_in_a_process(study, out, preparation):
    script = "from dndp_core.io.output import checkpoint\ncheckpoint.SECONDS_BEFORE_WRITING = 1e9\n"
    script += f"{preparation}\nfrom dndp_core.cli.app import main\nmain()"
    command = [sys.executable, "-c", script, "design", study, "--budget", "6", "--out", out]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize("name", NAMES)
def test_a_locked_file(town, monkeypatch, name):
    study, out, before = town
    replace = os.replace

    def as_on_windows(source, target):
        if Path(target) == out / name:
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises(OutputError, match=r"Access is denied.*Close earlier results"):
        run_design(study, budget=6, out=out)
    assert snapshot(out) == before


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file sizes")
@pytest.mark.parametrize("room", [100, 100_000])
def test_a_full_disk(town, room):
    study, out, before = town
    limit = f"import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    run = design_in_a_process(study, out, limit)
    assert (run.returncode, "Traceback" in run.stderr) == (1, False)
    assert "free some space" in run.stderr
    assert snapshot(out) == before


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_kill_just_before_the_files_are_moved_into_place(town):
    study, out, before = town
    kill = "import os\nos.link = lambda *_: os.kill(os.getpid(), 9)"
    assert design_in_a_process(study, out, kill).returncode == -signal.SIGKILL
    assert {path: path.read_bytes() for path in before} == before
    (left_behind,) = set(out.iterdir()) - set(before)
    os.utime(left_behind, (0, 0))
    run_design(study, budget=6, out=out)
    assert sorted(path.name for path in out.iterdir()) == NAMES
