"""`assign`: the equilibrium of today's network."""

from math import inf, log
from typing import Any

from dndp_core.assignment.capacitated.published_itt import PublishedItt
from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.assignment.threads import ThreadPool
from dndp_core.assignment.traffic import Traffic
from dndp_core.city.city import City
from dndp_core.design.evaluation.ties import judged_traffic
from dndp_core.design.stopping import StoppingCriteria
from dndp_core.io.output.geopackage import Layer
from dndp_core.jobs.run import Run
from dndp_core.jobs.warm_up import warm_up_assignment, warm_up_ties
from dndp_core.model.delay import beckmann_value
from dndp_core.model.progress import Progress, ProgressListener
from dndp_core.results.count_fit import fit_counts
from dndp_core.results.keys.ambiguity import ambiguity_warning, flow_warnings, unconverged_cure
from dndp_core.results.keys.assumptions import assumption_keys
from dndp_core.results.keys.counts import count_keys
from dndp_core.results.keys.operation import operation_keys, routes_today
from dndp_core.results.keys.outcomes import ROUTE_MEASURES, ROUTE_NAMES
from dndp_core.results.keys.queues import overflow_warnings, queue_keys
from dndp_core.results.keys.totals import total_keys
from dndp_core.results.layers.counts import count_layers
from dndp_core.results.layers.links import LinkMap, flow_layers
from dndp_core.results.layers.queues import queue_layers
from dndp_core.results.layers.transit import transit_layers
from dndp_core.results.result import Result
from dndp_core.results.skims.matrices import skims_of
from dndp_core.results.words.summary import summarise_assignment

DEFAULT_GAP = 1e-8


def assign_city(city: City, run: Run) -> Result:
    solver = city.study.keys.solver
    gap = solver.gap or DEFAULT_GAP
    equilibria, stopping = assign_today(
        city, gap, run, (solver.time_limit or inf) - run.seconds_spent
    )
    judged = [judged_traffic(each, (), stopping.check_clock, True, True) for each in equilibria]
    seconds, reached = (
        run.seconds_spent + stopping.seconds_used,
        max(each.gap for each in equilibria),
    )
    traffic, stopped = [each for each, _ in judged], None
    fit = fit_counts(city, traffic)
    skims = skims_of(city, run.diagnostics, today=traffic)
    warnings = [*run.diagnostics.warning_texts(), *flow_warnings(traffic)]
    if spread := sum(s.weight * own[0] for s, (_, own) in zip(city.scenarios, judged, strict=True)):
        warnings.append(ambiguity_warning("The total travel time", spread))
    if solver.queue_update == "published":
        warnings += overflow_warnings(city, traffic)
    if any(each.can_approach(gap) for each in equilibria):
        stopped = "cancelled" if stopping.is_cancelled() else "time_limit"
    if not all(each.has_met(gap) for each in equilibria):
        warnings.append(
            f"The equilibrium did not converge: its gap is {reached:.1e}, and {gap:.1e} was asked."
            f" {unconverged_cure(traffic)}"
        )
    scenarios = [
        {
            "name": s.name,
            "weight": s.weight,
            "total_travel_time": t.total_time,
            "relative_gap": e.gap,
        }
        for s, t, e in zip(city.scenarios, traffic, equilibria, strict=True)
    ]
    values = {
        "command": "assign",
        **total_keys(city, traffic),
        **queue_keys(city, traffic),
        **operation_keys(city, traffic),
        "routes": routes_today(city, traffic),
        "beckmann": sum(
            s.weight * _beckmann(t) for s, t in zip(city.scenarios, traffic, strict=True)
        ),
        "relative_gap": reached,
        "iterations": max(len(each.gaps) for each in equilibria),
        "altruism": solver.altruism,
        **assumption_keys(city),
        **count_keys(city, fit),
        "scenarios": scenarios,
        "seconds": seconds,
        "stopped": stopped,
        "warnings": warnings,
    }
    gaps = [each.gaps for each in equilibria]
    return Result(
        values,
        summarise_assignment,
        lambda: _layers(city, traffic, gaps, scenarios) | count_layers(city, fit),
        city.base.paths,
        skims,
    )


def assign_today(
    city: City, gap: float, run: Run, seconds: float
) -> tuple[list[Equilibrium], StoppingCriteria]:
    """Each scenario's equilibrium. However early it is stopped, every trip is on the network."""
    run.diagnostics.raise_errors()
    solver = city.study.keys.solver
    is_published = solver.capacitated and solver.queue_update == "published"
    warm_up_assignment()
    warm_up_ties(solver.capacitated)
    stopping, equilibria = StoppingCriteria(seconds, is_cancelled=run.is_cancelled), []
    run.listener(Progress("assign", "Assigning", 0.0))
    with ThreadPool(run.threads) as pool:
        for scenario in city.scenarios:
            equilibrium = (PublishedItt if is_published else Equilibrium)(
                Assignment.of(city.network, scenario.demand, scenario.transit),
                scenario.scaled(scenario.links),
                altruism=solver.altruism,
                pool=pool,
            )
            equilibrium.step(gap, passes=1)
            equilibria.append(equilibrium)
        _converge(equilibria, gap, stopping, run.listener)
    return equilibria, stopping


def _converge(
    equilibria: list[Equilibrium],
    gap: float,
    stopping: StoppingCriteria,
    listener: ProgressListener,
) -> None:
    fraction = 0.0
    while unfinished := [each for each in equilibria if each.can_approach(gap)]:
        if all(each.is_loaded for each in equilibria):
            if stopping.is_time_up():
                return
            reached = max(each.gap for each in equilibria)
            fraction = max(fraction, log(max(reached, gap)) / log(gap))
            message = f"Assigning: relative gap {reached:.1e}"
            listener(Progress("assign", message, fraction, stopping.seconds_used))
        for equilibrium in unfinished:
            equilibrium.step(gap)


def _beckmann(traffic: Traffic) -> float:
    """Of the roads alone: without queues or unserved trips."""
    roads = slice(traffic.network.road_count)
    bias = float((traffic.flows * traffic.network.bias).sum())
    return beckmann_value(traffic.links[roads], traffic.flows.sum(axis=0)[roads]) + bias


def _layers(
    city: City, traffic: list[Traffic], gaps: list[list[float]], scenarios: list[dict[str, Any]]
) -> dict[str, Layer]:
    links = LinkMap.of(city)
    layers = flow_layers(links, traffic) | queue_layers(links, traffic)
    layers |= transit_layers(links, traffic[0])
    if routes := routes_today(city, traffic):
        columns = {"scenario": str} | ROUTE_NAMES | dict.fromkeys(ROUTE_MEASURES, float)
        layers["routes"] = Layer.of_rows(columns, routes)
    steps = [
        {"scenario": scenario.name, "iteration": iteration, "relative_gap": gap}
        for scenario, own in zip(city.scenarios, gaps, strict=True)
        for iteration, gap in enumerate(own, start=1)
    ]
    types = {"scenario": str, "iteration": int, "relative_gap": float}
    layers["convergence"] = Layer.of_rows(types, steps)
    if len(scenarios) > 1:
        types = {"name": str, "weight": float, "total_travel_time": float, "relative_gap": float}
        layers["scenarios"] = Layer.of_rows(types, scenarios)
    return layers
