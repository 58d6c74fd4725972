"""Outer approximation (Bagloee et al. 2018).

The master minimises tangents of the Beckmann value, with tangents of the total time held under
the best plan's, over flows that are only conserved at nodes. It proposes plans and proves nothing.
"""

from collections.abc import Callable
from functools import cache
from math import inf

import numpy as np

from dndp_core.assignment.capacitated.queues import NO_QUEUES
from dndp_core.assignment.costs import load_links
from dndp_core.assignment.traffic import Traffic
from dndp_core.design.context import SolverContext
from dndp_core.design.evaluation.evaluator import Traffics
from dndp_core.design.problem import DesignProblem, ScenarioModel
from dndp_core.design.published.decomposition.master import Master
from dndp_core.design.published.decomposition.merit_order import merit_order, merit_plan
from dndp_core.design.published.decomposition.primal import (
    equilibrium_traffic,
    objection_to_gradients,
)
from dndp_core.design.ranking import Ranking
from dndp_core.design.settings import DesignSettings
from dndp_core.model.arrays import Floats
from dndp_core.model.delay import beckmann_value, link_times
from dndp_core.model.projects import Plan, choices_of
from dndp_core.model.variants import variant_in

DEFAULT_ITERATIONS = 100

# A plane over the master's columns: its height at no flow, and its slopes. Both in minutes.
_Tangent = tuple[float, Floats]


def objection(problem: DesignProblem, settings: DesignSettings) -> str | None:
    return objection_to_gradients(problem)


def oa(context: SolverContext) -> Callable[[Ranking], None]:
    is_refined, order = context.settings.refined, cache(lambda: merit_order(context))

    def solve(ranking: Ranking) -> None:
        context.enter("search")
        plan = merit_plan(ranking, order()) if is_refined else ranking.least_plan
        traffics = equilibrium_traffic(context.evaluator, plan)
        master = Master(context, ranking.constraints, fills_budget=is_refined)
        flows = [_Commodity(context, master, model) for model in context.problem.models]
        for _ in range(context.settings.iterations or DEFAULT_ITERATIONS):
            master.forbid(plan)
            if traffics:
                _add_tangents(master, flows, plan, traffics, ranking.cutoff)
            context.next_iteration()
            if (proposed := master.propose().plan) is None:
                return
            plan, traffics = proposed, equilibrium_traffic(context.evaluator, proposed)

    return solve


class _Commodity:
    """All of a scenario's trips as one flow, in shares of their total.

    Its arcs are the variants of the edited links, and then all other links.
    """

    def __init__(self, context: SolverContext, master: Master, model: ScenarioModel) -> None:
        self._model, variants = model, model.variants
        self._volume = float(model.assignment.demand.class_volume.sum()) or 1.0
        fixed = np.setdiff1d(np.arange(len(model.today)), variants.site_link)
        self._links = np.append(
            np.repeat(variants.site_link, np.diff(variants.first_variant)), fixed
        )
        self._records = np.concatenate([variants.records, model.today[fixed]])
        # Passengers are left out, which only loosens the cap on the total time.
        self._records["passengers"] = 0.0
        are_open = (self._records["access"] != 0).tolist()
        self.columns = [master.program.add_column(0.0, float(is_open)) for is_open in are_open]
        self._conserve(master)
        self._tie_to_choices(context, master)

    def tangents(self, plan: Plan, traffic: Traffic) -> tuple[_Tangent, _Tangent]:
        """Of the Beckmann value, and of the drivers' total time at the lowest class weight."""
        variants, records = self._model.variants, self._records
        exists = np.arange(len(records)) >= len(variants.records)
        sites = range(len(variants.site_link))
        exists[[variant_in(variants, site, choices_of(plan)) for site in sites]] = True
        flows = traffic.flows.sum(axis=0)[self._links] * exists
        times = link_times(records, flows)
        marginal = load_links(records, flows[None, :], 1.0, NO_QUEUES).cost

        def tangent(weight: float, value: float, slopes: Floats) -> _Tangent:
            return weight * (value - slopes @ flows), weight * self._volume * slopes

        weight = self._model.weight
        return (
            tangent(weight, beckmann_value(records, flows), times),
            tangent(weight * traffic.demand.weight_per_pce.min(), flows @ times, marginal),
        )

    def _conserve(self, master: Master) -> None:
        network, demand = self._model.assignment.network, self._model.assignment.demand
        supplies = np.zeros(network.node_count)
        np.add.at(supplies, demand.origin, demand.volume / self._volume)
        np.subtract.at(supplies, demand.destination, demand.volume / self._volume)
        rows: list[list[tuple[int, float]]] = [[] for _ in supplies]
        for column, link in zip(self.columns, self._links, strict=True):
            rows[network.tail[link]].append((column, 1.0))
            rows[network.head[link]].append((column, -1.0))
        for row, supply in zip(rows, supplies, strict=True):
            master.program.add_row(row, supply, supply)

    def _tie_to_choices(self, context: SolverContext, master: Master) -> None:
        """A variant carries flow only if all the choices that make it are made."""
        variants = self._model.variants
        for site in range(len(variants.site_link)):
            columns = self.columns[variants.first_variant[site] : variants.first_variant[site + 1]]
            for editor in range(variants.first_editor[site], variants.first_editor[site + 1]):
                project = variants.editor_project[editor]
                count = context.candidates.choice_counts[project]
                needs = np.arange(len(columns)) // variants.editor_stride[editor] % count
                for choice in range(count):
                    terms = [(columns[index], 1.0) for index in np.flatnonzero(needs == choice)]
                    master.program.add_row([*terms, (master.chosen[project, choice], -1.0)], most=0)


def _add_tangents(
    master: Master, flows: list[_Commodity], plan: Plan, traffics: Traffics, cutoff: float
) -> None:
    columns = [column for each in flows for column in each.columns]

    def add_cap(parts: tuple[_Tangent, ...], most: float, *more: tuple[int, float]) -> None:
        heights, slopes = zip(*parts, strict=True)
        terms = zip(columns, np.concatenate(slopes) / master.unit, strict=True)
        master.program.add_row([*terms, *more], most=(most - sum(heights)) / master.unit)

    tangents = [each.tangents(plan, own) for each, own in zip(flows, traffics, strict=True)]
    beckmann, total_time = zip(*tangents, strict=True)
    add_cap(beckmann, 0.0, (master.estimate, -1.0))
    if cutoff < inf:
        add_cap(total_time, cutoff)
