"""The fixed outline of the city: its river, its edge and its main roads."""

import shapely

from .geometry import Point, curve_through
from .roads import ARTERIAL, COLLECTOR, RING, Street

RIVER_HALF_WIDTH_KM = 0.13
OLD_TOWN_RADIUS_KM = 1.1

# fmt: off
RIVER_COURSE = [
    (-8.2, -3.0), (-6.8, -1.9), (-5.4, -2.3), (-4.0, -1.8), (-2.9, -0.8), (-1.7, -0.8),
    (-0.4, -1.3), (0.9, -1.25), (2.0, -0.5), (3.2, -0.45), (4.3, -1.3), (5.7, -1.6), (6.9, -0.7),
    (8.2, -1.0),
]

CITY_EDGE = [
    (-6.5, 0.9), (-5.5, 2.1), (-4.7, 3.2), (-4.2, 4.7), (-2.6, 4.8), (-1.1, 5.1), (0.7, 6.0),
    (2.2, 5.0), (3.9, 4.6), (4.7, 3.0), (6.4, 1.6), (6.0, -0.1), (5.5, -1.6), (5.4, -3.0),
    (5.2, -4.6), (3.4, -5.2), (1.6, -6.4), (-0.5, -5.7), (-2.8, -6.2), (-3.9, -5.0), (-5.4, -4.1),
    (-5.3, -2.3), (-5.7, -0.7), (-6.5, 0.9),
]

PLACES: dict[str, Point] = {
    "Market Square": (0.0, 0.15),
    # Around the old town
    "Water Gate": (-0.8, -0.7), "West Gate": (-1.2, 0.2), "Castle Gate": (-0.8, 1.0),
    "North Gate": (0.1, 1.3), "Garden Gate": (0.95, 0.9), "East Gate": (1.25, 0.1),
    "Quay Gate": (0.65, -0.8), "Fish Market": (-0.1, -0.9),
    # Inner suburbs
    "Station": (-1.15, -1.8), "Corn Exchange": (1.0, -1.95), "Mill Cross": (-2.6, 0.55),
    "College": (-1.75, 2.05), "Hospital": (0.0, 2.6), "Orchard Cross": (1.8, 1.9),
    "Foundry": (2.6, 0.6), "Gasworks": (2.3, -2.4), "Stadium": (0.9, -3.2),
    "Common": (-1.4, -3.1), "Tannery": (-2.4, -2.15),
    # On the ring road, or on the line of its missing part
    "West Junction": (-4.2, 0.5), "Castle Junction": (-2.9, 3.0), "North Junction": (0.3, 3.9),
    "Orchard Hill": (2.7, 3.1), "East Junction": (4.2, 0.9), "Dock Junction": (3.5, -3.3),
    "South Junction": (1.2, -4.5), "Heath Junction": (-2.0, -4.2),
    "Meadow Junction": (-3.6, -2.9),
    # Where the main roads leave the city
    "West End": (-7.1, 0.9), "Highfield": (-4.7, 5.2), "North End": (0.9, 6.6),
    "Far Orchard": (4.4, 5.0), "East End": (7.0, 1.7), "Dock End": (5.8, -5.0),
    "South End": (1.7, -7.0), "Heath End": (-3.1, -6.8), "Meadow End": (-6.0, -4.5),
}

# A course runs through places and unnamed bends.
MAIN_ROADS: dict[Street, list[str | Point]] = {
    Street("Ring Road", RING): [
        "North Junction", (-1.4, 3.85), "Castle Junction", (-3.4, 1.7), "West Junction",
        (-4.4, -1.1), "Meadow Junction", "Heath Junction", (-0.4, -4.25), "South Junction",
        "Dock Junction", (4.4, -1.4), (4.1, -0.2), "East Junction",
    ],
    Street("Rampart Boulevard", ARTERIAL): [
        "Water Gate", "West Gate", "Castle Gate", "North Gate", "Garden Gate", "East Gate",
        "Quay Gate", "Fish Market", "Water Gate",
    ],
    Street("West Road", ARTERIAL): [
        "West Gate", "Mill Cross", "West Junction", (-5.6, 0.95), "West End"],
    Street("Castle Road", ARTERIAL): [
        "Castle Gate", "College", "Castle Junction", (-3.6, 4.2), "Highfield"],
    Street("North Road", ARTERIAL): [
        "North Gate", "Hospital", "North Junction", (0.4, 5.2), "North End"],
    Street("East Road", ARTERIAL): [
        "East Gate", "Foundry", "East Junction", (5.6, 1.1), "East End"],
    Street("South Road", ARTERIAL): [
        "Quay Gate", "Corn Exchange", "Stadium", "South Junction", (1.25, -5.7), "South End"],
    Street("Heath Road", ARTERIAL): [
        "Water Gate", "Station", "Common", "Heath Junction", (-2.3, -5.5), "Heath End"],
    Street("Station Road", ARTERIAL): ["Station", (-0.1, -2.05), "Corn Exchange"],
    Street("Dock Road", ARTERIAL): [
        "Corn Exchange", "Gasworks", "Dock Junction", (4.7, -3.9), "Dock End"],
    Street("Meadow Road", COLLECTOR): [
        "Station", "Tannery", "Meadow Junction", (-4.7, -3.8), "Meadow End"],
    Street("Orchard Road", COLLECTOR): [
        "Garden Gate", "Orchard Cross", "Orchard Hill", (3.3, 4.1), "Far Orchard"],
    Street("College Avenue", COLLECTOR): [
        "Mill Cross", "College", "Hospital", "Orchard Cross", "Foundry"],
    Street("Stadium Avenue", COLLECTOR): ["Tannery", "Common", "Stadium", "Gasworks"],
    Street("High Street", COLLECTOR): ["West Gate", (-0.6, 0.08), "Market Square", "East Gate"],
    Street("Market Street", COLLECTOR): [
        "North Gate", (0.12, 0.7), "Market Square", "Fish Market"],
}

BRIDGES: dict[str, Point] = {
    "West Viaduct": (-4.1, -1.85), "Old Bridge": (-0.95, -1.1), "Quay Bridge": (0.85, -1.25),
    "East Viaduct": (4.3, -1.3),
}

# These roads have a third lane close to their bridge.
BRIDGE_APPROACHES = {"Heath Road": "Old Bridge", "South Road": "Quay Bridge"}
# fmt: on


def locate(place: str | Point) -> Point:
    return PLACES[place] if isinstance(place, str) else place


def river() -> shapely.Polygon:
    course = shapely.LineString(curve_through(RIVER_COURSE))
    return course.buffer(RIVER_HALF_WIDTH_KM, cap_style="flat", join_style="mitre")


def built_up_land() -> shapely.MultiPolygon:
    """One polygon for each bank of the river."""
    return shapely.Polygon(curve_through(CITY_EDGE)).difference(river())


def main_road_lines() -> dict[Street, shapely.LineString]:
    return {
        street: shapely.LineString(curve_through([locate(place) for place in course]))
        for street, course in MAIN_ROADS.items()
    }
