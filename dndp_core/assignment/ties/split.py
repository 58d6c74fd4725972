"""Splitting trips in proportion over their tied routes.

Of all route flows that give the links their equilibrium loads, exactly one has the most entropy
(Rossi, McNeil and Hendrickson). In it, all trips that may choose between two stretches of road
divide between them in one proportion, whatever their class or origin. It is a logit loading under
link penalties, which Newton's method adjusts until each held link has its load.
"""

from collections.abc import Callable

import numpy as np

from dndp_core.assignment.ties.choices import Choices
from dndp_core.assignment.ties.logit import Loading, load
from dndp_core.assignment.ties.newton import NewtonSteps
from dndp_core.model.arrays import Flags, Floats

MAX_STEPS, MAX_TRIALS = 100, 12
# Newton's equations are damped by this share of the largest surplus.
DAMPING = 0.03
# A step's length will do where the slope along it is down to this share.
FLAT_ENOUGH = 0.2


def split_in_proportion(
    choices: Choices,
    is_held: Flags,
    shift: Floats,
    tilt: Floats,
    slack: float,
    check_clock: Callable[[], None],
) -> tuple[Loading, bool]:
    """Held links are to carry `shift` more than they do. The others keep `tilt` as their penalty.

    Also says whether each held link came within `slack` PCE of its load.
    """
    penalty = tilt * ~is_held
    loading = load(choices, penalty)
    steps = NewtonSteps(choices, is_held)
    for _ in range(MAX_STEPS):
        surplus = loading.surplus - shift
        worst = float(np.abs(surplus).max(initial=0.0, where=is_held))
        if worst <= slack:
            return loading, True
        check_clock()
        step = steps.at(loading._replace(surplus=surplus), DAMPING * worst)
        penalty, loading = _line_search(choices, shift, penalty, step, float(step @ surplus))
    return loading, False


def _line_search(
    choices: Choices, shift: Floats, penalty: Floats, step: Floats, first_slope: float
) -> tuple[Floats, Loading]:
    """It goes by slopes, since near the end the dual's value changes by less than its rounding.

    A tied route that no equilibrium can use needs an endless penalty, so steps may also grow.
    """
    low, high, length = 0.0, np.inf, 1.0
    for _ in range(MAX_TRIALS):
        trial = penalty + length * step
        loading = load(choices, trial)
        slope = float(step @ (loading.surplus - shift))
        if abs(slope) <= FLAT_ENOUGH * first_slope:
            break
        low, high = (length, high) if slope > 0.0 else (low, length)
        length = 2.0 * length if high == np.inf else (low + high) / 2.0
    return trial, loading
