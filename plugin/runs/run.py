"""One run's folder, and `run.json`, in which the panel keeps what the result does not say."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from ..results.geopackage import CHECKPOINT, RESULTS
from ..toolkit import tr

FORMAT = 1
RECORD, RESULT = "run.json", "result.json"
# Of result.json, which has a version of its own.
_RESULT_FORMAT = 1


def question_title(command: str) -> str:
    """Raises KeyError for a command that makes no run."""
    titles = {"design": tr("Road projects"), "lanes": tr("Bus lanes")}
    return (titles | {"assign": tr("Today's traffic")})[command]


@dataclass(frozen=True)
class Run:
    folder: Path
    name: str
    started: datetime
    command: str
    options: dict[str, Any] = field(default_factory=dict)  # the engine's flags
    study_keys: dict[str, Any] | None = None  # as they were; unknown unless the panel made the run

    @property
    def has_result(self) -> bool:
        return (self.folder / RESULT).is_file() and (self.folder / RESULTS).is_file()

    @property
    def can_resume(self) -> bool:
        return (self.folder / CHECKPOINT).is_file()

    def write(self) -> None:
        record = {"format": FORMAT, "name": self.name, "started": self.started.isoformat()}
        record |= {"command": self.command, "options": self.options, "study": self.study_keys}
        draft = self.folder / f".{RECORD}"
        draft.write_text(json.dumps(record, indent=1, default=str), "utf-8")
        draft.replace(self.folder / RECORD)


def read_record(folder: Path) -> Run:
    """Raises OSError or ValueError."""
    record = _read_json(folder / RECORD, FORMAT)
    try:
        question_title(record["command"])
        started = datetime.fromisoformat(record["started"]).astimezone()
        asked = record["command"], dict(record["options"]), record["study"]
        return Run(folder, str(record["name"]), started, *asked)
    except (KeyError, TypeError):
        raise ValueError(tr("{} is damaged.", RECORD)) from None


def read_result(folder: Path) -> dict[str, Any]:
    """Raises OSError or ValueError."""
    values = _read_json(folder / RESULT, _RESULT_FORMAT)
    if not {"command", "in_words", "inputs", "settings"} <= values.keys():
        raise ValueError(tr("{} is damaged.", RESULT))
    return values


def _read_json(path: Path, newest_format: int) -> dict[str, Any]:
    content = json.loads(path.read_text("utf-8"))
    if not isinstance(content, dict) or not isinstance(content.get("format"), int):
        raise ValueError(tr("{} is damaged.", path.name))
    if content["format"] > newest_format:
        raise ValueError(tr("A newer release wrote {}. Update DNDP Planner.", path.name))
    return content
