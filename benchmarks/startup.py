"""How long the command takes to start"""

import argparse
import json
import subprocess
import sys
from statistics import median
from time import perf_counter

from benchmarks.data import SAMPLE
from benchmarks.tables import Table, seconds

STUDY = str(SAMPLE / "study.toml")
SOLVING = ("assign", "search")


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--repeats", type=int, default=5, help="the median counts")


def run(options: argparse.Namespace) -> list[str]:
    table = Table("From a new process until", "Seconds")
    for title, arguments in (
        ("Python has imported NumPy and numba", ["-c", "import numpy, numba; print()"]),
        ("`dndp --help` answers", ["-m", "dndp_core", "--help"]),
        ("`dndp assign` solves the sample", ["-m", "dndp_core", "assign", STUDY, "--events"]),
        ("`dndp design` searches the sample", ["-m", "dndp_core", "design", STUDY, "--events"]),
    ):
        table.add(title, seconds(median(_wait(arguments) for _ in range(options.repeats))))
    return []


def _wait(arguments: list[str]) -> float:
    """Until the first line that is not a report of getting ready."""
    started = perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as own:
        lines = own.stdout or ()
        next(line for line in lines if line[0] != "{" or json.loads(line)["stage"] in SOLVING)
        waited = perf_counter() - started
        own.kill()
    return waited
