"""Steps towards a fixed point, by Anderson's acceleration.

Moving all trips to their demand at present costs would overshoot, as the costs then change. By how
much depends on how traffic reroutes, which the last few steps show better than any slope does.
"""

from collections import deque

import numpy as np

from dndp_core.model.arrays import Floats

REMEMBERED = 4
# The share of the misfit that a step closes where no earlier step tells better.
FIRST_DAMPING, LEAST_DAMPING = 0.6, 1e-3
# Keeps steps that are nearly alike from being set against each other.
RIDGE = 1e-6


class Acceleration:
    def __init__(self, weights: Floats, longest_step: float) -> None:
        self._weights, self._longest_step, self._damping = weights, longest_step, FIRST_DAMPING
        self._history: deque[tuple[Floats, Floats]] = deque(maxlen=REMEMBERED)
        self._last: tuple[Floats, Floats] | None = None  # a step, and the misfit before it

    def step(self, misfit: Floats) -> Floats:
        """`misfit` is how far each value is from where it should be, after the last step."""
        longest = self._longest_step
        misfit = misfit.clip(-longest / FIRST_DAMPING, longest / FIRST_DAMPING)
        if self._last:
            self._learn(*self._last, misfit)
        step = self._proposal(misfit)
        # Far from the fixed point, earlier steps can mislead.
        if not (self._product(step, misfit) > 0.0 and np.abs(step).max() <= longest):
            step = self._damping * misfit
        self._last = step, misfit
        return step

    def _learn(self, step: Floats, before: Floats, misfit: Floats) -> None:
        has_grown = self._product(misfit, misfit) >= self._product(before, before)
        has_swung = self._product(misfit, before) < -0.5 * self._product(before, before)
        if has_swung:
            self._damping = max(self._damping / 2.0, LEAST_DAMPING)
        elif not has_grown or not self._history:
            self._damping = min(self._damping * 1.2, FIRST_DAMPING)
        if has_grown:
            self._history.clear()
        else:
            self._history.append((step, before - misfit))

    def _product(self, one: Floats, other: Floats) -> float:
        return float(one @ (self._weights * other))

    def forget_last(self) -> None:
        """The aim has moved, so the next misfit says nothing of the last step."""
        self._last = None

    def _proposal(self, misfit: Floats) -> Floats:
        """The mix of earlier steps that explains most of the misfit, and a share of the rest."""
        if not self._history:
            return self._damping * misfit
        steps, effects = (np.array(each) for each in zip(*self._history, strict=True))
        weighted = effects * self._weights
        products = weighted @ effects.T
        products += np.diag(RIDGE * products.diagonal() + 1e-300)
        mix = np.linalg.solve(products, weighted @ misfit)
        return np.asarray(mix @ steps + self._damping * (misfit - mix @ effects))
