"""Projects, their options, and plans."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dndp_core.model.arrays import Flags, Floats, Ints
from dndp_core.model.bus_lanes import BUS_LANE
from dndp_core.model.jit import kernel

# One choice per project: 0 leaves it unbuilt, and k builds its k-th option.
Plan = bytes
Choice = tuple[int, int]  # a project, and one of its choices
Choices = NDArray[np.uint8]
MAX_OPTIONS = 255
# By project: the capacity chosen for a plan's option, where that is free.
Sizes = Mapping[int, float]


@dataclass(frozen=True)
class Edit:
    """New values for fields of one link's record, or for its lanes.

    Building and closing both set `access`.
    """

    link: int
    values: Mapping[str, float]
    is_sized: bool = False  # its capacity is the option's size, and `values` holds the most


@dataclass(frozen=True)
class Sizing:
    """The range of an option's capacity. The option's cost is that of the least."""

    least: float
    most: float
    cost_per_capacity: float

    def extra_cost(self, capacity: float) -> float:
        return self.cost_per_capacity * (capacity - self.least)


@dataclass(frozen=True)
class Option:
    name: str  # may be empty where the project has no other option
    cost: float
    edits: tuple[Edit, ...]
    actions: tuple[str, ...] = ()
    sizing: Sizing | None = None

    @property
    def free_sizing(self) -> Sizing | None:
        return self.sizing if self.sizing and self.sizing.least < self.sizing.most else None

    def at_size(self, capacity: float | None) -> "Option":
        """With a free capacity fixed; by default at the least."""
        if not (sizing := self.free_sizing):
            return self
        capacity = capacity or sizing.least
        edits = tuple(
            replace(edit, values={**edit.values, "capacity": capacity}) if edit.is_sized else edit
            for edit in self.edits
        )
        fixed = replace(sizing, least=capacity, most=capacity)
        return replace(
            self, cost=self.cost + sizing.extra_cost(capacity), edits=edits, sizing=fixed
        )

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

    @cached_property
    def costs_per_capacity(self) -> Floats:
        """[project, choice]."""
        table = self.empty_table()
        for project, choice, option in self.options():
            table[project, choice] = option.sizing.cost_per_capacity if option.sizing else 0.0
        return table

    @cached_property
    def has_free_sizes(self) -> bool:
        return any(option.free_sizing for _, _, option in self.options())

    @property
    def whole_cost(self) -> float:
        """Of every project, at its dearest option and size."""
        return sum(
            max(
                each.at_size(each.sizing.most if each.sizing else None).cost
                for each in project.options
            )
            for project in self.projects
        )

    def option(self, project: int, choice: int) -> Option:
        return self.projects[project].options[choice - 1]

    def free_sizings(self, plan: Plan) -> dict[int, Sizing]:
        """By project."""
        options = built(plan) if self.has_free_sizes else ()
        return {p: sizing for p, c in options if (sizing := self.option(p, c).free_sizing)}

    def at_sizes(self, plan: Plan, sizes: Sizes) -> "Candidates":
        """With the plan's options at those sizes, and all others at their least."""

        def fixed(index: int, project: Project) -> Project:
            options = enumerate(project.options, start=1)
            sized = (o.at_size(sizes.get(index) if plan[index] == k else None) for k, o in options)
            return replace(project, options=tuple(sized))

        return replace(self, projects=tuple(fixed(*each) for each in enumerate(self.projects)))

    def cost(self, plan: Plan, sizes: Sizes | None = None) -> float:
        """Without `sizes`: the least that the plan can cost."""
        sizings = self.free_sizings(plan) if sizes else {}
        extras = (sizings[project].extra_cost(size) for project, size in (sizes or {}).items())
        return total_of(self.costs, plan) + sum(extras)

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
