"""Cuts: lower bounds on the time of every plan, linear in its choices.

For any link prices, and so for those of one plan's system optimum however loosely solved,

    time(plan) ≥ Σ trips × shortest price − Σ links' profits under the plan.

Equilibrium flows are one way to route the trips, so bias need not be considered at all. Hard
capacities are left out too: they only take ways away, and queues only add time. Charges
for links are added to the prices that trips pay, and those for projects to the cut's terms.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import isfinite

import numpy as np

from dndp_core.assignment.equilibrium import Equilibrium, WarmStart
from dndp_core.assignment.response.equilibrium import least_costs
from dndp_core.assignment.shortest_paths.hierarchy import Hierarchy
from dndp_core.assignment.threads import ThreadPool
from dndp_core.assignment.trips import Trips
from dndp_core.design.bounds.conjugate import make_convex
from dndp_core.design.bounds.prices import Market, price_links
from dndp_core.design.bounds.responses import priced_demand, relaxed_curves
from dndp_core.design.bounds.savings import Places, lowest_prices, revenue_and_earnings
from dndp_core.design.bounds.transit_floor import transit_floor
from dndp_core.design.context import SolverContext
from dndp_core.design.evaluation.journal import Journal
from dndp_core.design.evaluation.warm_starts import Starts, WarmStarts
from dndp_core.design.problem import DesignProblem, ScenarioModel
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.jit import allocating_kernel, kernel, long_kernel
from dndp_core.model.network import Network
from dndp_core.model.projects import Choices, Plan, choices_of, total_of
from dndp_core.model.variants import Variants, links_under, variant_in

# A looser system optimum only weakens its cut, by about twice this share.
RELAXATION_GAP = 1e-3
MAX_PASSES = 20
KEPT_CUTS = 400
# Taken off every cut, as a share of the prices paid, for rounding errors.
SAFETY = 1e-11


@dataclass(frozen=True, eq=False)
class Cut:
    """time(plan) ≥ constant + the sum of `terms` [project, choice] over the plan."""

    constant: float
    terms: Floats

    def at(self, plan: Plan) -> float:
        return self.constant + total_of(self.terms, plan)


class Relaxation:
    """Makes cuts from system optima. When hurried, it makes weaker ones at once."""

    def __init__(
        self,
        problem: DesignProblem,
        is_hurried: Callable[[], bool],
        journal: Journal | None = None,
        pool: ThreadPool | None = None,
    ) -> None:
        self._is_hurried, self._journal = is_hurried, journal or Journal()
        self._candidates, self._charges = problem.candidates, problem.charges
        self._scenarios = [_RelaxedScenario(m, problem.network, pool) for m in problem.models]
        self._transit_floor = sum(each.weight * transit_floor(each) for each in problem.models)
        self._warm_starts = WarmStarts(len(problem.candidates))
        self.latest_cuts: deque[Cut] = deque(maxlen=KEPT_CUTS)

    def start_from(self, plan: Plan, starts: Starts | None) -> None:
        """Let the next system optimum near `plan` restart from these routes."""
        if starts:
            self._warm_starts.add(plan, starts)

    def cut_at(self, plan: Plan, gap: float = RELAXATION_GAP) -> Cut | None:
        """The cut that is tight at `plan`, or None if that plan leaves trips without a path."""
        if known := self._journal.recall_cut(plan, gap):
            cut: Cut | None = Cut(known[0], np.array(known[1]))
        elif (cut := self._new_cut(plan, gap)) and not self._is_hurried():
            self._journal.note_cut(plan, gap, cut.constant, cut.terms)
        if cut:
            self.latest_cuts.append(cut)
        return cut

    def _new_cut(self, plan: Plan, gap: float) -> Cut | None:
        starts = self._warm_starts.nearest(plan)
        constant, terms, states = self._transit_floor, self._candidates.empty_table(), []
        for index, scenario in enumerate(self._scenarios):
            start = starts[index] if starts else None
            optimum = scenario.optimum(plan, start, gap, self._is_hurried)
            if not optimum.is_routable:
                return None
            value, changes = scenario.cut(plan, optimum, self._candidates.choice_counts)
            constant += scenario.model.weight * value
            terms += scenario.model.weight * changes
            states.append(optimum.warm_start())
        self._warm_starts.add(plan, tuple(states))
        terms += self._charges
        # A NaN would exclude plans in silence; a cut that overflowed is simply not used.
        return Cut(constant, terms) if isfinite(constant + terms.sum()) else None


def relaxation_for(context: SolverContext) -> Relaxation:
    evaluator = context.evaluator
    return Relaxation(
        context.problem, context.stopping.is_time_up, evaluator.journal, evaluator.pool
    )


class _RelaxedScenario:
    def __init__(self, model: ScenarioModel, network: Network, pool: ThreadPool | None) -> None:
        self._pool = pool
        assignment, demand = model.assignment, model.assignment.demand
        most, curves, self._responding_floor = float(demand.class_volume.sum()), None, 0.0
        with_buses = model.with_buses_as_passengers()
        today, records = _convex(with_buses.today), _convex(with_buses.variants.records)
        if model.curves:
            curves, self._responding_floor = relaxed_curves(model, model.curves)
            most = curves.most_volume
            if curves.response.ridership_elasticity:
                # The true passengers are in that floor, and only the operator's remain.
                today["passengers"] -= model.today["passengers"]
                records["passengers"] -= model.variants.records["passengers"]
        charges = model.link_charges
        charges = np.zeros_like(assignment.bias) if charges is None else charges
        self.market = Market(demand.weight_per_pce, demand.mean_weight or 1.0, most, charges)
        steering = charges / self.market.mean_weight
        self.model = ScenarioModel(
            model.weight,
            replace(assignment, bias=steering, transit=None, has_queues=False),
            today,
            model.variants._replace(records=records),
            curves=curves,
        )
        sites, hierarchy = model.variants.site_link, assignment.hierarchy
        ends = hierarchy.leaving[network.tail[sites]], hierarchy.arriving[network.head[sites]]
        destinations = np.unique(assignment.trips.destination, return_inverse=True)
        self.places = Places(np.concatenate(ends), *destinations)

    def optimum(
        self, plan: Plan, start: WarmStart | None, gap: float, is_hurried: Callable[[], bool]
    ) -> Equilibrium:
        links = self.model.links(plan)
        if self.market.mean_weight != 1.0:
            links["passengers"] /= self.market.mean_weight
        optimum = self.model.equilibrium(links, start, self._pool, altruism=1.0)
        while optimum.can_approach(gap) and len(optimum.gaps) < MAX_PASSES:
            if optimum.is_loaded and is_hurried():
                break
            optimum.step(gap)
        return optimum

    def cut(self, plan: Plan, optimum: Equilibrium, choice_counts: Ints) -> tuple[float, Floats]:
        """The bound at `plan`, and its change for each other [project, choice]."""
        own, loads = self.model, optimum.loads
        trips, of_response = own.assignment.trips, self._responding_floor
        if own.curves:
            prices = self._pair_prices(plan, optimum)
            volume, rest = priced_demand(own.curves, self.market.weights, *prices)
            trips, of_response = trips._replace(volume=volume), of_response + rest
        network = own.assignment.hierarchy, trips, self.places
        plans = own.today, own.variants, choices_of(plan), choice_counts
        arguments = *network, *plans, loads.flow, loads.cost, self.market
        value, changes = _cut(*arguments)
        return value + of_response, changes

    def _pair_prices(self, plan: Plan, optimum: Equilibrium) -> tuple[Floats, Floats]:
        """As `_cut` finds them: by pair, at this plan's prices and at any plan's lowest."""
        own, market, loads = self.model, self.market, optimum.loads
        prices = price_links(own.links(plan), loads.flow, loads.cost, market)[0] + market.charges
        built = _built_variants(own.variants, choices_of(plan))
        lowest = [
            lowest_prices(own.variants, built, prices[index], market.charges[index], index, weight)
            for index, weight in enumerate(market.weights)
        ]
        return least_costs(own.assignment, prices), least_costs(own.assignment, np.array(lowest))


def _convex(links: Records) -> Records:
    links = links.copy()
    _make_all_convex(links)
    return links


@kernel
def _make_all_convex(links: Records) -> None:
    for link in links:
        make_convex(link)


@allocating_kernel
def _built_variants(variants: Variants, choices: Choices) -> Ints:
    built = np.empty(len(variants.site_link), np.int64)
    for site in range(len(built)):
        built[site] = variant_in(variants, site, choices)
    return built


@long_kernel
def _cut(
    hierarchy: Hierarchy,
    trips: Trips,
    places: Places,
    today: Records,
    variants: Variants,
    choices: Choices,
    choice_counts: Ints,
    flow: Floats,
    marginal: Floats,
    market: Market,
) -> tuple[float, Floats]:
    prices, profits = price_links(links_under(today, variants, choices), flow, marginal, market)
    built = _built_variants(variants, choices)
    value, earnings = revenue_and_earnings(
        hierarchy, trips, places, variants, built, prices, market
    )
    for site, link in enumerate(variants.site_link):
        earnings[built[site]] = profits[link]
    value *= 1.0 - SAFETY
    for own in profits:
        value -= own
    return value, _changes(variants, earnings, choices, choice_counts)


@allocating_kernel
def _changes(variants: Variants, earnings: Floats, choices: Choices, choice_counts: Ints) -> Floats:
    """Where projects share a link, each is given the most it adds beside any choice of the rest."""
    changes = np.zeros((len(choices), max(choice_counts)))
    for site in range(len(variants.site_link)):
        first, end = variants.first_variant[site], variants.first_variant[site + 1]
        for editor in range(variants.first_editor[site], variants.first_editor[site + 1]):
            project, stride = variants.editor_project[editor], variants.editor_stride[editor]
            own, count = np.int64(choices[project]), choice_counts[project]
            for choice in range(count):
                most = -np.inf
                for variant in range(first, end):
                    if (variant - first) // stride % count == own:
                        added = earnings[variant + (choice - own) * stride] - earnings[variant]
                        most = max(most, added)
                changes[project, choice] -= most
    return changes
