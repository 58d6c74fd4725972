"""How sure and how precise a result is, in the few words that are seen without scrolling."""

from __future__ import annotations

from math import ceil, floor, log10
from typing import Any

from ...engine.events import Result
from ...toolkit import tr
from ..widgets import number

# A wider gap shows that the bound is weak, and says nothing of how much a plan could gain.
_WIDEST_TELLING_GAP = 0.5


def verdict(result: Result) -> str:
    return " ".join(filter(None, (_standing(result.values), _room(result.values))))


def headline(values: dict[str, Any], plan: dict[str, Any] | None) -> str:
    """What the plan builds, and then what it is worth."""
    if plan is None:
        return tr("Today's traffic takes {} minutes.", number(values["total_travel_time"]))
    if not (count := len(plan["selected"])):
        return tr("Build nothing.")
    cost = f"{number(plan['cost'])} {values.get('cost_label') or ''}".rstrip()
    if (budget := plan.get("budget", values["budget"])) is not None:
        cost = tr("{} (budget {})", cost, number(budget))
    if count == 1:
        built = tr("Build 1 project for {}.", cost)
    else:
        built = tr("Build {} projects for {}.", count, cost)
    figures = (f"{title}: {saving(plan, key)}" for key, title in worth_columns(values).items())
    return f"{built}\n{'; '.join(figures)}"


def worth_columns(values: dict[str, Any]) -> dict[str, str]:
    """As `saving_columns`, and then the money or the time, whichever is not the aim."""
    in_time = saving_columns(values | {"objective": "user_benefit" if "response" in values else ""})
    in_money = saving_columns(values | {"objective": "npv"}) if "appraisal" in values else {}
    columns = saving_columns(values)
    return columns | {key: text for key, text in (in_time | in_money).items() if key not in columns}


def saving(plan: dict[str, Any], key: str = "benefit") -> str:
    """With no more digits than are known. Older results do not say how many that is."""
    benefit, error = plan[key], plan.get(f"{key.removeprefix('passenger_')}_error")
    return number(round(benefit, -floor(log10(error))) + 0.0 if benefit and error else benefit)


def aims_at_passengers(values: dict[str, Any]) -> bool:
    """With an accepted loss, estimates and bounds are of the bus passengers' time alone."""
    return values.get("objective") == "transit_travel_time"


def saving_columns(values: dict[str, Any]) -> dict[str, str]:
    """The headings of a plan's figures by their keys, the aim first."""
    if values.get("objective") == "npv":
        return {"npv": tr("NPV ({})", values["appraisal"]["currency"])}
    if values.get("objective") == "user_benefit":
        return {"benefit": tr("Travellers gain (min)")}
    if not aims_at_passengers(values):
        return {"benefit": tr("Saves (min)")}
    # Release 0.1.0 gave everyone's saving only.
    theirs = {"passenger_benefit": tr("Passengers save (min)")}
    return (theirs if "passenger_benefit" in values else {}) | {
        "benefit": tr("Everyone saves (min)")
    }


def _standing(values: dict[str, Any]) -> str:
    if "status" not in values:
        return ""
    if values["status"] == "evaluated":
        stop = tr("The run was cut short, so its figures may be rough.") * bool(values["stopped"])
        return f"{tr('Your own plan: no better one was sought.')} {stop}".rstrip()
    if values["status"] == "optimal":
        return (
            tr("Proven best for bus passengers.")
            if aims_at_passengers(values)
            else tr("Proven best.")
        )
    if values.get("settled"):
        return tr("Settled: more time is unlikely to find a better plan.")
    if values.get("stopped"):
        return tr("Cut short: more time may find a better plan.")
    return tr("Not proven best.")


def _room(values: dict[str, Any]) -> str:
    """What a better plan could gain: by the evidence if there is any, or else by the bound."""
    if values.get("status") != "feasible":
        return ""
    if values.get("objective") == "npv":
        return _room_in_money(values["appraisal"])
    regret, gap = values.get("estimated_regret"), values.get("optimality_gap")
    if regret == 0.0:
        return tr("That is an estimate, not a guarantee.")
    if regret is not None:
        minutes = number(float(f"{regret:.2g}"))
        if aims_at_passengers(values):
            return tr("By our estimate, one could save passengers up to {} minutes more.", minutes)
        return tr("By our estimate, one could save up to {} minutes more.", minutes)
    if (most := values.get("response", {}).get("user_benefit_bound")) is not None:
        return tr("The best gains travellers at most {} minutes.", number(ceil(most)))
    if gap is None:
        return ""
    if gap > _WIDEST_TELLING_GAP:
        return tr("No useful bound is known.")
    # Rounded up, since it is a bound.
    percent = number(ceil(round(1e4 * gap, 6)) / 100)
    if aims_at_passengers(values):
        return tr("The best is at most {}% quicker for bus passengers.", percent)
    return tr("The best is at most {}% quicker.", percent)


def _room_in_money(appraisal: dict[str, Any]) -> str:
    regret, bound = appraisal["estimated_npv_regret"], appraisal["npv_bound"]
    if regret == 0.0:
        return tr("That is an estimate, not a guarantee.")
    if regret is not None:
        amount = appraisal["currency"], number(float(f"{regret:.2g}"))
        return tr("By our estimate, one could be worth up to {} {} more.", *amount)
    if bound is not None:
        return tr("The best is worth at most {} {}.", appraisal["currency"], number(bound))
    return ""
