"""Money: what a period's traffic costs, what projects cost over the years, and present values."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.projects import Candidates, Plan, Sizes, built


class Accounts(NamedTuple):
    """One period of one scenario under one plan. All but the minutes are money."""

    minutes: float  # the total travel time
    road_time: float
    bus_time: float
    running: float
    crashes: float
    co2: float
    tolls: float  # a transfer from drivers to the state, and so no cost to society
    bus_operation: float = 0.0  # of the bus-hours on the roads; no plan changes the others


DISTANCE_KINDS = "running", "crashes", "co2"
TIME_KINDS = "road_time", "bus_time"
BENEFIT_KINDS = *TIME_KINDS, "bus_operation", *DISTANCE_KINDS
COST_KINDS = "construction", "renewal", "upkeep", "residual"


@dataclass(frozen=True, eq=False)
class UnitValues:
    vehicle_minute: Floats  # by class
    passenger_minute: float
    kinds: Mapping[str, Floats]  # by each of DISTANCE_KINDS: [class, link], for one vehicle
    tolls: Floats  # likewise
    pce: Floats  # by class

    @cached_property
    def by_link(self) -> Floats:
        """All kinds together."""
        return np.sum(list(self.kinds.values()), axis=0)

    @cached_property
    def go_by_link(self) -> bool:
        return bool(self.by_link.any() or self.tolls.any())

    @cached_property
    def likeness(self) -> Floats:
        """By class: the first class whose PCE costs the same on every link, in every kind."""
        rows = np.hstack([*self.kinds.values(), self.tolls]) / self.pce[:, None]
        firsts: dict[bytes, int] = {}
        return np.array([firsts.setdefault(row.tobytes(), k) for k, row in enumerate(rows)], float)


@dataclass(frozen=True)
class Timeline:
    base_year: int  # when projects are paid for, and what values are discounted to
    opening_year: int
    duration: int  # years with benefits
    discount_rate: float

    @cached_property
    def years(self) -> Ints:
        """Every array by year goes by these."""
        return np.arange(self.base_year, self.opening_year + self.duration)

    @cached_property
    def is_open(self) -> Floats:
        return (self.years >= self.opening_year).astype(np.float64)

    @cached_property
    def discount(self) -> Floats:
        return (1.0 + self.discount_rate) ** (self.base_year - self.years).astype(np.float64)

    def shares_of(self, modelled_years: list[int]) -> Floats:
        """[scenario, year]: linear between the modelled years, and flat outside them."""
        distinct = np.unique(modelled_years)
        shares = [np.interp(self.years, distinct, distinct == year) for year in modelled_years]
        return np.array(shares) * self.is_open

    def asset_costs(self, life: int) -> Floats:
        """[kind, year] for a construction cost of 1, without upkeep. A life of 0 is not known.

        An asset is renewed in its last year unless the appraisal ends then, and what is left of
        its life at the end is worth its straight-line share.
        """
        construction, renewal, _, residual = costs = np.zeros((len(COST_KINDS), len(self.years)))
        construction[0] = 1.0
        if life:
            renewal[self.opening_year - self.base_year + life - 1 : -1 : life] = 1.0
            residual[-1] = -(-self.duration % life) / life
        return costs


@dataclass(frozen=True, eq=False)
class Appraisal:
    currency: str
    cost_unit: float  # money per unit of the candidates' costs
    values: UnitValues
    timeline: Timeline
    periods: Floats  # [scenario, year]: how many times it occurs
    lives: Ints  # [project, choice], as are the next two
    upkeep: Floats  # a year, in the unit of costs
    upkeep_share: Floats  # more upkeep a year, as a share of the cost
    time_factor: float = 1.0  # on all values of time, in a test of firmness
    # [scenario, road]: what the operator pays in a period for each minute of the road's bus time.
    operating_costs: Floats | None = None

    @cached_property
    def present_periods(self) -> Floats:
        """By scenario: the discounted number of periods that it stands for."""
        return self.periods @ self.timeline.discount

    @cached_property
    def money_per_minute(self) -> float:
        """The present value of a bus passenger's minute in every period: the design's unit."""
        return self.time_factor * self.values.passenger_minute * float(self.present_periods.sum())

    @cached_property
    def account_weights(self) -> Floats:
        """[scenario, field of Accounts]: what one unit adds to the present cost of travel."""
        counted = dict.fromkeys(BENEFIT_KINDS, 1.0) | dict.fromkeys(TIME_KINDS, self.time_factor)
        return np.outer(self.present_periods, [counted.get(name, 0.0) for name in Accounts._fields])

    def operating_cost(self, scenario: int, bus_times: Floats) -> float:
        """In one period, from the minutes by road."""
        costs = self.operating_costs
        return 0.0 if costs is None else float(costs[scenario] @ bus_times)

    def option_costs(self, project: int, choice: int, cost: float) -> Floats:
        """[kind, year], in money."""
        at = project, choice
        costs = cost * self.timeline.asset_costs(int(self.lives[at]))
        upkeep = self.upkeep[at] + cost * self.upkeep_share[at]
        costs[COST_KINDS.index("upkeep")] = upkeep * self.timeline.is_open
        return self.cost_unit * costs

    def plan_costs(self, candidates: Candidates, plan: Plan, sizes: Sizes) -> Floats:
        """[kind, year], in money."""
        costs = np.zeros((len(COST_KINDS), len(self.timeline.years)))
        for project, choice in built(plan):
            option = candidates.option(project, choice).at_size(sizes.get(project))
            costs += self.option_costs(project, choice, option.cost)
        return costs

    def present_costs(self, costs: Floats) -> Floats:
        """[project, choice], in money, from such a table of construction costs."""
        return self._present_upkeep + self.present_cost_rates * costs

    @cached_property
    def present_cost_rates(self) -> Floats:
        """[project, choice]: the present cost that each unit of construction cost brings."""
        timeline = self.timeline
        lives, places = np.unique(self.lives, return_inverse=True)
        assets = [timeline.asset_costs(life).sum(axis=0) @ timeline.discount for life in lives]
        upkeep = self.upkeep_share * (timeline.is_open @ timeline.discount)
        return self.cost_unit * (np.array(assets)[places].reshape(self.lives.shape) + upkeep)

    @cached_property
    def _present_upkeep(self) -> Floats:
        return self.cost_unit * self.upkeep * float(self.timeline.is_open @ self.timeline.discount)
