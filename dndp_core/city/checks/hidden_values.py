"""Values that stand in the model but are not used, because something else takes their place."""

from contextlib import suppress

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.city.network.delay_types import DelaySection
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.link_table import LinkTable
from dndp_core.model.arrays import Flags
from dndp_core.model.errors import Feature, InputError, listing

_DELAY_FIELDS = {"alpha": ("alpha", "b"), "beta": ("beta", "power")}


def warn_of_hidden_values(base: BaseCase, diagnostics: Diagnostics) -> None:
    for field in _fields_in_use(base):
        with suppress(InputError):
            _check_columns(base, field, diagnostics)
    for section in base.delay_types.sections:
        _check_delay(base, section, diagnostics)
        _check_general_parameters(base, section, diagnostics)
    _check_classes(base, diagnostics)


def _fields_in_use(base: BaseCase) -> list[str]:
    keys = base.study.keys
    loads = [(each.background, each.passengers) for each in (keys.transit, *keys.scenario)]
    observed = [keys.bus_times and keys.bus_times.field, *(s.bus_times for s in keys.scenario)]
    fields = [
        *(source for each in base.delay_types.sections for source in each.sources.values()),
        base.delay_types.field,
        keys.network.lanes or "lanes",
        *(each.bias for each in keys.classes),
        *(field for pair in loads for field in pair),
        *keys.lanes.room_fields.values(),
        *(observed if keys.bus_times and keys.bus_times.field else ()),
        *(limit.field for limit in (*keys.design.limit, *keys.lanes.limit)),
    ]
    return sorted({field.lower() for field in fields if isinstance(field, str)})


def _check_columns(base: BaseCase, field: str, diagnostics: Diagnostics) -> None:
    """A field with columns by direction hides a plain one, and a one-way link one of the two."""
    table = base.table
    if not table.has_field(field) or table.column_name(field, 1) == table.column_name(field, -1):
        return
    rows, used = table.directed[0], table.values(field, "a check")
    is_open = base.links["access"] != 0
    if field in table.columns:
        plain = table.numbers(field, rows)[0]
        differs = is_open & np.isfinite(plain) & ~np.isclose(plain, used)
        problem = f"the field '{field}' is not used, as it also has columns by direction"
        cure = "They are empty or differ there: copy the values into them if they are meant."
        _warn(table, differs, problem, cure, diagnostics)
    for direction in (1, -1):
        own, other = table.column_name(field, direction), table.column_name(field, -direction)
        is_empty = is_open & np.isnan(used) & (table.direction[rows] == direction)
        if is_empty.any() and other in table.columns and other != field:
            is_misplaced = is_empty & (table.numbers(other, rows)[0] > 0.0)
            problem = f"'{own}' is empty, and '{other}' is not used, as the link is one-way"
            _warn(table, is_misplaced, problem, "Move the value if it is meant.", diagnostics)


def _warn(table: LinkTable, where: Flags, problem: str, cure: str, found: Diagnostics) -> None:
    if ids := list(dict.fromkeys(table.link_id[table.directed[0][where]].tolist())):
        found.warn(table.path, f"link {listing(ids)}", problem, cure, Feature(link_ids=ids))


def _check_delay(base: BaseCase, section: DelaySection, diagnostics: Diagnostics) -> None:
    delay, sources = section.keys, section.sources
    is_own = base.delay_types.links_of(section) & (base.links["access"] != 0)
    for key, names in _DELAY_FIELDS.items() if delay.function in ("bpr", "bpr2") else ():
        if getattr(delay, key) is not None or isinstance(usual := sources[key], str):
            continue
        for name in filter(base.table.has_field, names):
            with suppress(InputError):
                values = base.table.values(name, "a check")[is_own]
                if (np.isfinite(values) & ~np.isclose(values, usual)).any():
                    problem = f"{key} is {usual:g}, and the links' field '{name}' is not used"
                    cure = f'Set {key} = "{name}", or {key} = {usual:g} if that is meant.'
                    diagnostics.warn(base.study.path, section.place, problem, cure)


def _check_general_parameters(base: BaseCase, section: DelaySection, found: Diagnostics) -> None:
    """A type that repeats the general function may seem to take its parameters too."""
    general = base.delay_types.general
    for key in ("alpha", "beta") if section.keys.function == general.keys.function else ():
        is_left_out = getattr(section.keys, key) is None and getattr(general.keys, key) is not None
        if is_left_out and section.sources[key] != general.sources[key]:
            problem = f"the {key} of [network.delay] is not used, as this type names its function"
            cure = f"Give the type its '{key}', or remove its 'function'."
            found.warn(base.study.path, section.place, problem, cure)


def _check_classes(base: BaseCase, diagnostics: Diagnostics) -> None:
    for each in base.study.keys.classes:
        place, listed = f"class '{each.name}'", base.table.listed_modes.get(each.mode or "")
        if listed and listed.pce and listed.pce != each.pce and "pce" not in each.model_fields_set:
            problem = f"its PCE is 1, and the {listed.pce:g} of the project's modes is not used"
            diagnostics.warn(base.study.path, place, problem, "Give the class its 'pce'.")
        if each.bias_factor != 1.0 and not (each.bias or base.table.cost_factors):
            problem = "bias_factor is not used, as the class has no bias"
            diagnostics.warn(base.study.path, place, problem, "Name a link field as 'bias'.")
