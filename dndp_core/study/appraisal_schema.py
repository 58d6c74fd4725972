"""The keys of a study's section [appraisal]. No value of money has a default."""

from typing import Annotated, Any, Self

from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from dndp_core.study.key_types import (
    NOT_A_FLAG,
    Amount,
    Money,
    Name,
    NonNegative,
    Positive,
    Section,
    number_or_field,
    read_amount,
)

# A number or a link field, for all classes or by class.
Factor = float | str | dict[str, float | str]
LONGEST_APPRAISAL = 200


def _one_factor(given: Any) -> float | str:
    value = number_or_field(given)
    if isinstance(value, float) and not 0.0 <= value < float("inf"):
        raise ValueError("give a number from 0 up, or the name of a link field")
    return value


def _factor(given: Any) -> Factor:
    if isinstance(given, dict):
        return {name: _one_factor(each) for name, each in given.items()}
    return _one_factor(given)


def _rate(given: Any) -> float:
    """A bare 3.5 is no rate of 350%, and a bare 1 might be 1%."""
    amount = read_amount(given)
    if amount.value >= 1.0:
        raise ValueError('give a rate under 100%, such as "3.5%" or 0.035')
    return amount.value


def _multiple(given: Any) -> float:
    amount: Amount = read_amount(given)
    if not 0.0 < amount.value <= 10.0:
        raise ValueError('give a share of the stated value, such as "80%" or "130%"')
    return amount.value


_AS_IT_IS = PlainSerializer(lambda value: value)
Factors = Annotated[Factor, PlainValidator(_factor), _AS_IT_IS]
Rate = Annotated[float, PlainValidator(_rate), _AS_IT_IS]
Multiple = Annotated[float, PlainValidator(_multiple), _AS_IT_IS]
Year = Annotated[int, Field(ge=0, le=9999), NOT_A_FLAG]
Years = Annotated[int, Field(ge=1, le=LONGEST_APPRAISAL), NOT_A_FLAG]


class FirmnessSection(Section):
    costs: list[Multiple] = Field(default=[0.75, 1.25])
    values_of_time: list[Multiple] = Field(default=[0.75, 1.25])
    discount_rates: list[Rate] | None = None
    scenarios: bool = True
    cost_rises: bool = True


class AppraisalSection(Section):
    currency: Name
    cost_unit: Positive
    value_of_time: Positive
    class_values_of_time: dict[str, NonNegative] = Field(default={})
    passenger_value_of_time: Positive | None = None
    bus_hour_cost: NonNegative = 0.0
    periods_per_year: Positive
    discount_rate: Rate
    base_year: Year
    opening_year: Year
    years: Years
    life: Annotated[int, Field(ge=1), NOT_A_FLAG] | None = None
    upkeep: Money | None = None
    running_cost: Factors = 0.0
    crash_cost: Factors = 0.0
    co2: Factors = 0.0
    co2_price: NonNegative | None = None
    tolls: Factors = 0.0
    firmness: FirmnessSection = FirmnessSection()

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        if not 0 <= self.opening_year - self.base_year <= LONGEST_APPRAISAL:
            raise ValueError("set opening_year to base_year, or to some years later")
        if bool(self.co2) != (self.co2_price is not None):
            raise ValueError("give 'co2' and 'co2_price' together")
        if any(isinstance(each, float) and each for each in _entries(self.tolls)):
            raise ValueError("give 'tolls' as the link field that holds each link's toll")
        return self

    @property
    def link_fields(self) -> list[str]:
        factors = self.running_cost, self.crash_cost, self.co2, self.tolls
        return [each for factor in factors for each in fields_in(factor)]


def fields_in(factor: Factor) -> list[str]:
    return [each for each in _entries(factor) if isinstance(each, str)]


def _entries(factor: Factor) -> list[float | str]:
    return list(factor.values()) if isinstance(factor, dict) else [factor]
