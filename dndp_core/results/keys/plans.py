"""A result's lists of whole plans: the best ones, the named ones, and those of other budgets."""

from math import inf
from typing import Any

from dndp_core.design.evaluation.equilibria import Evaluation, user_minutes_of
from dndp_core.design.ranking import SHOWN_PLANS, Ranking
from dndp_core.model.projects import built
from dndp_core.results.keys.appraisal import npv_standing, present_values
from dndp_core.results.solved_design import SolvedDesign

Entry = dict[str, Any]


def describe(solved: SolvedDesign, evaluation: Evaluation) -> Entry:
    """The keys that every plan has."""
    candidates = solved.problem.candidates
    chosen = {
        candidates.projects[p].name: candidates.option(p, c).at_size(evaluation.sizes.get(p))
        for p, c in built(evaluation.plan)
    }
    return {
        "selected": list(chosen),
        "selected_options": {name: each.name for name, each in chosen.items() if each.name},
        "selected_capacities": {n: each.sizing.least for n, each in chosen.items() if each.sizing},
        "cost": candidates.cost(evaluation.plan, evaluation.sizes),
        "total_travel_time": solved.total_time(evaluation),
        "benefit": solved.benefit(evaluation),
        "benefit_error": solved.benefit_error(evaluation),
        **({"user_benefit": solved.benefit(evaluation)} if solved.problem.response else {}),
        **solved.passenger_benefit(evaluation),
        **present_values(solved, evaluation),
    }


def standing(solved: SolvedDesign, ranking: Ranking) -> Entry:
    """How sure its best plan is."""
    if ranking.best is None:
        status = "infeasible" if ranking.is_infeasible else "unknown"
    elif not solved.settings.search:
        status = "evaluated"
    else:
        status = "optimal" if ranking.is_proven() else "feasible"
    return {
        "status": status,
        "settled": ranking.is_settled,
        "estimated_regret": None if solved.problem.seeks_npv else ranking.estimated_regret,
    }


def best_plans(solved: SolvedDesign) -> list[Entry]:
    ranking = solved.ranking
    return [
        {"rank": rank + 1}
        | describe(solved, each.evaluation)
        | {"proven": rank < ranking.wanted and ranking.is_proven(rank)}
        for rank, each in enumerate(ranking.plans[: max(ranking.wanted, SHOWN_PLANS)])
    ]


def named_plans(solved: SolvedDesign) -> list[Entry]:
    entries, ranking = [], solved.ranking
    sections = solved.city.study.section(solved.command).plan
    for section, known in zip(sections, solved.answer.named, strict=True):
        broken = [rule.description for rule in ranking.constraints.broken_by(known.plan)]
        broken += [solved.problem.limits[index].name for index in ranking.broken_limits(known)]
        broken += ["a path for every trip"] if known.time == inf else []
        behind = user_minutes_of(solved.problem, known) - user_minutes_of(
            solved.problem, solved.best
        )
        entries.append(
            {"name": section.name}
            | describe(solved, known)
            | {"behind_best": behind, "breaks": broken}
        )
    return entries


def budget_sweep(solved: SolvedDesign) -> list[Entry]:
    settings, entries = solved.settings, []
    asked = {settings.budget, *settings.sweep} if settings.sweep else ()
    rankings = [each for each in solved.answer.rankings if each.constraints.budget in asked]
    for ranking in sorted(rankings, key=lambda each: each.constraints.budget):
        plan: Entry = dict.fromkeys([*describe(solved, solved.best), "lower_bound"])
        if ranking.best:
            plan = describe(solved, ranking.best.evaluation)
            plan["lower_bound"] = solved.in_minutes(ranking.lower_bound)
        plan |= standing(solved, ranking) | npv_standing(solved, ranking)
        entries.append({"budget": ranking.constraints.budget} | plan)
    return entries
