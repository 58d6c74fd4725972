"""The JSON lines that the engine prints."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Progress:
    stage: str
    message: str
    fraction: float | None  # Of the whole run.
    seconds: float | None
    equilibria: int | None
    best: float | None
    lower_bound: float | None
    selected: tuple[str, ...]
    npv: float | None = None
    npv_bound: float | None = None
    user_benefit: float | None = None
    user_benefit_bound: float | None = None
    is_passenger_time: bool = False  # Whose minutes `best` and `lower_bound` are.


@dataclass(frozen=True)
class Result:
    summary: str
    values: dict[str, Any]  # As in result.json.

    @property
    def warnings(self) -> list[str]:
        return self.values.get("warnings") or []


@dataclass(frozen=True)
class Failure:
    kind: str
    message: str


def parse_event(line: str) -> Progress | Result | Failure | None:
    """Gives None for an event of a newer engine, and for whatever a library has printed."""
    try:
        fields = json.loads(line)
    except ValueError:
        return None
    name = fields.get("event") if isinstance(fields, dict) else None
    if name == "progress":
        return _progress(fields)
    if name == "result":
        return Result(fields.get("summary") or "", fields.get("result") or {})
    if name == "error":
        return Failure(fields.get("kind") or "internal", fields.get("message") or "")
    return None


def _progress(fields: dict[str, Any]) -> Progress:
    return Progress(
        stage=fields.get("stage") or "",
        message=fields.get("message") or "",
        fraction=fields.get("fraction"),
        seconds=fields.get("seconds"),
        equilibria=fields.get("equilibria"),
        best=fields.get("best"),
        lower_bound=fields.get("lower_bound"),
        selected=tuple(fields.get("selected") or ()),
        npv=fields.get("npv"),
        npv_bound=fields.get("npv_bound"),
        user_benefit=fields.get("user_benefit"),
        user_benefit_bound=fields.get("user_benefit_bound"),
        is_passenger_time=bool(fields.get("is_passenger_time")),
    )
