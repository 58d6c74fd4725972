"""An appraised design, as the keys of a result: present values, years, and how firm the plan is."""

from math import inf
from typing import Any

import numpy as np

from dndp_core.design.evaluation.equilibria import Evaluation
from dndp_core.design.firmness.cases import Case
from dndp_core.design.firmness.rechoosing import Firmness, Rechoice
from dndp_core.design.ranking import Ranking
from dndp_core.design.worth import Worth
from dndp_core.model.appraisal import BENEFIT_KINDS, COST_KINDS, Accounts, Appraisal
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Choice, built, total_of
from dndp_core.results.solved_design import SolvedDesign

Entry = dict[str, Any]


def present_values(solved: SolvedDesign, evaluation: Evaluation, is_step: bool = False) -> Entry:
    """Of a plan against today. A step of the build order has the chosen plan's sizes."""
    if (appraisal := solved.problem.appraisal) is None:
        return {}
    candidates = solved.candidates if is_step else solved.problem.candidates
    costs = appraisal.plan_costs(candidates, evaluation.plan, evaluation.sizes)
    benefits = _present_benefits(appraisal, solved.answer.today, evaluation)
    error = _error(solved, appraisal, solved.answer.today, evaluation)
    present_costs = float(costs.sum(axis=0) @ appraisal.timeline.discount)
    return _net(benefits, present_costs) | {"npv_error": error}


def option_values(solved: SolvedDesign, option: Choice, worth: Worth) -> Entry:
    if (appraisal := solved.problem.appraisal) is None:
        return {}
    costs = float(appraisal.present_costs(solved.candidates.costs)[option])
    entry: Entry = {"present_costs": costs}
    errors = []
    for where, pair in (("alone", worth.alone_pair), ("in_plan", worth.in_plan_pair)):
        net = _net(_present_benefits(appraisal, *pair) if pair else None, costs)
        names = "present_benefits", "npv", "benefit_cost_ratio"
        entry |= {f"{name}_{where}": net[name] for name in names}
        errors += [_error(solved, appraisal, *pair)] if pair else []
    firmness = _option_firmness(solved.answer.firmness, option)
    return entry | {"npv_error": max(errors, default=None)} | firmness


def npv_standing(solved: SolvedDesign, ranking: Ranking) -> Entry:
    """What is proven and what is estimated about better plans, where they are chosen by NPV."""
    aim, bound, regret = solved.problem.aim, ranking.lower_bound, ranking.estimated_regret
    if aim is None:
        return {}
    return {
        "npv_bound": solved.problem.npv(solved.answer.today.time, bound),
        "estimated_npv_regret": None if regret is None else regret * aim.money_per_minute,
    }


def appraisal_keys(solved: SolvedDesign) -> Entry:
    if (appraisal := solved.problem.appraisal) is None:
        return {}
    timeline, by_year = appraisal.timeline, _by_kind_and_year(solved, appraisal)
    budget, cost = solved.settings.budget, solved.candidates.cost(solved.best.plan)
    present = {kind: float(values @ timeline.discount) for kind, values in by_year.items()}
    return {
        "appraisal": {
            "currency": appraisal.currency,
            "cost_unit": appraisal.cost_unit,
            "discount_rate": timeline.discount_rate,
            "base_year": timeline.base_year,
            "opening_year": timeline.opening_year,
            "years": timeline.duration,
            **present_values(solved, solved.best),
            **npv_standing(solved, solved.ranking),
            "npv_tolerance": _tolerance(solved),
            "unspent": max(budget - cost, 0.0),
            "present_values": present,
            "by_year": _years(appraisal, by_year),
            "firmness": _firmness(solved, solved.answer.firmness),
        }
    }


def _tolerance(solved: SolvedDesign) -> float | None:
    """The study's is a share of the present cost of all travel and projects."""
    aim = solved.problem.aim
    return solved.settings.tolerance * solved.best.time * aim.money_per_minute if aim else None


def _net(benefits: float | None, costs: float) -> Entry:
    return {
        "present_benefits": benefits,
        "present_costs": costs,
        "npv": None if benefits is None else benefits - costs,
        "benefit_cost_ratio": None if benefits is None or costs <= 0.0 else benefits / costs,
    }


def _present_benefits(appraisal: Appraisal, before: Evaluation, after: Evaluation) -> float | None:
    """None if either cuts trips off."""
    if not (before.accounts and after.accounts):
        return None
    return float(np.vdot(appraisal.account_weights, np.subtract(before.accounts, after.accounts)))


def _error(solved: SolvedDesign, appraisal: Appraisal, *both: Evaluation) -> float:
    if both[0].plan == both[1].plan:
        return 0.0
    share_off, weights = solved.answer.precision.share_off, appraisal.account_weights
    return sum(share_off(e) * float(np.vdot(weights, e.accounts)) for e in both if e.accounts)


def _by_kind_and_year(solved: SolvedDesign, appraisal: Appraisal) -> dict[str, Floats]:
    """Undiscounted. Benefits are what travel costs less, and tolls what drivers pay more."""
    saved = np.subtract(solved.answer.today.accounts, solved.best.accounts).T @ appraisal.periods
    by_kind = dict(zip(Accounts._fields, saved, strict=True))
    costs = appraisal.plan_costs(solved.problem.candidates, solved.best.plan, solved.best.sizes)
    benefits = {kind: by_kind[kind] for kind in BENEFIT_KINDS}
    return benefits | dict(zip(COST_KINDS, costs, strict=True)) | {"tolls": 0.0 - by_kind["tolls"]}


def _years(appraisal: Appraisal, by_kind: dict[str, Floats]) -> list[Entry]:
    timeline = appraisal.timeline
    benefits, costs = (np.sum([by_kind[k] for k in own], 0) for own in (BENEFIT_KINDS, COST_KINDS))
    columns = {"year": timeline.years, **by_kind, "benefits": benefits, "costs": costs}
    columns |= {"discount_factor": timeline.discount}
    columns |= {"present_net": (benefits - costs) * timeline.discount}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _option_firmness(firmness: Firmness | None, option: Choice) -> Entry:
    entry: Entry = dict.fromkeys(("chosen_in", "cost_may_rise", "cost_rise_limited_by"))
    if firmness is None:
        return entry
    plans = [firmness.plan, *(each.best.plan for each in firmness.rechoices if each.best)]
    count = sum(plan[option[0]] == option[1] for plan in plans)
    if firmness.rechoices:
        entry["chosen_in"] = "every" if count == len(plans) else "some" if count else "none"
    if (rise := firmness.cost_rises.get(option)) and rise.amount < inf:
        entry["cost_may_rise"] = rise.amount
        entry["cost_rise_limited_by"] = "budget" if rise.is_for_want_of_money else "npv"
    return entry


def _firmness(solved: SolvedDesign, firmness: Firmness | None) -> Entry | None:
    if firmness is None:
        return None
    cases = [_rechoice(solved, each) for each in firmness.rechoices]
    return {"settled": firmness.is_settled, "cases": cases}


def _rechoice(solved: SolvedDesign, rechoice: Rechoice) -> Entry:
    (case, best, is_settled), candidates = rechoice, solved.problem.candidates
    entry: Entry = {"kind": case.kind, "value": case.value, "settled": is_settled}
    entry["npv_of_chosen_plan"] = _under(case, solved, solved.best)["npv"]
    entry["chosen_plan_fits"] = not case.constraints.broken_by(solved.best.plan)
    if best is None:
        return entry | dict.fromkeys(["selected", "selected_options", "cost", *_net(None, 0.0)])
    options = {candidates.projects[p].name: candidates.option(p, c) for p, c in built(best.plan)}
    return entry | {
        "selected": list(options),
        "selected_options": {name: each.name for name, each in options.items() if each.name},
        "cost": total_of(case.costs, best.plan),
        **_under(case, solved, best),
    }


def _under(case: Case, solved: SolvedDesign, evaluation: Evaluation) -> Entry:
    benefits = _present_benefits(case.appraisal, solved.answer.today, evaluation)
    return _net(benefits, total_of(case.present_costs, evaluation.plan))
