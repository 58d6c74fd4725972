"""Options of different projects that cannot both be carried out."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from dndp_core.model.bus_lanes import BUS_LANE, LANES, least_lanes, source_of
from dndp_core.model.projects import Candidates, Edit, Plan
from dndp_core.model.variants import edits_by_link


class Conflict(NamedTuple):
    first: tuple[int, int]  # project and choice
    second: tuple[int, int]
    link: int

    def arises_in(self, plan: Plan) -> bool:
        return all(plan[project] == choice for project, choice in (self.first, self.second))


def find_conflicts(candidates: Candidates) -> Iterator[Conflict]:
    for link, editors in edits_by_link(candidates).items():
        edits = [
            ((project, choice), edit)
            for project, by_choice in editors.items()
            for choice, own in by_choice.items()
            for edit in own
        ]
        for (first, one), (second, other) in combinations(edits, 2):
            if first[0] != second[0] and contradict(one, other):
                yield Conflict(first, second, link)


def contradict(one: Edit, other: Edit) -> bool:
    """Whether two edits of one link give a field different values, or leave cars no lane."""
    both = {**one.values, **other.values}
    if BUS_LANE in both and LANES in both and both[LANES] < least_lanes(both):
        return True
    if len({source_of(each.values) for each in (one, other) if BUS_LANE in each.values}) > 1:
        return True
    if (one.is_sized or other.is_sized) and "capacity" in one.values.keys() & other.values:
        return True
    return any(both[name] != value for name, value in one.values.items())
