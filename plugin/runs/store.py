"""Where a study's runs are kept: a folder each, in `STUDY.runs` beside the study."""

from __future__ import annotations

import itertools
import json
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path, PureWindowsPath
from typing import Any

from ..results.geopackage import CHECKPOINT
from .run import RECORD, RESULT, Run, question_title, read_record, read_result


def runs_folder(study: Path) -> Path:
    return study.with_name(f"{study.stem}.runs")


def list_runs(study: Path) -> tuple[list[Run], list[str]]:
    """Those with a result or a checkpoint, newest first; and why any others cannot be read."""
    runs, faults = [], []
    for record in runs_folder(study).glob(f"*/{RECORD}"):
        try:
            runs.append(read_record(record.parent))
        except (OSError, ValueError) as error:
            faults.append(f"{record.parent.name}: {error}")
    results = study.with_name("results")
    for folder in (results, *results.glob("run-*")):
        with suppress(OSError, ValueError, LookupError, TypeError):
            runs += filter(None, [_plain_run(folder, study)])
    kept = [run for run in runs if run.has_result or run.can_resume]
    return sorted(kept, key=lambda run: run.started, reverse=True), faults


def new_run(
    study: Path, name: str, command: str, options: dict[str, Any], keys: dict[str, Any]
) -> Run:
    """Named by the time, so that no later run gets the place of one that has been deleted."""
    started = datetime.now().astimezone()
    stem = f"{started:%Y-%m-%d_%H%M%S}_{command}"
    runs_folder(study).mkdir(exist_ok=True)
    for number in itertools.count(1):
        folder = runs_folder(study) / (stem + f"_{number}" * (number > 1))
        with suppress(FileExistsError):
            folder.mkdir()
            break
    run = Run(folder, name, started, command, options, keys)
    run.write()
    return run


def discard_if_empty(run: Run) -> None:
    """A run that has left nothing but its record is none."""
    with suppress(OSError):
        if [each.name for each in run.folder.iterdir()] == [RECORD]:
            (run.folder / RECORD).unlink()
            run.folder.rmdir()


def checkpoint_command(folder: Path) -> str:
    """Raises OSError, ValueError or LookupError."""
    with (folder / CHECKPOINT).open("rb") as file:
        return str(json.loads(file.readline())[1]["command"])


def _plain_run(folder: Path, study: Path) -> Run | None:
    """As release 0.1.0 and the command line leave it. They may write there again."""
    if (folder / RESULT).exists():
        values, dated = read_result(folder), folder / RESULT
        # Windows paths split at either kind of slash.
        if PureWindowsPath(values["inputs"][0]["path"]).name != study.name:
            return None
        command = values["command"]
    else:
        command, dated = checkpoint_command(folder), folder / CHECKPOINT
    started = datetime.fromtimestamp(dated.stat().st_mtime).astimezone()
    run = Run(folder, f"{question_title(command)} ({folder.name})", started, command)
    return replace(run, name=read_record(folder).name) if (folder / RECORD).exists() else run
