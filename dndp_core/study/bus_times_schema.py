"""The keys of [bus_times]."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from dndp_core.study.key_types import NOT_A_FLAG, DecimalMark, Encoding, Name, Section


class BusTimesSection(Section):
    field: Name | None = None
    table: Name | None = None
    stop_table: Name | None = None
    column: Name | None = None
    layer: Name | None = None
    encoding: Encoding | None = None
    decimal: DecimalMark | None = None
    unit: Literal["min", "s", "km/h", "mph"] = "min"
    scenario: Name | None = None
    lane_removes: Annotated[float, Field(ge=0, le=1), NOT_A_FLAG] | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if len(self._given("field", "table", "stop_table")) != 1:
            raise ValueError("give one of 'field', 'table' and 'stop_table'")
        if self.field and (foreign := self._given("column", "layer", "encoding", "decimal")):
            raise ValueError(f"remove '{foreign[0]}', which is for a table only")
        if self.stop_table and self.unit not in ("min", "s"):
            raise ValueError('give times between stops, with unit = "min" or "s"')
        if self.lane_removes is None:
            raise ValueError(
                "add 'lane_removes': the share of a bus's delay that a lane removes, from 0 to 1"
            )
        return self
