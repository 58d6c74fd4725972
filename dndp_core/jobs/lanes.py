"""`lanes`: the best bus lanes within a budget."""

from dataclasses import replace
from typing import Any

from dndp_core.city.base_case import BaseCase
from dndp_core.city.candidates.rows import without_taken_names
from dndp_core.city.city import City, build_city
from dndp_core.city.design_problem import time_limit_of
from dndp_core.city.lanes.screening import Screening
from dndp_core.city.zone_groups import read_zone_groups
from dndp_core.design.evaluation.ties import judged_traffic
from dndp_core.design.stopping import StoppingCriteria
from dndp_core.io.output.geopackage import Layer
from dndp_core.jobs.assign import assign_today
from dndp_core.jobs.design import find_design
from dndp_core.jobs.nearest_misses import nearest_misses
from dndp_core.jobs.run import Run
from dndp_core.model.errors import StoppedError
from dndp_core.model.progress import Progress
from dndp_core.results.count_fit import fit_counts
from dndp_core.results.keys.cost_label import cost_label
from dndp_core.results.keys.counts import count_keys
from dndp_core.results.keys.design import design_keys
from dndp_core.results.keys.operation import operation_change_keys
from dndp_core.results.keys.zones import zone_keys
from dndp_core.results.layers.counts import count_layers
from dndp_core.results.layers.design import design_layers
from dndp_core.results.layers.lanes import screening_layer
from dndp_core.results.layers.zones import zone_layers
from dndp_core.results.result import Result
from dndp_core.results.skims.matrices import skims_of
from dndp_core.results.solved_design import SolvedDesign
from dndp_core.results.words.summary import summarise_design
from dndp_core.results.zone_benefits import zone_benefits

# Screening compares volumes to two digits. At this gap they have about three.
SCREENING_GAP = 1e-6
# Screening may take this share of the time limit.
SCREENING_SHARE = 0.25
# The search leaves this share of it for the nearest misses.
MISSES_SHARE = 0.05


def design_lanes(city: City, run: Run) -> Result:
    screening, seconds = None, 0.0
    if city.study.keys.lanes.candidates is None:
        screening, seconds = _screen(city.base, run)
        projects = [row for rows in city.projects.rows.values() for row in rows]
        lanes = without_taken_names(screening.rows, projects, run.diagnostics)
        city = replace(build_city(city.base, lanes + projects, run.diagnostics), counts=city.counts)
    solved, misses, misses_seconds = _solve(city, run, seconds)
    fit = fit_counts(city, solved.before)
    skims = skims_of(city, run.diagnostics, before=solved.before, after=solved.after)
    zones = zone_benefits(solved, read_zone_groups(city.base, run.diagnostics))
    keys = design_keys(solved, run.diagnostics.warning_texts()) | count_keys(city, fit)
    keys |= zone_keys(zones) | operation_change_keys(solved) | {"cost_label": cost_label(solved)}
    keys |= misses | {"screening": None}
    keys["seconds"] += run.seconds_spent + seconds + misses_seconds
    keys["equilibria"] += misses["misses_tried"] * len(city.scenarios)
    if screening:
        keys["screening"] = {"bus_links": len(screening.bus_links), "left_out": screening.reasons()}

    def layers() -> dict[str, Layer]:
        screened = {"lane_screening": screening_layer(city, screening)} if screening else {}
        others = screened | zone_layers(city, zones, keys) | count_layers(city, fit)
        return design_layers(solved, keys) | others

    return Result(keys, summarise_design, layers, city.base.inputs_of("lanes"), skims)


def _solve(
    city: City, run: Run, seconds_spent: float
) -> tuple[SolvedDesign, dict[str, Any], float]:
    """The design, the keys of its nearest misses, and the seconds that those took."""
    kept = MISSES_SHARE * time_limit_of(city.study, "lanes")
    is_theirs = bool(city.study.keys.lanes.accept_loss)
    labelled = run._replace(
        listener=lambda p: run.listener(replace(p, is_passenger_time=is_theirs))
    )
    solved = find_design(city, "lanes", labelled, seconds_spent + kept)
    settings, answer = solved.settings, solved.answer
    seconds = kept + max(settings.time_limit - answer.seconds, 0.0)
    stopping = StoppingCriteria(
        seconds, settings.max_equilibria - answer.equilibria, run.is_cancelled
    )
    return solved, nearest_misses(solved, run, stopping), stopping.seconds_used


def _screen(base: BaseCase, run: Run) -> tuple[Screening, float]:
    """Also returns the seconds that today's equilibrium took."""
    today, message = build_city(base, [], run.diagnostics), "Screening the bus links"
    quiet = run._replace(listener=lambda _: run.listener(Progress("assign", message, 0.0)))
    seconds = SCREENING_SHARE * time_limit_of(base.study, "lanes")
    equilibria, stopping = assign_today(today, SCREENING_GAP, quiet, seconds)
    if stopping.is_cancelled():
        raise StoppedError("Stopped before there was any result.")
    if any(each.can_approach(SCREENING_GAP) for each in equilibria):
        gap = max(each.gap for each in equilibria)
        problem = f"the time limit ended the screening at a relative gap of {gap:.1e}"
        cure = "Its volumes are rough, so it may have missed a lane: allow more time."
        run.diagnostics.warn(base.study.path, "solver.time_limit", problem, cure)
    traffic = [
        judged_traffic(each, (), stopping.check_clock, True, False)[0] for each in equilibria
    ]
    return Screening(today, traffic, run.diagnostics), stopping.seconds_used
