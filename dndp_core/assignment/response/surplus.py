"""What travellers gain or lose besides the time that they spend."""

from dataclasses import dataclass

from dndp_core.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Surplus:
    """Minutes to add to the time spent, so that the sum falls by the gain in consumer surplus.

    They are the worth of the trips that are no longer made, less that of the new ones, and so are
    zero today.
    """

    by_pair: Floats  # of the demand, in vehicle-minutes
    of_passengers: Floats  # by zone of a timetable's passengers; one entry for those in link fields
    responding_classes: list[int]
