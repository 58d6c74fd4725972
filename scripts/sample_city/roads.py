"""Kinds of road, and the named streets that belong to them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RoadType:
    name: str
    code: str
    description: str
    lanes: int
    lane_capacity: int
    speed: int


RING = RoadType("ring_road", "r", "Ring road with few junctions", 2, 1600, 68)
ARTERIAL = RoadType("arterial", "a", "Main road with signals", 2, 750, 45)
BRIDGE = RoadType("bridge", "b", "River crossing", 2, 1150, 35)
COLLECTOR = RoadType("collector", "c", "Road that feeds the main roads", 1, 850, 36)
LOCAL = RoadType("local", "l", "Residential or old-town street", 1, 600, 25)
CONNECTOR = RoadType("centroid_connector", "z", "Joins a zone to the streets", 1, 10_000, 20)

STREET_TYPES = (RING, ARTERIAL, BRIDGE, COLLECTOR, LOCAL)


@dataclass(frozen=True)
class Street:
    name: str
    road_type: RoadType
