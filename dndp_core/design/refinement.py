"""Solving ranked plans further, where their order or the answer depends on it."""

from dndp_core.design.context import SolverContext
from dndp_core.design.evaluation.equilibria import EXACT, Evaluation, Target, at_gap
from dndp_core.design.ranking import SHOWN_PLANS, RankedPlan, Ranking
from dndp_core.model.projects import Plan

# Rivals are solved to a gap this much tighter at a time, since that often tells them apart.
TIGHTENING = 10.0


def worth_target(context: SolverContext, ranking: Ranking) -> Target:
    return context.precision.for_worth(context.saving(ranking))


def refine_leaders(context: SolverContext, ranking: Ranking, count: int, target: Target) -> None:
    """Go on until the first `count` plans all meet `target`."""
    while rough := [
        each.evaluation.plan
        for each in ranking.plans[:count]
        if not target.is_met_by(each.evaluation)
    ]:
        _solve_further(context, ranking, rough, target)


def refine_shown_plans(context: SolverContext) -> None:
    """Put the wanted plans in a firm order, and make those that a result lists precise enough."""
    for ranking in context.rankings:
        _separate_rivals(context, ranking)
    main = context.rankings[0]
    refine_leaders(context, main, max(main.wanted, SHOWN_PLANS), worth_target(context, main))
    for ranking in context.rankings[1:]:
        refine_leaders(context, ranking, 1, worth_target(context, ranking))


def refine_answer(context: SolverContext) -> RankedPlan | None:
    """Give today's network and the best plan their last precision, and their traffic."""
    ranking, evaluator = context.rankings[0], context.evaluator
    refined = None
    while ranking.best and ranking.best.evaluation.plan != refined:
        best, refined = ranking.best, ranking.best.evaluation.plan
        known = [(evaluator.today, evaluator.today_traffic)]
        known += [(best.evaluation, best.traffic)] * any(refined)
        target = context.precision.for_flows(context.saving(ranking))
        for evaluation, traffic in evaluator.with_traffic(known, target):
            for each in context.rankings:
                each.update(evaluation, traffic)
    return ranking.best


def _separate_rivals(context: SolverContext, ranking: Ranking) -> None:
    while rivals := _rivals(context, ranking):
        loosest = max(each.gap for each in rivals)
        plans = [each.plan for each in rivals if each.gap > loosest / TIGHTENING]
        _solve_further(context, ranking, plans, at_gap(loosest / TIGHTENING))


def _rivals(context: SolverContext, ranking: Ranking) -> list[Evaluation]:
    """The rough plans that are within their errors of a wanted plan, or are wanted and have one.

    Plans closer than the answer's precision are as good as each other. That does not hold where one
    only adds projects to the other, since those might be bought for nothing.
    """
    error, rivals = context.precision.error, dict[Plan, Evaluation]()
    enough = context.precision.for_answer(context.saving(ranking))
    ranked = [each.evaluation for each in ranking.plans]
    for rank, leader in enumerate(ranked[: ranking.wanted]):
        for other in ranked[rank + 1 :]:
            if other.time - error(other) <= leader.time + error(leader):
                target = EXACT if _is_part_of(other.plan, leader.plan) else enough
                rivals |= {e.plan: e for e in (leader, other) if not target.is_met_by(e)}
    return list(rivals.values())


def _is_part_of(smaller: Plan, larger: Plan) -> bool:
    return all(own in (0, other) for own, other in zip(smaller, larger, strict=True))


def _solve_further(
    context: SolverContext, ranking: Ranking, plans: list[Plan], target: Target
) -> None:
    for evaluation in context.evaluator.evaluate(plans, target):
        ranking.update(evaluation)
