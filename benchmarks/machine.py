"""The computer on which the figures are taken."""

import os
import platform
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter
from typing import Any, TypeVar

from dndp_core import __version__

Answer = TypeVar("Answer")


def describe_machine() -> str:
    processor = _linux_fact("cpuinfo", "model name") or platform.processor() or platform.machine()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (
        f"Hardware: {processor}, {cores} usable cores, {platform.system()}. "
        f"Python {platform.python_version()}, numba {version('numba')}, DNDP Planner {__version__}."
    )


def time_warm_up() -> float:
    from dndp_core.jobs.warm_up import warm_up_assignment, warm_up_design

    started = perf_counter()
    warm_up_assignment()
    warm_up_design()
    return perf_counter() - started


def peak_megabytes() -> float | None:
    """Of this process, on Linux. `getrusage` would count the parent's memory too."""
    peak = _linux_fact("self/status", "VmHWM")
    return int(peak.split()[0]) * 1024 / 1e6 if peak else None


def in_new_process(function: Callable[..., Answer], *arguments: Any) -> Answer:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _linux_fact(file: str, key: str) -> str | None:
    path = Path("/proc") / file
    lines = path.read_text().splitlines() if path.exists() else []
    return next((line.partition(":")[2].strip() for line in lines if line.startswith(key)), None)
