"""Dial's logit loading on the choices, and Newton's step for the penalties that it goes by.

A route's share of its pair is in proportion to exp(−the sum of its links' penalties).
"""

from math import exp, log
from typing import NamedTuple

import numpy as np

from dndp_core.assignment.ties.choices import Choices
from dndp_core.assignment.ties.merges import AT_ORIGIN
from dndp_core.model.arrays import Flags, Floats
from dndp_core.model.jit import allocating_kernel, inner_kernel, kernel, long_kernel


class Loading(NamedTuple):
    share: Floats  # by arc, of its merge's flow
    passing: Floats  # by merge
    moved: Floats  # by arc: its flow less the solver's
    surplus: Floats  # by link: likewise


@long_kernel
def load(choices: Choices, penalty: Floats) -> Loading:
    by_cycle, count = _along_cycles(choices, penalty), len(choices.ending)
    share, log_weight = np.empty(len(choices.tail)), np.zeros(count + 1)
    for merge in range(count):
        highest, total = -np.inf, 0.0
        for arc in _arcs(choices, merge):
            share[arc] = log_weight[choices.tail[arc]] - by_cycle[choices.cycle[arc]]
            highest = max(highest, share[arc])
        for arc in _arcs(choices, merge):
            share[arc] = exp(share[arc] - highest)
            total += share[arc]
        for arc in _arcs(choices, merge):
            share[arc] /= total
        log_weight[merge] = highest + log(total)
    passing, moved = np.append(choices.ending, 0.0), np.empty(len(share))
    for merge in range(count - 1, AT_ORIGIN, -1):
        for arc in _arcs(choices, merge):
            passing[choices.tail[arc]] += passing[merge] * share[arc]
            moved[arc] = passing[merge] * share[arc] - choices.flow[arc]
    return Loading(share, passing, moved, onto_links(choices, moved, 0, len(moved), len(penalty)))


@long_kernel
def newton_step(
    choices: Choices, loading: Loading, is_held: Flags, damping: float, enough: float, most: int
) -> Floats:
    """The change of penalties that would end the surplus of the held links.

    By preconditioned conjugate gradients, until the surplus is foretold to fall to the share
    `enough` of itself, or for `most` iterations.
    """
    give = is_held / (_stiffness(choices, loading) + damping)
    residual, step = loading.surplus * is_held, np.zeros(len(is_held))
    direction = give * residual
    first = size = _dot(residual, direction)
    for _ in range(most):
        if size <= enough * enough * first:
            break
        response = _response(choices, loading, direction)
        for link in range(len(step)):
            response[link] = is_held[link] * (response[link] + damping * direction[link])
        length, before, size = size / _dot(direction, response), size, 0.0
        for link in range(len(step)):
            step[link] += length * direction[link]
            residual[link] -= length * response[link]
            size += give[link] * residual[link] ** 2
        for link in range(len(step)):
            direction[link] = give[link] * residual[link] + size / before * direction[link]
    return step


@allocating_kernel
def _response(choices: Choices, loading: Loading, rise: Floats) -> Floats:
    """By link: the rate at which flow leaves it as the penalties rise."""
    by_cycle, count, share = _along_cycles(choices, rise), len(choices.ending), loading.share
    leaving, mean_rise = np.empty(len(share)), np.zeros(count + 1)
    for merge in range(count):
        for arc in _arcs(choices, merge):
            leaving[arc] = mean_rise[choices.tail[arc]] + by_cycle[choices.cycle[arc]]
            mean_rise[merge] += share[arc] * leaving[arc]
    lost = np.zeros(count + 1)
    for merge in range(count - 1, AT_ORIGIN, -1):
        for arc in _arcs(choices, merge):
            diverted = loading.passing[merge] * (leaving[arc] - mean_rise[merge])
            leaving[arc] = share[arc] * (lost[merge] + diverted)
            lost[choices.tail[arc]] += leaving[arc]
    return onto_links(choices, leaving, 0, len(leaving), len(rise))


@allocating_kernel
def _stiffness(choices: Choices, loading: Loading) -> Floats:
    """By link: about the rate at which flow leaves it as its own penalty rises."""
    by_cycle, by_link = np.zeros(len(choices.first_link) - 1), np.zeros(len(loading.surplus))
    for merge in range(len(choices.ending)):
        for arc in _arcs(choices, merge):
            share = loading.share[arc]
            by_cycle[choices.cycle[arc]] += loading.passing[merge] * share * (1.0 - share)
    for cycle, variance in enumerate(by_cycle):
        for slot in _slots(choices, cycle):
            by_link[choices.links[slot]] += variance
    return by_link


@allocating_kernel
def onto_links(
    choices: Choices, by_arc: Floats, first_arc: int, end_arc: int, link_count: int
) -> Floats:
    """The change of the links' flows when a run of arcs each send so much round their cycles."""
    by_cycle, by_link = np.zeros(len(choices.first_link) - 1), np.zeros(link_count)
    for arc in range(first_arc, end_arc):
        by_cycle[choices.cycle[arc]] += by_arc[arc]
    for cycle, flow in enumerate(by_cycle):
        if flow != 0.0:
            for slot in _slots(choices, cycle):
                by_link[choices.links[slot]] += choices.signs[slot] * flow
    return by_link


@allocating_kernel
def _along_cycles(choices: Choices, by_link: Floats) -> Floats:
    by_cycle = np.zeros(len(choices.first_link) - 1)
    for cycle in range(len(by_cycle)):
        for slot in _slots(choices, cycle):
            by_cycle[cycle] += choices.signs[slot] * by_link[choices.links[slot]]
    return by_cycle


@kernel
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for index, value in enumerate(one):
        total += value * other[index]
    return total


@inner_kernel
def _arcs(choices: Choices, merge: int) -> range:
    return range(choices.first_arc[merge], choices.first_arc[merge + 1])


@inner_kernel
def _slots(choices: Choices, cycle: int) -> range:
    return range(choices.first_link[cycle], choices.first_link[cycle + 1])
