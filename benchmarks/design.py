"""Proving the best plan, beside enumeration and a greedy ranking"""

import argparse
from dataclasses import dataclass
from statistics import median

import numpy as np

from benchmarks.instances import (
    CASE_HEADINGS,
    GROUPS,
    MATCH_TOLERANCE,
    Case,
    add_case_options,
    chosen_cases,
    excess,
    matches,
    read_optima,
)
from benchmarks.tables import Table, count_true, median_and_worst, percent, say, seconds, yes_or_no
from dndp_core import Progress, Result
from dndp_core.model.rules import with_rounding

ESTIMATE = " (estimate)"


@dataclass(frozen=True)
class Comparison:
    case: Case
    optimum: float
    auto: Result
    greedy: Result
    enumerated: Result | None  # None where enumeration was cut short
    enumeration_seconds: float

    def faults(self) -> list[str]:
        faults = [
            f"{self.case}: {result['method']} gives {result['total_travel_time']:,.2f}, "
            f"and the optimum is {self.optimum:,.2f}."
            for result in (self.auto, self.enumerated)
            if result and not matches(result, self.optimum)
        ]
        if (self.auto["lower_bound"] or 0.0) > self.optimum * (1.0 + MATCH_TOLERANCE):
            faults.append(f"{self.case}: the lower bound is above the optimum.")
        return faults


def add_options(parser: argparse.ArgumentParser) -> None:
    add_case_options(parser)
    parser.add_argument("--time-limit", type=float, default=600.0, metavar="SECONDS")
    parser.add_argument(
        "--sample",
        type=float,
        default=3.0,
        metavar="SECONDS",
        help="how long to enumerate a case of over ten projects, to estimate its whole time",
    )


def run(options: argparse.Namespace) -> list[str]:
    optima = read_optima()
    cases = chosen_cases(list(optima), options)
    say(f"Time limit: {options.time_limit:g} s. Threads: {options.threads or 'all cores'}.")
    table = Table(
        *CASE_HEADINGS,
        *("`auto`, s", "Equilibria", "Status", "Gap", "Known optimum"),
        *("Affordable plans", "`enumerate`, s", "`greedy` worse by"),
    )
    comparisons = []
    for case in cases:
        comparisons.append(_compare(case, optima[case], options))
        table.add(*case.cells, *_cells(comparisons[-1]))
    groups = {name: [each for each in comparisons if each.case.group == name] for name in GROUPS}
    groups = {name: members for name, members in groups.items() if members}
    _summarise_auto(groups)
    _summarise_others(groups)
    return [fault for each in comparisons for fault in each.faults()]


def _compare(case: Case, optimum: float, options: argparse.Namespace) -> Comparison:
    auto, greedy = (
        case.solve(method, time_limit=options.time_limit, threads=options.threads)
        for method in ("auto", "greedy")
    )
    reports: list[Progress] = []
    limit = options.time_limit if case.project_count <= 10 else options.sample
    enumerated = case.solve(
        "enumerate", time_limit=limit, threads=options.threads, on_progress=reports.append
    )
    if enumerated["status"] == "optimal":
        return Comparison(case, optimum, auto, greedy, enumerated, enumerated["seconds"])
    # The pace is taken where enumeration ended and the appraisal began.
    end = next(report for report in reports if report.stage == "appraise")
    projected = end.seconds / end.equilibria * _affordable_plans(auto)
    return Comparison(case, optimum, auto, greedy, None, projected)


def _affordable_plans(result: Result) -> int:
    """Every project of these instances has one option."""
    costs = np.zeros(1)
    for candidate in result["candidates"]:
        costs = np.append(costs, costs + candidate["cost"])
        costs = costs[costs <= with_rounding(result["budget"])]
    return len(costs)


def _cells(each: Comparison) -> tuple[str, ...]:
    return (
        seconds(each.auto["seconds"]),
        f"{each.auto['equilibria']:,}",
        each.auto["status"],
        percent(each.auto["optimality_gap"]),
        yes_or_no(matches(each.auto, each.optimum)),
        f"{_affordable_plans(each.auto):,}",
        seconds(each.enumeration_seconds) + ("" if each.enumerated else ESTIMATE),
        percent(excess(each.greedy, each.optimum)),
    )


def _summarise_auto(groups: dict[str, list[Comparison]]) -> None:
    table = Table(
        *("`auto`", "Known optimum", "Proven", "Median, s", "Worst, s"),
        *("Median equilibria", "Most equilibria", "Widest gap"),
    )
    for name, members in groups.items():
        results = [each.auto for each in members]
        gaps = [result["optimality_gap"] for result in results]
        table.add(
            name,
            count_true([matches(each.auto, each.optimum) for each in members]),
            count_true([result["status"] == "optimal" for result in results]),
            *map(seconds, median_and_worst([result["seconds"] for result in results])),
            *(f"{n:,.0f}" for n in median_and_worst([result["equilibria"] for result in results])),
            percent(None if None in gaps else max(gaps)),
        )


def _summarise_others(groups: dict[str, list[Comparison]]) -> None:
    table = Table(
        *("Other methods", "`enumerate`: median, s", "Worst, s", "Median ratio to `auto`"),
        *("`greedy`: known optimum", "Median worse by", "Most worse by"),
    )
    for name, members in groups.items():
        note = "" if all(each.enumerated for each in members) else ESTIMATE
        times = median_and_worst([each.enumeration_seconds for each in members])
        ratio = median(each.enumeration_seconds / each.auto["seconds"] for each in members)
        table.add(
            name,
            *(seconds(time) + note for time in times),
            f"{ratio:,.1f}×{note}",
            count_true([matches(each.greedy, each.optimum) for each in members]),
            *map(percent, median_and_worst([excess(e.greedy, e.optimum) for e in members])),
        )
