"""Solving ranked plans further, where their order or the answer depends on it."""

from dndp_core.design.context import Session
from dndp_core.design.evaluation.equilibria import EXACT, Evaluation, Question, at_gap
from dndp_core.design.ranking import SHOWN_PLANS, RankedPlan, Ranking
from dndp_core.model.projects import Plan

# Rivals are solved to a gap this much tighter at a time, since that often tells them apart.
TIGHTENING = 10.0


def worth_question(session: Session, ranking: Ranking) -> Question:
    return session.precision.for_worth(session.saving(ranking))


def refine_leaders(session: Session, ranking: Ranking, count: int, question: Question) -> None:
    """Go on until the first `count` plans all answer `question`."""
    while rough := [
        each.evaluation.plan
        for each in ranking.plans[:count]
        if not question.is_answered_by(each.evaluation)
    ]:
        _solve_further(session, ranking, rough, question)


def refine_shown_plans(session: Session) -> None:
    """Put the wanted plans in a firm order, and make those that a result lists precise enough."""
    for ranking in session.rankings:
        _separate_rivals(session, ranking)
    main = session.rankings[0]
    refine_leaders(session, main, max(main.wanted, SHOWN_PLANS), worth_question(session, main))
    for ranking in session.rankings[1:]:
        refine_leaders(session, ranking, 1, worth_question(session, ranking))


def refine_answer(session: Session) -> RankedPlan | None:
    """Give today's network and the best plan their last precision, and their traffic."""
    ranking, evaluator = session.rankings[0], session.evaluator
    refined = None
    while ranking.best and ranking.best.evaluation.plan != refined:
        best, refined = ranking.best, ranking.best.evaluation.plan
        known = [(evaluator.today, evaluator.today_traffic)]
        known += [(best.evaluation, best.traffic)] * any(refined)
        question = session.precision.for_answer(session.saving(ranking))
        for evaluation, traffic in evaluator.with_traffic(known, question):
            for each in session.rankings:
                each.update(evaluation, traffic)
    return ranking.best


def _separate_rivals(session: Session, ranking: Ranking) -> None:
    while rivals := _rivals(session, ranking):
        loosest = max(each.gap for each in rivals)
        plans = [each.plan for each in rivals if each.gap > loosest / TIGHTENING]
        _solve_further(session, ranking, plans, at_gap(loosest / TIGHTENING))


def _rivals(session: Session, ranking: Ranking) -> list[Evaluation]:
    """The rough plans that are within their errors of a wanted plan, or are wanted and have one.

    Plans closer than the answer's precision are as good as each other. That does not hold where one
    only adds projects to the other, since those might be bought for nothing.
    """
    error, rivals = session.precision.error, dict[Plan, Evaluation]()
    enough = session.precision.for_answer(session.saving(ranking))
    ranked = [each.evaluation for each in ranking.plans]
    for rank, leader in enumerate(ranked[: ranking.wanted]):
        for other in ranked[rank + 1 :]:
            if other.time - error(other) <= leader.time + error(leader):
                question = EXACT if _is_part_of(other.plan, leader.plan) else enough
                rivals |= {e.plan: e for e in (leader, other) if not question.is_answered_by(e)}
    return list(rivals.values())


def _is_part_of(smaller: Plan, larger: Plan) -> bool:
    return all(own in (0, other) for own, other in zip(smaller, larger, strict=True))


def _solve_further(
    session: Session, ranking: Ranking, plans: list[Plan], question: Question
) -> None:
    for evaluation in session.evaluator.evaluate(plans, question):
        ranking.update(evaluation)
