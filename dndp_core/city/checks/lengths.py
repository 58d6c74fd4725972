"""Lengths that do not fit the lines on the map."""

from contextlib import suppress

import numpy as np

from dndp_core.city.city import City
from dndp_core.city.network.units import KILOMETRES_PER, kilometres_per_length
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.errors import Feature, InputError, listing

# A road may wind, or be drawn straight. Beyond this factor, a length is not that road's.
FAR_OFF = 2.5
# All lengths are in another unit if their typical ratio to the lines is this near to that unit's.
NEAR_UNIT = 1.15
# Shorter lines are mostly the drawing of a junction.
LEAST_KILOMETRES = 0.05


def warn_of_lengths(city: City, command: str, diagnostics: Diagnostics) -> None:
    """Only where lengths steer the result, since the lines of a large network take time to read."""
    if not _are_lengths_used(city, command):
        return
    table, field = city.table, city.table.default_fields["length"]
    with suppress(InputError):
        unit, drawn = kilometres_per_length(city.study), city.geography.link_kilometres()
        given = table.values(field, "a check") * unit
        is_real = ~city.is_connector[: len(given)] & (city.base.links["access"] != 0)
        if not (is_judged := is_real & (drawn > LEAST_KILOMETRES) & (given >= 0.0)).any():
            return
        ratios = given[is_judged] / drawn[is_judged]
        typical, place = float(np.median(ratios)), f"field '{field}'"
        fitting = [name for name, km in KILOMETRES_PER.items() if _is_near(typical, unit / km)]
        if (fitting and not _is_near(typical, 1.0)) or not 1.0 / FAR_OFF < typical < FAR_OFF:
            problem = f"the lengths are typically {typical:.3g} times those of the lines"
            guess = f'They look like length_unit = "{fitting[0]}".' if fitting else ""
            diagnostics.warn(table.path, place, problem, guess or "Check length_unit, and the CRS.")
        elif (is_short := ratios < 1.0 / FAR_OFF).any():
            links = np.flatnonzero(is_judged)[is_short]
            ids = list(dict.fromkeys(city.network.link_ids[links].tolist()))
            problem = f"the length is far less than the line's, on link {listing(ids)}"
            diagnostics.warn(table.path, place, problem, "Correct it.", Feature(link_ids=ids))


def _is_near(ratio: float, expected: float) -> bool:
    return expected / NEAR_UNIT <= ratio <= expected * NEAR_UNIT


def _are_lengths_used(city: City, command: str) -> bool:
    keys, field = city.study.keys, city.table.default_fields["length"]
    limits = [x for name in city.study.sections_of(command) for x in city.study.section(name).limit]
    sections = city.base.delay_types.sections
    named = [*(each.sources["length"] for each in sections), *(x.field for x in limits)]
    rows = [row for own in city.projects.rows.values() for row in own]
    return bool(
        command == "lanes"
        or keys.solver.skims
        or keys.network.speed
        or any(each.speed for each in keys.network.defaults.values())
        or any(limit.total == "vehicle_km" for limit in limits)
        or any(str(name).lower() == field for name in (*named, *(c.bias for c in keys.classes)))
        or any(row.text("speed") for row in rows)
    )
