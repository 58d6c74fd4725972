"""The record that holds all that a plan can change about one direction of a link."""

import numpy as np

from dndp_core.model.arrays import Flags, Record, Records
from dndp_core.model.jit import inner_kernel

# A record holds its curve's points itself, so that it can be copied, or sent to another machine.
MAX_POINTS = 16
LINK = np.dtype(
    [
        ("free_time", np.float64),  # minutes
        ("capacity", np.float64),  # PCE per period
        ("alpha", np.float64),
        ("beta", np.float64),  # Akcelik's tau
        ("length", np.float64),  # used by Akcelik alone
        ("background", np.float64),  # buses, in PCE
        ("passengers", np.float64),
        # Where buses were observed, they take (1 − bus_spared) × the link's time + bus_added.
        ("bus_spared", np.float64),  # from 0 to 1
        ("bus_added", np.float64),  # minutes, from 0 up
        ("function", np.int64),  # a delay function's code
        ("access", np.int64),  # bit k is set if class k may use the link; 0 is closed or unbuilt
        ("point_count", np.int64),  # of a curve; 0 under any other function
        ("ratios", np.float64, (MAX_POINTS,)),  # by point: volume over capacity
        ("factors", np.float64, (MAX_POINTS,)),  # by point: time over free-flow time
    ]
)
# Stands for a capacity that the network leaves empty where it cannot matter.
UNLIMITED_CAPACITY = 1e18


def is_limited(links: Records) -> Flags:
    """Scenarios scale capacities, so an unlimited one is known by its size."""
    return links["capacity"] < UNLIMITED_CAPACITY * 1e-6


@inner_kernel
def admits(link: Record, vehicle_class: int) -> bool:
    return (link.access >> vehicle_class) & 1 == 1


@inner_kernel
def delayed_passengers(link: Record) -> float:
    """The passenger-minutes that one minute of the link's time costs."""
    return link.passengers * (1.0 - link.bus_spared)


@inner_kernel
def added_passenger_minutes(link: Record) -> float:
    """Those that the link costs whatever its traffic."""
    return link.passengers * link.bus_added
