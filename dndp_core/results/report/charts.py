"""Line charts, as coordinates for the page to draw. Matplotlib would slow every run by a second."""

from math import ceil, floor, log10
from typing import NamedTuple

import numpy as np

# The plot's area within the page's picture of 640 by 260.
_LEFT, _RIGHT, _TOP, _BOTTOM = 90.0, 620.0, 30.0, 215.0

Ticks = list[tuple[float, float]]  # place and value


class Series(NamedTuple):
    name: str
    points: list[tuple[float, float]]
    is_stepped: bool = False


class Chart(NamedTuple):
    x_title: str
    y_title: str
    x_ticks: Ticks
    y_ticks: Ticks
    lines: list[tuple[str, str]]  # name and SVG path


def line_chart(x_title: str, y_title: str, *series: Series) -> Chart | None:
    """None if there is no line to draw."""
    drawn = [each for each in series if len(each.points) > 1]
    if not drawn:
        return None
    xs, ys = (round_values([p[k] for each in drawn for p in each.points]) for k in (0, 1))

    def across(x: float) -> float:
        return round(float(np.interp(x, (xs[0], xs[-1]), (_LEFT, _RIGHT))), 1)

    def down(y: float) -> float:
        return round(float(np.interp(y, (ys[0], ys[-1]), (_BOTTOM, _TOP))), 1)

    def path(each: Series) -> str:
        move = "H{}V{}" if each.is_stepped else "L{} {}"
        first, *rest = ((across(x), down(y)) for x, y in each.points)
        return "M{} {}".format(*first) + "".join(move.format(*point) for point in rest)

    ticks = [(across(x), x) for x in xs], [(down(y), y) for y in ys]
    return Chart(x_title, y_title, *ticks, [(each.name, path(each)) for each in drawn])


def round_values(values: list[float]) -> list[float]:
    """Evenly spaced round numbers that cover the values."""
    low, high = min(values), max(values)
    rough = max(high - low, 1e-6 * abs(high), 1e-9) / 5.0
    unit = 10.0 ** floor(log10(rough))
    step = unit * next(factor for factor in (1, 2, 5, 10, 20) if unit * factor >= rough)
    first = floor(low / step)
    return [k * step for k in range(first, max(ceil(high / step), first + 1) + 1)]
