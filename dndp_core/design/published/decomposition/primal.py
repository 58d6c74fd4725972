"""The equilibrium of a proposed plan, and which problems it can give useful gradients for."""

from dndp_core.design.evaluation.evaluator import Evaluator, Traffics
from dndp_core.design.problem import DesignProblem
from dndp_core.model.projects import Plan


def equilibrium_traffic(evaluator: Evaluator, plan: Plan) -> Traffics:
    """Evaluate a plan exactly. Empty if it leaves trips without a path."""
    if plan == evaluator.today.plan:
        return evaluator.today_traffic
    return evaluator.traffic_at(plan, {})


def objection_to_gradients(problem: DesignProblem) -> str | None:
    """For methods that are steered by the drivers' link times alone."""
    if problem.candidates.has_free_sizes:
        return "it cannot choose free capacities"
    if problem.network.capacities:
        return "it cannot handle hard capacities"
    if len(problem.network.lane_roads):
        return "it cannot tell what bus lanes save passengers"
    return None
