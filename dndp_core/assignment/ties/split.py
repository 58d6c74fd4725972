"""Splitting trips in proportion over their tied routes.

Of all route flows that give the links their equilibrium loads, exactly one has the most entropy
(Rossi, McNeil and Hendrickson). In it, all trips that may choose between two stretches of road
divide between them in one proportion, whatever their class or origin. It is a logit loading under
link penalties, which Newton's method adjusts until each held link has its load.
"""

from collections.abc import Callable

import numpy as np

from dndp_core.assignment.ties.choices import Choices
from dndp_core.assignment.ties.logit import Loading, load, newton_step
from dndp_core.model.arrays import Flags, Floats

MAX_STEPS, MAX_ITERATIONS, MAX_TRIALS = 100, 200, 12
# Newton's equations are damped by this share of the largest surplus.
DAMPING = 0.03
# They are solved to the first share, and to the second once the surplus is down to the third. What
# is left by then is on routes that can hardly be used, which rough solutions would overlook.
ROUGHLY, FINELY, NEAR = 0.05, 1e-3, 1e-4
# A step's length will do where the slope along it is down to this share.
FLAT_ENOUGH = 0.2


def split_in_proportion(
    choices: Choices, is_held: Flags, tilt: Floats, slack: float, check_clock: Callable[[], None]
) -> tuple[Loading, bool]:
    """Links that are not held keep `tilt` as their penalty.

    Also says whether each held link came within `slack` PCE of its load.
    """
    penalty = tilt * ~is_held
    loading = load(choices, penalty)
    first = 0.0
    for _ in range(MAX_STEPS):
        worst = float(np.abs(loading.surplus).max(initial=0.0, where=is_held))
        if worst <= slack:
            return loading, True
        check_clock()
        first = max(first, worst)
        enough = FINELY if worst < NEAR * first else ROUGHLY
        step = newton_step(choices, loading, is_held, DAMPING * worst, enough, MAX_ITERATIONS)
        penalty, loading = _line_search(choices, penalty, step, float(step @ loading.surplus))
    return loading, False


def _line_search(
    choices: Choices, penalty: Floats, step: Floats, first_slope: float
) -> tuple[Floats, Loading]:
    """It goes by slopes, since near the end the dual's value changes by less than its rounding.

    A tied route that no equilibrium can use needs an endless penalty, so steps may also grow.
    """
    low, high, length = 0.0, np.inf, 1.0
    for _ in range(MAX_TRIALS):
        trial = penalty + length * step
        loading = load(choices, trial)
        slope = float(step @ loading.surplus)
        if abs(slope) <= FLAT_ENOUGH * first_slope:
            break
        low, high = (length, high) if slope > 0.0 else (low, length)
        length = 2.0 * length if high == np.inf else (low + high) / 2.0
    return trial, loading
