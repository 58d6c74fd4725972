"""The keys of [zones]."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from dndp_core.study.key_types import Encoding, Name, Section


def _as_list(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


class ZonesSection(Section):
    group_by: Annotated[list[Name], BeforeValidator(_as_list), Field(min_length=1)]
    table: Name | None = None
    layer: Name | None = None
    encoding: Encoding | None = None
    id_field: Name = "zone_id"

    @model_validator(mode="after")
    def _has_its_table(self) -> Self:
        if not self.table and (foreign := self._given("layer", "encoding")):
            raise ValueError(f"add 'table', which '{foreign[0]}' belongs to")
        return self
