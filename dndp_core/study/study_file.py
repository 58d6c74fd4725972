"""Reading a study file, with the caller's settings laid over it."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.text.study_text import read_study_text
from dndp_core.model.errors import InputError, InputErrors, suggestion
from dndp_core.study.design_schema import DesignSection
from dndp_core.study.schema import STUDY_FORMAT, ScenarioSection, StudyFile

Settings = Mapping[str, Any]
Location = tuple[int | str, ...]


@dataclass(frozen=True, eq=False)
class Study:
    path: Path  # the study file, or the TNTP network that stands in for one
    keys: StudyFile
    settings: Settings

    def file(self, name: str) -> Path:
        """Paths are relative to the study, and may be written as on Windows."""
        path = self.path.parent / name
        return path if path.exists() else self.path.parent / name.replace("\\", "/")

    def candidate_files(self) -> list[Path]:
        sections = self.keys.design, self.keys.lanes
        return [self.file(each.candidates) for each in sections if each.candidates]

    def count_files(self) -> list[Path]:
        counts = self.keys.counts
        return [self.file(counts.table)] if counts and counts.table else []

    def zone_files(self) -> list[Path]:
        zones = self.keys.zones
        return [self.file(zones.table)] if zones and zones.table else []

    def scenario_sections(self) -> list[ScenarioSection]:
        return self.keys.scenario or [ScenarioSection(name="base")]

    def sections_of(self, command: str) -> tuple[str, ...]:
        """The first has the command's budget and method; the candidates and rules of all count."""
        if command == "lanes" and self.keys.lanes.with_projects:
            return "lanes", "design"
        return () if command == "assign" else (command,)

    def section(self, name: str) -> DesignSection:
        return self.keys.lanes if name == "lanes" else self.keys.design

    def error(self, location: Location, problem: str, cure: str) -> InputError:
        return _error(self.path, self.settings, location, problem, cure)


def read_study(
    path: Path, trips: Path | None, settings: Settings, diagnostics: Diagnostics | None = None
) -> Study:
    """`path` is a study file, or a TNTP network if `trips` is given."""
    if trips is None:
        content = _read_toml(path, diagnostics or Diagnostics())
    elif path.suffix.lower() == ".toml":
        cure = "Leave out --trips, and name the matrix in the study's [[class]]."
        raise InputError(path, "", "a study file names its own trips", cure)
    else:
        car = {"name": "car", "matrix": str(trips.absolute())}
        content = {"format": STUDY_FORMAT, "network": {"tntp": path.name}, "class": [car]}
    return study_of(path, content, settings)


def study_of(path: Path, content: Settings, settings: Settings) -> Study:
    """From the keys that a file at `path` has, or would have."""
    version = content.get("format")
    if isinstance(version, int) and version > STUDY_FORMAT:
        problem = f"the study has format {version}, and this release reads up to {STUDY_FORMAT}"
        raise InputError(path, "format", problem, "Update DNDP Planner.")
    try:
        return Study(path, StudyFile.model_validate(merged(content, settings)), settings)
    except ValidationError as invalid:
        errors = [_error(path, settings, *_explain(each)) for each in _causes(invalid.errors())]
        raise errors[0] if len(errors) == 1 else InputErrors(errors) from None


def _causes(errors: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """One error for each key. A misspelt key also shows as a missing one, which is left out."""
    unknown = [each["loc"] for each in errors if each["type"] == "extra_forbidden"]
    causes: dict[Location, Mapping[str, Any]] = {}
    for error in errors:
        location = error["loc"]
        beside = [str(each[-1]).lower() for each in unknown if each[:-1] == location[:-1]]
        if error["type"] != "missing" or not get_close_matches(str(location[-1]), beside):
            causes.setdefault(_location(error), error)
    return list(causes.values())


def _location(error: Mapping[str, Any]) -> Location:
    """Without the names that pydantic gives to the types of a union."""
    return tuple(part for part in error["loc"] if not re.search(r"[\[\]]", str(part)))


def merged(base: Settings, over: Settings) -> dict[str, Any]:
    """Tables merge key by key; any other value replaces the old one. None changes nothing."""
    result = dict(base)
    for key, value in over.items():
        if isinstance(value, Mapping):
            old = {} if result.get(key) is None else result[key]
            # What should be a table and is not stays as it is, so that its fault is reported.
            result[key] = merged(old, value) if isinstance(old, Mapping) else old
        elif value is not None:
            result[key] = value
    return result


def _read_toml(path: Path, diagnostics: Diagnostics) -> dict[str, Any]:
    if path.is_dir():
        raise InputError(path, "", "this is a folder", "Give the study file (.toml) instead.")
    text = read_study_text(path, diagnostics)
    if "<NUMBER OF" in text[:2000].upper():
        raise InputError(path, "", "a TNTP network needs its trips", "Add --trips FILE.")
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cure = "Put text in straight quotes, and write numbers with a point and no separators."
        cure += " Replace its no-break spaces with plain ones." * ("\u00a0" in text)
        raise InputError(path, "", f"this is not valid TOML: {error}", cure) from None
    return content


def _explain(error: Mapping[str, Any]) -> tuple[Location, str, str]:
    location = _location(error)
    if error["type"] == "extra_forbidden":
        return (
            location,
            "this key is unknown",
            suggestion(str(location[-1]), _keys_at(location[:-1])),
        )
    if error["type"] == "missing":
        cure = "Start the study with: format = 1" if location == ("format",) else "Add it."
        return location, "this key is missing", cure
    given, header = error["input"], ".".join(part for part in location if isinstance(part, str))
    if error["type"] == "list_type" and isinstance(given, Mapping):
        return location, "this section can be repeated", f"Head it with [[{header}]]."
    if error["type"] == "model_type" and isinstance(given, list):
        return location, "this section cannot be repeated", f"Head it with [{header}]."
    advice = error["msg"].removeprefix("Value error, ").replace("Input should be", "it must be")
    problem = "this cannot be used" if isinstance(given, Mapping) else f"{given!r} cannot be used"
    return location, problem, f"{advice[0].upper()}{advice[1:]}."


def _keys_at(location: Location) -> list[str]:
    fields = _fields(StudyFile)
    for part in location:
        if part in fields:
            fields = _fields(fields[part])
    return list(fields)


def _fields(annotation: Any) -> dict[Any, Any]:
    """The keys of the section that a type stands for, inside any list, table or option."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields.items()
        return {field.alias or name: field.annotation for name, field in fields}
    return next(filter(None, map(_fields, get_args(annotation))), {})


def _error(
    path: Path, settings: Settings, location: Location, problem: str, cure: str
) -> InputError:
    given: Any = settings
    for part in location[:2]:
        given = given.get(part) if isinstance(given, Mapping) else given
    is_unknown_section = len(location) == 1 and location[0] not in _keys_at(())
    is_argument = given is not None and (len(location) >= 2 or is_unknown_section)
    place = "".join(
        f" no. {part + 1}" if isinstance(part, int) else f", {part}" for part in location
    )
    place = re.sub(r"(?<![0-9]), ", ".", place.removeprefix(", "))
    return InputError("the run's arguments" if is_argument else path, place, problem, cure)
