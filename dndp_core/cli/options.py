"""Flags that several commands share. Those that stand for study keys come from `study.options`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from dndp_core.study.options import Amount, options_of

Input = Annotated[
    Path, Argument(metavar="INPUT", help="A study file, or a TNTP network with --trips.")
]
Trips = Annotated[Path | None, Option(metavar="FILE", help="The trips of a TNTP network.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write the results and a report here.")]
Json = Annotated[bool, Option("--json", help="Print only the result object.")]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Any study key, as a line of TOML. Repeatable."),
]
Events = Annotated[bool, Option("--events", help="Print progress and the result as JSON lines.")]
StopOnStdin = Annotated[
    bool, Option("--stop-on-stdin", help="Stop when standard input gets a line or closes.")
]


def study_flags(command: str) -> dict[str, Any]:
    """By option: its annotation for typer."""
    return {
        name: Annotated[
            _as_typed(name, kind),
            Option(*filter(None, [about.flag]), metavar=about.metavar, help=about.help),
        ]
        for name, (kind, about) in options_of(command).items()
    }


def _as_typed(name: str, kind: Any) -> Any:
    """Amounts stay text until the study reads them, and lists are typed with commas."""
    if name == "evaluate":
        return list[str] | None
    return str | None if kind in (Amount | None, Sequence[Amount] | None) else kind
