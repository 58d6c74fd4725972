"""One file per design method."""

from collections.abc import Callable
from typing import NamedTuple

from dndp_core.design.methods import auto, bb_alpha, enumeration, greedy
from dndp_core.design.problem import DesignProblem
from dndp_core.design.ranking import Ranking
from dndp_core.design.session import Session
from dndp_core.design.settings import DesignSettings


class Method(NamedTuple):
    # Called once per run. What it returns is asked to fill the ranking of each budget in turn.
    start: Callable[[Session], Callable[[Ranking], None]]
    # Why the method cannot take this problem, if it cannot.
    objection: Callable[[DesignProblem, DesignSettings], str | None] = lambda *_: None


METHODS = {
    "auto": Method(auto.auto),
    "enumerate": Method(enumeration.enumeration),
    "greedy": Method(greedy.greedy),
    "bb-alpha": Method(bb_alpha.bb_alpha, bb_alpha.objection),
}
