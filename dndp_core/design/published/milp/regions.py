"""The whole region of plans, capacities and flows, and ways to split a part of it."""

from dataclasses import dataclass, replace

import numpy as np

from dndp_core.design.published.milp.corners import Corner
from dndp_core.design.published.milp.envelopes import Range
from dndp_core.design.published.milp.roads import Roads
from dndp_core.model.arrays import Flags, Floats
from dndp_core.model.projects import Candidates, Choice

# Flows follow sizes, so a size is split unless a flow's range is this many times as wide.
SIZE_PREFERENCE = 4.0
# In the program's units. A narrower range is not split.
FINEST = 1e-4


@dataclass(frozen=True)
class Region:
    """Ranges hold where their arc or option exists."""

    allowed: Flags  # [project, choice]
    flows: dict[int, Range]  # by arc
    sizes: dict[Choice, Range]  # as shares of the most
    corners: tuple[Corner, ...] = ()
    loads: tuple[Floats, ...] = ()  # link flows that every plan of the region could carry

    @property
    def is_layout_open(self) -> bool:
        """Whether some project may be either built or not."""
        return bool((self.allowed[:, 0] & self.allowed[:, 1:].any(axis=1)).any())

    @property
    def is_one_plan(self) -> bool:
        return bool(self.allowed.sum() == len(self.allowed))


def whole_region(candidates: Candidates, roads: Roads, enough: float) -> Region:
    flows = {place: (0.0, arc.flow_within(enough)) for place, arc in enumerate(roads.arcs)}
    sizes = {
        (project, choice): (sizing.least / sizing.most, 1.0)
        for project, choice, option in candidates.options()
        if (sizing := option.free_sizing)
    }
    return Region(candidates.exists, flows, sizes)


def split_choices(region: Region, weights: Floats) -> list[Region]:
    """Whether to build comes before which option; then the project of most weight."""
    counts = region.allowed.sum(axis=1)
    undecided = np.flatnonzero(counts > 1).tolist()
    project = max(undecided, key=lambda each: (region.allowed[each, 0], weights[each]))
    choices = np.flatnonzero(region.allowed[project])
    middle = 1 if choices[0] == 0 else len(choices) // 2
    parts = []
    for dropped in (choices[:middle], choices[middle:]):
        parts.append(replace(region, allowed=region.allowed.copy()))
        parts[-1].allowed[project, dropped] = False
    return parts


def split_range(region: Region, errors: dict[int, float]) -> list[Region]:
    """Put a breakpoint in a size, or in the flow of the arc whose time is most overstated."""
    sizes = {c: each for c, each in region.sizes.items() if region.allowed[c] and is_wide(each)}
    arcs = [place for place in errors if is_wide(region.flows[place])]
    place = max(arcs, key=errors.__getitem__, default=None)
    if sizes:
        choice = max(sizes, key=lambda each: _spread(sizes[each]))
        if place is None or SIZE_PREFERENCE * _spread(sizes[choice]) > _spread(region.flows[place]):
            return [
                replace(region, sizes=region.sizes | {choice: h}) for h in _halves(sizes[choice])
            ]
    if place is None:
        return []
    return [replace(region, flows=region.flows | {place: h}) for h in _halves(region.flows[place])]


def share_left(reduced: Region, region: Region) -> float:
    """Of the ranges of the flows."""
    after, before = (
        sum(each.flows[place][1] - each.flows[place][0] for place in reduced.flows)
        for each in (reduced, region)
    )
    return after / before if before > FINEST else 1.0


def is_wide(limits: Range) -> bool:
    return limits[1] - limits[0] > FINEST


def _spread(limits: Range) -> float:
    return 1.0 - limits[0] / limits[1]


def _halves(limits: Range) -> list[Range]:
    middle = sum(limits) / 2.0
    return [(limits[0], middle), (middle, limits[1])]
