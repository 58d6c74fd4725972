"""Corner points of the set of flows: each origin's trips on its quickest routes."""

from math import inf
from typing import NamedTuple

import numpy as np

from dndp_core.design.context import SolverContext
from dndp_core.design.published.milp.flows import add_routes
from dndp_core.design.published.milp.program import Program
from dndp_core.design.published.milp.roads import Roads
from dndp_core.model.arrays import Flags


class Corner(NamedTuple):
    commodity: int
    loads: tuple[tuple[int, float], ...]  # links and their flows


class CornerSearch:
    def __init__(self, context: SolverContext, roads: Roads) -> None:
        self._roads, self._program = roads, Program(context)
        self._routes = [add_routes(self._program, roads, each) for each in roads.commodities]

    def keep_to(self, allowed: Flags) -> None:
        """Use only links that are open whichever of these [project, choice] are made."""
        access = self._roads.sure_access(allowed)
        most = {
            column: inf if access[self._roads.arcs[place].link] >> each.vehicle_class & 1 else 0.0
            for each, routes in zip(self._roads.commodities, self._routes, strict=True)
            for place, column in routes.items()
        }
        self._program.set_most(np.array(list(most), np.int64), np.array(list(most.values())))

    def quickest(self, times: dict[int, float]) -> list[Corner]:
        """Under these times by link. There are none if those links leave trips without a path."""
        links = [arc.link for arc in self._roads.arcs]
        self._program.set_objective(
            (column, max(times[links[place]], 0.0))
            for routes in self._routes
            for place, column in routes.items()
        )
        if (values := self._program.solve().values) is None:
            return []
        return [
            Corner(index, tuple((links[a], values[c]) for a, c in routes.items() if values[c] > 0))
            for index, routes in enumerate(self._routes)
        ]
