"""What was observed of the buses, by scenario and directed link of the base case."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from dndp_core.model.arrays import Flags, Floats


@dataclass(frozen=True, eq=False)
class Observations:
    """A scenario in which nothing was observed, such as a later year, pivots as its `source` does.

    Its buses thus differ from the observed ones as much as its traffic makes them.
    """

    minutes: Floats  # [scenario, link]: those of the scenario's source; NaN where there are none
    source: list[int]  # by scenario: the one whose traffic the buses were observed in
    lane_removes: float
    paths: list[Path] = field(default_factory=list)
    modelled: Floats | None = None  # [scenario, link]: today's link times, once they are solved

    @property
    def is_observed(self) -> Flags:
        return ~np.isnan(self.minutes)
