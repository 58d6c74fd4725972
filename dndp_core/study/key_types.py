"""The kinds of value that a study file's keys take."""

import codecs
import re
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
)


class Amount(BaseModel, frozen=True):
    """A number, or a share of some whole that depends on the key."""

    value: float
    is_share: bool

    def of(self, whole: float) -> float:
        return self.value * whole if self.is_share else self.value

    def as_written(self) -> float | str:
        return f"{100 * self.value:.12g}%" if self.is_share else self.value

    @property
    def share(self) -> float:
        return self.value * self.is_share


def read_amount(given: Any) -> Amount:
    number = re.fullmatch(
        r"\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?)\s*(%?)\s*", str(given)
    )
    if number is None:
        raise ValueError('give a number from 0 up, or a share such as "50%"')
    return Amount(value=float(number[1]) / (100 if number[2] else 1), is_share=bool(number[2]))


def number_or_field(given: Any) -> float | str:
    if isinstance(given, bool) or not isinstance(given, int | float | str):
        raise ValueError("give a number, or the name of a link field")
    try:
        return float(given)
    except ValueError:
        return given


def _encoding(name: str) -> str:
    try:
        "".encode(codecs.lookup(name).name)
    except LookupError:
        raise ValueError('give an encoding such as "utf-8" or "cp1252"') from None
    return name


def _not_a_flag(given: Any) -> Any:
    if isinstance(given, bool):
        raise ValueError("give a number")
    return given


def _period(given: Any) -> tuple[int, int]:
    """Seconds after midnight. As in GTFS, hours go past 24 after the next midnight."""
    texts = map(str, given if isinstance(given, list | tuple) else [])
    clocks = [re.fullmatch(r"([0-4]?[0-9]):([0-5][0-9])(?::([0-5][0-9]))?", t) for t in texts]
    times = [3600 * int(c[1]) + 60 * int(c[2]) + int(c[3] or 0) for c in clocks if c]
    if len(clocks) != 2 or len(times) != 2 or times[0] >= times[1]:
        raise ValueError('give a start and a later end, such as ["07:00", "08:00"]')
    return times[0], times[1]


def _dates(given: Any) -> tuple[str, ...]:
    """TOML has dates of its own, and the timetable has them as text."""
    return tuple(map(str, given if isinstance(given, list | tuple) else [given]))


NOT_A_FLAG = BeforeValidator(_not_a_flag)
Money = Annotated[Amount, PlainValidator(read_amount), PlainSerializer(Amount.as_written)]
Parameter = Annotated[float | str, PlainValidator(number_or_field)]
Period = Annotated[tuple[int, int], PlainValidator(_period)]
Dates = Annotated[tuple[str, ...], PlainValidator(_dates)]
Name = Annotated[str, Field(min_length=1)]
Positive = Annotated[float, Field(gt=0), NOT_A_FLAG]
NonNegative = Annotated[float, Field(ge=0), NOT_A_FLAG]
Count = Annotated[int, Field(ge=1), NOT_A_FLAG]
Encoding = Annotated[str, AfterValidator(_encoding)]
DecimalMark = Literal[".", ","]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )

    def _given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]
