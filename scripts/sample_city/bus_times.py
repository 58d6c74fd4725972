"""Made-up running times of the buses: the traffic's time, and what signals and kerbs add to it."""

import csv
from pathlib import Path

import numpy as np

from .bus_lines import bus_loads
from .city import SEED, City
from .network import Arc
from .roads import BRIDGE, RING

TITLE = "Made-up minutes of buses in the morning peak hour without stops. Nobody observed them."
SURVEYED_KM = 4.0
# Minutes lost per km at signals and behind cars that turn or park, by km from the centre.
FRICTION = {1.0: 1.2, 2.0: 0.8, SURVEYED_KM: 0.2}
RELATIVE_ERROR = 0.25


def write_bus_times(city: City, flows: dict[Arc, float], folder: Path) -> None:
    # A generator of its own leaves the rest of the city as it is.
    rng, loads = np.random.default_rng(SEED), bus_loads(city.bus_routes)
    with (folder / "bus_times.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerows([[TITLE], ["link_id", "direction", "street", "bus_time"]])
        for arc, cars in flows.items():
            link, load = arc.link, loads.get((arc.link.link_id, arc.direction))
            if load is None or link.km_from_centre > SURVEYED_KM:
                continue
            minutes = link.minutes * (1.0 + 0.15 * ((cars + load.pce) / link.capacity) ** 4)
            if link.road_type not in (RING, BRIDGE):
                per_km = np.interp(link.km_from_centre, list(FRICTION), list(FRICTION.values()))
                minutes += link.line.length * per_km * rng.lognormal(0.0, RELATIVE_ERROR)
            table.writerow([link.link_id, arc.direction, link.name, f"{minutes:.2f}"])
