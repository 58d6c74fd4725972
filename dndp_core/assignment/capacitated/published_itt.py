"""Inflated travel time with the update rule of Bagloee's thesis, for comparison.

It adds to a full link's free-flow time, and takes the whole addition back as soon as the link has
room. It need not converge, and it can end with links over capacity.
"""

from dataclasses import replace
from math import inf

import numpy as np

from dndp_core.assignment.capacitated.queues import NO_QUEUES
from dndp_core.assignment.costs import reload_links
from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.assignment.threads import ThreadPool
from dndp_core.assignment.traffic import Traffic
from dndp_core.model.arrays import Floats, Records
from dndp_core.model.delay import link_times

# It ends when no addition changes by more than this share of its link's time.
SETTLED_PACE = 0.01
MAX_ITERATIONS = 3000


class PublishedItt(Equilibrium):
    def __init__(
        self,
        assignment: Assignment,
        links: Records,
        *,
        altruism: float = 0.0,
        pool: ThreadPool | None = None,
    ) -> None:
        super().__init__(assignment, links.copy(), None, altruism, pool)
        self.loads = self.loads._replace(queues=NO_QUEUES)
        self._plain = links
        self._inflation = self._next_inflation = np.zeros(len(links))
        self.is_settled = False

    def can_approach(self, gap: float) -> bool:
        is_done = self.gap <= gap and self.is_settled
        return self.is_routable and not is_done and len(self.gaps) < MAX_ITERATIONS

    def has_met(self, gap: float) -> bool:
        return self.is_settled and super().has_met(gap)

    def step(self, gap: float, cutoff: float = inf, passes: int | None = None) -> None:
        if self.is_loaded:
            self._inflation = self._next_inflation
            self.loads.links["free_time"] = self._plain["free_time"] + self._inflation
            reload_links(self.loads, self.flows)
        super().step(gap, passes=1)
        links, flow = self.loads.links, self.loads.flow
        room, times = links["capacity"] - links["background"], link_times(links, flow)
        overflow = np.where(self.assignment.network.is_hard, flow - room, -inf)
        pace = overflow.clip(0.0) * (times - link_times(links, room)) / links["capacity"]
        self._next_inflation = np.where(overflow < 0.0, 0.0, self._inflation + pace)
        self.is_settled = bool((pace <= SETTLED_PACE * times).all())

    def _queue_delays(self) -> Floats:
        flow = self.loads.flow
        return link_times(self.loads.links, flow) - link_times(self._plain, flow)

    def _road_traffic(self) -> Traffic:
        return replace(super()._road_traffic(), links=self._plain)
