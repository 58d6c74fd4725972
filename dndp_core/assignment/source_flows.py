"""Sums of link values over the flows of each source: the trips of one class from one origin."""

from dataclasses import dataclass

import numpy as np

from dndp_core.assignment.routes.bundles import Routes, class_flows
from dndp_core.assignment.ties.choices import Choices
from dndp_core.assignment.trips import Trips
from dndp_core.model.arrays import Floats

# Flows by source and link would not fit in memory, so they are made this many cells at a time.
CELLS_AT_ONCE = 250_000


@dataclass(frozen=True, eq=False)
class SourceFlows:
    """The solver's routes, and the flow that `ties` has moved between equally cheap ones.

    It shares the routes with its equilibrium, and so is valid until that takes another step.
    """

    trips: Trips
    routes: Routes
    split: tuple[Choices, Floats] | None = None  # with `Loading.moved`, by arc

    def sums(self, values: Floats) -> Floats:
        """From values by [kind, class, link]: Σ links PCE × value, by [kind, source].

        Without a `split`, only a sum that is the same on all tied routes is unique.
        """
        first_source = self.trips.first_source
        sums = np.zeros((len(values), first_source[-1]))
        for index in range(len(first_source) - 1):
            first, end, own = first_source[index], first_source[index + 1], values[:, index]
            sums[:, first:end] = self._over_routes(own, first, end)
            if self.split:
                sums[:, first:end] += [_over_moves(*self.split, each, first, end) for each in own]
        return sums

    def _over_routes(self, values: Floats, first: int, end: int) -> Floats:
        link_count = values.shape[1]
        sums, step = np.zeros((len(values), end - first)), max(CELLS_AT_ONCE // link_count, 1)
        for start in range(first, end, step):
            stop = min(start + step, end)
            # Where each source passes for a class, the flows by class are those by source.
            apart = self.trips._replace(first_source=np.arange(start, stop + 1, dtype=np.int64))
            flows = class_flows(apart, self.routes, link_count)
            sums[:, start - first : stop - first] = values @ flows.T
        return sums


def _over_moves(choices: Choices, moved: Floats, values: Floats, first: int, end: int) -> Floats:
    """By source from `first` to `end`: what it adds by sending the moved flow round its cycles."""
    lengths = np.diff(choices.first_link)
    cycle_of_slot = np.repeat(np.arange(len(lengths)), lengths)
    by_cycle = np.bincount(cycle_of_slot, choices.signs * values[choices.links], len(lengths))
    first_arcs = choices.first_arc[choices.source.searchsorted(np.arange(first, end + 1))]
    arcs = slice(first_arcs[0], first_arcs[-1])
    source_of_arc = np.repeat(np.arange(end - first), np.diff(first_arcs))
    added = moved[arcs] * by_cycle[choices.cycle[arcs]]
    return np.bincount(source_of_arc, added, end - first).astype(np.float64)
