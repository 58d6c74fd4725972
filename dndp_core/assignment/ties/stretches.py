"""Flat stretches of curves, along which a link's flow can move without changing its time."""

from typing import NamedTuple

import numpy as np

from dndp_core.model.arrays import Flags, Floats, Records
from dndp_core.model.delay import CURVE, link_times


class Stretches(NamedTuple):
    """By link."""

    is_on_one: Flags
    least: Floats  # the change of flow that takes it to the start of its stretch
    most: Floats  # and to the end

    def reach(self, start: Floats, end: Floats, slack: float) -> Floats:
        """The share of the way between two changes of flow that each link stays on its stretch."""
        leaves = self.is_on_one & ((end < self.least - slack) | (end > self.most + slack))
        within = end.clip(self.least, self.most) - start
        return np.divide(within, end - start, np.ones(len(end)), where=leaves).clip(0.0, 1.0)


def flat_stretches(links: Records, flow: Floats, tolerance: float) -> Stretches:
    """A stretch joins the points whose times are within `tolerance` of the link's."""
    found = Stretches(np.zeros(len(links), bool), np.zeros(len(links)), np.zeros(len(links)))
    at = np.flatnonzero(links["function"] == CURVE)
    curves, own = links[at], flow[at]
    last, point = curves["point_count"][:, None] - 1, np.arange(curves["ratios"].shape[1])
    lead = curves["free_time"][:, None] * curves["factors"] - link_times(curves, own)[:, None]
    is_level = (point <= last) & (np.abs(lead) <= tolerance)
    volumes = curves["ratios"] * curves["capacity"][:, None]
    changes = volumes - (own + curves["background"])[:, None]
    is_endless = (is_level & (point >= last - 1)).sum(axis=1) == 2
    found.is_on_one[at] = is_level.sum(axis=1) > 1
    found.least[at] = changes.min(axis=1, where=is_level, initial=0.0)
    found.most[at] = np.where(is_endless, np.inf, changes.max(axis=1, where=is_level, initial=0.0))
    return found
