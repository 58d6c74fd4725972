"""The keys of a study's sections [design] and [lanes]."""

from typing import Annotated, Literal, Self

from pydantic import (
    Field,
    model_validator,
)

from dndp_core.study.key_types import (
    NOT_A_FLAG,
    Count,
    DecimalMark,
    Encoding,
    Money,
    Name,
    NonNegative,
    Positive,
    Section,
)


class RuleSection(Section):
    project: Name | None = None
    requires: list[Name] | None = None
    excludes: list[Name] | None = None
    at_most: NonNegative | None = None
    of: list[Name] | None = None
    where: dict[str, str] | None = None
    sum: Name | None = None

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        between = self._given("project", "requires", "excludes")
        group = self._given("at_most", "of", "where", "sum")
        if not (between[:1] == ["project"] and len(between) > 1 and not group) and not (
            group[:1] == ["at_most"] and not between
        ):
            raise ValueError(
                "give either 'project' with 'requires' or 'excludes', "
                "or 'at_most' with any of 'of', 'where' and 'sum'"
            )
        return self


class LimitSection(Section):
    total: Literal["vehicle_km", "time", "field", "group_loss"]
    at_most: Money
    name: Name | None = None
    field: Name | None = None
    classes: Annotated[list[Name], Field(min_length=1)] | dict[str, NonNegative] | None = None
    scenario: Name | None = None
    group_by: Name | None = None
    groups: Annotated[list[Name], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _names_its_field(self) -> Self:
        if (self.total == "field") != (self.field is not None):
            raise ValueError("give 'field' together with total = \"field\", and only then")
        if self.total != "group_loss" and (foreign := self._given("group_by", "groups")):
            raise ValueError(f"remove '{foreign[0]}', which is for total = \"group_loss\" only")
        if self.total == "group_loss" and self.at_most.share >= 1.0:
            # Other limits give the whole total, so "101%" is more likely that habit than a wish.
            raise ValueError('give the loss alone as at_most: "1%", say, and not "101%"')
        return self


class PlanSection(Section):
    name: Name
    build: list[Name]


class DesignSection(Section):
    candidates: Name | None = None
    layer: Name | None = None
    encoding: Encoding | None = None
    decimal: DecimalMark | None = None
    units: Literal["standard", "network"] | None = None
    budget: Money | None = None
    cost_label: Name | None = None
    objective: Literal["npv", "time"] | None = None
    method: Name = "auto"
    alpha: Annotated[float, Field(ge=0, le=1), NOT_A_FLAG] | None = None
    epsilon: Annotated[float, Field(ge=0, lt=1), NOT_A_FLAG] | None = None
    segments: Annotated[int, Field(ge=1, le=1000), NOT_A_FLAG] | None = None
    iterations: Count | None = None
    refined: bool = True
    max_equilibria: Count | None = None
    tolerance: Annotated[float, Field(ge=1e-7, lt=1)] = 1e-5
    best_plans: Annotated[int, Field(ge=1, le=1000), NOT_A_FLAG] = 1
    sweep: list[Money] = Field(default=[])
    must_build: list[Name] = Field(default=[])
    must_not_build: list[Name] = Field(default=[])
    rule: list[RuleSection] = Field(default=[])
    limit: list[LimitSection] = Field(default=[])
    plan: list[PlanSection] = Field(default=[])
    search: bool = True

    @model_validator(mode="after")
    def _has_a_plan_to_evaluate(self) -> Self:
        if not self.search and len(self.plan) != 1:
            raise ValueError("with search = false, name exactly one plan to evaluate")
        return self


class LanesSection(DesignSection):
    with_projects: bool = False
    shared_with: list[Name] = Field(default=[])
    cost_per_km: Positive = 1.0
    parking: Name | None = None
    parking_cost_per_km: Positive | None = None
    shoulder: Name | None = None
    shoulder_cost_per_km: Positive | None = None
    max_added_car_time: Money | None = None
    accept_loss: Money | None = None
    min_volume_capacity: NonNegative = 0.85
    min_lanes: Annotated[int, Field(ge=2)] = 2
    min_buses: NonNegative = 0.0
    min_bus_delay: NonNegative = 0.25
    rank_by: Literal["merit", "minutes_lost"] | None = None
    max_candidates: Count = 60
    corridors: bool = False
    corridor_km: Positive = 2.0
    corridor_gap_km: NonNegative = 0.3

    def price_of(self, source: str) -> float | None:
        """The cost per km of a lane from traffic, parking or a shoulder."""
        spare = {"parking": self.parking_cost_per_km, "shoulder": self.shoulder_cost_per_km}
        return spare.get(source, self.cost_per_km)

    @property
    def room_fields(self) -> dict[str, str]:
        """By kind of spare room: the link field that says where there is some."""
        return {kind: getattr(self, kind) for kind in self._given("parking", "shoulder")}

    @model_validator(mode="after")
    def _prices_its_room(self) -> Self:
        for kind in self.room_fields:
            if self.candidates:
                raise ValueError(f"remove '{kind}', which is for screening; rows have 'lane_from'")
            if self.price_of(kind) is None:
                raise ValueError(f"add '{kind}_cost_per_km', in the unit of cost_per_km")
        # Left at its default of 1, a traffic lane would be all but free beside a price in money.
        prices = self._given("parking_cost_per_km", "shoulder_cost_per_km")
        if prices and "cost_per_km" not in self.model_fields_set:
            raise ValueError(f"add 'cost_per_km' for a traffic lane, in the unit of {prices[0]}")
        return self
