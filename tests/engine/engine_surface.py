"""Every name by which a user or a script reaches the engine, as sorted lists of text."""

import json
import sqlite3
from contextlib import closing
from inspect import signature

from command_line import dndp
from study_files import write_town
from typer.main import get_command

import dndp_core
from dndp_core.cli.app import app
from dndp_core.study.schema import StudyFile

EVERY_LIST = """
sweep = [6]
[[design.limit]]
total = "time"
at_most = "200%"
[[design.plan]]
name = "ours"
build = ["A"]
[[scenario]]
name = "peak"
[[scenario]]
name = "night"
demand_scale = 0.5
"""
# These hold the user's own names or the study's keys.
FREE_FORM = {"settings", "selected_options", "selected_capacities", "left_out"}


def engine_surface(sample, folder):
    surface = {"api": _api(), "flags": _flags(), "study": _study_keys()}
    town = write_town(folder, EVERY_LIST)
    few_lanes = "--method", "greedy", "--corridors", "--max-candidates", "2", "--budget", "100%"
    runs = {
        "assign": (town, "--capacitated"),
        "design": (town, "--capacitated"),
        "lanes": (sample / "timetable.toml", *few_lanes),
        "check": (sample / "study.toml", "--set", 'design.must_build = ["no such"]'),
        "compare": (town, "--methods", "greedy"),
    }
    for command, arguments in runs.items():
        out = folder / command
        lines = dndp(command, *arguments, "--out", out, "--events").stdout.splitlines()
        events = [json.loads(line) for line in lines]
        surface[f"{command} keys"] = list(_keys(events[-1]["result"]))
        surface[f"{command} events"] = [f"{e['event']}.{key}" for e in events for key in e]
        surface[f"{command} files"] = [path.name for path in out.iterdir()]
        surface[f"{command} fields"] = [f for path in out.glob("*.gpkg") for f in _fields(path)]
    return {part: sorted(set(names)) for part, names in surface.items()}


def _api():
    names = list(dndp_core.__all__)
    for name in (name for name in dndp_core.__all__ if name.startswith(("run_", "Progress"))):
        for each in signature(getattr(dndp_core, name)).parameters.values():
            default = "" if each.default is each.empty else f" = {each.default}"
            names.append(f"{name}({each.name}{default}), {each.kind.description}")
    return names


def _flags():
    return [
        f"{name} {flag}" + " (switch)" * getattr(each, "is_flag", False) + " ..." * each.multiple
        for name, command in get_command(app).commands.items()
        for each in command.params
        for flag in (*each.opts, *each.secondary_opts)
    ]


def _study_keys(section=StudyFile, prefix=""):
    keys = []
    for name, field in section.model_fields.items():
        keys.append(key := prefix + (field.alias or name))
        for inner in _sections_in(field.annotation):
            keys += _study_keys(inner, f"{key}.")
    return keys


def _sections_in(annotation):
    if hasattr(annotation, "model_fields"):
        return [annotation]
    return [each for part in getattr(annotation, "__args__", ()) for each in _sections_in(part)]


def _keys(value, prefix=""):
    if isinstance(value, list):
        for entry in value:
            yield from _keys(entry, prefix)
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield prefix + key
            if key not in FREE_FORM:
                yield from _keys(inner, f"{prefix}{key}.")


def _fields(path):
    with closing(sqlite3.connect(path)) as layers:
        query = "SELECT table_name, name, type FROM gpkg_contents, pragma_table_info(table_name)"
        return ["{}.{}: {}".format(*row) for row in layers.execute(query)]
