"""A plan's cost and worth, as the Results tab writes them."""

from __future__ import annotations

from math import floor, log10
from typing import Any

from ...toolkit import tr
from ..widgets import number

Values = dict[str, Any]


def aims_at_passengers(values: Values) -> bool:
    """With an accepted loss, estimates and bounds are of the bus passengers' time alone."""
    return values.get("objective") == "transit_travel_time"


def money(amount: float, currency: str) -> str:
    """In at most four digits: `EUR 12.35 million`."""
    amount = float(f"{amount:.4g}")
    if abs(amount) >= 1e9:
        return tr("{} {} billion", currency, number(amount / 1e9))
    if abs(amount) >= 1e6:
        return tr("{} {} million", currency, number(amount / 1e6))
    return f"{currency} {number(amount)}"


def known(amount: float, error: float | None) -> float:
    """With no more digits than are known. Older results do not say how many that is."""
    return round(amount, -floor(log10(error))) + 0.0 if amount and error else amount


def unit_of(values: Values, key: str) -> float:
    """Tables give money in the unit of the costs beside it."""
    return float(values["appraisal"]["cost_unit"]) if key == "npv" else 1.0


def saving(plan: Values, key: str = "benefit", unit: float = 1.0) -> str:
    amount, error = plan[key], plan.get(f"{key.removeprefix('passenger_')}_error")
    return number(None if amount is None else known(amount, error) / unit)


def saving_columns(values: Values) -> dict[str, str]:
    """The headings of a plan's figures by their keys, the aim first."""
    if values.get("objective") == "npv":
        return {"npv": tr("NPV ({})", values["cost_label"])}
    if values.get("objective") == "user_benefit":
        return {"benefit": tr("Travellers gain (min)")}
    if not aims_at_passengers(values):
        return {"benefit": tr("Saves (min)")}
    # Release 0.1.0 gave everyone's saving only.
    theirs = {"passenger_benefit": tr("Passengers save (min)")}
    return (theirs if "passenger_benefit" in values else {}) | {
        "benefit": tr("Everyone saves (min)")
    }


def worth_columns(values: Values) -> dict[str, str]:
    """As `saving_columns`, and then the money or the time, whichever is not the aim."""
    in_time = saving_columns(values | {"objective": "user_benefit" if "response" in values else ""})
    in_money = saving_columns(values | {"objective": "npv"}) if "appraisal" in values else {}
    columns = saving_columns(values)
    return columns | {key: text for key, text in (in_time | in_money).items() if key not in columns}


def headline(values: Values, plan: Values | None) -> str:
    """What the plan builds, and then a line for each measure of its worth."""
    if plan is None:
        minutes = number(values["total_travel_time"])
        return tr("Today's traffic takes {} minutes{}.", minutes, _over_scenarios(values))
    count = len(plan["selected"])
    cost, budget = _cost(values, plan["cost"]), plan.get("budget", values["budget"])
    if count == 0:
        lines = [tr("Build nothing.")]
    elif count == 1:
        lines = [tr("Build 1 project for {}.", cost)]
    else:
        lines = [tr("Build {} projects for {}.", count, cost)]
    if count:
        lines += [_worth(values, plan, *each) for each in worth_columns(values).items()]
    if budget is not None:
        lines.append(tr("Budget: {}", _cost(values, budget)))
    return "\n".join(lines)


def _over_scenarios(values: Values) -> str:
    """Minutes are a weighted sum, which must not pass for one period's."""
    count = len(values.get("scenarios", ()))
    return tr(" over {} scenarios", count) if count > 1 else ""


def _cost(values: Values, cost: float) -> str:
    if appraisal := values.get("appraisal"):
        return money(cost * appraisal["cost_unit"], appraisal["currency"])
    return f"{number(cost)} {values.get('cost_label') or ''}".rstrip()


def _worth(values: Values, plan: Values, key: str, heading: str) -> str:
    if key != "npv" or plan[key] is None:
        return f"{heading}: {saving(plan, key)}{_over_scenarios(values)}"
    amount = known(plan[key], plan.get("npv_error"))
    return tr("Net present value: {}", money(amount, values["appraisal"]["currency"]))
