"""A study's defaults by link type, for the cells that the network leaves empty."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from dndp_core.city.network.link_records import kilometres_per_length
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.link_table import LinkTable
from dndp_core.io.text.decoding import composed
from dndp_core.model.arrays import Flags, Floats, Records
from dndp_core.model.errors import suggestion
from dndp_core.study.study_file import Study

_FIELD_OF = {"time": "free_time", "speed": "free_time", "capacity_per_lane": "capacity"}
_FIELD_OF |= {"tau": "beta"}


class Filled(NamedTuple):
    link_type: str
    key: str  # of the study
    value: float
    field: str  # of the link record
    where: Flags  # by directed link


def fill_defaults(
    study: Study,
    table: LinkTable,
    links: Records,
    is_empty: Mapping[str, Flags],
    diagnostics: Diagnostics,
) -> list[Filled]:
    """Fills `links` in place. A value that is there stays, however wrong it is."""
    defaults, filled = study.keys.network.defaults, list[Filled]()
    if not defaults:
        return filled
    if "link_type" not in table.columns:
        problem = f"the links of {table.path.name} have no field 'link_type'"
        diagnostics.add(study.error(("network", "defaults"), problem, "Add the field."))
        return filled
    types = np.array([_type_name(cell) for cell in table.columns["link_type"]])
    for name, section in defaults.items():
        if composed(name) not in types:
            cure = suggestion(name, sorted(set(types.tolist()) - {""}))
            problem = f"no link has the type '{name}'"
            diagnostics.add(study.error(("network", "defaults", name), problem, cure))
        is_of_type = (types == composed(name))[table.directed[0]]
        for key, value in section.model_dump(exclude_none=True).items():
            field = _FIELD_OF.get(key, key)
            if (where := is_of_type & is_empty[field]).any():
                with diagnostics.gathering():
                    values = _values(study, table, key, value)
                    where &= values > 0.0 if key == "capacity_per_lane" else values >= 0.0
                    links[field][where] = values[where]
                    filled.append(Filled(name, key, value, field, where))
    return filled


def _values(study: Study, table: LinkTable, key: str, value: float) -> Floats:
    if key == "speed":
        lengths = table.values(table.default_fields["length"], "a default speed")
        return 60.0 * lengths * kilometres_per_length(study) / value
    if key == "capacity_per_lane":
        return value * table.values(study.keys.network.lanes or "lanes", "capacity_per_lane")
    return np.full(len(table.directed[0]), value)


def _type_name(cell: Any) -> str:
    """TNTP's types are numbers."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else composed(str(cell).strip())
