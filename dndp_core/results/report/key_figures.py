"""The few figures that head a design's report, and the line under its title."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

import numpy as np

from dndp_core.io.output.geopackage import Layer
from dndp_core.results.words.money import cost_in_words, money, ratio
from dndp_core.results.words.plain_text import clock, number
from dndp_core.results.words.rounding import Values, in_two_digits

QUESTIONS = {
    "assign": "Today's traffic",
    "design": "Which projects to build",
    "lanes": "Where to give buses a lane",
}
# In English whatever the computer's locale, as the rest of the page is.
_MONTHS = "January February March April May June July August September October November December"


class Figure(NamedTuple):
    value: str
    meaning: str


def title_of(result: Values) -> str:
    return str(result["settings"].get("report", {}).get("title") or QUESTIONS[result["command"]])


def subtitle_of(result: Values) -> list[str]:
    question, day = QUESTIONS[result["command"]], date.fromisoformat(result["date"])
    parts = [question] * (title_of(result) != question)
    return [*parts, _period(result), f"{day.day} {_MONTHS.split()[day.month - 1]} {day.year}"]


def _period(result: Values) -> str:
    if named := result["settings"].get("report", {}).get("period"):
        return str(named)
    if len(scenarios := result["scenarios"]) > 1:
        return f"{len(scenarios)} scenarios, weighted"
    if hours := result["settings"].get("transit", {}).get("period"):
        return " to ".join(map(clock, hours))
    return "One modelled period"


def key_figures(result: Values, layers: Mapping[str, Layer]) -> list[Figure]:
    """None if nothing is built."""
    if not result["selected"]:
        return []
    unit = "" if "appraisal" in result else f" {result['cost_label'] or ''}".rstrip()
    budget = cost_in_words(result, result["budget"])
    return [
        Figure(cost_in_words(result, result["cost"]) + unit, f"cost, of a budget of {budget}"),
        *_in_money(result),
        *_per_trip(result, layers["zone_benefits"]),
        *_in_all(result),
    ]


def _in_money(result: Values) -> Iterator[Figure]:
    if not (own := result.get("appraisal")):
        return
    currency, opening = own["currency"], own["opening_year"]
    years = f"over {own['years']} year{'s' * (own['years'] > 1)}"
    yield Figure(money(own["npv"], currency, own["npv_error"]), f"net present value, {years}")
    if own["benefit_cost_ratio"] is not None:
        yield Figure(ratio(own["benefit_cost_ratio"]), "of benefits for each 1 of costs")
    first = next(each["benefits"] for each in own["by_year"] if each["year"] == opening)
    yield Figure(money(float(f"{first:.3g}"), currency), f"of benefits in the year {opening}")


def _per_trip(result: Values, zones: Layer) -> Iterator[Figure]:
    """Over today's trips. Passengers who are known by link alone make no whole trips."""
    names, trips, saved = (zones.columns[key][1] for key in ("class", "trips", "minutes_saved"))
    trips, saved = np.asarray(trips, float), np.asarray(saved, float)
    is_driven = np.isin(names, [each["name"] for each in result["classes"]])
    groups = {"trip by road": is_driven, "bus trip": ~is_driven}
    for name in reversed(groups) if result["command"] == "lanes" else groups:
        if (rows := groups[name] & (trips > 0.0)).any():
            minutes = saved[rows].sum() / trips[rows].sum()
            size = abs(minutes)
            amount, unit = (size, "minutes") if size >= 1.5 else (60.0 * size, "seconds")
            value = f"{number(in_two_digits(amount) if amount >= 0.05 else 0.0)} {unit}"
            yield Figure(value, f"{_saved_or_lost(minutes)} on the average {name}")


def _in_all(result: Values) -> Iterator[Figure]:
    """Scenarios of different years add up to no one year's hours."""
    settings, hours, span = result["settings"], result["benefit"] / 60.0, "in the period"
    is_dated = len({each.get("year") for each in settings.get("scenario", ())}) > 1
    if "appraisal" in result and not is_dated:
        hours, span = hours * settings["appraisal"]["periods_per_year"], "a year"
    elif len(result["scenarios"]) > 1:
        span = "over the scenarios, by their weights"
    value = number(float(f"{abs(hours):.3g}"))
    yield Figure(f"{value} hours", f"{_saved_or_lost(hours)} {span}, by everyone")
    if result["command"] != "lanes":
        return
    if (own := result.get("response")) and own["passengers"]:
        won = own["passengers"] - own["baseline_passengers"]
        yield Figure(
            f"{abs(won):,.0f} bus trips", f"{'more' if won >= 0 else 'fewer'} in the period"
        )
    if result["bus_hours"] is not None:
        saved = result["baseline_bus_hours"] - result["bus_hours"]
        value = f"{number(in_two_digits(abs(saved)))} bus-hours"
        yield Figure(value, f"{_saved_or_lost(saved)} in the period, by the operator")


def _saved_or_lost(amount: float) -> str:
    return "saved" if amount >= 0.0 else "lost"
