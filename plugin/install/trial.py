"""The study that a new engine must solve before it is used. It also compiles the kernels."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path

from ..engine.errors import UnfitPythonError
from ..toolkit import tr
from .commands import Runner
from .failures import require

# An AequilibraE project, an OMX file, a GeoPackage of candidates and a timetable.
_STUDY = Path(__file__).parent.parent / "sample_project" / "timetable.toml"
_TODAYS_MINUTES = 854_546.95
_TOLERANCE = 1e-4
# By file: what it must hold.
_OUTPUTS = {"results.gpkg": b"link_flows", "report.html": b"<svg", "result.json": b"selected"}


def run_trial(python: Path, runner: Runner) -> None:
    problem = tr("The engine failed its trial study.")
    with tempfile.TemporaryDirectory(prefix="dndp-") as out:
        design = ["-m", "dndp_core", "design", str(_STUDY), "--out", out]
        limits = ["--gap", "1e-5", "--max-equilibria", "20"]
        require(runner.run([python, *design, *limits]), problem, blames_python=True)
        for name, mark in _OUTPUTS.items():
            if not Path(out, name).is_file() or mark not in Path(out, name).read_bytes():
                raise UnfitPythonError(f"{problem} {tr('It did not write {}.', name)}")
        minutes = json.loads(Path(out, "result.json").read_bytes())["baseline_travel_time"]
    if not abs(minutes / _TODAYS_MINUTES - 1.0) <= _TOLERANCE:
        cause = tr("It found {} minutes in place of {}.", minutes, _TODAYS_MINUTES)
        raise UnfitPythonError(f"{problem} {cause}")
