"""Assignment beside AequilibraE"""

import argparse
from importlib.metadata import version

from benchmarks.bfw import run_bfw
from benchmarks.machine import in_new_process
from benchmarks.studies import CITIES, city_study
from benchmarks.tables import Table, percent, say, seconds
from dndp_core import run_assignment

CORES = 2
# Total times at a relative gap g are held to agree within this many times g.
AGREEMENT_PER_GAP = 100


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--cities", nargs="+", default=CITIES, metavar="NAME")
    parser.add_argument("--gaps", nargs="+", type=float, default=[1e-4, 1e-6], metavar="GAP")
    parser.add_argument("--repeats", type=int, default=3, help="the engine's best run counts")


def run(options: argparse.Namespace) -> list[str]:
    say(f"The engine and AequilibraE {version('aequilibrae')}, on {CORES} cores each.")
    table = Table("Network", "Gap", "Engine, s", "`bfw`, s", "Ratio", "Total times differ by")
    gaps, faults = sorted(options.gaps, reverse=True), []
    for name in options.cities:
        study = city_study(name)
        peer = in_new_process(run_bfw, study, gaps[-1], CORES)
        for gap in gaps:
            runs = [run_assignment(study, gap=gap, threads=CORES) for _ in range(options.repeats)]
            ours, theirs = min(each["seconds"] for each in runs), peer.seconds_to(gap)
            # Where bfw never got there, its whole run is a lower bound on what it needs.
            over, theirs = ("over ", peer.seconds[-1]) if theirs is None else ("", theirs)
            difference = abs(peer.total_travel_time / runs[0]["total_travel_time"] - 1.0)
            is_last = gap == gaps[-1]
            times = seconds(ours), over + seconds(theirs), f"{over}{theirs / ours:,.0f}×"
            table.add(name, f"{gap:.0e}", *times, f"{difference:.1e}" if is_last else "")
            if runs[0]["relative_gap"] > gap:
                faults.append(f"{name}: the engine did not reach a gap of {gap:.0e}.")
            if is_last and not difference <= AGREEMENT_PER_GAP * gap:
                faults.append(f"{name}: AequilibraE's total time is {percent(difference)} off.")
    return faults
