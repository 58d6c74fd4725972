"""How wrong the surrogate has lately been about plans that it had not seen."""

from collections import deque

import numpy as np

from dndp_core.model.arrays import Floats

REMEMBERED = 64
# An untried plan may beat its forecast by so many of the usual errors, since the luckiest of
# thousands counts, or by this much more than any plan has lately done.
USUAL_ERRORS, WORST_ERRORS = 4.5, 1.5
# Nor by more than this many times the usual error in minutes, or the most that any plan has. Among
# many harmful projects, the doubt about a far and very slow plan would else outweigh its forecast.
LARGEST_ERRORS = 4.5
# With fewer checks than this, a margin is a guess and no evidence.
CHECKS_NEEDED = 16


class ForecastErrors:
    """Errors are measured in units of each forecast's own doubt, by output."""

    def __init__(self, output_count: int, first_margin: float = 1.0) -> None:
        """`first_margin` holds until there has been a check."""
        self.checks, self._first_margin = 0, first_margin
        self._errors: deque[Floats] = deque(maxlen=REMEMBERED)
        self._time_errors: deque[float] = deque(maxlen=REMEMBERED)  # in log time
        self._output_count = output_count

    @property
    def are_measured(self) -> bool:
        return self.checks >= CHECKS_NEEDED

    def check(self, forecasts: Floats, doubts: Floats, outputs: Floats) -> None:
        """A plan that cuts trips off has no time to compare."""
        has_time = np.isfinite(outputs[:, 0])
        self._errors.extend(((forecasts - outputs) / doubts[:, None])[has_time])
        self._time_errors.extend((forecasts - outputs)[has_time, 0])
        self.checks += int(has_time.sum())

    def optimistic(self, forecasts: Floats, doubts: Floats) -> Floats:
        """[plan, output]: the least that each may turn out to be."""
        shortfalls = doubts[:, None] * self.margins()
        if self.are_measured:
            errors = np.array(self._time_errors)
            largest = max(errors.max(), np.sqrt((errors**2).mean()))
            shortfalls[:, 0] = shortfalls[:, 0].clip(max=LARGEST_ERRORS * largest)
        return forecasts - shortfalls

    def margins(self) -> Floats:
        """By output: how many doubts a plan may lie below its forecast.

        Checks can widen the margin of the time but not narrow it: they are mostly on plans near
        the best one, which are easier to forecast than a rival far away.
        """
        if not self._errors:
            return np.full(self._output_count, self._first_margin)
        errors = np.array(self._errors)
        usual = np.sqrt((errors**2).mean(axis=0))
        usual[0] = max(usual[0], 1.0)
        return np.maximum(USUAL_ERRORS * usual, WORST_ERRORS * errors.max(axis=0))
