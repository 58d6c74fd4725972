"""Markdown, printed as soon as it is known."""

from collections.abc import Mapping, Sequence
from statistics import median
from typing import Any


class Table:
    def __init__(self, *headings: str) -> None:
        print()
        self.add(*headings)
        print("|" + "---|" * len(headings), flush=True)

    def add(self, *cells: object) -> None:
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def say(paragraph: str) -> None:
    print(f"\n{paragraph}", flush=True)


def seconds(value: float) -> str:
    """Three digits, or all those before the point."""
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def percent(share: float | None) -> str:
    # Adding zero turns a negative zero into a plain one.
    return "none" if share is None else f"{round(share, 5) + 0.0:.3%}"


def yes_or_no(is_true: bool) -> str:
    return "yes" if is_true else "**no**"


def count_true(flags: Sequence[bool]) -> str:
    return f"{sum(flags)} of {len(flags)}"


def median_and_worst(values: Sequence[float]) -> tuple[float, float]:
    return median(values), max(values)


def plans_visited(result: Mapping[str, Any]) -> str:
    return f"{result['plans_visited']:,} of {result['plans_possible']:,}"
