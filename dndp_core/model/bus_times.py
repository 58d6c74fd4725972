"""Bus times that pivot on observations: as observed today, and moving with the link's time.

Buses that are slower than the model lose their time at signals, kerbs and stops, so they keep the
difference as added minutes. Those that are quicker keep their ratio to it instead, as a negative
difference could take their time below zero. Either way a minute more on the link costs a bus
between nothing and a minute, which the bounds rely on.
"""

import numpy as np

from dndp_core.model.arrays import Floats, Records

# The fields of a link's record that hold the pivot.
PIVOT = ("bus_spared", "bus_added")


def bus_minutes(links: Records, times: Floats) -> Floats:
    """By link: what a bus takes where other traffic takes `times`."""
    return (1.0 - links["bus_spared"]) * times + links["bus_added"]


def pivoted(links: Records, modelled: Floats, observed: Floats) -> Records:
    """A copy on which buses take the `observed` minutes at the `modelled` ones, unless NaN."""
    links, excess = links.copy(), np.nan_to_num(observed - modelled)
    links["bus_added"] = excess.clip(min=0.0)
    links["bus_spared"] = np.divide(-excess, modelled, np.zeros(len(links)), where=excess < 0.0)
    return links


def lane_minutes(today: Floats, free_flow: Floats, removed_share: float) -> Floats:
    """What is left of today's bus times once a lane removes a share of their delay."""
    return today - removed_share * (today - free_flow).clip(min=0.0)
