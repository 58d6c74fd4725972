"""Where cars park along a main road."""

from .network import Link
from .roads import ARTERIAL, COLLECTOR

# The shopping streets lie between the old town, which has no room, and the suburbs' driveways.
NEAREST_KM, FURTHEST_KM = 1.5, 2.6


def has_parking(link: Link) -> bool:
    is_main = link.road_type in (ARTERIAL, COLLECTOR)
    return is_main and NEAREST_KM <= link.km_from_centre <= FURTHEST_KM
