"""The network as the linear programs see it: every state of every link, in units that suit HiGHS.

Scenarios lie side by side as separate networks. Their weights are part of the link times, which
leaves each one's equilibrium as it is.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import inf

import numpy as np

from dndp_core.design.problem import DesignProblem, ScenarioModel
from dndp_core.model.arrays import Flags, Ints, Record
from dndp_core.model.delay import BPR
from dndp_core.model.projects import Candidates, Choice

# In the programs' units: all trips together, and today's total time.
ALL_TRIPS, TODAYS_TIME = 100.0, 1e4
# Taken off every bound for HiGHS's tolerances: a share of it, and a share of today's time.
SAFETY, SAFETY_OF_TODAY = 2e-7, 1e-8


@dataclass(frozen=True)
class Arc:
    """One state of a link. Its time is free_time + delay · (flow / capacity) ^ power."""

    link: int  # counted on through the scenarios
    tail: int
    head: int
    choices: tuple[Choice, ...]  # it exists if all of these are made
    access: int
    free_time: float
    delay: float
    capacity: float  # the most, if that is free
    power: float
    most_flow: float

    def time(self, flow: float) -> float:
        return self.free_time + self.delay * (flow / self.capacity) ** self.power

    def total_time(self, flow: float) -> float:
        return flow * self.time(flow)

    def marginal_time(self, flow: float) -> float:
        return self.time(flow) + self.power * (self.time(flow) - self.free_time)

    def time_integral(self, flow: float) -> float:
        return flow * (self.free_time + (self.time(flow) - self.free_time) / (self.power + 1.0))

    def flow_within(self, total_time: float) -> float:
        """More flow than this would take over `total_time` on this arc alone."""
        if self.delay == 0.0:
            return self.most_flow
        ratio = (total_time / (self.delay * self.capacity)) ** (1.0 / (self.power + 1.0))
        return min(self.most_flow, ratio * self.capacity)


@dataclass(frozen=True)
class Commodity:
    """The trips of one class from one origin."""

    vehicle_class: int
    origin: int
    trips: dict[int, float]  # by destination
    arcs: list[int]  # those that it may use


class Roads:
    def __init__(self, problem: DesignProblem, todays_time: float) -> None:
        self._problem = problem
        volume = sum(float(each.demand.volume.sum()) for each in problem.scenarios)
        self.flow_unit = (volume or 1.0) / ALL_TRIPS
        self.unit = (todays_time or 1.0) / TODAYS_TIME  # of total time
        self.arcs: list[Arc] = []
        self.commodities: list[Commodity] = []
        for index, model in enumerate(problem.models):
            first = len(self.arcs)
            self.arcs += [self._arc(index, *state) for state in _states(model, problem.candidates)]
            self.commodities += self._commodities(index, first)

    def sure_access(self, allowed: Flags) -> Ints:
        """By link: the classes that it admits whichever of these [project, choice] are made."""
        access = np.full(self.arcs[-1].link + 1, -1)
        for arc in self.arcs:
            if all(allowed[choice] for choice in arc.choices):
                access[arc.link] &= arc.access
        return access

    def safe_bound(self, objective: float) -> float:
        """A program's bound, as a total time."""
        return max(objective * (1.0 - SAFETY) - SAFETY_OF_TODAY * TODAYS_TIME, 0.0) * self.unit

    def objective_proving(self, bound: float) -> float:
        """The inverse of `safe_bound`."""
        return (bound / self.unit + SAFETY_OF_TODAY * TODAYS_TIME) / (1.0 - SAFETY)

    def _arc(self, index: int, link: int, choices: tuple[Choice, ...], record: Record) -> Arc:
        network, scenario = self._problem.network, self._problem.scenarios[index]
        time = scenario.weight * scenario.demand.mean_weight * self.flow_unit / self.unit
        time *= float(record["free_time"]) if record["access"] else 0.0
        curve = time * (1.0 + float(record["alpha"])) if time else 0.0, 0.0, 1.0, 1.0
        if time and record["alpha"] and record["beta"]:
            capacity = float(record["capacity"]) / self.flow_unit
            curve = time, time * float(record["alpha"]), capacity, float(record["beta"])
        most = float(scenario.demand.volume.sum()) / self.flow_unit if record["access"] else 0.0
        place = index * network.link_count + link, int(network.tail[link]), int(network.head[link])
        return Arc(*place, choices, int(record["access"]), *curve, most)

    def _commodities(self, index: int, first_arc: int) -> Iterator[Commodity]:
        demand, passable = self._problem.scenarios[index].demand, self._problem.network.passable
        trips: dict[tuple[int, int], dict[int, float]] = defaultdict(lambda: defaultdict(float))
        pairs = demand.vehicle_class, demand.origin, demand.destination, demand.volume
        for kind, origin, end, volume in zip(*(each.tolist() for each in pairs), strict=True):
            trips[kind, origin][end] += volume / self.flow_unit
        for (kind, origin), own in trips.items():
            usable = [
                place
                for place, arc in enumerate(self.arcs[first_arc:], first_arc)
                if arc.access >> kind & 1 and (passable[arc.tail] or arc.tail == origin)
            ]
            yield Commodity(kind, origin, dict(own), usable)


def _states(
    model: ScenarioModel, candidates: Candidates
) -> Iterator[tuple[int, tuple[Choice, ...], Record]]:
    variants = model.variants
    sites = {link: site for site, link in enumerate(variants.site_link.tolist())}
    for link, today in enumerate(model.today):
        if (site := sites.get(link)) is None:
            yield link, (), today
            continue
        editors = variants.editor_project[slice(*variants.first_editor[site : site + 2])].tolist()
        combinations = product(*(range(candidates.choice_counts[each]) for each in editors))
        for variant, choices in enumerate(combinations, variants.first_variant[site]):
            yield link, tuple(zip(editors, choices, strict=True)), variants.records[variant]


def objection_to_roads(problem: DesignProblem, most_flows: float = inf) -> str | None:
    """Why the problem does not fit these programs, if it does not."""
    if problem.network.capacities:
        return "it cannot hold links to hard capacities"
    if len(problem.network.lane_roads):
        return "it cannot choose bus lanes"
    if problem.network.bias.any():
        return "it needs all classes to choose routes by time alone"
    flows = 0
    for scenario, model in zip(problem.scenarios, problem.models, strict=True):
        demand, records = scenario.demand, np.append(model.today, model.variants.records)
        if scenario.transit or records["background"].any() or records["passengers"].any():
            return "it cannot count buses or their passengers"
        if np.ptp(demand.weight_per_pce):
            return "it needs all classes to have the same weight per PCE"
        records = records[records["access"] != 0]
        is_concave = (records["alpha"] > 0.0) & (records["beta"] > 0.0) & (records["beta"] < 1.0)
        if (records["function"] != BPR).any() or is_concave.any():
            return "it needs BPR delay functions with a power of 1 or more"
        flows += len(records) * len(set(zip(demand.vehicle_class, demand.origin, strict=True)))
    if flows > most_flows:
        return (
            f"it would need {flows:,} flow variables, one for each link, origin and class, "
            f"and can take {most_flows:,}"
        )
    return None
