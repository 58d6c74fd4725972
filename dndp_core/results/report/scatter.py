"""Modelled against counted flows, as coordinates for the page to draw."""

from typing import NamedTuple

import numpy as np

from dndp_core.io.output.geopackage import Layer
from dndp_core.model.arrays import Floats
from dndp_core.results.count_fit import GOOD_GEH
from dndp_core.results.report.charts import round_values

# A square within the page's picture of 640 by 450, so that equal flows lie on its diagonal.
_LEFT, _BOTTOM, _SIDE = 130.0, 405.0, 380.0


class Scatter(NamedTuple):
    """All but the ticks are SVG paths."""

    ticks: list[tuple[float, float, float]]  # across, down and value
    band: str  # where GEH is good
    good: str
    poor: str


def count_scatter(layer: Layer) -> Scatter:
    counted, modelled, geh = (np.array(layer.columns[n][1]) for n in ("counted", "modelled", "geh"))
    values = round_values([0.0, max(counted.max(), modelled.max(), 5.0)])
    top = values[-1]

    def places(xs: Floats, ys: Floats) -> list[tuple[float, float]]:
        across, up = (_SIDE * each.clip(0.0, top) / top for each in (xs, ys))
        rounded = (_LEFT + across).round(1).tolist(), (_BOTTOM - up).round(1).tolist()
        return list(zip(*rounded, strict=True))

    def dots(xs: Floats, ys: Floats) -> str:
        return "".join(f"M{x} {y}h.01" for x, y in dict.fromkeys(places(xs, ys)))

    # GEH is symmetric, so the band's lower edge mirrors its upper one.
    low, limit = top * np.linspace(0.0, 1.0, 200) ** 2, GOOD_GEH**2
    high = low + (limit + np.sqrt(limit**2 + 16.0 * limit * low)) / 4.0
    edge = [(_LEFT, _BOTTOM), *places(low, high), *places(high, low)[::-1]]
    is_good, marks = geh < GOOD_GEH, np.array(values)
    return Scatter(
        [(*place, value) for place, value in zip(places(marks, marks), values, strict=True)],
        "M" + "L".join(f"{x} {y}" for x, y in edge) + "Z",
        dots(counted[is_good], modelled[is_good]),
        dots(counted[~is_good], modelled[~is_good]),
    )
