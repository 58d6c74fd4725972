"""Trying a guessed study, as `check` would."""

from pathlib import Path
from typing import Any, NamedTuple

from dndp_core.city.inspection import inspect_base_case, inspect_city
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.jobs.guessing.notes import Notes
from dndp_core.study.study_file import study_of


class Trial(NamedTuple):
    diagnostics: Diagnostics
    stranded_trips: float


def try_study(path: Path, keys: dict[str, Any]) -> Trial:
    diagnostics, stranded = Diagnostics(), 0.0
    study = diagnostics.attempt(study_of, path, keys, {})
    if study and (base := inspect_base_case(study, ["assign"], diagnostics)):
        inspect_city(base, "assign", diagnostics, will_solve=False)
        stranded = float(sum(each.trips.sum() for each in base.stranded))
    return Trial(diagnostics, stranded)


def tried_and_mended(path: Path, keys: dict[str, Any], notes: Notes) -> Diagnostics:
    """Opens the centroids in `keys` if trips need that, and returns the problems that are left."""
    trial = try_study(path, keys)
    if trial.stranded_trips:
        opened = {"block_centroid_flows": False}
        other = try_study(path, keys | {"network": keys["network"] | opened})
        if other.stranded_trips < trial.stranded_trips:
            keys["network"] = keys["network"] | opened
            notes.assumed.append(
                f"Routes may pass through centroids, as {trial.stranded_trips:,.6g} trips would "
                "else have no path."
            )
            return other.diagnostics
    notes.assumed.append("No route passes through a centroid.")
    return trial.diagnostics
