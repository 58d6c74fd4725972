"""One file per design method. Each is imported only when it is asked for."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from dndp_core.design.problem import DesignProblem
from dndp_core.design.ranking import Ranking
from dndp_core.design.session import Session
from dndp_core.design.settings import DesignSettings

# By name: the module, which has a function of the same name, and may have one named `objection`.
METHODS = {
    "auto": "auto",
    "enumerate": "enumeration",
    "greedy": "greedy",
    "bb-alpha": "bb_alpha",
    "gbd": "gbd",
    "bb-benders": "bb_benders",
    "oa": "oa",
    "sobb": "sobb",
    "soic": "soic",
    "mkkt": "mkkt",
    "rlt": "rlt",
}


class Method(NamedTuple):
    # Called once per run. What it returns is asked to fill the ranking of each budget in turn.
    start: Callable[[Session], Callable[[Ranking], None]]
    # Why the method cannot take this problem, if it cannot.
    objection: Callable[[DesignProblem, DesignSettings], str | None]


def load_method(name: str) -> Method:
    module = import_module(f"{__name__}.{METHODS[name]}")
    return Method(getattr(module, METHODS[name]), getattr(module, "objection", lambda *_: None))
