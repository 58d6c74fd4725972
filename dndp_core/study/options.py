"""The study keys that a run can also be given directly, each declared once.

The Python API takes them as keyword arguments, and the command line as flags. This module loads
nothing heavy, so that `dndp --help` answers at once.
"""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple, TypedDict, get_args, get_type_hints


class About(NamedTuple):
    """What a person needs to know of an option, and where it belongs in a study."""

    help: str
    metavar: str | None = None
    flag: str | None = None  # if it is not simply the option's name
    is_of_solver: bool = False  # a key of [solver], and not of the command's own section


def _solver(help_text: str, metavar: str | None = None, flag: str | None = None) -> About:
    return About(help_text, metavar, flag, is_of_solver=True)


Amount = float | str  # a number, or a share such as "50%"
_PROJECTS = About("Repeatable. Replaces the study's list.", "PROJECT")
_METHODS = (
    "auto, enumerate, greedy, or a published method: bb-alpha, gbd, bb-benders, oa, sobb, soic, "
    "mkkt or rlt."
)
_TIME_LIMIT = (
    "Seconds of solving, or inf. With it, a design seeks a proof until then. Without it, a design "
    "may end once settled, and stops at 300 s (lanes: 90)."
)


class SolverOptions(TypedDict, total=False):
    gap: Annotated[float | None, _solver("Relative gap of an equilibrium.")]
    threads: Annotated[int | None, _solver("Default: all cores. Results do not depend on it.")]
    time_limit: Annotated[float | None, _solver(_TIME_LIMIT)]
    demand_scale: Annotated[float | None, _solver("Multiply all trips by this.")]
    capacitated: Annotated[
        bool | None,
        _solver("Hold links to their capacity, with queues.", flag="--capacitated/--uncapacitated"),
    ]
    skims: Annotated[
        bool | None,
        _solver("Also write time, cost and distance between zones.", flag="--skims/--no-skims"),
    ]


class AssignOptions(SolverOptions, total=False):
    altruism: Annotated[
        float | None, _solver("From 0, the user equilibrium, to 1, the system optimum.")
    ]


class DesignOptions(SolverOptions, total=False):
    budget: Annotated[
        Amount | None, About("An amount, or a share of all candidates' cost: 50%.", "B")
    ]
    method: Annotated[str | None, About(_METHODS, "M")]
    objective: Annotated[
        str | None, About("npv or time. Default: npv if the study has an appraisal.", "AIM")
    ]
    alpha: Annotated[float | None, About("Of a published method's bound, from 0 to 1.")]
    best_plans: Annotated[int | None, About("Find the K best plans.", "K")]
    sweep: Annotated[
        Sequence[Amount] | None, About("Also solve these budgets: 25%,50%,75%.", "B,B,...")
    ]
    evaluate: Annotated[
        Mapping[str, Sequence[str]] | None,
        About("Show this plan beside the best. Repeatable.", "PROJECT,..."),
    ]
    must_build: Annotated[list[str] | None, _PROJECTS]
    must_not_build: Annotated[list[str] | None, _PROJECTS]
    max_equilibria: Annotated[int | None, About("Stop after so many equilibria.")]
    restart: Annotated[
        bool | None, _solver("Start anew, although the folder has a checkpoint.", flag="--restart")
    ]
    scheduler: Annotated[
        str | None, _solver("Solve plans on the Dask cluster at this address.", "ADDRESS")
    ]


class LaneOptions(DesignOptions, total=False):
    corridors: Annotated[
        bool | None, About("Join consecutive links.", flag="--corridors/--no-corridors")
    ]
    min_volume_capacity: Annotated[
        float | None, About("Screen out links that are less full. Default: 0.85.")
    ]
    max_candidates: Annotated[int | None, About("Keep so many screened candidates. Default: 60.")]
    shared_with: Annotated[list[str] | None, About("May use the lanes too. Repeatable.", "CLASS")]
    max_added_car_time: Annotated[
        Amount | None, About("Minutes, or a share of today's: 0.5%.", "T")
    ]
    accept_loss: Annotated[
        Amount | None, About("Help passengers most, while total time grows at most this.", "T")
    ]
    with_projects: Annotated[
        bool | None, About("Share the budget with the road projects.", flag="--with-projects")
    ]


_BY_COMMAND = {"assign": AssignOptions, "design": DesignOptions, "lanes": LaneOptions}


def options_of(command: str) -> dict[str, tuple[Any, About]]:
    """By name: the type and the description. The command's own options come first."""
    hints = get_type_hints(_BY_COMMAND[command], include_extras=True)
    names = sorted(hints, key=lambda name: name in SolverOptions.__annotations__)
    return {name: (get_args(hints[name])[0], get_args(hints[name])[1]) for name in names}


def as_settings(command: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options in the shape of a study file. None stands for one that was not given."""
    settings, known = dict[str, Any](), options_of(command)
    for name, value in (dict.fromkeys(known) | dict(options)).items():
        section = settings.setdefault("solver" if known[name][1].is_of_solver else command, {})
        if name == "evaluate":
            plans = [{"name": plan, "build": build} for plan, build in (value or {}).items()]
            name, value = "plan", plans or None
        section[name] = value
    return settings
