"""A design's minutes as people should read them: with no more digits than are known."""

from collections.abc import Mapping
from math import floor, log10
from typing import Any

Values = Mapping[str, Any]

# By list of a result: its keys that are as precise as the entry's `benefit_error`.
_PLAN = "benefit", "total_travel_time", "passenger_benefit"
_MINUTES = {
    "plans": _PLAN,
    "budget_sweep": _PLAN,
    "named_plans": (*_PLAN, "behind_best"),
    "build_order": ("total_travel_time", "cumulative_benefit", "passenger_benefit"),
    "candidates": ("benefit_alone", "benefit_in_plan"),
}
_PARTS = "road_travel_time", "transit_travel_time"


def rounded(value: float | None, error: float | None) -> float | None:
    """To the place of the error's first digit."""
    if value is None or not error:
        return value
    # Adding zero turns a negative zero into a plain one.
    return round(value, -floor(log10(error))) + 0.0


def in_two_digits(value: float) -> float:
    return float(f"{value:.2g}")


def as_shown(result: Values) -> dict[str, Any]:
    error = result["benefit_error"]
    keys = "baseline_travel_time", *_PLAN, *_PARTS, *(f"baseline_{key}" for key in _PARTS)
    shown = _with_rounded(result, keys, error)
    if error and "response" not in result:
        # So that the three figures of the answer add up.
        shown["total_travel_time"] = shown["baseline_travel_time"] - shown["benefit"]
    for name, keys in _MINUTES.items():
        shown[name] = [_with_rounded(each, keys, each["benefit_error"]) for each in result[name]]
    for each in shown["candidates"]:
        if each["cost"] and each["benefit_error"]:
            per_cost = each["benefit_error"] / each["cost"]
            each["benefit_per_cost"] = rounded(each["benefit_per_cost"], per_cost)
    keys = "baseline_vehicle_minutes", "vehicle_minutes"
    shown["classes"] = [_with_rounded(each, keys, error) for each in result["classes"]]
    keys = "baseline_travel_time", *_PLAN
    shown["scenarios"] = [_with_rounded(each, keys, error) for each in result["scenarios"]]
    shown["group_benefits"] = [_with_rounded(x, keys, error) for x in result["group_benefits"]]
    return shown


def _with_rounded(record: Values, keys: tuple[str, ...], error: float | None) -> dict[str, Any]:
    return {**record, **{key: rounded(record[key], error) for key in keys if key in record}}
