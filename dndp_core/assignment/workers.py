"""Sharing jobs among threads, of which the caller is one."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from typing import TypeVar

Outcome = TypeVar("Outcome")


def helper_threads(threads: int) -> AbstractContextManager[Executor | None]:
    return ThreadPoolExecutor(threads - 1) if threads > 1 else nullcontext()


def start_jobs(
    pool: Executor | None, jobs: Sequence[Callable[[], Outcome]]
) -> Callable[[], list[Outcome]]:
    """Returns a function that does the jobs that no helper has begun, and gathers all outcomes."""
    futures = [pool.submit(job) for job in jobs] if pool else []

    def gather() -> list[Outcome]:
        own = {
            index: jobs[index]()
            for index in reversed(range(len(jobs)))
            if not futures or futures[index].cancel()
        }
        return [own[i] if i in own else futures[i].result() for i in range(len(jobs))]

    return gather
