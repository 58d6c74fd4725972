"""Assignment beside AequilibraE, and on a large network"""

import argparse
from importlib.metadata import version
from pathlib import Path

from benchmarks.bfw import run_bfw
from benchmarks.data import data_file
from benchmarks.machine import in_new_process, peak_megabytes
from benchmarks.tables import Table, percent, say, seconds
from dndp_core import Result, run_assignment

PEER_CORES = 2
# Total times at a relative gap g are held to agree within this many times g.
AGREEMENT_PER_GAP = 100


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--networks",
        nargs="*",
        default=["Winnipeg", "ChicagoSketch"],
        metavar="NAME",
        help="the TNTP networks to solve with both programs",
    )
    parser.add_argument(
        "--large",
        nargs="*",
        default=["berlin-center"],
        metavar="NAME",
        help="the TNTP networks on which to measure memory; name none to skip this",
    )
    parser.add_argument("--gaps", nargs="+", type=float, default=[1e-4, 1e-6], metavar="GAP")
    parser.add_argument("--repeats", type=int, default=3, help="the engine's best run counts")


def run(options: argparse.Namespace) -> list[str]:
    gaps = sorted(options.gaps, reverse=True)
    faults = _compare(options.networks, gaps, options.repeats) if options.networks else []
    if options.large:
        _measure_large(options.large, gaps[-1])
    return faults


def _compare(names: list[str], gaps: list[float], repeats: int) -> list[str]:
    say(f"The engine on one thread; AequilibraE {version('aequilibrae')} on {PEER_CORES} cores.")
    table = Table("Network", "Gap", "Engine, s", "`bfw`, s", "Ratio", "Total times differ by")
    faults = []
    for name in names:
        peer = in_new_process(run_bfw, *_files(name), gaps[-1], PEER_CORES)
        for gap in gaps:
            runs = [_assign(name, gap) for _ in range(max(repeats, 1))]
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


def _measure_large(names: list[str], gap: float) -> None:
    table = Table("Network", "Gap reached", "Seconds, one thread", "Peak memory, MB", "Total time")
    for name in names:
        table.add(name, *in_new_process(_large_cells, name, gap))


def _large_cells(name: str, gap: float) -> tuple[str, ...]:
    result, peak = _assign(name, gap), peak_megabytes()
    return (
        f"{result['relative_gap']:.1e}",
        seconds(result["seconds"]),
        f"{peak:,.0f}" if peak else "measured on Linux only",
        f"{result['total_travel_time']:,.0f}",
    )


def _assign(name: str, gap: float) -> Result:
    network, trips = _files(name)
    return run_assignment(network, trips=trips, gap=gap, threads=1)


def _files(name: str) -> tuple[Path, Path]:
    return data_file(f"tntp/{name}_net.tntp"), data_file(f"tntp/{name}_trips.tntp")
