"""When to stop: the time limit, the number of equilibria, and Cancel."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from math import inf
from time import perf_counter


class StopSignal(Exception):
    """Unwinds a method when a stopping criterion is met. Its findings so far stay valid."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


class StoppingCriteria:
    """The seconds and equilibria that a run may use, and how many it has used."""

    def __init__(
        self,
        seconds: float = inf,
        equilibria: float = inf,
        is_cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        self._started = perf_counter()
        self._whole = self.seconds, self.equilibria = seconds, equilibria
        self.is_cancelled = is_cancelled
        self.equilibria_used = 0

    @property
    def seconds_used(self) -> float:
        return perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        return self.seconds - self.seconds_used

    @property
    def equilibria_left(self) -> float:
        return self.equilibria - self.equilibria_used

    @property
    def share_used(self) -> float:
        seconds, equilibria = self._whole
        return min(max(self.seconds_used / seconds, self.equilibria_used / equilibria), 1.0)

    def is_time_up(self) -> bool:
        return self.seconds_left <= 0.0 or self.is_cancelled()

    def check_cancel(self) -> None:
        if self.is_cancelled():
            raise StopSignal("cancelled")

    def check_clock(self) -> None:
        self.check_cancel()
        if self.seconds_left <= 0.0:
            raise StopSignal("time_limit")

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For a wait that is no solving."""
        before = perf_counter()
        yield
        self._started += perf_counter() - before

    def using_share(self, share: float) -> AbstractContextManager[None]:
        """Allow only a share of what is left."""
        kept = 1.0 - share
        return self.holding_back(
            kept * max(self.seconds_left, 0.0), kept * max(self.equilibria_left, 0.0)
        )

    @contextmanager
    def holding_back(self, seconds: float, equilibria: float) -> Iterator[None]:
        """Keep a part for later work. Infinite allowances stay infinite."""
        before = self.seconds, self.equilibria
        self.seconds -= seconds if self.seconds < inf else 0.0
        self.equilibria -= equilibria if self.equilibria < inf else 0.0
        try:
            yield
        finally:
            self.seconds, self.equilibria = before
