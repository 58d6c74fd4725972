"""`check`: a study's problems, as a result, as text and as layers."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from dndp_core.city.base_case import BaseCase
from dndp_core.city.inspection import budget_error, inspect_base_case, inspect_city
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.output.check_files import write_problems
from dndp_core.model.errors import InputError, suggestion
from dndp_core.results.json_mapping import JsonMapping
from dndp_core.results.layers.problem_shapes import FeatureMap
from dndp_core.results.words.plain_text import paragraphs
from dndp_core.study.study_file import Settings, Study, read_study
from dndp_core.version import __version__

CHECK_FORMAT = 1
COMMANDS = ("assign", "design", "lanes")
MOST_PER_FILE = 1000


class Findings(JsonMapping):
    """Reads like `check.json`. `str(findings)` gives each cause once."""

    def __init__(self, diagnostics: Diagnostics, features: FeatureMap, inputs: list[Path]) -> None:
        self.has_errors, self._inputs = bool(diagnostics.errors), inputs
        self._errors, self._warnings = diagnostics.errors, diagnostics.warnings
        listed = [
            {"severity": severity}
            | {key: getattr(each, key) for key in ("file", "place", "problem", "cure")}
            | {"wkt": features.wkt(each.feature)}
            for severity, own in (("error", self._errors), ("warning", self._warnings))
            for each in _one_by_one(own)
        ]
        self._values: dict[str, Any] = {"format": CHECK_FORMAT, "version": __version__}
        self._values |= {
            "command": "check",
            "problems": listed,
            "crs": features.crs,
            "warnings": [],
        }

    def __str__(self) -> str:
        texts, counts = [], []
        for kind, own in (("error", self._errors), ("warning", self._warnings)):
            texts += [paragraphs(f"{kind.title()}: {each}".rstrip()) for each in own]
            counts += [f"{len(own):,} {kind}{'s' * (len(own) > 1)}"] if own else []
        verdict = "Mend the errors before a run." if self.has_errors else "The study can be run."
        return "\n\n".join([*texts, f"{' and '.join(counts) or 'No problems'}. {verdict}"])

    def write(self, folder: str | PathLike[str]) -> None:
        """Write `problems.gpkg` and `check.json`, in place of any earlier ones."""
        write_problems(Path(folder), self._values, self._inputs)


def check_study(
    path: Path, trips: Path | None, settings: Settings, command: str | None
) -> Findings:
    if command not in (None, *COMMANDS):
        problem = f"there is no command '{command}'"
        raise InputError("the run's arguments", "command", problem, suggestion(command, COMMANDS))
    diagnostics, inputs, shapes = Diagnostics(), [path], None
    study = diagnostics.attempt(read_study, path, trips, settings, diagnostics)
    base = study and _inspect(study, command, diagnostics)
    inputs += [*study.candidate_files(), *study.zone_files()] if study else []
    if base:
        inputs += base.paths
        shapes = diagnostics.attempt(lambda: base.geography.shapes)
    return Findings(diagnostics, FeatureMap(base.table if base else None, shapes), inputs)


def _inspect(study: Study, command: str | None, diagnostics: Diagnostics) -> BaseCase | None:
    asked = [name for name in COMMANDS[1:] if study.section(name).model_fields_set]
    commands = [command] if command else asked
    base = inspect_base_case(study, commands, diagnostics)
    if not command and base and base.tntp_rows and "design" not in commands:
        commands.insert(0, "design")
    for name in commands:
        if error := budget_error(study, name):
            if command:
                diagnostics.add(error)
            else:
                diagnostics.warn(error.file, error.place, error.problem, error.cure)
    if base:
        for name in commands or ["assign"]:
            inspect_city(base, name, diagnostics, will_solve=False)
    return base


def _one_by_one(problems: list[InputError]) -> Iterator[InputError]:
    """Each feature by itself, up to a number that a list can still show."""
    by_file: dict[str, list[InputError]] = {}
    for problem in problems:
        by_file.setdefault(problem.file, []).extend(problem.parts or [problem])
    for file, own in by_file.items():
        yield from own[:MOST_PER_FILE]
        if len(own) > MOST_PER_FILE:
            more = f"{len(own) - MOST_PER_FILE:,} more are not listed"
            yield InputError(file, "", more, "Mend those above, and check again.")
