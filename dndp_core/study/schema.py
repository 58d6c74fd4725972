"""The keys of a study file."""

import codecs
import re
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    model_validator,
)

STUDY_FORMAT = 1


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


def _amount(given: Any) -> Amount:
    number = re.fullmatch(
        r"\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?)\s*(%?)\s*", str(given)
    )
    if number is None:
        raise ValueError('give a number from 0 up, or a share such as "50%"')
    return Amount(value=float(number[1]) / (100 if number[2] else 1), is_share=bool(number[2]))


def _number_or_field(given: Any) -> float | str:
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


_NOT_A_FLAG = BeforeValidator(_not_a_flag)
Money = Annotated[Amount, PlainValidator(_amount), PlainSerializer(Amount.as_written)]
Parameter = Annotated[float | str, PlainValidator(_number_or_field)]
Period = Annotated[tuple[int, int], PlainValidator(_period)]
Name = Annotated[str, Field(min_length=1)]
Positive = Annotated[float, Field(gt=0), _NOT_A_FLAG]
NonNegative = Annotated[float, Field(ge=0), _NOT_A_FLAG]
Count = Annotated[int, Field(ge=1), _NOT_A_FLAG]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )

    def _given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]


class Delay(Section):
    function: Annotated[
        Literal["bpr", "bpr2", "conical", "inrets", "akcelik"],
        BeforeValidator(lambda name: str(name).lower()),
    ] = "bpr"
    alpha: Parameter | None = None
    beta: Parameter | None = None
    tau: Parameter | None = None
    length: Parameter | None = None

    @model_validator(mode="after")
    def _fits_function(self) -> Self:
        needed = {"conical": ["alpha"], "inrets": ["alpha"], "akcelik": ["tau", "length"]}
        foreign = {"inrets": ["beta", "tau", "length"], "akcelik": ["beta"]}
        for key in needed.get(self.function, []):
            if getattr(self, key) is None:
                raise ValueError(f"add '{key}', which {self.function} needs")
        for key in self._given(*foreign.get(self.function, ["tau", "length"])):
            raise ValueError(f"remove '{key}', which {self.function} does not use")
        return self


class LinkDefaults(Section):
    """For the empty cells of the links of one type."""

    time: NonNegative | None = None
    speed: Positive | None = None
    capacity: Positive | None = None
    capacity_per_lane: Positive | None = None
    alpha: NonNegative | None = None
    beta: NonNegative | None = None
    tau: NonNegative | None = None

    @model_validator(mode="after")
    def _gives_each_once(self) -> Self:
        for one, other in (("time", "speed"), ("capacity", "capacity_per_lane"), ("beta", "tau")):
            if len(self._given(one, other)) == 2:
                raise ValueError(f"give either '{one}' or '{other}'")
        return self


class NetworkSection(Section):
    project: Name | None = None
    project_scenario: Name | None = None
    tntp: Name | None = None
    nodes: Name | None = None
    crs: Name | None = None
    time: Name | None = None
    speed: Name | None = None
    capacity: Name = "capacity"
    lanes: Name | None = None
    length_unit: Literal["m", "km", "ft", "mi"] | None = None
    block_centroid_flows: bool | None = None
    trips_without_path: Literal["refuse", "leave_out"] = "refuse"
    delay: Delay = Delay()
    defaults: dict[str, LinkDefaults] = {}

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if len(self._given("project", "tntp")) != 1:
            raise ValueError("give either 'project' or 'tntp'")
        if (self.time and self.speed) or (self.project and not (self.time or self.speed)):
            raise ValueError("give either 'time' or 'speed'")
        if self.project and (foreign := self._given("nodes", "crs", "length_unit")):
            raise ValueError(f"remove '{foreign[0]}', which is for TNTP networks only")
        if self.tntp and self.project_scenario:
            raise ValueError("remove 'project_scenario', which is for AequilibraE projects only")
        return self


class Matrix(Section):
    matrix: Name | None = None
    core: Name | None = None
    mapping: Name | None = None
    decimal: Literal[".", ","] | None = None


class ClassSection(Matrix):
    name: Name
    matrix: Name
    mode: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    pce: Positive = 1.0
    bias: Name | None = None
    bias_factor: NonNegative = 1.0
    weight: NonNegative | None = None


class BusLoads(Section):
    background: Name | None = None
    passengers: Name | None = None
    period: Period | None = None


class TransitSection(BusLoads, Matrix):
    timetable: Name | None = None
    inclusion: Literal["start", "end", "midpoint", "any"] = "start"
    walk_speed: Positive = 4.8
    walk_metres: Positive = 800.0

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if not self.timetable:
            for key in sorted(self.model_fields_set - {"background", "passengers"}):
                raise ValueError(f"add 'timetable', which '{key}' belongs to")
        elif not self.period:
            raise ValueError('add the timetable\'s period, such as period = ["07:00", "08:00"]')
        elif self.background or (self.passengers and self.matrix):
            twice = "background" if self.background else "passengers"
            raise ValueError(f"remove '{twice}', which the timetable and its matrix replace")
        return self


class ScenarioSection(BusLoads):
    name: Name
    weight: Positive = 1.0
    demand_scale: NonNegative = 1.0
    capacity_scale: Positive = 1.0
    demand: dict[str, Matrix] = {}
    transit_demand: Matrix | None = None


class Solver(Section):
    gap: Annotated[float, Field(gt=0, lt=1)] | None = None
    threads: Annotated[int, Field(ge=1, le=1024), _NOT_A_FLAG] | None = None
    time_limit: Annotated[float, Field(gt=0, allow_inf_nan=True), _NOT_A_FLAG] | None = None
    demand_scale: NonNegative = 1.0
    altruism: Annotated[float, Field(ge=0, le=1)] = 0.0
    capacitated: bool = False
    restart: bool = False
    queue_update: Literal["multiplier", "published"] = "multiplier"
    unserved_minutes: Positive | None = None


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
    total: Literal["vehicle_km", "time", "field"]
    at_most: Money
    name: Name | None = None
    field: Name | None = None
    classes: Annotated[list[Name], Field(min_length=1)] | dict[str, NonNegative] | None = None
    scenario: Name | None = None

    @model_validator(mode="after")
    def _names_its_field(self) -> Self:
        if (self.total == "field") != (self.field is not None):
            raise ValueError("give 'field' together with total = \"field\", and only then")
        return self


class PlanSection(Section):
    name: Name
    build: list[Name]


class DesignSection(Section):
    candidates: Name | None = None
    layer: Name | None = None
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    decimal: Literal[".", ","] | None = None
    budget: Money | None = None
    method: Name = "auto"
    alpha: Annotated[float, Field(ge=0, le=1), _NOT_A_FLAG] | None = None
    epsilon: Annotated[float, Field(ge=0, lt=1), _NOT_A_FLAG] | None = None
    segments: Annotated[int, Field(ge=1, le=1000), _NOT_A_FLAG] | None = None
    iterations: Count | None = None
    refined: bool = True
    max_equilibria: Count | None = None
    tolerance: Annotated[float, Field(ge=1e-7, lt=1)] = 1e-5
    best_plans: Annotated[int, Field(ge=1, le=1000), _NOT_A_FLAG] = 1
    sweep: list[Money] = []
    must_build: list[Name] = []
    must_not_build: list[Name] = []
    rule: list[RuleSection] = []
    limit: list[LimitSection] = []
    plan: list[PlanSection] = []


class LanesSection(DesignSection):
    with_projects: bool = False
    shared_with: list[Name] = []
    cost_per_km: Positive = 1.0
    max_added_car_time: Money | None = None
    accept_loss: Money | None = None
    min_volume_capacity: NonNegative = 0.85
    min_lanes: Annotated[int, Field(ge=2)] = 2
    min_buses: NonNegative = 0.0
    max_candidates: Count = 60
    corridors: bool = False
    corridor_km: Positive = 2.0
    corridor_gap_km: NonNegative = 0.3


class StudyFile(Section):
    format: Annotated[Literal[1], BeforeValidator(lambda given: 1 if given == "1" else given)]
    network: NetworkSection
    classes: Annotated[list[ClassSection], Field(alias="class", min_length=1, max_length=62)]
    transit: TransitSection = TransitSection()
    scenario: list[ScenarioSection] = []
    solver: Solver = Solver()
    design: DesignSection = DesignSection()
    lanes: LanesSection = LanesSection()

    @model_validator(mode="after")
    def _has_distinct_names(self) -> Self:
        for kind, sections in (("class", self.classes), ("scenario", self.scenario)):
            names = [section.name for section in sections]
            for name in names:
                if names.count(name) > 1:
                    raise ValueError(f"give each {kind} its own name; '{name}' is used twice")
        return self

    @model_validator(mode="after")
    def _has_one_source_of_buses(self) -> Self:
        transit = self.transit
        foreign = ["background"] if transit.timetable else ["period"]
        foreign += ["passengers"] if transit.matrix else ["transit_demand"]
        for scenario in self.scenario:
            for key in scenario._given(*foreign):
                raise ValueError(
                    f"remove '{key}' from '{scenario.name}'; it does not fit [transit]"
                )
        return self
