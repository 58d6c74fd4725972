"""A plain search to measure `auto` against: flip each project, and solve a knapsack on the gains.

It takes projects with one option each, under a budget alone.
"""

from concurrent.futures import ThreadPoolExecutor
from time import perf_counter
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from dndp_core.assignment.equilibrium import Equilibrium, WarmStart
from dndp_core.design.problem import DesignProblem
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Plan, choices_of, with_choice

FLIP_GAP, PLAN_GAP = 1e-5, 1e-6
MOST_CHANGES = (np.inf, 12, 6, 3, 2)


class Step(NamedTuple):
    seconds: float
    plan: Plan
    saving: float


def run_yardstick(
    problem: DesignProblem, budget: float, threads: int, seconds: float = np.inf
) -> tuple[list[Step], float]:
    """Each better plan, and the seconds in all. No round begins after `seconds`."""
    started, (model,) = perf_counter(), problem.models

    def solve(plan: Plan, start: WarmStart | None, gap: float) -> Equilibrium:
        return Equilibrium(model.assignment, model.links(plan), start).solve(gap)

    plan = problem.candidates.nothing
    best = solve(plan, None, PLAN_GAP)
    today, steps = best.total_time(), [Step(perf_counter() - started, plan, 0.0)]
    with ThreadPoolExecutor(threads) as pool:
        while perf_counter() - started < seconds:
            start, time = best.warm_start(), best.total_time()
            flips = [with_choice(plan, project, 1 - choice) for project, choice in enumerate(plan)]
            times = pool.map(lambda p, s=start: solve(p, s, FLIP_GAP).total_time(), flips)
            gains, costs = time - np.array(list(times)), problem.candidates.costs[:, 1]
            plans = {_knapsack(plan, gains, costs, budget, most) for most in MOST_CHANGES}
            others = sorted(plans - {plan})
            solved = list(pool.map(solve, others, [start] * 5, [PLAN_GAP] * 5))
            if min((each.total_time() for each in solved), default=time) >= time:
                break
            best, plan = min(zip(solved, others, strict=True), key=lambda x: x[0].total_time())
            steps.append(Step(perf_counter() - started, plan, today - best.total_time()))
    return steps, perf_counter() - started


def _knapsack(plan: Plan, gains: Floats, costs: Floats, budget: float, most: float) -> Plan:
    built = choices_of(plan).astype(float)
    rows = np.array([costs * (1.0 - 2.0 * built), np.ones(len(plan))])
    flips = milp(
        -gains,
        constraints=LinearConstraint(rows, -np.inf, [budget - costs @ built, most]),
        integrality=np.ones(len(plan)),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 1e-7},
    ).x
    return bytes(np.abs(built - flips.round()).astype(np.uint8))
