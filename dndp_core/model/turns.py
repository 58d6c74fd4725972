"""Turns. A junction that restricts them is expanded: each way through it is a link of its own."""

from dataclasses import dataclass
from math import inf

from dndp_core.model.arrays import Flags, Ints

# The nodes that a turn comes from, is made at and leads to, as positions.
Turn = tuple[int, int, int]
BANNED = inf  # minutes


@dataclass(frozen=True, eq=False)
class Turns:
    """A turn link takes its penalty at any flow, and is closed to classes that may not turn."""

    junction_of: Ints  # by node: the node of the user's network that it is a part of
    nodes: Ints  # [turn link, 3]: its turn, where it `is_reported`
    is_reported: Flags  # by turn link: a turn from road to road, at a junction with a listed one
