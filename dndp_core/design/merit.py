"""The merit index of a bus lane (Bagloee's thesis, chapter 6)."""

import numpy as np

from dndp_core.model.arrays import Floats, Records


def lane_need(links: Records, cars: Floats) -> Floats:
    """By link, with cars x and buses g in PCE: (v/c) · (x + g) · (g / x). Merit is this per cost.

    It is infinite where only buses run.
    """
    buses = links["background"]
    bus_ratio = np.divide(buses, cars, out=np.where(buses > 0.0, np.inf, 0.0), where=cars > 0.0)
    return (cars + buses) ** 2 / links["capacity"] * bus_ratio
