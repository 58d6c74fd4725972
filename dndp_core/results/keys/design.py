"""A finished design, as the keys of a result."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import Any

from dndp_core.design.context import Milestone
from dndp_core.design.evaluation.equilibria import EXACT_GAP
from dndp_core.design.plan_space import count_allowed
from dndp_core.model.errors import listing
from dndp_core.results.keys import outcomes, plans, projects
from dndp_core.results.keys.ambiguity import ambiguity_warning, flow_warnings, unconverged_cure
from dndp_core.results.keys.appraisal import appraisal_keys
from dndp_core.results.keys.assumptions import assumption_keys
from dndp_core.results.keys.queues import queue_keys
from dndp_core.results.keys.response import gains_by_class, response_keys
from dndp_core.results.keys.totals import total_keys
from dndp_core.results.keys.zones import zone_warnings
from dndp_core.results.solved_design import SolvedDesign

# In a network of so many links, one project that moves this share of the time points to a fault.
CITY_LINKS, ABSURD_SHARE = 200, 0.25


def design_keys(solved: SolvedDesign, input_warnings: Sequence[str]) -> dict[str, Any]:
    city, answer, settings, best = solved.city, solved.answer, solved.settings, solved.best
    before, after = total_keys(city, solved.before), total_keys(city, solved.after)
    for own, today in zip(after["classes"], before["classes"], strict=True):
        own["baseline_vehicle_minutes"] = today["vehicle_minutes"]
        own |= {"baseline_trips": today["trips"]} if solved.problem.response else {}
    if solved.problem.response:
        for own, gain in zip(after["classes"], gains_by_class(solved), strict=False):
            own["user_benefit"] = gain
    queued_today = queue_keys(city, solved.before)
    queued_today.pop("unserved_minutes", None)
    return {
        "command": solved.command,
        "objective": solved.objective,
        "method": settings.method,
        **plans.standing(solved, solved.ranking),
        "evidence": _evidence(solved),
        **after,
        **plans.describe(solved, best),
        "budget": settings.budget,
        "baseline_travel_time": solved.total_time(answer.today),
        "baseline_road_travel_time": before["road_travel_time"],
        "baseline_transit_travel_time": before["transit_travel_time"],
        **queue_keys(city, solved.after),
        **{f"baseline_{key}": value for key, value in queued_today.items()},
        "lower_bound": solved.in_minutes(solved.ranking.lower_bound),
        "optimality_gap": _optimality_gap(best.time, solved.ranking.lower_bound),
        "tolerance": settings.tolerance,
        "relative_gap": best.gap,
        "equilibria": answer.equilibria,
        "plans_visited": answer.plans_visited,
        "plans_possible": count_allowed(
            solved.ranking.constraints, solved.problem.candidates.choice_counts
        ),
        "resumed_plans": answer.resumed_plans,
        "cluster_plans": answer.cluster_plans,
        "iterations": answer.iterations,
        "history": [_milestone(solved, each) for each in answer.history],
        "seconds": answer.seconds,
        "stopped": answer.stopped,
        **assumption_keys(city),
        **appraisal_keys(solved),
        **response_keys(solved),
        "candidates": projects.candidates(solved),
        "build_order": projects.build_order(solved),
        "plans": plans.best_plans(solved),
        "named_plans": plans.named_plans(solved),
        "budget_sweep": plans.budget_sweep(solved),
        "scenarios": outcomes.scenarios(solved),
        "routes": outcomes.routes(solved),
        "limits": outcomes.limits(solved),
        "warnings": [*input_warnings, *_warnings(solved)],
    }


def _optimality_gap(time: float, bound: float | None) -> float | None:
    if not time:
        return 0.0
    return None if bound is None else 1.0 - bound / time


def _milestone(solved: SolvedDesign, milestone: Milestone) -> dict[str, Any]:
    problem, today = solved.problem, solved.answer.today.time
    if problem.is_of_time:
        return milestone._asdict()
    value = problem.npv if problem.seeks_npv else problem.user_benefit
    entry = milestone._replace(best=None, lower_bound=None)._asdict()
    entry |= {"estimated_regret": None} if problem.seeks_npv else {}
    return entry | {
        solved.objective: value(today, milestone.best),
        f"{solved.objective}_bound": value(today, milestone.lower_bound),
    }


def _evidence(solved: SolvedDesign) -> dict[str, int] | None:
    if (evidence := solved.ranking.standing_evidence) is None:
        return None
    names = "plans_tried", "plans_since_gain", "forecasts_checked"
    return {name: getattr(evidence, name) for name in names}


def _ambiguities(solved: SolvedDesign) -> Iterator[str]:
    ranking, today = solved.ranking, solved.answer.today
    plans = {"today": today} | (
        {"in the chosen plan": solved.best} if any(solved.best.plan) else {}
    )
    rival = ranking.most_doubtful if ranking.is_held_up_by_doubt else None
    if rival and rival.plan not in (today.plan, solved.best.plan):
        whose = (
            f"with {listing(solved.problem.candidates.labels(rival.plan))}, which may be better,"
        )
        plans[whose] = rival
        if rival.gap > EXACT_GAP:
            yield f"The equilibrium {whose} did not converge: its relative gap is {rival.gap:.1e}."
    names = ["The total travel time", *(f"The limited {x.name}" for x in solved.problem.limits)]
    units = [1.0] * len(names)
    if aim := solved.problem.aim:
        names[0], units[0] = "The present cost of travel", aim.money_per_minute
    for whose, evaluation in plans.items():
        for name, unit, spread in zip(names, units, evaluation.spreads, strict=False):
            if spread:
                yield ambiguity_warning(f"{name} {whose}", unit * spread)


def _absurd_effects(solved: SolvedDesign) -> Iterator[str]:
    today, projects = solved.total_time(solved.answer.today), solved.problem.candidates.projects
    if solved.city.existing_count < CITY_LINKS or solved.favours_transit:
        return
    labels = [
        f"'{projects[project].label(choice)}'"
        for (project, choice), worth in solved.answer.worth.items()
        if ABSURD_SHARE * today < abs(worth.alone or 0.0) < inf
    ]
    if labels:
        yield (
            f"Built alone, {listing(labels)} changes the whole city's travel time by over "
            f"{ABSURD_SHARE:.0%}. Check its values, and the capacities of the links near it."
        )


def _warnings(solved: SolvedDesign) -> Iterator[str]:
    answer, ranking = solved.answer, solved.ranking
    gaps = [
        each.gap
        for each in (solved.best, answer.today, *answer.named)
        if each.gap > (EXACT_GAP if each.is_final else answer.precision.loosest_gap)
    ]
    if gaps:
        what = f"An equilibrium did not converge: its relative gap is {max(gaps):.1e}."
        yield f"{what} {unconverged_cure([*solved.before, *solved.after])}"
    yield from _ambiguities(solved)
    yield from flow_warnings([*solved.before, *solved.after])
    yield from zone_warnings(solved)
    yield from _absurd_effects(solved)
    if answer.are_flows_rough:
        yield (
            "The run ended while the chosen plan's flows were solved once more. Its saving "
            "holds, but the flows and the figures by class are rough."
        )
    if trouble := answer.cluster_trouble:
        yield f"The cluster failed ({trouble}), and this computer solved the rest."
    if not solved.settings.search:
        if broken := plans.named_plans(solved)[0]["breaks"]:
            yield f"This plan is not allowed. It breaks: {'; '.join(broken)}."
    elif not answer.is_worth_complete:
        yield "The run ended before the projects' worth and order were all known."
    if ranking.rest_bound == inf and len(ranking.plans) < ranking.wanted:
        yield f"Only {len(ranking.plans)} plans meet the budget and the rules."
