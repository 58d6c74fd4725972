"""Where a map's coordinates fall on the page, and what a kilometre is there."""

from math import cos, floor, log10, radians
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError

from dndp_core.model.arrays import Floats, Records

WIDTH, MARGIN = 760.0, 24.0
_LONGEST_BAR = 130.0


class ScaleBar(NamedTuple):
    length: float
    text: str


def _known(crs: str | None) -> CRS | None:
    """A map without a scale is better than a run without its results."""
    try:
        return CRS(crs) if crs else None
    except CRSError:
        return None


class Frame:
    """Shows all of `bounds`, as large as fits."""

    def __init__(self, bounds: Floats, crs: str | None, height: float) -> None:
        west, south, east, north = bounds
        self.height, self._crs = height, _known(crs)
        self._middle = np.array([west + east, south + north]) / 2.0
        is_in_degrees = self._crs is not None and self._crs.is_geographic
        squeeze = cos(radians(self._middle[1])) if is_in_degrees else 1.0
        across = (east - west) * squeeze / (WIDTH - 2 * MARGIN)
        size = max(across, (north - south) / (height - 2 * MARGIN)) or 1.0
        self._scale = np.array([squeeze, -1.0]) / size

    def on_page(self, shapes: Records) -> Records:
        centre = WIDTH / 2.0, self.height / 2.0
        return shapely.transform(shapes, lambda xy: (xy - self._middle) * self._scale + centre)

    def scale_bar(self) -> ScaleBar | None:
        """Measured on the ground, since a projection's metres may be far from true ones."""
        if self._crs is None or (earth := self._crs.geodetic_crs) is None:
            return None
        ends = self._middle + np.outer([0.0, _LONGEST_BAR], [1.0 / self._scale[0], 0.0])
        degrees = Transformer.from_crs(self._crs, earth, always_xy=True).transform(*ends.T.tolist())
        metres = geod.line_length(*degrees) if (geod := earth.get_geod()) else 0.0
        if not 0.0 < metres < np.inf:
            return None
        unit = 10.0 ** floor(log10(metres))
        shown = unit * max(factor for factor in (1, 2, 5) if unit * factor <= metres)
        text = f"{shown / 1000.0:,g} km" if shown >= 1000.0 else f"{shown:g} m"
        return ScaleBar(round(_LONGEST_BAR * shown / metres, 1), text)
