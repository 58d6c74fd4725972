"""How wrong the surrogate has lately been about plans that it had not seen."""

from collections import deque

import numpy as np

from dndp_core.model.arrays import Floats

REMEMBERED = 64
# An untried plan may beat its forecast by so many of the usual errors, since the luckiest of
# thousands counts, or by this much more than any plan has lately done.
USUAL_ERRORS, WORST_ERRORS = 4.5, 1.5
# With fewer checks than this, a margin is a guess and no evidence.
CHECKS_NEEDED = 16


class ForecastErrors:
    """Errors are measured in units of each forecast's own doubt, by output."""

    def __init__(self, output_count: int) -> None:
        self.checks = 0
        self._errors: deque[Floats] = deque(maxlen=REMEMBERED)
        self._output_count = output_count

    @property
    def are_measured(self) -> bool:
        return self.checks >= CHECKS_NEEDED

    def check(self, forecasts: Floats, doubts: Floats, outputs: Floats) -> None:
        """A plan that cuts trips off has no time to compare."""
        has_time = np.isfinite(outputs[:, 0])
        self._errors.extend(((forecasts - outputs) / doubts[:, None])[has_time])
        self.checks += int(has_time.sum())

    def margins(self) -> Floats:
        """By output: how many doubts a plan may lie below its forecast.

        Checks can widen the margin of the time but not narrow it: they are mostly on plans near
        the best one, which are easier to forecast than a rival far away.
        """
        if not self._errors:
            return np.ones(self._output_count)
        errors = np.array(self._errors)
        usual = np.sqrt((errors**2).mean(axis=0))
        usual[0] = max(usual[0], 1.0)
        return np.maximum(USUAL_ERRORS * usual, WORST_ERRORS * errors.max(axis=0))
