"""The report's tables in minutes. Those in money and those of buses are shared with the summary."""

from collections.abc import Iterator
from typing import Any

from dndp_core.results.report.even_tables import Cell, even_table
from dndp_core.results.words.appraisal_tables import TextTable
from dndp_core.results.words.certainty import standing
from dndp_core.results.words.counts import share_in_words
from dndp_core.results.words.labels import (
    aims_at_passengers,
    difference_from,
    option_label,
    plan_labels,
    saving_columns,
)
from dndp_core.results.words.money import MoneyColumn, with_cost_unit
from dndp_core.results.words.plain_text import clock, number
from dndp_core.results.words.rounding import Values

_ACTIONS = {
    "new": "New road",
    "change": "Changed road",
    "close": "Closure",
    "bus_lane": "Bus lane",
    "turn": "Turn",
}


def in_build_order(result: Values) -> list[Values]:
    """The chosen options. Their places here are their numbers on the map."""
    chosen = [each for each in result["candidates"] if each["selected"]]
    return sorted(chosen, key=lambda each: each["build_order"] or len(chosen))


def kind_of_candidates(result: Values) -> str:
    return (
        "lane" if {each["action"] for each in result["candidates"]} == {"bus_lane"} else "project"
    )


def what_to_build(result: Values) -> TextTable:
    """Each row has what the project adds to the rest of the plan."""
    chosen, is_lanes = in_build_order(result), kind_of_candidates(result) == "lane"
    adds = "Minutes it saves" + " passengers" * aims_at_passengers(result)
    worth: list[Cell] = [each["benefit_in_plan"] for each in chosen]
    if result["objective"] == "npv":
        shown = MoneyColumn(result)
        worth = [shown(each["npv_in_plan"], each["npv_error"]) for each in chosen]
        adds = f"NPV it adds ({shown.unit})"
    rows = [
        [
            f"{place}. {_with_capacity(result, each)}",
            "" if is_lanes else ", ".join(_ACTIONS[own] for own in each["action"].split(", ")),
            each["cost"],
            value,
        ]
        for place, (each, value) in enumerate(zip(chosen, worth, strict=True), start=1)
    ]
    return even_table(["Build", "Kind", with_cost_unit(result, "Cost"), adds], rows)


def _with_capacity(result: Values, option: Values) -> str:
    size = result["selected_capacities"].get(option["project"])
    is_named = size is None or "capacity" in (option["option"] or "")
    return option_label(option) + ("" if is_named else f", capacity {number(size)}")


def worth_in_minutes(result: Values) -> TextTable:
    others = [each for each in result["candidates"] if not each["selected"]]
    others.sort(key=lambda each: -(each["benefit_in_plan"] or 0.0))
    keys = "capacity", "cost", "benefit_alone", "benefit_in_plan", "benefit_per_cost"
    rows = [
        [
            option_label(each) + " (cuts trips off)" * bool(each["cuts_off_trips"]),
            str(each["build_order"] or ("yes" if each["selected"] else "")),
            *(each[key] for key in keys),
        ]
        for each in in_build_order(result) + others
    ]
    headings = [kind_of_candidates(result).capitalize(), "Build order", "Capacity"]
    headings += [with_cost_unit(result, "Cost"), "Saves alone", "With the plan", "Per cost"]
    return even_table(headings, rows)


def by_budget(result: Values) -> TextTable:
    savings = saving_columns(result)
    rows = [
        [
            _names(each),
            each["budget"],
            each["cost"],
            standing(each),
            *map(each.get, savings.values()),
        ]
        for each in result["budget_sweep"]
    ]
    headings = ["Projects", with_cost_unit(result, "Budget"), "Cost", "Status", *savings]
    return even_table(headings, rows)


def other_plans(result: Values) -> TextTable:
    savings = saving_columns(result)
    named = [(f"{e['rank']}: {difference_from(result, e)}", e) for e in result["plans"]]
    for each in result["named_plans"]:
        breaks = f" (breaks {'; '.join(each['breaks'])})" if each["breaks"] else ""
        named.append((f"Asked for: {each['name']}{breaks}", each))
    rows = [[name, each["cost"], *map(each.get, savings.values())] for name, each in named]
    return even_table(["Plan", with_cost_unit(result, "Cost"), *savings], rows)


def _names(plan: Values) -> str:
    if plan["selected"] is None:
        return "No plan was found"
    return "; ".join(plan_labels(plan)) or "Build nothing"


def by_class(result: Values) -> TextTable:
    classes = result["classes"]
    if result["command"] == "assign":
        rows = [[each["name"], each["trips"], each["vehicle_minutes"]] for each in classes]
        return even_table(["Class", "Trips", "Vehicle-minutes"], rows)
    has_passengers = bool(result["baseline_transit_travel_time"])
    if own := result.get("response"):
        rows = [[e["name"], e["baseline_trips"], e["trips"], e["user_benefit"]] for e in classes]
        keys = "baseline_passengers", "passengers", "passenger_user_benefit"
        rows += [["Bus passengers", *(own[key] for key in keys)]] * has_passengers
        return even_table(["Who", "Trips today", "With the plan", "Minutes gained"], rows)
    times = [(e["name"], e["baseline_vehicle_minutes"], e["vehicle_minutes"]) for e in classes]
    of_buses = result["baseline_transit_travel_time"], result["transit_travel_time"]
    times += [("Bus passengers", *of_buses)] * has_passengers
    rows = [[name, before, after, before - after] for name, before, after in times]
    return even_table(["Who", "Minutes today", "With the plan", "Saved"], rows)


def by_group(result: Values) -> Iterator[TextTable]:
    """One table for each field that groups the zones."""
    shown = MoneyColumn(result) if "appraisal" in result else None
    money = [f"Present benefit, {shown.unit}", "More in tolls"] if shown else []
    has_tolls = any(each.get("present_tolls") for each in result["group_benefits"])
    headings = ["Zones", "That lose", "Trips", "Minutes saved", "A trip", "Of their time", *money]

    def row(group: Values) -> list[Cell]:
        keys = "group", "zones", "zones_losing", "trips", "benefit", "benefit_per_trip"
        share = group["share_of_time_saved"]
        cells = [*map(group.get, keys), share and f"{round(100 * share, 2) + 0.0:.2f}%"]
        if shown:
            cells += [shown(group["present_benefit"]), shown(group["present_tolls"]) * has_tolls]
        return cells

    for field in dict.fromkeys(each["field"] for each in result["group_benefits"]):
        groups = [each for each in result["group_benefits"] if each["field"] == field]
        yield even_table([field, *headings], list(map(row, groups)))


def by_volume(fit: Values) -> TextTable:
    def row(name: str, own: Values) -> list[Cell]:
        error, ratio = own["percent_rmse"], own["flow_over_count"]
        return [
            name,
            own["links"],
            None if error is None else f"{error:.1f}%",
            share_in_words(own["share_geh_under_5"]),
            None if ratio is None else f"{ratio:.0%}",
        ]

    def span(group: Values) -> str:
        upper = f"to under {number(group['under'])}" if group["under"] else "or more"
        return f"{number(group['at_least'])} {upper}"

    rows = [*(row(span(each), each) for each in fit["volume_groups"]), row("All", fit)]
    headings = ["Counted vehicles an hour", "Counts", "RMSE", "GEH under 5", "Flows over counts"]
    return even_table(headings, rows)


def settings(value: Any, name: str = "") -> Iterator[tuple[str, str]]:
    """Each key of the study by its dotted name, with its value in words."""
    if isinstance(value, list) and any(isinstance(each, dict) for each in value):
        value = dict(enumerate(value, start=1))
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from settings(inner, f"{name}.{key}".lstrip("."))
    elif name.endswith("period") and isinstance(value, list | tuple):
        yield name, " to ".join(map(clock, value))
    elif value not in (None, []):
        yield name, _in_words(value)


def _in_words(value: Any) -> str:
    if isinstance(value, list):
        is_nested = any(isinstance(each, list) for each in value)
        return ("; " if is_nested else ", ").join(map(_in_words, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.12g}" if isinstance(value, float) else str(value)
