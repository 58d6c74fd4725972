"""Threads that share jobs, of which the caller is one.

A job may hand out jobs of its own, and whoever waits for some does them meanwhile. So threads that
have run out of plans help with the searches of the plans that remain, which a plain pool cannot do.
"""

from collections import deque
from collections.abc import Callable, Sequence
from threading import Condition, Thread
from typing import Any, Self, TypeVar

Outcome = TypeVar("Outcome")


class _Batch:
    def __init__(self, jobs: Sequence[Callable[[], Any]]) -> None:
        self.jobs, self.unfinished = jobs, len(jobs)
        self.outcomes: list[Any] = [None] * len(jobs)
        self.errors: list[BaseException] = []

    def do(self, index: int) -> None:
        try:
            self.outcomes[index] = self.jobs[index]()
        except BaseException as error:  # raised again for whoever gathers the batch
            self.errors.append(error)


class ThreadPool:
    """Use it in a `with` block. With one thread, jobs run when their outcomes are gathered."""

    def __init__(self, threads: int = 1) -> None:
        self.idle = 0  # threads that would begin a job at once
        self._waiting: deque[tuple[_Batch, int]] = deque()
        self._change, self._is_over = Condition(), False
        until = (lambda: self._is_over,)
        self._helpers = [Thread(target=self._work, args=until) for _ in range(threads - 1)]

    def __enter__(self) -> Self:
        for helper in self._helpers:
            helper.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._change:
            self._is_over = True
            self._change.notify_all()
        for helper in self._helpers:
            helper.join()

    def start(self, jobs: Sequence[Callable[[], Outcome]]) -> Callable[[], list[Outcome]]:
        """Returns a function that helps with the jobs, and gathers their outcomes."""
        if not self._helpers:
            return lambda: [job() for job in jobs]
        batch = _Batch(jobs)
        with self._change:
            self._waiting.extendleft((batch, index) for index in reversed(range(len(jobs))))
            self._change.notify_all()

        def gather() -> list[Outcome]:
            self._work(lambda: batch.unfinished == 0)
            if batch.errors:
                raise batch.errors[0]
            return batch.outcomes

        return gather

    def _work(self, is_done: Callable[[], bool]) -> None:
        while taken := self._take(is_done):
            batch, index = taken
            batch.do(index)
            with self._change:
                batch.unfinished -= 1
                if batch.unfinished == 0:
                    self._change.notify_all()

    def _take(self, is_done: Callable[[], bool]) -> tuple[_Batch, int] | None:
        with self._change:
            while not is_done():
                if self._waiting:
                    return self._waiting.popleft()
                self.idle += 1
                self._change.wait()
                self.idle -= 1
            return None
