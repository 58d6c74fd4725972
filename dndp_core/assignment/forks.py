"""Forks: the places where routes of one pair part and meet again.

Many pairs choose between the same two stretches of road. Gathering them in one fork lets a
single Newton step serve them all, and that step touches only the links that differ.
"""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.paths.hierarchy import span
from dndp_core.assignment.routes import Routes
from dndp_core.assignment.trips import Trips, pairs_of
from dndp_core.model.arrays import Floats, Indices, Ints
from dndp_core.model.jit import allocating_kernel, kernel

_CLASS_SALT = 0x5851F42D4C957F2D


class Forks(NamedTuple):
    """Fork f has two branches, numbered 2f and 2f + 1. A choice is a route over each."""

    first_link: Ints  # by branch
    links: Indices
    bias_lead: Floats  # by fork: the first branch's bias less the second's
    first_choice: Ints  # by fork
    routes: Indices  # [choice, side]


@allocating_kernel
def find_forks(trips: Trips, routes: Routes, bias: Floats) -> Forks:
    """Set each route against the busiest route of its pair, and group equal differences."""
    room = len(routes.flow) - len(trips.volume)
    choices, keys = np.empty((room, 2), np.uint32), np.empty(room, np.int64)
    classes = np.empty(room, np.uint32)
    _list_choices(trips, routes, choices, keys, classes)
    first_choice, order = _group_by_key(keys)
    fork_count = len(first_choice) - 1
    grouped = np.empty((room, 2), np.uint32)
    for position, choice in enumerate(order):
        grouped[position, 0], grouped[position, 1] = choices[choice, 0], choices[choice, 1]
    link_room = 0
    for fork in range(fork_count):
        for side in range(2):
            route = grouped[first_choice[fork], side]
            link_room += routes.first_link[route + 1] - routes.first_link[route]
    first_link = np.zeros(2 * fork_count + 1, np.int64)
    links = np.empty(link_room, np.uint32)
    forks = Forks(first_link, links, np.empty(fork_count), first_choice, grouped)
    marks = np.zeros(bias.shape[1], np.int64)
    for fork in range(fork_count):
        own_bias = bias[classes[order[first_choice[fork]]]]
        forks.bias_lead[fork] = _write_branch(forks, 2 * fork, routes, own_bias, marks)
        forks.bias_lead[fork] -= _write_branch(forks, 2 * fork + 1, routes, own_bias, marks)
    return forks


@kernel
def _list_choices(
    trips: Trips, routes: Routes, choices: Indices, keys: Ints, classes: Indices
) -> None:
    count = 0
    for vehicle_class in range(len(trips.first_source) - 1):
        first_pair, end_pair = pairs_of(trips, vehicle_class)
        for pair in range(first_pair, end_pair):
            first, end = routes.first_route[pair], routes.first_route[pair + 1]
            busiest = first
            for route in range(first + 1, end):
                if routes.flow[route] > routes.flow[busiest]:
                    busiest = route
            for route in range(first, end):
                if route != busiest:
                    # Shared links cancel, so equal differences have equal keys.
                    difference = routes.key[route] - routes.key[busiest]
                    side = int(difference < 0)
                    choices[count, side], choices[count, 1 - side] = route, busiest
                    keys[count] = abs(difference) + vehicle_class * _CLASS_SALT
                    classes[count] = vehicle_class
                    count += 1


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


@kernel
def _write_branch(forks: Forks, branch: int, routes: Routes, bias: Floats, marks: Ints) -> float:
    """Store the links that only this side's route has, and return their bias."""
    choice, side = forks.first_choice[branch >> 1], branch & 1
    for other in span(routes.first_link, forks.routes[choice, 1 - side]):
        marks[routes.links[other]] = branch + 1
    slot, total = forks.first_link[branch], 0.0
    for own in span(routes.first_link, forks.routes[choice, side]):
        link = routes.links[own]
        if marks[link] != branch + 1:
            forks.links[slot] = link
            total += bias[link]
            slot += 1
    forks.first_link[branch + 1] = slot
    return total
