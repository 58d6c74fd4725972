"""Inflated travel time with the update rule of Bagloee's thesis, for comparison.

It adds to a full link's free-flow time. Two things differ from the text, and without them the rule
does not settle. A link with room gives its addition back by the formula that raised it, and not all
at once, which would make the flows swing. And the rule ends on the overflow itself, since its steps
are of second order in the overflow, and so are small long before that is.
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
from dndp_core.model.delay import BPR, link_times

# It ends when no link is overfull by more than this share, nor has that much room and an addition.
SETTLED_OVERFLOW = 0.005
MAX_ITERATIONS = 30_000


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
        is_smooth = bool((links["function"] == BPR).all())
        self.loads = self.loads._replace(queues=NO_QUEUES, is_smooth=is_smooth)
        self._plain = links
        self._inflation = self._next_inflation = np.zeros(len(links))
        self.is_settled = False

    def can_approach(self, gap: float) -> bool:
        is_done = self.gap <= gap and self.is_settled
        return self.is_routable and not is_done and len(self.gaps) < MAX_ITERATIONS

    def step(self, gap: float, cutoff: float = inf, passes: int | None = None) -> None:
        if self.is_loaded:
            self._inflation = self._next_inflation
            self.loads.links["free_time"] = self._plain["free_time"] + self._inflation
            reload_links(self.loads, self.flows)
        super().step(gap, passes=1)
        links, flow = self.loads.links, self.loads.flow
        room = links["capacity"] - links["background"]
        overflow = self.assignment.network.is_hard * (flow - room) / links["capacity"]
        pace = overflow * np.abs(link_times(links, flow) - link_times(links, room))
        self._next_inflation = (self._inflation + pace).clip(0.0)
        misfit = np.where(self._inflation > 0.0, np.abs(overflow), overflow)
        self.is_settled = bool(misfit.max() <= SETTLED_OVERFLOW)

    def road_traffic(self) -> Traffic:
        return replace(super().road_traffic(), links=self._plain)

    def _queue_delays(self) -> Floats:
        flow = self.loads.flow
        return link_times(self.loads.links, flow) - link_times(self._plain, flow)
