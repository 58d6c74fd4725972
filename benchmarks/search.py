"""Finding the best plan with few equilibria"""

import argparse

from benchmarks.instances import (
    CASE_HEADINGS,
    TWENTY,
    add_case_options,
    chosen_cases,
    excess,
    matches,
    read_optima,
)
from benchmarks.tables import Table, count_true, percent, say, seconds, yes_or_no


def add_options(parser: argparse.ArgumentParser) -> None:
    add_case_options(parser)
    parser.add_argument("--max-equilibria", type=int, default=300, metavar="N")


def run(options: argparse.Namespace) -> list[str]:
    """A missed optimum is a finding here, and no fault."""
    optima, most = read_optima(), options.max_equilibria
    cases = chosen_cases([case for case in optima if case.group == TWENTY], options)
    table = Table(*CASE_HEADINGS, "Seconds", "Equilibria", "Known optimum", "Worse by", "Gap")
    hits = []
    for case in cases:
        result = case.solve("auto", max_equilibria=most, threads=options.threads)
        hits.append(matches(result, optima[case]))
        table.add(
            *case.cells,
            seconds(result["seconds"]),
            result["equilibria"],
            yes_or_no(hits[-1]),
            percent(excess(result, optima[case])),
            percent(result["optimality_gap"]),
        )
    say(f"With at most {most} equilibria, {count_true(hits)} cases reach the known optimum.")
    return []
