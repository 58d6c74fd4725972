"""`assign`: the equilibrium of today's network."""

from collections.abc import Callable
from math import inf, log
from typing import Any

from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.assignment.workers import helper_threads
from dndp_core.design.allowance import Allowance
from dndp_core.io.geopackage import Layer
from dndp_core.model.delay import beckmann_value
from dndp_core.model.progress import Progress, ProgressListener
from dndp_core.study.city import City
from dndp_core.study.link_layers import Traffic, flow_layers, link_lines, totals
from dndp_core.study.result import Result
from dndp_core.study.summary import summarise_assignment
from dndp_core.study.warm_up import warm_up_assignment

DEFAULT_GAP = 1e-8


def assign_city(
    city: City, threads: int, listener: ProgressListener, is_cancelled: Callable[[], bool]
) -> Result:
    solver = city.study.keys.solver
    gap = solver.gap or DEFAULT_GAP
    warm_up_assignment()
    allowance = Allowance(solver.time_limit or inf, is_cancelled=is_cancelled)
    listener(Progress("assign", "Assigning", 0.0))
    with helper_threads(threads) as pool:
        equilibria = []
        for scenario in city.scenarios:
            assignment = Assignment.of(city.network, scenario.demand)
            links = scenario.scaled(scenario.links)
            equilibria.append(Equilibrium(assignment, links, None, solver.altruism, pool, threads))
            equilibria[-1].step(gap, passes=1)
            city.require_paths(scenario, equilibria[-1])
        stopped = _converge(equilibria, gap, allowance, listener)
    seconds, reached = allowance.seconds_used, max(each.gap for each in equilibria)
    traffic = [Traffic(each.assignment.demand, each.loads.links, each.flows) for each in equilibria]
    warnings = list(city.warnings)
    if reached > gap:
        warnings.append(
            f"The equilibrium did not converge: its gap is {reached:.1e}, and {gap:.1e} was asked."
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
        **totals(city, traffic),
        "beckmann": sum(
            s.weight * _beckmann(e) for s, e in zip(city.scenarios, equilibria, strict=True)
        ),
        "relative_gap": reached,
        "iterations": max(len(each.gaps) for each in equilibria),
        "altruism": solver.altruism,
        "intrazonal_trips": city.intrazonal_trips,
        "scenarios": scenarios,
        "seconds": seconds,
        "stopped": stopped,
        "warnings": warnings,
    }
    gaps = [each.gaps for each in equilibria]
    return Result(
        values, summarise_assignment, lambda: _layers(city, traffic, gaps, scenarios), city.files
    )


def _converge(
    equilibria: list[Equilibrium], gap: float, allowance: Allowance, listener: ProgressListener
) -> str | None:
    """Returns why it stopped early, if it did. Every trip is on the network in any case."""
    fraction = 0.0
    while unfinished := [each for each in equilibria if each.can_approach(gap)]:
        if all(each.is_loaded for each in equilibria):
            if allowance.is_time_up():
                return "cancelled" if allowance.is_cancelled() else "time_limit"
            reached = max(each.gap for each in equilibria)
            fraction = max(fraction, log(reached) / log(gap))
            message = f"Assigning: relative gap {reached:.1e}"
            listener(Progress("assign", message, fraction, allowance.seconds_used))
        for equilibrium in unfinished:
            equilibrium.step(gap)
    return None


def _beckmann(equilibrium: Equilibrium) -> float:
    bias = float((equilibrium.flows * equilibrium.assignment.bias).sum())
    return beckmann_value(equilibrium.loads.links, equilibrium.loads.flow) + bias


def _layers(
    city: City, traffic: list[Traffic], gaps: list[list[float]], scenarios: list[dict[str, Any]]
) -> dict[str, Layer]:
    layers = flow_layers(city, link_lines(city), traffic)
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
