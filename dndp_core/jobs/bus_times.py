"""Solving today's traffic before a job, so that its buses can pivot on their observed times."""

from dataclasses import replace
from math import inf

import numpy as np

from dndp_core.city.bus_times.pivots import with_pivots
from dndp_core.city.city import City
from dndp_core.city.design_problem import time_limit_of
from dndp_core.design.evaluation.ties import judged_traffic
from dndp_core.design.problem import LARGE_WORK
from dndp_core.jobs.assign import DEFAULT_GAP, assign_today
from dndp_core.jobs.checkpoint import Checkpoint
from dndp_core.jobs.run import Run
from dndp_core.model.errors import StoppedError
from dndp_core.model.progress import Progress

# The gaps to which a design solves today's traffic on a small network, and on a large one.
SMALL_GAP, LARGE_GAP = 1e-10, 1e-6
# This may take such a share of the time limit.
TIME_SHARE = 0.25


def pivot_on_today(city: City, command: str, run: Run) -> tuple[City, Run]:
    """Buses load the roads alike whatever time they take, so the pivots leave today's flows be."""
    if (observed := city.base.observed) is None:
        return city, run
    study, message = city.study, "Fitting the buses to their observed times"
    quiet = run._replace(listener=lambda _: run.listener(Progress("assign", message, 0.0)))
    gap, seconds = study.keys.solver.gap or DEFAULT_GAP, study.keys.solver.time_limit or inf
    if command != "assign":
        gap, seconds = _design_gap(city), time_limit_of(study, command)
    equilibria, stopping = assign_today(_selfish(city), gap, quiet, TIME_SHARE * seconds)
    if stopping.is_cancelled():
        raise StoppedError("Stopped before there was any result.")
    if any(each.can_approach(gap) for each in equilibria):
        reached = max(each.gap for each in equilibria)
        problem = (
            f"the time limit ended the fit to the observed bus times at a gap of {reached:.1e}"
        )
        cure = "Today's buses may miss those times, and no checkpoint is kept: allow more time."
        run.diagnostics.warn(study.path, "solver.time_limit", problem, cure)
        # Another run would stop elsewhere, and could not use plans solved with these pivots.
        run = run._replace(checkpoint=Checkpoint(None, command, {}))
    modelled = []
    for each in equilibria:
        traffic = judged_traffic(each, (), stopping.check_clock, True, False)[0]
        by_link = np.bincount(city.pieces.whole, traffic.times[: city.network.road_count])
        modelled.append(by_link[: city.existing_count])
    observed = replace(observed, modelled=np.array(modelled))
    scenarios = with_pivots(city.scenarios, observed, city.network, city.projects)
    city = replace(city, base=replace(city.base, observed=observed), scenarios=scenarios)
    return city, run._replace(seconds_spent=run.seconds_spent + stopping.seconds_used)


def _design_gap(city: City) -> float:
    demands = (each.demand for each in city.scenarios)
    sources = sum(np.unique([d.vehicle_class, d.origin], axis=1).shape[1] for d in demands)
    is_large = sources * city.network.link_count >= LARGE_WORK
    return city.study.keys.solver.gap or (LARGE_GAP if is_large else SMALL_GAP)


def _selfish(city: City) -> City:
    """The buses were observed among real drivers, whatever altruism an assignment asks for."""
    keys = city.study.keys
    keys = keys.model_copy(update={"solver": keys.solver.model_copy(update={"altruism": 0.0})})
    return replace(city, base=replace(city.base, study=replace(city.study, keys=keys)))
