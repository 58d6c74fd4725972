"""The values that a candidate's row gives a link: its time, capacity, delay and modes."""

from collections.abc import Callable

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.city.candidates.row_types import TYPE_CELL
from dndp_core.city.network.delay_types import DelaySection
from dndp_core.city.network.link_records import access_for, conical_beta, faults
from dndp_core.city.network.units import kilometres_per_length
from dndp_core.io.candidates.row import Row
from dndp_core.model.arrays import Records

_COLUMN_OF = {"free_time": "time", "capacity": "capacity", "alpha": "alpha", "beta": "beta"}


class RowValues:
    """Rows are those of `DirectedRows`, and values are named as the fields of a link's record."""

    def __init__(self, base: BaseCase) -> None:
        self._study, self._links, self._types = base.study, base.links, base.delay_types

    def section(self, row: Row) -> DelaySection:
        """That with the delay function of the row's link."""
        return self._types.section_of(row.cells[TYPE_CELL])

    def given(self, row: Row, length: Callable[[], float]) -> dict[str, float]:
        """`length` is asked only to turn a speed into a time."""
        given = {name: row.number(column) for name, column in self._columns(row).items()}
        speed = row.number("speed")
        values = {name: value for name, value in given.items() if value is not None}
        if "free_time" not in values and speed is not None:
            if speed <= 0.0:
                raise row.error(f"the speed is {speed:g}", "Give a speed above 0.")
            values["free_time"] = 60.0 * length() * kilometres_per_length(self._study) / speed
        if self.section(row).keys.derives_beta and "beta" not in values:
            alpha = values.get("alpha")
            if alpha is None and row.text("action").lower() == "new":
                alpha = self.default(row, "alpha")
            if alpha is not None:
                values["beta"] = float(conical_beta(np.array(alpha)))
        if modes := row.text("modes"):
            values["access"] = access_for(self._study, modes)
        return values

    def default(self, row: Row, name: str) -> float:
        """A new link's value where its usual column is empty."""
        source = self.section(row).sources[name]
        if not isinstance(source, str):
            return source
        if name == "length" and (value := row.number(source)) is not None:
            return value
        is_alike = self._types.links_of(self.section(row)) & (self._links["access"] != 0)
        in_use = np.unique(self._links[name][is_alike])
        if name in ("alpha", "beta") and len(in_use) == 1:
            return float(in_use[0])
        column = self._columns(row).get(name, source)
        raise row.error(f"the new link has no {column}", f"Give it in the column '{column}'.")

    def require_sound(self, row: Row, record: Records, values: dict[str, float]) -> None:
        """The link must be safe to solve with, once it has these values."""
        edited = record.copy()
        for name, value in values.items():
            edited[name] = value
        if values.get("capacity", 1.0) <= 0.0:
            raise row.error("the capacity is not above 0", "Correct it, or use the action 'close'.")
        for fault in faults(edited):
            column, value = self._columns(row).get(fault.field, fault.field), edited[fault.field][0]
            shown = "empty" if np.isnan(value) else f"{value:g}"
            raise row.error(f"the link's {column} would be {shown}", f"Give {fault.demand}.")

    def _columns(self, row: Row) -> dict[str, str]:
        return _COLUMN_OF | {"beta": self.section(row).key_of("beta")}
