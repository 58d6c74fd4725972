"""The keys of a study file."""

from typing import Annotated, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    model_validator,
)

from dndp_core.study.appraisal_schema import AppraisalSection, Year
from dndp_core.study.bus_times_schema import BusTimesSection
from dndp_core.study.counts_schema import CountsSection
from dndp_core.study.delay_schema import Delay
from dndp_core.study.design_schema import DesignSection, LanesSection
from dndp_core.study.key_types import (
    NOT_A_FLAG,
    Dates,
    DecimalMark,
    Name,
    NonNegative,
    Period,
    Positive,
    Section,
)
from dndp_core.study.zones_schema import ZonesSection

STUDY_FORMAT = 1

Elasticity = Annotated[float, Field(ge=-3, le=0), NOT_A_FLAG]


class LinkDefaults(Section):
    """For the empty cells of the links of one type, or of all under the name "*"."""

    lanes: Positive | None = None
    time: NonNegative | None = None
    speed: Positive | None = None
    capacity: Positive | None = None
    capacity_per_lane: Positive | None = None
    alpha: NonNegative | None = None
    beta: NonNegative | None = None
    tau: NonNegative | None = None

    @model_validator(mode="after")
    def _gives_each_once(self) -> Self:
        for one, other in (("time", "speed"), ("beta", "tau")):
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
    capacity_per_lane: bool = False
    lanes: Name | None = None
    time_unit: Literal["min", "s", "h"] = "min"
    speed_unit: Literal["km/h", "mph", "m/s"] = "km/h"
    length_unit: Literal["m", "km", "ft", "mi"] | None = None
    block_centroid_flows: bool | None = None
    trips_without_path: Literal["refuse", "leave_out"] = "refuse"
    turns: Name | Literal[False] | None = None
    u_turns: bool | None = None
    delay: Delay = Delay()
    defaults: dict[str, LinkDefaults] = Field(default={})

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if len(self._given("project", "tntp")) != 1:
            raise ValueError("give either 'project' or 'tntp'")
        if (self.time and self.speed) or (self.project and not (self.time or self.speed)):
            raise ValueError("give either 'time' or 'speed'")
        if self.project and (foreign := self._given("nodes", "crs")):
            raise ValueError(f"remove '{foreign[0]}', which is for TNTP networks only")
        if self.tntp and self.project_scenario:
            raise ValueError("remove 'project_scenario', which is for AequilibraE projects only")
        return self


class Matrix(Section):
    matrix: Name | None = None
    core: Name | None = None
    mapping: Name | None = None
    decimal: DecimalMark | None = None
    repeated_pairs: Literal["refuse", "add"] | None = None


class ClassSection(Matrix):
    name: Name
    matrix: Name
    mode: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    pce: Positive = 1.0
    bias: Name | None = None
    bias_factor: NonNegative = 1.0
    weight: NonNegative | None = None
    occupancy: Positive | None = None
    elasticity: Elasticity = 0.0

    @model_validator(mode="after")
    def _has_one_weight(self) -> Self:
        if self.weight is not None and self.occupancy not in (None, self.weight):
            raise ValueError("remove 'weight', as a vehicle's minute counts for each occupant")
        return self


class ModeShiftSection(Section):
    car_class: Annotated[Name, Field(alias="class")]
    sensitivity: Annotated[float, Field(ge=0, le=1), NOT_A_FLAG]


class BusLoads(Section):
    background: Name | None = None
    passengers: Name | None = None
    period: Period | None = None


class TransitSection(BusLoads, Matrix):
    timetable: Name | None = None
    service_dates: Dates | None = None
    inclusion: Literal["start", "end", "midpoint", "any"] = "start"
    walk_speed: Positive = 4.8
    walk_metres: Positive = 800.0
    ridership_elasticity: Elasticity = 0.0
    bus_pce: Positive | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.ridership_elasticity and self.matrix:
            raise ValueError("remove 'ridership_elasticity': a matrix responds by [mode_shift]")
        if self.bus_pce and self.matrix:
            raise ValueError("remove 'bus_pce': with a matrix, the timetable counts the buses")
        if not self.timetable:
            of_links = {"background", "passengers", "bus_pce", "ridership_elasticity"}
            for key in sorted(self.model_fields_set - of_links):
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
    year: Year | None = None
    demand_scale: NonNegative = 1.0
    capacity_scale: Positive = 1.0
    demand: dict[str, Matrix] = Field(default={})
    transit_demand: Matrix | None = None
    bus_times: Name | None = None


class Solver(Section):
    gap: Annotated[float, Field(gt=0, lt=1)] | None = None
    threads: Annotated[int, Field(ge=1, le=1024), NOT_A_FLAG] | None = None
    time_limit: Annotated[float, Field(gt=0, allow_inf_nan=True), NOT_A_FLAG] | None = None
    demand_scale: NonNegative = 1.0
    altruism: Annotated[float, Field(ge=0, le=1)] = 0.0
    capacitated: bool = False
    skims: bool = False
    restart: bool = False
    scheduler: Name | None = None
    queue_update: Literal["multiplier", "published"] = "multiplier"
    unserved_minutes: Positive | None = None


class ReportSection(Section):
    title: Name | None = None
    period: Name | None = None


class StudyFile(Section):
    format: Annotated[Literal[1], BeforeValidator(lambda given: 1 if given == "1" else given)]
    network: NetworkSection
    zones: ZonesSection | None = None
    classes: Annotated[list[ClassSection], Field(alias="class", min_length=1, max_length=62)]
    transit: TransitSection = TransitSection()
    mode_shift: ModeShiftSection | None = None
    scenario: list[ScenarioSection] = Field(default=[])
    bus_times: BusTimesSection | None = None
    counts: CountsSection | None = None
    appraisal: AppraisalSection | None = None
    report: ReportSection = ReportSection()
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
    def _has_all_years_or_none(self) -> Self:
        undated = [each.name for each in self.scenario if each.year is None]
        if 0 < len(undated) < len(self.scenario):
            raise ValueError(f"give the scenario '{undated[0]}' a year, as others have one")
        return self

    @model_validator(mode="after")
    def _has_passengers_to_respond(self) -> Self:
        transit = self.transit
        if self.mode_shift and not transit.matrix:
            raise ValueError("give [transit] a timetable and a matrix, which [mode_shift] needs")
        fields = [transit.passengers, *(each.passengers for each in self.scenario)]
        if transit.ridership_elasticity and not any(fields):
            raise ValueError("give [transit] the field 'passengers', or no ridership_elasticity")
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
            if scenario.bus_times and not self.bus_times:
                raise ValueError(f"add [bus_times], which those of '{scenario.name}' belong to")
        return self
