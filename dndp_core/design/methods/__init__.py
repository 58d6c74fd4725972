"""The default method and two plain ones. The papers' are in `published`.

Each is imported only when it is asked for.
"""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from dndp_core.design.context import SolverContext
from dndp_core.design.problem import DesignProblem
from dndp_core.design.ranking import Ranking
from dndp_core.design.settings import DesignSettings

# By name: the module, which has a function named like itself, and may have one named `objection`.
METHODS = {
    "auto": "methods.auto",
    "enumerate": "methods.enumeration",
    "greedy": "methods.greedy",
    "bb-alpha": "published.bb_alpha",
    "gbd": "published.gbd",
    "bb-benders": "published.bb_benders",
    "oa": "published.oa",
    "sobb": "published.sobb",
    "soic": "published.soic",
    "mkkt": "published.mkkt",
    "rlt": "published.rlt",
}
# Those that can seek a net present value, or the benefit of demand that responds.
GENERAL_METHODS = "auto", "enumerate", "greedy"


class Method(NamedTuple):
    # Called once per run. What it returns is asked to fill the ranking of each budget in turn.
    start: Callable[[SolverContext], Callable[[Ranking], None]]
    # Why the method cannot take this problem, if it cannot.
    objection: Callable[[DesignProblem, DesignSettings], str | None]


def load_method(name: str) -> Method:
    module = import_module(f"dndp_core.design.{METHODS[name]}")
    function = METHODS[name].rpartition(".")[2]
    return Method(getattr(module, function), getattr(module, "objection", lambda *_: None))
