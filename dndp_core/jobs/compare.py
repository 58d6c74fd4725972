"""`compare`: several methods on one study."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from dndp_core.design.methods import METHODS
from dndp_core.io.output.folder import check_folder, json_text, write_files
from dndp_core.jobs.api import run_design, run_lanes
from dndp_core.model.errors import InputError, StoppedError, suggestion
from dndp_core.model.progress import Progress, ProgressListener
from dndp_core.results.comparison_chart import draw_comparison
from dndp_core.results.words.plain_text import paragraphs, table
from dndp_core.study.study_file import merged
from dndp_core.version import __version__

COMPARISON_FORMAT = 1
_KEYS = (
    *("method", "status", "total_travel_time", "lower_bound", "cost", "seconds", "equilibria"),
    *("iterations", "stopped", "selected", "selected_options", "selected_capacities"),
    *("objective", "history", "plans_visited", "plans_possible"),
)


class Comparison(dict[str, Any]):
    def __str__(self) -> str:
        columns = {"Method": "method", "Minutes": "total_travel_time", "Bound": "lower_bound"}
        columns |= {"Status": "status", "Cost": "cost", "Seconds": "seconds"}
        notes = [f"{each['method']} did not run: {each['why']}" for each in self["left_out"]]
        notes += [f"Warning: {warning}" for warning in self["warnings"]]
        columns |= {"Plans visited": "plans_visited", "Possible": "plans_possible"}
        rows = table(columns, self["methods"])
        return "\n\n".join(filter(None, [rows, paragraphs("\n".join(notes))]))


def compare_methods(
    study: Path,
    trips: Path | None,
    out: Path | None,
    command: str,
    methods: list[str],
    settings: Mapping[str, Any],
    on_progress: ProgressListener,
    is_cancelled: Callable[[], bool],
) -> Comparison:
    """Each method gets the whole time limit. One that cannot take the study is named, with why.

    All seek the least travel time, which is the only aim that the published ones know.
    """
    for name in methods:
        if name not in METHODS:
            raise InputError(
                "--methods", name, "there is no such method", suggestion(name, METHODS)
            )
    if out is not None:
        check_folder(out, [])
    names, left_out = methods or list(METHODS), []
    results: list[Mapping[str, Any]] = []
    for place, name in enumerate(names):

        def report(progress: Progress, place: int = place, name: str = name) -> None:
            # From the first result on, a stop has something to keep.
            stage = "search" if results else progress.stage
            fraction = (place + (progress.fraction or 0.0)) / len(names)
            message = f"{name}: {progress.message}"
            on_progress(replace(progress, stage=stage, message=message, fraction=fraction))

        keys = merged(settings, {command: {"method": name, "objective": "time"}})
        try:
            if is_cancelled():
                raise StoppedError("The comparison was stopped.")
            run = run_lanes if command == "lanes" else run_design
            hooks: dict[str, Any] = {"on_progress": report, "is_cancelled": is_cancelled}
            results.append(run(study, trips=trips, settings=keys, **hooks))
        except InputError as error:
            if error.place != f"{command}.method" or len(error.errors) > 1:
                raise
            left_out.append({"method": name, "why": f"{error.problem}. {error.cure}"})
        except StoppedError as stop:
            left_out.append({"method": name, "why": str(stop)})
    if not results:
        raise StoppedError(" ".join(each["why"] for each in left_out))
    comparison = Comparison(format=COMPARISON_FORMAT, version=__version__, command="compare")
    comparison["methods"] = [{key: result[key] for key in _KEYS} for result in results]
    comparison |= {"left_out": left_out, "warnings": list(dict.fromkeys(_warnings(results)))}
    if out is not None:
        chart = draw_comparison(comparison["methods"])
        write_files(out, {"comparison.json": json_text(comparison), "comparison.svg": chart}, {})
    return comparison


def _warnings(results: list[Mapping[str, Any]]) -> Iterator[str]:
    for result in results:
        yield from result["warnings"]
