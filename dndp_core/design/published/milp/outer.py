"""The linear outer approximation of plans, capacities and their equilibria within a region."""

from collections import defaultdict
from dataclasses import replace
from math import inf

import numpy as np

from dndp_core.design.context import SolverContext
from dndp_core.design.problem import Constraints
from dndp_core.design.published.milp.corners import Corner, CornerSearch
from dndp_core.design.published.milp.envelopes import (
    Plane,
    Range,
    integral_ceiling,
    time_ceilings,
    total_time_tangent,
)
from dndp_core.design.published.milp.flows import FlowModel
from dndp_core.design.published.milp.program import Outcome, Program
from dndp_core.design.published.milp.regions import Region, is_wide
from dndp_core.design.published.milp.roads import Roads
from dndp_core.model.arrays import Floats

DEFAULT_SEGMENTS = 4
MOST_CUT_ROUNDS = 30
KEPT_LOADS = 2
# In the program's units: the least violation that earns a cut, and the room left round a range.
VIOLATION, MARGIN = 1e-4, 1e-6


class OuterModel(FlowModel):
    def __init__(
        self, context: SolverContext, roads: Roads, constraints: Constraints, region: Region
    ) -> None:
        super().__init__(Program(context), roads, context.candidates)
        self._problem, self._roads, self._region = context.problem, roads, region
        self._segments = context.settings.segments or DEFAULT_SEGMENTS
        self.size = {choice: self.program.add_column() for choice in region.sizes}
        for choice, column in self.size.items():
            self._confine(column, self.chosen[choice], region.sizes[choice])
        self.add_rules(constraints, self.size)
        self._size_of: dict[int, int] = {}
        self._size_range: dict[int, Range] = {}
        self._total: dict[int, int] = {}
        self._time: dict[int, int] = {}
        self._link_times: dict[int, list[int]] = defaultdict(list)
        for place, arc in enumerate(roads.arcs):
            if all(region.allowed[choice] for choice in arc.choices):
                self._add_arc(place)
        self._objective = [(column, 1.0) for column in self._total.values()]
        # At equilibrium, the total time is no more than that of any flows at the same link times.
        self._least = [self.program.add_column() for _ in roads.commodities]
        self.program.add_row([*self._objective, *((c, -1.0) for c in self._least)], most=0.0)
        self._corners: dict[Corner, None] = {}
        for corner in region.corners:
            self._add_corner(corner)
        for loads in region.loads:
            self._add_beckmann_cut(loads)
        self.allow(region.allowed)

    def compare_with(self, loads: Floats) -> None:
        """`loads` are link flows that every plan of the region could carry."""
        self._add_beckmann_cut(loads)
        self._region = replace(self._region, loads=(*self._region.loads[-KEPT_LOADS:], loads))

    def minimise(self, search: CornerSearch, enough: float) -> Outcome:
        """Add the equilibrium cuts and tangents that the solution breaks, and solve again."""
        search.keep_to(self._region.allowed)
        self.program.set_objective(self._objective)
        for _ in range(MOST_CUT_ROUNDS):
            bound, values = outcome = self.program.solve()
            if values is None or bound >= enough:
                break
            if not self._cut_corners(search, values) + self._cut_tangents(values):
                break
        return outcome

    def region(self) -> Region:
        return replace(self._region, corners=tuple(self._corners))

    def reduced(self, enough: float) -> Region:
        """Range reduction: the least and most of each variable in solutions under `enough`."""
        self.program.add_row(self._objective, most=enough)
        flows, sizes = {}, dict(self._region.sizes)
        for choice, column in self.size.items():
            if self._region.allowed[choice] and is_wide(sizes[choice]):
                sizes[choice] = self._narrowed(column, sizes[choice])
        for place in self._time:
            flows[place] = self._region.flows[place]
            if self._roads.arcs[place].delay and is_wide(flows[place]):
                flows[place] = self._narrowed(self.flow[place], flows[place])
        return replace(self.region(), flows=flows, sizes=sizes)

    def errors(self, values: Floats) -> dict[int, float]:
        """By arc: how far the model overstates its time, times its greatest flow."""
        return {
            place: (values[column] - self._roads.arcs[place].time(self._ratio(place, values)))
            * self._region.flows[place][1]
            for place, column in self._time.items()
        }

    def _narrowed(self, column: int, old: Range) -> Range:
        ends = []
        for sign in (1.0, -1.0):
            self.program.set_objective([(column, sign)])
            bound = self.program.solve().bound
            ends.append(sign * (bound - MARGIN if bound < inf else -inf))
        least = min(max(old[0], ends[0]), old[1])
        return least, max(min(old[1], ends[1]), least)

    def _add_arc(self, place: int) -> None:
        arc, flows, sizes = self._roads.arcs[place], self._region.flows[place], (1.0, 1.0)
        self._size_of[place] = self.exists[place]
        link = arc.link % self._problem.network.link_count
        for choice in arc.choices:
            if choice in self.size and link in self._problem.sized_links[choice]:
                self._size_of[place], sizes = self.size[choice], self._region.sizes[choice]
        self._size_range[place] = sizes
        self._confine(self.flow[place], self.exists[place], flows)
        self._total[place], self._time[place] = self.program.add_column(), self.program.add_column()
        self._link_times[arc.link].append(self._time[place])
        ratios = flows[0] / sizes[1], flows[1] / sizes[0]
        for ratio in np.linspace(*ratios, self._segments + 1 if arc.delay else 1).tolist():
            self._add_tangent(place, ratio)
        for plane in time_ceilings(arc, flows, sizes, self._segments):
            self.program.add_row([(self._time[place], -1.0), *self._terms(place, plane)], 0.0)

    def _confine(self, column: int, exists: int, limits: Range) -> None:
        """The linear form of a variable's product with a choice."""
        self.program.add_row([(column, 1.0), (exists, -limits[0])], least=0.0)
        self.program.add_row([(column, 1.0), (exists, -limits[1])], most=0.0)

    def _terms(self, place: int, plane: Plane) -> list[tuple[int, float]]:
        columns = self.flow[place], self._size_of[place], self.exists[place]
        return list(zip(columns, plane, strict=True))

    def _add_tangent(self, place: int, ratio: float) -> None:
        terms = self._terms(place, total_time_tangent(self._roads.arcs[place], ratio))
        self.program.add_row([(self._total[place], -1.0), *terms], most=0.0)

    def _add_corner(self, corner: Corner) -> None:
        self._corners[corner] = None
        terms = [(time, load) for link, load in corner.loads for time in self._link_times[link]]
        self.program.add_row([(self._least[corner.commodity], -1.0), *terms], least=0.0)

    def _add_beckmann_cut(self, loads: Floats) -> None:
        """No flows have a lower Beckmann value than the equilibrium's."""
        terms = []
        for place, total in self._total.items():
            arc = self._roads.arcs[place]
            share = 1.0 / (arc.power + 1.0)
            terms += [(total, -share), (self.flow[place], (share - 1.0) * arc.free_time)]
            if arc.delay and arc.most_flow:
                self._add_tangent(place, 2.0 * loads[arc.link] / sum(self._size_range[place]))
            ceiling = integral_ceiling(arc, loads[arc.link], self._size_range[place])
            terms += self._terms(place, ceiling)
        self.program.add_row(terms, least=-VIOLATION)

    def _ratio(self, place: int, values: Floats) -> float:
        size = values[self._size_of[place]]
        return float(max(values[self.flow[place]], 0.0) / size) if size > MARGIN else 0.0

    def _cut_tangents(self, values: Floats) -> int:
        count = 0
        for place, column in self._total.items():
            ratio = self._ratio(place, values)
            total = values[self.flow[place]] * self._roads.arcs[place].time(ratio)
            if total > values[column] * (1.0 + MARGIN) + VIOLATION:
                self._add_tangent(place, ratio)
                count += 1
        return count

    def _cut_corners(self, search: CornerSearch, values: Floats) -> int:
        times = {link: sum(values[c] for c in own) for link, own in self._link_times.items()}
        count = len(self._corners)
        for corner in search.quickest(times):
            total = sum(times[link] * load for link, load in corner.loads)
            if total < values[self._least[corner.commodity]] - VIOLATION:
                self._add_corner(corner)
        return len(self._corners) - count
