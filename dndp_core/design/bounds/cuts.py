"""Cuts: lower bounds on the time of every plan, linear in its choices.

For any link prices, and so for those of one plan's system optimum however loosely solved,

    time(plan) ≥ Σ trips × shortest price − Σ links' profits under the plan.

Equilibrium flows are one way to route the trips, so bias need not be considered at all.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dndp_core.assignment.equilibrium import Equilibrium, WarmStart
from dndp_core.design.bounds.conjugate import make_convex
from dndp_core.design.bounds.prices import Market, price_links
from dndp_core.design.bounds.savings import Places, revenue_and_earnings
from dndp_core.design.problem import DesignProblem, ScenarioModel
from dndp_core.design.warm_starts import WarmStarts
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.jit import allocating_kernel, kernel
from dndp_core.model.network import Network
from dndp_core.model.projects import Choices, Plan, choices_of, total_of
from dndp_core.model.variants import Variants, variant_in

# A looser system optimum only weakens its cut, by about twice this share.
RELAXATION_GAP = 3e-4
MAX_ITERATIONS = 30
# Taken off every cut, as a share of the prices paid, for rounding errors.
SAFETY = 1e-11


@dataclass(frozen=True, eq=False)
class Cut:
    """time(plan) ≥ constant + the sum of `terms` [project, choice] over the plan."""

    constant: float
    terms: Floats

    def at(self, plan: Plan) -> float:
        return self.constant + float(total_of(self.terms, plan))


class Relaxation:
    """Makes cuts from system optima. When hurried, it makes weaker ones at once."""

    def __init__(self, problem: DesignProblem, is_hurried: Callable[[], bool]) -> None:
        self._is_hurried = is_hurried
        self._candidates = problem.candidates
        self._scenarios = [_RelaxedScenario(m, problem.network) for m in problem.models]
        self._warm_starts = WarmStarts(len(problem.candidates))
        self.solved = 0

    def cut_at(self, plan: Plan, gap: float = RELAXATION_GAP) -> Cut | None:
        """The cut that is tight at `plan`, or None if that plan leaves trips without a path."""
        starts = self._warm_starts.nearest(plan)
        constant, terms, states = 0.0, self._candidates.empty_table(), []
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
        self.solved += len(states)
        # A NaN would exclude plans in silence; a cut that overflowed is simply not used.
        return Cut(constant, terms) if np.isfinite(constant + terms.sum()) else None


class _RelaxedScenario:
    def __init__(self, model: ScenarioModel, network: Network) -> None:
        assignment, demand = model.assignment, model.assignment.demand
        weights, most = demand.weight_per_pce, float(demand.class_volume.sum())
        mean_weight = float(weights @ demand.class_volume) / most if most else 0.0
        if demand.is_weighted_alike:
            mean_weight = float(weights[0])
        self.market = Market(weights, mean_weight or 1.0, most)
        self.model = ScenarioModel(
            model.weight,
            replace(assignment, bias=np.zeros_like(assignment.bias)),
            _convex(model.today),
            model.variants._replace(records=_convex(model.variants.records)),
        )
        sites, hierarchy = model.variants.site_link, assignment.hierarchy
        ends = hierarchy.leaving[network.tail[sites]], hierarchy.arriving[network.head[sites]]
        destinations = np.unique(assignment.trips.destination, return_inverse=True)
        self.places = Places(np.concatenate(ends), *destinations)

    def optimum(
        self, plan: Plan, start: WarmStart | None, gap: float, is_hurried: Callable[[], bool]
    ) -> Equilibrium:
        links = self.model.links(plan)
        links["passengers"] /= self.market.mean_weight
        optimum = Equilibrium(self.model.assignment, links, start, altruism=1.0)
        while optimum.can_approach(gap) and len(optimum.gaps) < MAX_ITERATIONS:
            if optimum.is_loaded and is_hurried():
                break
            optimum.iterate(gap)
        return optimum

    def cut(self, plan: Plan, optimum: Equilibrium, choice_counts: Ints) -> tuple[float, Floats]:
        """The bound at `plan`, and its change for each other [project, choice]."""
        assignment, variants, loads = self.model.assignment, self.model.variants, optimum.loads
        choices = choices_of(plan)
        prices, profits = price_links(self.model.links(plan), loads.flow, loads.cost, self.market)
        built = _built_variants(variants, choices)
        revenue, earnings = revenue_and_earnings(
            assignment.hierarchy, assignment.trips, self.places, variants, built, prices, self.market
        )
        earnings[built] = profits[variants.site_link]
        value = revenue * (1.0 - SAFETY) - float(profits.sum())
        return value, _changes(variants, earnings, choices, choice_counts)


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
