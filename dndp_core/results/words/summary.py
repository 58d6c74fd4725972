"""A result's summary for a terminal: its words, then its tables."""

from collections.abc import Iterator, Sequence

from dndp_core.results.words import appraisal_tables, buses
from dndp_core.results.words.answer import assignment_in_words, design_in_words
from dndp_core.results.words.certainty import standing
from dndp_core.results.words.counts import counts_in_words
from dndp_core.results.words.labels import (
    aims_at_passengers,
    option_label,
    plan_in_a_cell,
    plan_labels,
    saving_columns,
)
from dndp_core.results.words.money import with_cost_unit
from dndp_core.results.words.plain_text import number, paragraphs, table, text_table
from dndp_core.results.words.rounding import Values, as_shown, in_two_digits

_MOST_ROWS = 20


def summarise_assignment(result: Values) -> str:
    columns = {"Trips": "trips", "Vehicle-minutes": "vehicle_minutes", "Bias": "bias_minutes"}
    parts = [
        paragraphs(assignment_in_words(result)),
        *map(paragraphs, counts_in_words(result)),
        table({"Class": "name"} | columns, result["classes"]),
    ]
    if len(result["scenarios"]) > 1:
        columns = {"Scenario": "name", "Weight": "weight", "Minutes": "total_travel_time"}
        parts.append(table(columns, result["scenarios"]))
    return "\n\n".join(parts)


def summarise_design(result: Values) -> str:
    shown = as_shown(result)
    parts = [
        *map(paragraphs, design_in_words(result)),
        *map(paragraphs, counts_in_words(result)),
        *_of_buses(result),
        *(_in_money(result) if "appraisal" in result else ()),
        *(() if result["objective"] == "npv" else filter(None, [_worth(shown), *_plans(shown)])),
        *_extras(shown),
    ]
    solved = f"{result['equilibria']:,} equilibri{'um' if result['equilibria'] == 1 else 'a'}"
    effort = f"{solved} in {result['seconds']:.1f} s ({result['method']})."
    if (visited := result["plans_visited"]) and (possible := result["plans_possible"]):
        effort += f" It visited {visited:,} of {possible:,} possible plans."
    if result["resumed_plans"]:
        effort += f"\n{result['resumed_plans']:,} plans were taken from the checkpoint."
    return "\n\n".join([*parts, effort])


def _in_money(result: Values) -> Iterator[str]:
    own, proven = appraisal_tables, [each for each in result["plans"] if each["proven"]]
    tables = [own.by_kind(result)] if result["selected"] else []
    tables += [own.by_project(result), own.by_case(result), own.cost_rises(result)]
    if result["objective"] == "npv":
        listed = [*(proven if len(proven) > 1 else ()), *result["named_plans"]]
        tables += [own.plans(result, listed), own.plans(result, result["budget_sweep"], "Budget")]
    most = max(_MOST_ROWS, len(result["selected"]), len(proven) + len(result["named_plans"]))
    return _shortened(tables, most)


def _of_buses(result: Values) -> Iterator[str]:
    tables = [buses.route_savings(result)] if result["selected"] else []
    return _shortened([*tables, buses.by_miss(result)], _MOST_ROWS)


def _shortened(tables: list[appraisal_tables.TextTable], most: int) -> Iterator[str]:
    for headings, rows in tables:
        if rows:
            rest = f"\n... and {len(rows) - most:,} more." * (len(rows) > most)
            yield text_table(headings, rows[:most]) + rest


def _worth(result: Values) -> str:
    rows = [
        each
        | {
            "label": option_label(each) + _note(each),
            "order": each["build_order"] or ("yes" if each["selected"] else ""),
        }
        for each in result["candidates"]
    ]
    if not rows:
        return ""
    rows.sort(
        key=lambda row: (
            not row["selected"],
            row["build_order"] or 0,
            -(row["benefit_in_plan"] or 0),
        )
    )
    columns = {"Project": "label", "Order": "order", "Cost": "cost", "Saves alone": "benefit_alone"}
    columns |= {"In plan": "benefit_in_plan", "Per cost": "benefit_per_cost"}
    shown = max(_MOST_ROWS, len(result["selected"]))
    rest = f"\n... and {len(rows) - shown:,} more that were not chosen." * (len(rows) > shown)
    if label := result.get("cost_label"):
        rest += f"\nCosts are in {label}."
    rest += "\nSavings are minutes of the bus passengers alone." * aims_at_passengers(result)
    has_star = any(_note(row) == " *" for row in rows[:shown])
    rest += "\n* Adds time, alone or in the plan." * has_star
    if error := max(row["benefit_error"] or 0.0 for row in rows):
        rest += (
            f"\nThese savings are computed to within about {number(in_two_digits(error))} minutes."
        )
    return table(columns, rows[:shown]) + rest


def _note(candidate: Values) -> str:
    if candidate["cuts_off_trips"]:
        return " (cuts trips off)"
    return " *" if candidate["makes_worse"] else ""


def _plans(result: Values) -> Iterator[str]:
    is_theirs = aims_at_passengers(result)
    saves = {"Minutes": "total_travel_time", "Saves": "benefit"}
    plan = {"Cost": "cost"} | (saving_columns(result) if is_theirs else saves)
    if sum(each["proven"] for each in result["plans"]) > 1:
        ranked = [each for each in result["plans"] if each["proven"]]
        yield _with_projects(result, {"Rank": "rank", **plan}, ranked)
    if named := result["named_plans"]:
        rows = [each | {"breaks": "; ".join(each["breaks"])} for each in named]
        behind = {} if is_theirs else {"Behind best": "behind_best"}
        yield table({"Plan": "name", **plan, **behind, "Breaks": "breaks"}, rows)
    if sweep := result["budget_sweep"]:
        columns = {with_cost_unit(result, "Budget"): "budget", **plan, "Status": "status"}
        yield _with_projects(result, columns, [each | {"status": standing(each)} for each in sweep])


def _with_projects(result: Values, columns: dict[str, str], plans: Sequence[Values]) -> str:
    """Lanes' names are too long for a cell, so they follow their plan's row."""
    if result["command"] != "lanes":
        labelled = [{**plan, "label": plan_in_a_cell(plan)} for plan in plans]
        return table(columns | {"Projects": "label"}, labelled)
    heading, *rows = table(columns, plans).split("\n")
    lines = [heading]
    for row, plan in zip(rows, plans, strict=True):
        names = plan_labels(plan) if plan["selected"] else []
        lines += [row, *(paragraphs(f"    {name}") for name in names)]
    return "\n".join(lines)


def _extras(result: Values) -> Iterator[str]:
    if len(result["scenarios"]) > 1:
        columns = {"Scenario": "name", "Weight": "weight", "Today": "baseline_travel_time"}
        saves = "Everyone saves" if aims_at_passengers(result) else "Saves"
        yield table(columns | {"Plan": "total_travel_time", saves: "benefit"}, result["scenarios"])
    if limits := result["limits"]:
        columns = {"Limit": "name", "At most": "at_most", "Today": "baseline", "Plan": "value"}
        yield table(columns, limits)
