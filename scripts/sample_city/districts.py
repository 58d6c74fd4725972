"""The districts by which the sample's study totals who gains."""

import csv
import math
from pathlib import Path

from . import layout
from .zones import Zone

CENTRE_KM = 1.6
# Anticlockwise, as angles are measured.
QUARTERS = "East", "North", "West", "South"


def district_of(zone: Zone) -> str:
    east, north = (
        a - b for a, b in zip(zone.centroid, layout.PLACES["Market Square"], strict=True)
    )
    if math.hypot(east, north) < CENTRE_KM:
        return "Centre"
    return QUARTERS[round(math.atan2(north, east) / (math.pi / 2.0)) % len(QUARTERS)]


def write_districts(zones: list[Zone], folder: Path) -> None:
    with (folder / "districts.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["zone_id", "district"])
        table.writerows([zone.zone_id, district_of(zone)] for zone in zones)
