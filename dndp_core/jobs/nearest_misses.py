"""Where a plan has no bus lane: the lanes that came nearest to paying.

A search keeps each plan's total alone. To tell who gains and who loses, lanes are solved again.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from dndp_core.assignment.threads import ThreadPool
from dndp_core.assignment.traffic import Traffic
from dndp_core.design.evaluation.equilibria import EXACT_GAP, Evaluation, at_gap
from dndp_core.design.evaluation.plan_solver import PlanSolver
from dndp_core.design.evaluation.ties import judged_traffic
from dndp_core.design.solve import TIGHTEST_GAP
from dndp_core.design.stopping import StoppingCriteria, StopSignal
from dndp_core.jobs.run import Run
from dndp_core.model.arrays import Records
from dndp_core.model.progress import Progress
from dndp_core.model.projects import Choice, built
from dndp_core.results.keys.nearest_misses import break_even_factor, miss_entry, net_and_gain
from dndp_core.results.solved_design import SolvedDesign

MOST_LISTED = 5
# On a large network, only so many of the likeliest lanes are solved again.
MOST_TRIED_IF_LARGE = 10

Lane = tuple[Choice, Evaluation]  # with what is known of the chosen plan once it is added


def nearest_misses(solved: SolvedDesign, run: Run, stopping: StoppingCriteria) -> dict[str, Any]:
    """A result's keys. The lowest break-even ridership comes first."""
    has_lane = any(solved.candidates.option(*each).lane_roads for each in built(solved.best.plan))
    lanes = [] if has_lane or not solved.settings.search else _likeliest_first(solved)
    lanes, entries = lanes[:MOST_TRIED_IF_LARGE] if solved.problem.is_large else lanes, []
    try:
        for entry in _entries(solved, lanes, run, stopping):
            entries += [entry]
    except StopSignal:
        what = f"the run ended after {len(entries)} of {len(lanes)} lanes were tried as near misses"
        run.diagnostics.warn(solved.city.study.path, "lanes", what, "Allow a longer run.")
    entries.sort(key=lambda each: (each["break_even_factor"], -each["benefit"]))
    return {"nearest_misses": entries[:MOST_LISTED], "misses_tried": len(entries)}


def _entries(
    solved: SolvedDesign, lanes: list[Lane], run: Run, stopping: StoppingCriteria
) -> Iterator[dict[str, Any]]:
    problem = replace(solved.problem, curves=solved.answer.curves)
    settings, check_clock = solved.settings, stopping.check_clock
    gap = min(settings.gap or TIGHTEST_GAP, EXACT_GAP)
    with ThreadPool(run.threads) as pool:
        solver = PlanSolver(problem, settings.budget, gap, pool)
        for option, known in lanes:
            check_clock()
            if stopping.equilibria_left < len(problem.scenarios):
                raise StopSignal("max_equilibria")
            seconds = solved.answer.seconds + stopping.seconds_used
            run.listener(Progress("appraise", "Finding the nearest misses", 1.0, seconds))
            target = at_gap(known.gap)
            evaluation, equilibria = solver.solve_at(known.plan, known.sizes, check_clock, target)
            solver.remember((evaluation, equilibria))
            stopping.equilibria_used += len(equilibria)
            traffic = [judged_traffic(e, (), check_clock, False, False)[0] for e in equilibria]
            yield miss_entry(solved, option, evaluation, traffic)


def _likeliest_first(solved: SolvedDesign) -> list[Lane]:
    """By their known worth, and by what their passengers would gain if no driver rerouted."""
    problem, guesses = solved.problem, []
    for option, worth in solved.answer.worth.items():
        if worth.in_plan_pair is None or not problem.candidates.option(*option).lane_roads:
            continue
        if (known := worth.in_plan_pair[1]).time < inf:
            gains = [
                _gain_in(traffic, problem.links(model, known.plan, known.sizes))
                for model, traffic in zip(problem.models, solved.after, strict=True)
            ]
            net, gain = net_and_gain(solved, solved.best, known, np.array(gains))
            guesses.append(((break_even_factor(net, gain), -net), option, known))
    return [(option, known) for _, option, known in sorted(guesses, key=lambda each: each[0])]


def _gain_in(traffic: Traffic, links: Records) -> float:
    painted = replace(traffic, links=links)
    return float(traffic.passengers @ (traffic.bus_times - painted.bus_times))
