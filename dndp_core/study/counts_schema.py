"""The keys of [counts]."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from dndp_core.study.key_types import DecimalMark, Encoding, Name, Positive, Section


class CountsSection(Section):
    field: Name | None = None
    table: Name | None = None
    column: Name | None = None
    layer: Name | None = None
    encoding: Encoding | None = None
    decimal: DecimalMark | None = None
    two_way: Literal["total", "each"] | None = None
    zeros: Literal["count", "leave_out"] | None = None
    hours: Positive | None = None
    scenario: Name | None = None
    classes: Annotated[list[Name], Field(min_length=1)] | None = None
    bus_pce: Positive | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if len(self._given("field", "table")) != 1:
            raise ValueError("give either 'field' or 'table'")
        if self.field and (foreign := self._given("column", "layer", "encoding", "decimal")):
            raise ValueError(f"remove '{foreign[0]}', which is for a table only")
        return self
