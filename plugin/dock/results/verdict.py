"""How sure and how precise a result is, in the few words that are seen without scrolling."""

from __future__ import annotations

from decimal import ROUND_CEILING, Context
from math import ceil
from typing import Any

from ...engine.events import Result
from ...toolkit import tr
from ..widgets import number
from .figures import aims_at_passengers, money

# A wider gap shows that the bound is weak, and says nothing of how much a plan could gain.
_WIDEST_TELLING_GAP = 0.5


def verdict(result: Result) -> str:
    return " ".join(filter(None, (_standing(result.values), _room(result.values))))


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
        amount = money(float(f"{regret:.2g}"), appraisal["currency"])
        return tr("By our estimate, one could be worth up to {} more.", amount)
    if bound is not None:
        # Rounded up, since it is a bound.
        most = float(Context(prec=4, rounding=ROUND_CEILING).create_decimal(repr(bound)))
        return tr("The best is worth at most {}.", money(most, appraisal["currency"]))
    return ""
