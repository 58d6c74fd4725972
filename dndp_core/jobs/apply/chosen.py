"""Finding again, from a result, the links as its plan leaves them."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from dndp_core.city.base_case import BaseCase
from dndp_core.city.candidates.rows import candidate_rows
from dndp_core.city.city import City, build_city
from dndp_core.city.inspection import inspect_base_case
from dndp_core.city.lanes.options import LaneSite, lane_rows
from dndp_core.city.new_junctions.stretches import used_junctions
from dndp_core.city.turns.rules import TurnRule, at_new_junctions, read_rules
from dndp_core.io.candidates.row import Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.spatialite import connect
from dndp_core.io.output.folder import GEOPACKAGE
from dndp_core.jobs.apply.listed_plan import Wanted, listed_plan
from dndp_core.model.arrays import Records
from dndp_core.model.bus_lanes import BUS_LANE, LANES, TRAFFIC, source_of
from dndp_core.model.errors import InputError
from dndp_core.model.projects import built, choices_of
from dndp_core.model.variants import links_under, list_variants
from dndp_core.results.provenance import is_among
from dndp_core.study.study_file import read_study


class Chosen(NamedTuple):
    city: City
    links: Records  # under the plan
    lane_counts: dict[int, float]  # by link, where the plan gives one
    painted: dict[int, str]  # by link that gets a bus lane: where that comes from
    turns_today: list[TurnRule]  # both lists name their turns as `NewJunctions.side` does
    turn_changes: list[TurnRule]
    junctions: set[int]  # the positions of the new nodes that the plan uses
    breaks: list[str]  # the budget, rules and limits that a named plan does not meet


def chosen_links(study_path: Path, result_path: Path, which: Wanted) -> Chosen:
    result, wanted = listed_plan(result_path, which)
    keys = {name: result["settings"].get(name, {}) for name in ("design", "lanes")}
    study, diagnostics = read_study(study_path, None, keys), Diagnostics()
    if not study.keys.network.project:
        raise study.error(
            ("network",), "this is no AequilibraE project", "Only those can be copied."
        )
    if study.keys.network.length_unit not in (None, "m"):
        problem = "AequilibraE measures each link that is written in metres, so units would mix"
        cure = "Let it measure all links, take length_unit out, and run the study again."
        raise study.error(("network", "length_unit"), problem, cure)
    base = inspect_base_case(study, [result["command"]], diagnostics)
    diagnostics.raise_errors()
    assert base
    city = build_city(base, _rows(base, result, result_path, diagnostics), diagnostics, False)
    diagnostics.raise_errors()
    for path in (base.table.path, *base.turns.paths, *study.candidate_files()):
        if path in base.inputs_of(result["command"]) and not is_among(path, result["inputs"]):
            problem = f"{result_path.name} was not made from this file as it is now"
            raise InputError(path, "", problem, "Run the study again, and apply the new result.")
    candidates = city.projects.candidates
    choices, sizes = [], {}
    for index, project in enumerate(candidates.projects):
        names = [option.name for option in project.options]
        is_built = project.name in wanted["selected"]
        choices.append(
            is_built and 1 + names.index(wanted["selected_options"].get(project.name, ""))
        )
        sizes[index] = wanted["selected_capacities"].get(project.name)
    plan, today = bytes(choices), city.scenarios[0].links
    variants = list_variants(city.network, today, candidates.at_sizes(plan, sizes))
    edits = [edit for option in built(plan) for edit in candidates.option(*option).edits]
    changes = []
    for option in built(plan):
        turns = [row for row in city.projects.rows[option] if row.text("action").lower() == "turn"]
        rules = read_rules(study, base.table, turns, diagnostics)
        changes += at_new_junctions(rules, city.junctions, diagnostics)
    links = links_under(today, variants, choices_of(plan))
    return Chosen(
        city,
        links,
        {edit.link: edit.values[LANES] for edit in edits if LANES in edit.values},
        {edit.link: source_of(edit.values) for edit in edits if BUS_LANE in edit.values},
        at_new_junctions(base.turns.listed, city.junctions, diagnostics),
        changes,
        used_junctions(city, links),
        wanted.get("breaks", []),
    )


def _rows(
    base: BaseCase, result: dict[str, Any], result_path: Path, diagnostics: Diagnostics
) -> list[Row]:
    keys = base.study.keys
    if result["command"] == "design":
        return candidate_rows(base, keys.design, diagnostics)
    rows = candidate_rows(base, keys.design, diagnostics) if keys.lanes.with_projects else []
    if keys.lanes.candidates:
        return rows + candidate_rows(base, keys.lanes, diagnostics)
    path, sites = result_path.with_name(GEOPACKAGE), dict[str, list[LaneSite]]()
    try:
        with closing(connect(path)) as layers:
            layers.row_factory = sqlite3.Row
            for lane in layers.execute("SELECT * FROM lane_screening WHERE project IS NOT NULL"):
                sites.setdefault(lane["project"], []).append(_site(dict(lane)))
    except sqlite3.Error as error:
        raise InputError(
            path, "", f"cannot be read ({error})", "Keep it beside its result."
        ) from None
    return rows + [row for name, own in sites.items() for row in lane_rows(path, name, own)]


def _site(lane: dict[str, Any]) -> LaneSite:
    """Release 0.1.0 wrote no `lane_from`, as all its lanes came from traffic."""
    sources = lane.get("lane_from", TRAFFIC).split(", ")
    costs = {own: lane["cost" if own == TRAFFIC else f"{own}_cost"] for own in sources}
    return LaneSite(lane["link_id"], lane["direction"], costs)
