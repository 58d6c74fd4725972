"""The least queues that keep the served trips in equilibrium with one another.

The solver's multipliers also turn trips away, so wherever some go unserved they are as long as the
penalty, and where capacities are exactly enough they are whatever the solver overshot to. A queue
is real only as far as it keeps a served trip from a quicker route. That is a linear program: the
least waiting such that no used route costs more than any other. Its rows are found as needed.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dndp_core.assignment.ties.dijkstra import Graph
from dndp_core.assignment.ties.merges import Sources
from dndp_core.assignment.ties.used_links import Rivals, UsedLinks, find_rivals
from dndp_core.model.arrays import Floats, Ints

# Equally full links in a row could share a queue in any way. It stands at the first of them, as on
# a real road, since waiting further downstream counts for up to this share more.
DOWNSTREAM = 1e-4


class FullLinks(NamedTuple):
    links: Ints
    waiting: Floats  # the PCE and passengers that a queue there would hold up
    multipliers: Floats  # the solver's queues, which are one solution of the program


def least_queues(
    graph: Graph,
    sources: Sources,
    used: dict[int, UsedLinks],
    running: Floats,
    full: FullLinks,
    link_key: Ints,
    tolerance: float,
    check_clock: Callable[[], None],
) -> Floats | None:
    """By link, or None if HiGHS fails.

    `used` is by the first source of each run, and `running` by class and link.
    """
    queues, full_key = np.zeros(len(link_key)), np.zeros(len(link_key), np.int64)
    full_key[full.links] = link_key[full.links]
    behind = sum(each.behind[full.links] for each in used.values()) / full.waiting
    program = _Program(full, full.waiting * (1.0 + DOWNSTREAM * behind / (behind.max() or 1.0)))
    while True:
        has_grown = False
        for first_source, own in used.items():
            check_clock()
            given = running, queues, full_key, tolerance, first_source
            has_grown |= program.add(find_rivals(graph, sources, own, *given))
        if not has_grown:
            return queues
        if (solution := program.solve()) is None:
            return None
        queues[full.links] = solution
        queues[queues <= tolerance] = 0.0


class _Program:
    def __init__(self, full: FullLinks, costs: Floats) -> None:
        import highspy

        self._full, self._leads = full, dict[int, float]()
        self._highs = highs = highspy.Highs()
        highs.silent()
        for kind in ("primal", "dual"):
            highs.setOptionValue(f"{kind}_feasibility_tolerance", 1e-10)
        highs.setOptionValue("presolve", "off")
        count = len(costs)
        highs.addVars(count, np.zeros(count), np.full(count, np.inf))
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), costs / costs.mean())

    def add(self, rivals: Rivals) -> bool:
        """Whether any of them is new, or tighter than before."""
        columns = self._full.links.searchsorted(np.maximum(rivals.links, ~rivals.links))
        signs, has_grown = np.where(rivals.links < 0, -1.0, 1.0), False
        for row, (key, lead) in enumerate(
            zip(rivals.key.tolist(), rivals.lead.tolist(), strict=True)
        ):
            own = slice(*rivals.first[row : row + 2])
            # Rounding must not cut off the solver's own queues, or there might be no solution.
            lead = max(lead, float(signs[own] @ self._full.multipliers[columns[own]]))
            if lead < self._leads.get(key, np.inf):
                self._leads[key], has_grown = lead, True
                indices = columns[own].astype(np.int32)
                self._highs.addRow(-np.inf, lead, len(indices), indices, signs[own])
        return has_grown

    def solve(self) -> Floats | None:
        self._highs.run()
        is_solved = self._highs.getModelStatus().name == "kOptimal"
        return np.array(self._highs.getSolution().col_value) if is_solved else None
