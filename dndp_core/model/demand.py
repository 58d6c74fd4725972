"""Vehicle classes and their trips."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dndp_core.model.arrays import Floats, Indices, Ints


@dataclass(frozen=True)
class VehicleClass:
    name: str
    pce: float = 1.0
    weight: float = 1.0  # value of one vehicle-minute in the objective


@dataclass(frozen=True, eq=False)
class Demand:
    """One entry per class and pair of different nodes with trips, sorted by class and origin."""

    classes: tuple[VehicleClass, ...]
    vehicle_class: Indices
    origin: Indices
    destination: Indices
    trips: Floats  # vehicles

    @cached_property
    def pce(self) -> Floats:
        """By class."""
        return np.array([each.pce for each in self.classes], dtype=np.float64)

    @cached_property
    def weight_per_pce(self) -> Floats:
        """By class: what a minute of one PCE counts in the objective."""
        return np.array([each.weight / each.pce for each in self.classes], dtype=np.float64)

    @cached_property
    def mean_weight(self) -> float:
        """Of all trips, per PCE."""
        weights, volumes = self.weight_per_pce, self.class_volume
        if np.ptp(weights) == 0.0 or not volumes.any():
            return float(weights[0])
        return float(weights @ volumes / volumes.sum())

    @cached_property
    def class_starts(self) -> Ints:
        """Where each class's pairs start, and where the last one's end."""
        return self.vehicle_class.searchsorted(np.arange(len(self.classes) + 1, dtype=np.uint32))

    @cached_property
    def volume(self) -> Floats:
        """By pair, in PCE."""
        return self.trips * self.pce[self.vehicle_class]

    @cached_property
    def class_volume(self) -> Floats:
        """By class, in PCE. No link can carry more."""
        totals = np.bincount(self.vehicle_class, self.volume, minlength=len(self.classes))
        return totals.astype(np.float64)
