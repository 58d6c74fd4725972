"""Forks: the places where routes of one pair part and meet again.

A fork is what the literature calls a pair of alternative segments (Bar-Gera's PAS), except that
each of its two branches may be in several pieces. Many pairs choose between the same two stretches
of road. Gathering them in one fork lets a single Newton step serve them all, and that step touches
only the links that differ.
"""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.routes.bundles import BEFORE, LINK, Bundle, Routes
from dndp_core.assignment.trips import Trips
from dndp_core.model.arrays import Flags, Floats, Indices, Ints
from dndp_core.model.jit import allocating_kernel, kernel

_CLASS_SALT = 0x5851F42D4C957F2D


class Forks(NamedTuple):
    """Fork f has two branches, numbered 2f and 2f + 1. A choice is a route over each."""

    first_link: Ints  # by branch
    links: Indices
    touched: Indices  # each of those links once
    bias_lead: Floats  # by fork: the first branch's bias less the second's
    is_dormant: Flags  # by fork: as the last sweep found it
    first_choice: Ints  # by fork
    routes: Indices  # [choice, side]: positions in the next two
    flow: Floats  # by route of a pair that has several; a copy, until `store_flows`
    home: Indices  # [route, (source, position in its bundle)]


@allocating_kernel
def find_forks(trips: Trips, bundles: Routes, bias: Floats) -> Forks:
    """Set each side route against the main route of its pair, and group equal differences."""
    choices, keys, flow, home = _list_choices(trips, bundles)
    first_choice, order = _group_by_key(keys)
    count, link_count = len(first_choice) - 1, bias.shape[1]
    grouped = np.empty((len(order), 2), np.uint32)
    for position, choice in enumerate(order):
        grouped[position, 0], grouped[position, 1] = choices[choice, 0], choices[choice, 1]
    first_link, bias_lead = np.zeros(2 * count + 1, np.int64), np.empty(count)
    links, balance = np.empty(16 * count, np.uint32), np.zeros(link_count, np.int64)
    vehicle_class = 0
    for fork in range(count):
        one, other = grouped[first_choice[fork], 0], grouped[first_choice[fork], 1]
        bundle = bundles[np.int64(home[one, 0])]
        while home[one, 0] >= trips.first_source[vehicle_class + 1]:
            vehicle_class += 1
        links = _with_room(links, first_link[2 * fork], len(bundle.steps))
        tips = bundle.routes[home[one, 1]].tip, bundle.routes[home[other, 1]].tip
        starts = first_link[2 * fork :]
        bias_lead[fork] = _write_branches(bundle, tips, bias[vehicle_class], balance, starts, links)
    links = links[: first_link[-1]]
    touched, is_dormant = _distinct(links, link_count), np.zeros(count, np.bool_)
    return Forks(
        first_link, links, touched, bias_lead, is_dormant, first_choice, grouped, flow, home
    )


@allocating_kernel
def store_flows(forks: Forks, bundles: Routes) -> None:
    first = 0
    while first < len(forks.flow):
        source = forks.home[first, 0]
        routes = bundles[np.int64(source)].routes
        while first < len(forks.flow) and forks.home[first, 0] == source:
            routes[forks.home[first, 1]].flow = forks.flow[first]
            first += 1


@allocating_kernel
def _list_choices(trips: Trips, bundles: Routes) -> tuple[Indices, Ints, Floats, Indices]:
    """Each choice's two routes and its key, and those routes' flows and homes."""
    room = most = 0
    for bundle in bundles:
        room, most = room + len(bundle.routes), max(most, len(bundle.routes))
    room -= len(trips.volume)
    choices, keys = np.empty((room, 2), np.uint32), np.empty(room, np.int64)
    flow, home = np.empty(2 * room), np.empty((2 * room, 2), np.uint32)
    main_at = np.full(most, -1, np.int64)
    count = listed = vehicle_class = 0
    for source, bundle in enumerate(bundles):
        while source >= trips.first_source[vehicle_class + 1]:
            vehicle_class += 1
        routes, first = bundle.routes, listed
        for index in range(trips.first_pair[source + 1] - trips.first_pair[source], len(routes)):
            pair = routes[index].pair
            if main_at[pair] < first:
                flow[listed], home[listed, 0], home[listed, 1] = routes[pair].flow, source, pair
                main_at[pair], listed = listed, listed + 1
            flow[listed], home[listed, 0], home[listed, 1] = routes[index].flow, source, index
            # Shared links cancel, so equal differences have equal keys.
            difference = routes[index].key - routes[pair].key
            side = int(difference < 0)
            choices[count, side], choices[count, 1 - side] = listed, main_at[pair]
            keys[count] = abs(difference) + vehicle_class * _CLASS_SALT
            count, listed = count + 1, listed + 1
    return choices, keys, flow[:listed], home[:listed]


@allocating_kernel
def _group_by_key(keys: Ints) -> tuple[Ints, Ints]:
    """Where each group starts, and the positions of `keys` group by group."""
    size = 4
    while size < 2 * len(keys):
        size *= 2
    first_seen = np.full(size, -1, np.int64)
    group, starts = np.empty(len(keys), np.int64), np.zeros(len(keys) + 2, np.int64)
    count = 0
    for position, key in enumerate(keys):
        slot = key & (size - 1)
        while first_seen[slot] >= 0 and keys[first_seen[slot]] != key:
            slot = (slot + 1) & (size - 1)
        if first_seen[slot] < 0:
            first_seen[slot], group[position] = position, count
            count += 1
        group[position] = group[first_seen[slot]]
        starts[group[position] + 2] += 1
    for index in range(count):
        starts[index + 2] += starts[index + 1]
    order = np.empty(len(keys), np.int64)
    for position in range(len(keys)):
        order[starts[group[position] + 1]] = position
        starts[group[position] + 1] += 1
    return starts[: count + 1], order


@allocating_kernel
def _distinct(links: Indices, link_count: int) -> Indices:
    is_listed = np.zeros(link_count, np.bool_)
    for link in links:
        is_listed[link] = True
    distinct, count = np.empty(link_count + 1, np.uint32), 0
    for link, flag in enumerate(is_listed):
        distinct[np.uint64(count)] = link
        count += int(flag)
    return distinct[:count]


@allocating_kernel
def _with_room(links: Indices, used: int, more: int) -> Indices:
    if used + more <= len(links):
        return links
    longer = np.empty(3 * (used + more) // 2, np.uint32)
    for slot in range(used):
        longer[slot] = links[slot]
    return longer


@kernel
def _write_branches(
    bundle: Bundle, tips: tuple[int, int], bias: Floats, balance: Ints, starts: Ints, links: Indices
) -> float:
    """Store the links that only one route has, then the other's. Returns the first's lead in bias.

    `balance` is by link, and zero before and after.
    """
    steps, (one, other) = bundle.steps, tips
    while one != other:
        if one > other:
            balance[steps[one, LINK]] += 1
            one = steps[one, BEFORE]
        else:
            balance[steps[other, LINK]] -= 1
            other = steps[other, BEFORE]
    slot, lead = starts[0], 0.0
    for side in range(2):
        step, sign = tips[side], 1 - 2 * side
        while step != one:
            link, step = steps[step, LINK], steps[step, BEFORE]
            if balance[link] * sign > 0:
                balance[link] -= sign
                links[slot], slot, lead = link, slot + 1, lead + sign * bias[link]
        starts[side + 1] = slot
    return lead
