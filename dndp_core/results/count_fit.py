"""Today's flows beside the counts, and the usual measures of their fit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.city.city import City
from dndp_core.city.counts.reader import Counts
from dndp_core.model.arrays import Floats

GOOD_GEH = 5.0


@dataclass(frozen=True, eq=False)
class CountFit:
    """Arrays are by site, in vehicles an hour."""

    counts: Counts
    counted: Floats
    modelled: Floats
    has_buses: bool  # whether the model has any on the counted links

    @cached_property
    def geh(self) -> Floats:
        both = self.modelled + self.counted
        return np.sqrt(2.0 * (self.modelled - self.counted) ** 2 / np.where(both > 0.0, both, 1.0))


def fit_counts(city: City, today: list[Traffic]) -> CountFit | None:
    """None if the study has no counts."""
    if (counts := city.counts) is None:
        return None
    traffic, by_road = today[counts.scenario], city.network.by_road
    vehicles = by_road(traffic.vehicles[counts.classes].sum(axis=0))
    buses = by_road(traffic.links["background"])
    if counts.bus_pce:
        vehicles = vehicles + buses / counts.bus_pce
    links = [list(site.links) for site in counts.sites]
    counted = np.array([site.vehicles for site in counts.sites]) / counts.hours
    modelled = np.array([vehicles[own].sum() for own in links]) / counts.hours
    return CountFit(counts, counted, modelled, any(buses[own].any() for own in links))


def percent_rmse(modelled: Floats, counted: Floats) -> float | None:
    if not counted.any():
        return None
    return float(100.0 * np.sqrt(np.mean((modelled - counted) ** 2)) / counted.mean())


def r_squared(modelled: Floats, counted: Floats) -> float | None:
    """The square of their correlation, as a spreadsheet's trend line gives it."""
    if np.ptp(modelled) == 0.0 or np.ptp(counted) == 0.0:
        return None
    return float(np.corrcoef(modelled, counted)[0, 1] ** 2)
