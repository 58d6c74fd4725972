"""Projects, their options, and plans."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dndp_core.model.arrays import Flags, Floats, Ints
from dndp_core.model.bus_lanes import BUS_LANE
from dndp_core.model.jit import kernel

# One choice per project: 0 leaves it unbuilt, and k builds its k-th option.
Plan = bytes
Choices = NDArray[np.uint8]
MAX_OPTIONS = 255


@dataclass(frozen=True)
class Edit:
    """New values for fields of one link's record, or for its lanes.

    Building and closing both set `access`.
    """

    link: int
    values: Mapping[str, float]


@dataclass(frozen=True)
class Option:
    name: str  # may be empty where the project has no other option
    cost: float
    edits: tuple[Edit, ...]
    actions: tuple[str, ...] = ()

    @property
    def lane_roads(self) -> list[int]:
        """The links that it gives a bus lane."""
        return [edit.link for edit in self.edits if BUS_LANE in edit.values]


@dataclass(frozen=True)
class Project:
    name: str
    options: tuple[Option, ...]

    def label(self, choice: int) -> str:
        option = self.options[choice - 1]
        return f"{self.name}: {option.name}" if len(self.options) > 1 else self.name


@dataclass(frozen=True, eq=False)
class Candidates:
    projects: tuple[Project, ...]
    lanes_today: Mapping[int, float] = field(default_factory=dict)  # by link that may get a lane

    def __len__(self) -> int:
        return len(self.projects)

    @cached_property
    def choice_counts(self) -> Ints:
        return np.array([len(project.options) + 1 for project in self.projects], np.int64)

    @cached_property
    def costs(self) -> Floats:
        """[project, choice]."""
        costs = self.empty_table()
        for project, choice, option in self.options():
            costs[project, choice] = option.cost
        return costs

    @cached_property
    def exists(self) -> Flags:
        """[project, choice]: tables are as wide as the project with the most options needs."""
        return np.arange(self.costs.shape[1]) < self.choice_counts[:, None]

    @property
    def nothing(self) -> Plan:
        return bytes(len(self))

    @property
    def everything(self) -> Plan:
        """Every project, at its dearest option."""
        return bytes((self.costs[:, 1:].argmax(axis=1) + 1).tolist())

    def empty_table(self) -> Floats:
        return np.zeros((len(self), self.choice_counts.max(initial=2)))

    def options(self) -> Iterator[tuple[int, int, Option]]:
        for index, project in enumerate(self.projects):
            for choice, option in enumerate(project.options, start=1):
                yield index, choice, option

    def cost(self, plan: Plan) -> float:
        return total_of(self.costs, plan)

    def names(self, plan: Plan) -> list[str]:
        return [self.projects[project].name for project, _ in built(plan)]

    def labels(self, plan: Plan) -> list[str]:
        return [self.projects[project].label(choice) for project, choice in built(plan)]


def choices_of(plan: Plan) -> Choices:
    return np.frombuffer(plan, np.uint8)


def stacked(plans: Iterable[Plan], project_count: int) -> Choices:
    """[plan, project]."""
    listed = list(plans)
    return choices_of(b"".join(listed)).reshape(len(listed), project_count)


def built(plan: Plan) -> list[tuple[int, int]]:
    return [(project, choice) for project, choice in enumerate(plan) if choice]


def with_choice(plan: Plan, project: int, choice: int) -> Plan:
    return plan[:project] + bytes([choice]) + plan[project + 1 :]


def total_of(table: Floats, plan: Plan) -> float:
    """Add up a [project, choice] table over a plan."""
    return _total_of(table, choices_of(plan))


@kernel
def _total_of(table: Floats, choices: Choices) -> float:
    total = 0.0
    for project, choice in enumerate(choices):
        total += table[project, choice]
    return total
