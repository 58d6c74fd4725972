"""The columns and rows that all the programs have: choices, rules, and flows by origin."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from dndp_core.design.problem import Constraints
from dndp_core.design.published.milp.program import Program
from dndp_core.design.published.milp.roads import Arc, Commodity, Roads
from dndp_core.model.arrays import Flags, Floats
from dndp_core.model.projects import Candidates, Choice, Plan
from dndp_core.model.rules import with_rounding


class FlowModel:
    """Attributes named for variables hold their columns."""

    def __init__(self, program: Program, roads: Roads, candidates: Candidates) -> None:
        self.program, self._candidates = program, candidates
        self.one = program.add_column(1.0, 1.0)
        self.chosen: dict[Choice, int] = {}
        for project, count in enumerate(candidates.choice_counts):
            own = {(project, choice): program.add_column(0.0, 1.0) for choice in range(count)}
            program.add_row(((column, 1.0) for column in own.values()), 1.0, 1.0)
            self.chosen |= own
        self.integers = np.array(list(self.chosen.values()))
        self.exists = self._add_existence(roads.arcs)
        self.flow = [program.add_column(0.0, arc.most_flow) for arc in roads.arcs]
        self._add_flows(roads)

    def add_rules(self, constraints: Constraints, sizes: Mapping[Choice, int]) -> None:
        """`sizes` holds the free capacities, each of which is zero where it is not chosen."""
        for rule in constraints.rules:
            terms = [(column, rule.usage[choice]) for choice, column in self.chosen.items()]
            for choice, column in sizes.items():
                sizing = self._candidates.option(*choice).free_sizing
                if sizing and rule.per_capacity is not None:
                    rate = rule.per_capacity[choice] * sizing.most
                    terms += [(column, rate)]
                    terms += [(self.chosen[choice], -rate * sizing.least / sizing.most)]
            scale = max(abs(value) for _, value in terms) or 1.0
            scaled = ((column, value / scale) for column, value in terms)
            self.program.add_row(scaled, most=with_rounding(rule.at_most) / scale)

    def allow(self, allowed: Flags) -> None:
        """Only these [project, choice]."""
        self.program.set_most(self.integers, allowed[self._candidates.exists].astype(float))

    def forbid(self, plan: Plan) -> None:
        """The interdiction cut: at least one project differs from `plan`."""
        terms = ((self.chosen[choice], 1.0) for choice in enumerate(plan))
        self.program.add_row(terms, most=len(plan) - 1.0)

    def shares(self, values: Floats) -> Floats:
        """[project, choice]."""
        table = self._candidates.empty_table()
        table[self._candidates.exists] = values[self.integers]
        return table

    def plan(self, values: Floats) -> Plan:
        return bytes(self.shares(values).argmax(axis=1).tolist())

    def _add_existence(self, arcs: list[Arc]) -> list[int]:
        """Where projects share a link, the states that need a choice add up to that choice."""
        columns: list[int] = []
        needing: dict[tuple[int, Choice], list[tuple[int, float]]] = defaultdict(list)
        for arc in arcs:
            if len(arc.choices) <= 1:
                columns.append(self.chosen[arc.choices[0]] if arc.choices else self.one)
                continue
            columns.append(self.program.add_column(0.0, 1.0))
            for choice in arc.choices:
                needing[arc.link, choice].append((columns[-1], 1.0))
        for (_, choice), terms in needing.items():
            self.program.add_row([*terms, (self.chosen[choice], -1.0)], 0.0, 0.0)
        return columns

    def _add_flows(self, roads: Roads) -> None:
        totals = [[(column, -1.0)] for column in self.flow]
        for commodity in roads.commodities:
            volume = sum(commodity.trips.values())
            for place, column in add_routes(self.program, roads, commodity).items():
                totals[place].append((column, 1.0))
                if roads.arcs[place].choices:
                    self.program.add_row([(column, 1.0), (self.exists[place], -volume)], most=0.0)
        for terms in totals:
            self.program.add_row(terms, 0.0, 0.0)


def add_routes(program: Program, roads: Roads, commodity: Commodity) -> dict[int, int]:
    """Flows that take a commodity to its destinations. Returns their columns, by arc."""
    columns = {place: program.add_column() for place in commodity.arcs}
    arriving: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for place, column in columns.items():
        arriving[roads.arcs[place].head].append((column, 1.0))
        arriving[roads.arcs[place].tail].append((column, -1.0))
    for node in sorted({*arriving, *commodity.trips} - {commodity.origin}):
        ending = commodity.trips.get(node, 0.0)
        program.add_row(arriving[node], ending, ending)
    return columns
