"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Input = Annotated[
    Path, Argument(metavar="INPUT", help="A study file, or a TNTP network with --trips.")
]
Trips = Annotated[Path | None, Option(metavar="FILE", help="The trips of a TNTP network.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write the results and a report here.")]
Json = Annotated[bool, Option("--json", help="Print only the result object.")]
Gap = Annotated[float | None, Option(help="Relative gap of an equilibrium.")]
Threads = Annotated[int | None, Option(help="Default: all cores. Results do not depend on it.")]
TimeLimit = Annotated[
    float | None,
    Option(
        help="Seconds of solving, or inf. With it, a design seeks a proof until then. Without it, "
        "a design may end once settled, and stops at 300 s (lanes: 90)."
    ),
]
DemandScale = Annotated[float | None, Option(help="Multiply all trips by this.")]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Any study key, as a line of TOML. Repeatable."),
]
Events = Annotated[bool, Option("--events", help="Print progress and the result as JSON lines.")]
StopOnStdin = Annotated[
    bool, Option("--stop-on-stdin", help="Stop when standard input gets a line or closes.")
]
Names = Annotated[
    list[str] | None, Option(metavar="PROJECT", help="Repeatable. Replaces the study's list.")
]
Capacitated = Annotated[
    bool | None,
    Option("--capacitated/--uncapacitated", help="Hold links to their capacity, with queues."),
]
Budget = Annotated[
    str | None, Option(metavar="B", help="An amount, or a share of all candidates' cost: 50%.")
]
Method = Annotated[
    str | None,
    Option(
        metavar="M",
        help="auto, enumerate, greedy, or a published method: bb-alpha, gbd, bb-benders, oa, sobb, "
        "soic, mkkt or rlt.",
    ),
]
Alpha = Annotated[float | None, Option(help="Of a published method's bound, from 0 to 1.")]
BestPlans = Annotated[int | None, Option(metavar="K", help="Find the K best plans.")]
Sweep = Annotated[
    str | None, Option(metavar="B,B,...", help="Also solve these budgets: 25%,50%,75%.")
]
Evaluate = Annotated[
    list[str] | None,
    Option(metavar="PROJECT,...", help="Show this plan beside the best. Repeatable."),
]
MaxEquilibria = Annotated[int | None, Option(help="Stop after so many equilibria.")]
Restart = Annotated[
    bool | None, Option("--restart", help="Start anew, although the folder has a checkpoint.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Solve plans on the Dask cluster at this address.")
]
