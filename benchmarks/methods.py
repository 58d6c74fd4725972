"""The published methods beside `auto`, on Rey's ten-project instances"""

import argparse
from statistics import median

from benchmarks.instances import (
    CASE_HEADINGS,
    MATCH_TOLERANCE,
    TEN,
    Case,
    add_case_options,
    chosen_cases,
    excess,
    matches,
    read_optima,
)
from benchmarks.tables import (
    Table,
    count_true,
    median_and_worst,
    percent,
    plans_visited,
    say,
    seconds,
)
from dndp_core import Result

OTHERS = ("enumerate", "greedy", "gbd", "bb-benders", "oa", "sobb", "soic", "mkkt")


def add_options(parser: argparse.ArgumentParser) -> None:
    add_case_options(parser)
    # All fifty cases would take hours.
    parser.set_defaults(instances=["SF_DNDP_10_1", "SF_DNDP_10_2"], budgets=[0.25])
    parser.add_argument("--time-limit", type=float, default=40.0, metavar="SECONDS")
    parser.add_argument(
        "--methods", nargs="+", choices=OTHERS, default=OTHERS, help="auto always runs"
    )


def run(options: argparse.Namespace) -> list[str]:
    optima = read_optima()
    cases = chosen_cases([case for case in optima if case.group == TEN], options)
    results: dict[str, dict[Case, Result]] = {name: {} for name in ("auto", *options.methods)}
    say(f"Time limit: {options.time_limit:g} s. Threads: {options.threads or 'all cores'}.")
    say("Seconds and plans visited; in brackets, how much slower than the optimum a plan is.")
    table = Table(*CASE_HEADINGS, *(f"`{method}`" for method in results))
    for case in cases:
        for method, own in results.items():
            own[case] = case.solve(method, time_limit=options.time_limit, threads=options.threads)
        table.add(*case.cells, *(_cell(own[case], optima[case]) for own in results.values()))
    _summarise(results, optima)
    return [
        f"{case}: {method} {fault}."
        for method, own in results.items()
        for case, result in own.items()
        if (fault := _fault(result, optima[case]))
    ]


def _cell(result: Result, optimum: float) -> str:
    miss = "" if matches(result, optimum) else f" ({percent(excess(result, optimum))})"
    return f"{seconds(result['seconds'])} s, {plans_visited(result)}{miss}"


def _fault(result: Result, optimum: float) -> str | None:
    """A published method may miss the optimum, but not claim what is untrue."""
    if (result["lower_bound"] or 0.0) > optimum * (1.0 + MATCH_TOLERANCE):
        return "has a lower bound above the optimum"
    if excess(result, optimum) < -MATCH_TOLERANCE:
        return "gives a time under the optimum"
    must_match = result["status"] == "optimal" or result["method"] == "auto"
    return "misses the optimum" if must_match and not matches(result, optimum) else None


def _summarise(results: dict[str, dict[Case, Result]], optima: dict[Case, float]) -> None:
    table = Table(
        *("Method", "Known optimum", "Most worse by", "Proven", "Out of time"),
        *("Median, s", "Worst, s", "Median ratio to `auto`"),
    )
    for method, own in results.items():
        ratio = median(own[case]["seconds"] / results["auto"][case]["seconds"] for case in own)
        table.add(
            f"`{method}`",
            count_true([matches(own[case], optima[case]) for case in own]),
            percent(max(excess(own[case], optima[case]) for case in own)),
            count_true([result["status"] == "optimal" for result in own.values()]),
            sum(result["stopped"] == "time_limit" for result in own.values()),
            *map(seconds, median_and_worst([result["seconds"] for result in own.values()])),
            f"{ratio:,.1f}×",
        )
