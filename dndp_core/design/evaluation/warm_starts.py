"""Finished equilibria, kept so that the next plan can restart from the most similar one."""

import numpy as np

from dndp_core.assignment.equilibrium import WarmStart
from dndp_core.model.jit import kernel
from dndp_core.model.projects import Choices, Plan, choices_of

MAX_KEPT = 256
MAX_BYTES = 400 * 2**20
MIN_KEPT = 2

Starts = tuple[WarmStart, ...]  # by scenario


class WarmStarts:
    """The latest plans' states, of bounded size, and those of a few pinned plans."""

    def __init__(self, project_count: int) -> None:
        self._plans = np.zeros((MAX_KEPT, project_count), np.uint8)
        self._states: list[Starts] = []
        self._slots: dict[Plan, int] = {}  # oldest first
        self._pinned: dict[str, Plan] = {}
        self._room, self.state_bytes = MAX_KEPT, 1

    def add(self, plan: Plan, states: Starts) -> None:
        if not self._states:
            self.state_bytes = sum(state.nbytes for state in states)
            self._room = max(MIN_KEPT, MAX_BYTES // self.state_bytes)
        slot = self._slots.pop(plan) if plan in self._slots else self._free_slot()
        self._states[slot : slot + 1] = [states]
        self._plans[slot], self._slots[plan] = choices_of(plan), slot

    def pin(self, role: str, plan: Plan) -> None:
        """Keep this plan's state, in place of the last one pinned in that role."""
        self._pinned[role] = plan

    def nearest(self, plan: Plan) -> Starts | None:
        if not self._states:
            return None
        return self._states[_nearest(self._plans, len(self._states), choices_of(plan))]

    def _free_slot(self) -> int:
        if len(self._states) < min(self._room + len(self._pinned), MAX_KEPT):
            return len(self._states)
        pinned = self._pinned.values()
        return self._slots.pop(next(plan for plan in self._slots if plan not in pinned))


@kernel
def _nearest(plans: Choices, count: int, choices: Choices) -> int:
    """To undo an option counts double: closing a link takes a pass more than opening one."""
    nearest, fewest = 0, 2 * len(choices) + 1
    for slot in range(count):
        differences = 0
        for project, choice in enumerate(choices):
            differences += (plans[slot, project] != choice) * (1 + (plans[slot, project] > 0))
        if differences < fewest:
            nearest, fewest = slot, differences
    return nearest
