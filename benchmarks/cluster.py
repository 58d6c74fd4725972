"""What a Dask cluster adds to the time of a plan"""

import argparse
from functools import partial
from math import inf

from benchmarks.studies import city_study, design_keys
from benchmarks.tables import Table
from dndp_core import run_design

WORKERS, PROJECTS = 2, 20


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--cities", nargs="+", default=["Winnipeg", "berlin-center"])
    parser.add_argument("--equilibria", type=int, default=400, metavar="N")


def run(options: argparse.Namespace) -> list[str]:
    from distributed import LocalCluster

    table = Table("Network", f"Plans/s, {WORKERS} threads", f"{WORKERS} local workers", "Ratio")
    private = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    faults = []
    with LocalCluster(n_workers=WORKERS, threads_per_worker=1, host="127.0.0.1", **private) as own:
        for name in options.cities:
            study = city_study(name)
            keys = design_keys(study, PROJECTS, 0)
            remote = keys | {"solver": {"scheduler": own.scheduler_address}}
            design = partial(run_design, study, method="enumerate", threads=WORKERS, time_limit=inf)
            design(settings=remote, max_equilibria=20)  # the workers load their kernels
            runs = [design(settings=s, max_equilibria=options.equilibria) for s in (keys, remote)]
            here, there = (each["equilibria"] / each["seconds"] for each in runs)
            table.add(name, f"{here:.0f}", f"{there:.0f}", f"{there / here:.2f}×")
            if runs[0]["selected"] != runs[1]["selected"] or not runs[1]["cluster_plans"]:
                faults.append(f"{name}: the cluster did not give the same plan.")
    return faults
