"""The unit of a result's costs and budget, in words."""

import numpy as np

from dndp_core.io.diagnostics import Diagnostics
from dndp_core.results.solved_design import SolvedDesign

KM_OF_LANE = "km of lane"
_SCALES = {1.0: "", 1e3: " thousand", 1e6: " million", 1e9: " billion"}


def cost_label(solved: SolvedDesign) -> str | None:
    """None if nothing tells it."""
    if appraisal := solved.problem.appraisal:
        unit = appraisal.cost_unit
        return appraisal.currency + _SCALES.get(unit, f" {unit:,.10g}")
    if label := solved.city.study.section(solved.command).cost_label:
        return label
    return KM_OF_LANE if solved.command == "lanes" and _are_kilometres(solved) else None


def _are_kilometres(solved: SolvedDesign) -> bool:
    """By the costs themselves, since a table may give some lanes a cost and leave others none."""
    city, options = solved.city, [option for *_, option in solved.candidates.options()]
    if city.study.keys.lanes.cost_per_km != 1.0 or any(e.actions != ("bus_lane",) for e in options):
        return False
    diagnostics = Diagnostics()
    lengths = diagnostics.attempt(city.kilometres, "the unit of costs", diagnostics)
    return lengths is not None and all(
        np.isclose(each.cost, lengths[each.lane_roads].sum()) for each in options
    )
