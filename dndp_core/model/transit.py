"""Public transport in one period, as the graph on which passengers choose their strategies."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.schedule import Schedule


class Step(IntEnum):
    """What a passenger does on an edge. Riding shares its edges, which keeps the graph small."""

    BOARD = 0  # wait at a stop, and ride to the next
    STAY = 1  # dwell at a stop, and ride to the next
    ALIGHT = 2
    TRANSFER = 3  # walk from stop to stop
    ACCESS = 4  # walk from a zone to a stop
    EGRESS = 5  # walk from a stop to a zone


@dataclass(frozen=True)
class Route:
    route: str
    name: str
    buses: int  # trips in the period, in all directions


@dataclass(frozen=True, eq=False)
class Transit:
    """A pattern is one sequence of stops of a route, and a hop is its way from a stop to the next.

    Zone z starts its trips at vertex z and ends them at `zone_count` + z, so that no one passes
    through it. The stops follow, and then one vertex for the end of each hop.
    """

    routes: tuple[Route, ...]
    schedule: Schedule

    hop_route: Ints
    hop_buses: Floats  # trips in the period
    hop_dwell: Floats  # minutes at the stop before it, for those who stay on board
    hop_fixed: Floats  # the timetable's minutes, or zero where the hop follows the road

    # One entry for each directed road link of each hop. A stop can divide a link between hops.
    leg_hop: Ints
    leg_link: Ints
    leg_start: Floats  # the share of the link that lies before the leg
    leg_share: Floats

    step: Ints  # by edge
    tail: Ints
    head: Ints
    edge_hop: Ints  # -1 unless the step is BOARD or STAY
    edge_fixed: Floats  # minutes of walking or dwelling
    edge_wait: Floats  # mean minutes of waiting for this pattern alone; zero unless BOARD

    zone_ids: Ints
    # By pair of zones that the graph joins.
    origin: Ints
    destination: Ints
    trips: Floats
    # By origin: the trips of all other pairs, which walk the whole way under every plan.
    zone_walked_trips: Floats
    zone_walked_minutes: Floats
    hop_stops: tuple[tuple[str, ...], ...] = ()  # the GTFS ids of each hop's two stops

    @property
    def zone_count(self) -> int:
        return len(self.zone_ids)

    @cached_property
    def zone_trips(self) -> Floats:
        """By origin, whether they ride or walk."""
        return self.zone_walked_trips + np.bincount(self.origin, self.trips, self.zone_count)

    @property
    def walked_trips(self) -> float:
        return float(self.zone_walked_trips.sum())

    @property
    def walked_minutes(self) -> float:
        return float(self.zone_walked_minutes.sum())

    @property
    def road_links(self) -> Ints:
        """The directed links whose bus times matter to passengers."""
        return np.unique(self.leg_link)

    def hop_minutes(self, bus_times: Floats) -> Floats:
        on_legs = self.leg_share * bus_times[self.leg_link]
        return self.hop_fixed + np.bincount(self.leg_hop, on_legs, len(self.hop_fixed))
