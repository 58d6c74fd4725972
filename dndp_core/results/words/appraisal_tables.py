"""An appraisal's tables as text, for the terminal and the report alike."""

from collections.abc import Iterator
from typing import NamedTuple

from dndp_core.model.appraisal import BENEFIT_KINDS, COST_KINDS
from dndp_core.results.words.appraisal import KIND_NAMES, case_in_words
from dndp_core.results.words.certainty import standing
from dndp_core.results.words.labels import difference_from, option_label, plan_in_a_cell
from dndp_core.results.words.money import MoneyColumn, ratio
from dndp_core.results.words.rounding import Values


class TextTable(NamedTuple):
    """Its first column is words, and the others are figures."""

    headings: list[str]
    rows: list[list[str]]


def by_kind(result: Values) -> TextTable:
    """Kinds that the study does not value are left out."""
    own, shown = result["appraisal"], MoneyColumn(result)
    present, error = own["present_values"], own["npv_error"]
    rows = [[KIND_NAMES[k], shown(present[k], error)] for k in BENEFIT_KINDS if present[k]]
    rows.append(["All benefits", shown(own["present_benefits"], error)])
    rows += [[KIND_NAMES[kind], shown(present[kind])] for kind in COST_KINDS if present[kind]]
    rows.append(["All costs", shown(own["present_costs"])])
    rows.append(["Net present value", shown(own["npv"], error)])
    if present["tolls"]:
        rows.append(["Tolls paid, a transfer", shown(present["tolls"])])
    return TextTable(["Present values", shown.unit], rows)


def by_year(result: Values) -> TextTable:
    shown, keys = MoneyColumn(result), ("benefits", "costs", "present_net")
    rows = [
        [str(each["year"]), *(shown(each[key]) for key in keys)]
        for each in result["appraisal"]["by_year"]
    ]
    return TextTable([f"Year ({shown.unit})", "Benefits", "Costs", "Net, discounted"], rows)


def by_project(result: Values) -> TextTable:
    """The chosen ones first, in their build order, and then the others by their worth."""
    shown = MoneyColumn(result)
    ranked = sorted(
        result["candidates"],
        key=lambda e: (not e["selected"], e["build_order"] or 0, -(e["npv_in_plan"] or 0.0)),
    )
    rows = [
        [
            option_label(each) + " (cuts trips off)" * bool(each["cuts_off_trips"]),
            str(each["build_order"] or ("yes" if each["selected"] else "")),
            shown.cost(each["cost"]),
            *_values(each, shown),
        ]
        for each in ranked
    ]
    headings = [f"Project ({shown.unit})", "Order", "Cost", "NPV alone", "BCR", "In plan", "BCR"]
    return TextTable(headings, rows)


def _values(candidate: Values, shown: MoneyColumn) -> Iterator[str]:
    for where in ("alone", "in_plan"):
        yield shown(candidate[f"npv_{where}"], candidate["npv_error"])
        yield ratio(candidate[f"benefit_cost_ratio_{where}"])


def by_case(result: Values) -> TextTable:
    shown = MoneyColumn(result)
    rows = [
        [
            f"{case_in_words(each)}: {_change(result, each)}",
            shown(each["npv"], result["npv_error"]),
            shown(each["npv_of_chosen_plan"], result["npv_error"])
            if each["chosen_plan_fits"]
            else "too dear",
        ]
        for each in (result["appraisal"]["firmness"] or {}).get("cases", ())
    ]
    return TextTable([f"Case ({shown.unit})", "Best NPV", "This plan"], rows)


def _change(result: Values, case: Values) -> str:
    if case["selected"] is None:
        return "no plan was found"
    return difference_from(result, case, "the same")


def cost_rises(result: Values) -> TextTable:
    shown = MoneyColumn(result)
    rows = [
        [
            option_label(each),
            each["chosen_in"] or "",
            shown.cost(each["cost_may_rise"]),
            f"{each['cost_may_rise'] / each['cost']:.0%}" if each["cost"] else "-",
            "budget" if each["cost_rise_limited_by"] == "budget" else "merit",
        ]
        for each in result["candidates"]
        if each["cost_may_rise"] is not None
    ]
    return TextTable([f"Project ({shown.unit})", "Cases", "Cost may rise", "By", "Limit"], rows)


def plans(result: Values, listed: list[Values], title: str = "Plan") -> TextTable:
    shown = MoneyColumn(result)
    rows = [
        [
            _plan_name(result, each, shown),
            shown.cost(each["cost"]),
            shown(each["npv"], each["npv_error"]),
            ratio(each["benefit_cost_ratio"]),
        ]
        for each in listed
    ]
    return TextTable([f"{title} ({shown.unit})", "Cost", "NPV", "BCR"], rows)


def _plan_name(result: Values, plan: Values, shown: MoneyColumn) -> str:
    if "name" in plan:
        breaks = f" (breaks {'; '.join(plan['breaks'])})" if plan["breaks"] else ""
        return f"Asked for: {plan['name']}{breaks}"
    if "budget" in plan:
        return f"{shown.cost(plan['budget'])}, {standing(plan)}: {plan_in_a_cell(plan)}"
    return f"{plan['rank']}: {difference_from(result, plan)}"
