"""Travellers by the zone that they start from, and groups of such zones."""

from typing import NamedTuple

import numpy as np

from dndp_core.model.arrays import Floats, Ints

# In place of a zone's id, for bus passengers who are known only as a number on each link.
NO_ZONE = np.iinfo(np.int64).min


class Origins(NamedTuple):
    """One entry for each class and zone with trips. Bus passengers are a last class."""

    traveller_class: Ints
    zone_id: Ints
    trips: Floats  # vehicles or passengers; NaN for those of `NO_ZONE`
    minutes: Floats  # of all those trips together
    # Where demand responds: the minutes that `Surplus` adds, and the bias of the classes that do.
    surplus: Floats | float = 0.0
    felt_bias: Floats | float = 0.0

    @property
    def user_minutes(self) -> Floats:
        """What they fall by is the travellers' benefit."""
        return self.minutes + self.surplus + self.felt_bias

    def minutes_from(self, zone_ids: Ints, class_factors: Floats) -> float:
        """Of the trips that start in those zones, each with the factor of its class."""
        own = np.isin(self.zone_id, zone_ids)
        return float(class_factors[self.traveller_class[own]] @ self.user_minutes[own])


class ZoneGroup(NamedTuple):
    """The zones that have one value in a field."""

    field: str
    value: str
    zone_ids: Ints

    @property
    def label(self) -> str:
        return f"{self.field} {self.value}"
