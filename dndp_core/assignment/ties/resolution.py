"""From any equilibrium to the one that is reported: split in proportion, with the least queues."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import count

import numpy as np

from dndp_core.assignment.capacitated.unserved import unserved_pairs
from dndp_core.assignment.costs import class_costs
from dndp_core.assignment.equilibrium import Equilibrium
from dndp_core.assignment.routes.bundles import Routes, flows_ending_on
from dndp_core.assignment.source_flows import SourceFlows
from dndp_core.assignment.ties.choices import Choices, find_choices, runs_of
from dndp_core.assignment.ties.flat_links import has_ring, is_flat_up_to
from dndp_core.assignment.ties.logit import Loading, onto_links
from dndp_core.assignment.ties.merges import NO_PAIR
from dndp_core.assignment.ties.queues import FullLinks, least_queues
from dndp_core.assignment.ties.split import split_in_proportion
from dndp_core.assignment.ties.stretches import Stretches, flat_stretches
from dndp_core.assignment.ties.used_links import find_used_links
from dndp_core.assignment.ties.whole_routes import with_implied_links
from dndp_core.assignment.traffic import Traffic
from dndp_core.model.arrays import Flags, Floats, Ints
from dndp_core.model.links import is_limited

# All thresholds go by the gap, but stay the same up to this one, so that exact solves agree.
LEAST_GAP = 1e-9
# Routes tie within so many times the gap, as a share of a trip's cost, and at most within the next.
TIE_PER_GAP, WIDEST_TIE = 1e3, 1e-3
# A trace of flow is so many gaps of the mean load, and at most the next share of the mean pair's.
TRACE_PER_GAP, LARGEST_TRACE = 1e3, 1e-2
FULL_PER_GAP = 100.0
# The penalties with which other ways to load flat links are tried. They move nearly all that can.
TILT = 8.0, 16.0
# A single class's flows on flat links change no total. They are evened out up to this much work.
QUICK_WORK = 100_000
# So many times, only the first links to leave their flat stretches are held. Then all that would.
PATIENT_ROUNDS = 20


class Ties:
    """The ties of an equilibrium that holds all trips, valid until its next step."""

    def __init__(self, equilibrium: Equilibrium, check_clock: Callable[[], None]) -> None:
        self._equilibrium, self._check_clock = equilibrium, check_clock
        self._assignment, self._loads = equilibrium.assignment, equilibrium.loads
        self._gap, flow = max(equilibrium.gap, LEAST_GAP), equilibrium.loads.flow
        self._tolerance = min(TIE_PER_GAP * self._gap, WIDEST_TIE) * equilibrium.trip_cost
        self._flatness = TIE_PER_GAP * LEAST_GAP * equilibrium.trip_cost
        self._mean_load = float(flow.sum() / max(np.count_nonzero(flow), 1))

    def can_change(self, factors: Floats, is_time: bool, counts_flat_links: bool) -> bool:
        """Whether the split may change Σ classes factor × PCE × a link's time or fixed value.

        A class's cost is unique, and so is its time, unless it has a bias or may go unserved.
        """
        is_sure = is_time and not self._assignment.has_queues
        counted = factors[self._assignment.bias.any(axis=1)] if is_sure else factors
        if len(counted) == 0:
            return False
        return bool(np.ptp(counted) > 0.0) or (counts_flat_links and self._has_flat_ring)

    def can_move_time(self, factors: Floats) -> bool:
        """Whether the split may move time between the origins of a class that has a factor.

        Tied routes differ in their time only by a bias, or if one of them is to stay unserved.
        """
        own = self._assignment
        return bool(factors[own.bias.any(axis=1) | own.has_queues].any())

    def resolve(self, tries_others: bool) -> Traffic:
        """If it `tries_others`, the traffic has any `others` that flat links allow."""
        raw, classes = self._raw, self._assignment.demand.classes
        is_wanted = tries_others or self._assignment.work <= QUICK_WORK
        if (
            len(classes) == 1
            and not (self._assignment.has_queues or self._assignment.splits_sources)
            and not (is_wanted and self._has_flat_ring)
        ):
            return replace(raw, is_resolved=True).with_passengers(self._assignment.transit)
        choices, is_whole = self._choices
        traffic, loading, is_split = self._split(raw, np.zeros(len(raw.links)))
        queues = self._least_queues(traffic, loading)
        if queues is not None:
            traffic = replace(traffic, queues=queues, is_resolved=True)
        traffic = traffic.with_passengers(self._assignment.transit)
        is_chosen = self._is_flat & (np.bincount(choices.links, minlength=len(raw.links)) > 0)
        others = []
        if tries_others and has_ring(self._assignment.graph, is_chosen):
            random = np.random.default_rng(0)
            tilt = random.uniform(*TILT, len(raw.links)) * random.choice([-1, 1], len(raw.links))
            tilt[raw.network.road_count + len(raw.network.lane_roads) :] = 0.0
            others = [self._split(raw, sign * tilt)[0] for sign in (1, -1)]
        return replace(
            traffic,
            is_split=is_whole and is_split,
            others=[each.flows for each in others],
            other_source_flows=[each.source_flows for each in others],
        )

    @cached_property
    def _raw(self) -> Traffic:
        return self._equilibrium.road_traffic()

    @cached_property
    def _whole_routes(self) -> Routes:
        routes, is_implied = self._equilibrium.routes, self._assignment.hierarchy.is_implied
        if len(is_implied) == 0:
            return routes
        return with_implied_links(self._assignment.graph, is_implied, routes)

    @cached_property
    def _stretches(self) -> Stretches:
        return flat_stretches(self._loads.links, self._loads.flow, self._flatness)

    @cached_property
    def _is_flat(self) -> Flags:
        links, flow = self._loads.links, self._loads.flow
        is_flat = is_flat_up_to(links, 2.0 * np.maximum(flow, self._mean_load), self._flatness)
        is_flat |= self._stretches.is_on_one
        return is_flat & (links["access"] != 0) & (self._raw.queues == 0.0)

    @cached_property
    def _has_flat_ring(self) -> bool:
        return has_ring(self._assignment.graph, self._is_flat)

    @cached_property
    def _choices(self) -> tuple[Choices, bool]:
        own, loads = self._assignment, self._loads
        # An empty link whose time would rise stays empty.
        times = np.where(self._is_flat | (loads.flow > 0.0), loads.cost, np.inf)
        costs = class_costs(loads.links, times, own.bias)
        given = own.graph, own.sources, own.hierarchy.link_key, self._whole_routes
        return find_choices(*given, costs, self._tolerance, self._check_clock)

    def _split(self, raw: Traffic, tilt: Floats) -> tuple[Traffic, Loading, bool]:
        """A flat link that the split would slow down or overfill is held to its load after all.

        One on a curve's flat stretch first goes as far as the stretch does.
        """
        (choices, _), links, before = self._choices, self._loads.links, raw.flows.sum(axis=0)
        room = np.where(raw.network.is_hard, links["capacity"] - links["background"], np.inf)
        is_held, slack = ~self._is_flat, self._gap * self._mean_load
        # `shift` stays a change that the routes can make together, so the held loads can be met.
        shift, most = np.zeros(len(links)), np.minimum(self._stretches.most, room - before)
        stretches = self._stretches._replace(most=most.clip(0.0))
        for turn in count():
            loading, is_split = split_in_proportion(
                choices, is_held, shift, tilt, slack, self._check_clock
            )
            after = (before + loading.surplus).clip(0.0)
            fits = is_flat_up_to(links, after, self._flatness) & (after <= room + slack)
            fits |= stretches.is_on_one
            reach = np.where(is_held, 1.0, fits * stretches.reach(shift, loading.surplus, slack))
            if (least := reach.min()) == 1.0:
                break
            shift = np.where(is_held, shift, shift + least * (loading.surplus - shift))
            is_held = is_held | (reach == least if turn < PATIENT_ROUNDS else reach < 1.0)
        flows = self._by_class(raw.flows, loading)
        held, totals = (before + shift).clip(0.0), flows.sum(axis=0)
        flows *= np.divide(held, totals, np.ones(len(links)), where=is_held & (totals > 0.0))
        by_source = SourceFlows(
            self._assignment.trips, self._equilibrium.routes, (choices, loading.moved)
        )
        traffic = replace(
            raw, flows=flows, unserved=self._unserved(loading), source_flows=by_source
        )
        return traffic, loading, is_split

    def _by_class(self, flows: Floats, loading: Loading) -> Floats:
        (choices, _), first_source = self._choices, self._assignment.trips.first_source
        arcs = choices.first_arc[choices.source.searchsorted(first_source)].tolist()
        changes = [
            onto_links(choices, loading.moved, arcs[index], arcs[index + 1], flows.shape[1])
            for index in range(len(flows))
        ]
        return (flows + np.array(changes)).clip(0.0)

    def _unserved(self, loading: Loading) -> tuple[Ints, Floats] | None:
        own, (choices, _) = self._assignment, self._choices
        if not own.has_queues:
            return None
        by_pair = flows_ending_on(own.trips, self._equilibrium.routes, own.trips.unserved_link)
        merges = np.flatnonzero(choices.pair != NO_PAIR)
        by_pair[choices.pair[merges]] += loading.moved[choices.first_arc[merges] + 1]
        return unserved_pairs(by_pair, own.demand)

    def _least_queues(self, traffic: Traffic, loading: Loading) -> Floats | None:
        own, links, multipliers = self._assignment, traffic.links, traffic.queues
        if not multipliers.any():
            return multipliers
        load = (traffic.flows.sum(axis=0) + links["background"]) / links["capacity"]
        is_full = own.network.is_hard & is_limited(links) & (load >= 1.0 - FULL_PER_GAP * self._gap)
        at = np.flatnonzero(is_full | (multipliers > 0.0))
        full = FullLinks(at, (links["capacity"] + links["passengers"])[at], multipliers[at])
        minutes = (self._loads.cost - multipliers).clip(0.0)
        trace = min(
            TRACE_PER_GAP * self._gap * self._mean_load, LARGEST_TRACE * own.trips.volume.mean()
        )
        split, used = (self._choices[0], loading.moved, minutes, trace), {}
        for run in runs_of(own.sources, len(links)):
            self._check_clock()
            used[run[0]] = find_used_links(own.graph, own.sources, self._whole_routes, *split, *run)
        running, rounding = class_costs(links, minutes, own.bias), 1e-4 * self._tolerance
        given = running, full, own.hierarchy.link_key, rounding, self._check_clock
        return least_queues(own.graph, own.sources, used, *given)
