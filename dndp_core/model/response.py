"""How demand responds to a plan. All of it pivots on today's trips and costs."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ModeShift:
    """Between one class of cars and the passengers of a timetable, by a logit model."""

    vehicle_class: int
    sensitivity: float  # λ, per minute
    occupancy: float  # people in a car


@dataclass(frozen=True)
class Response:
    elasticities: tuple[float, ...]  # by class; zero or negative
    mode_shift: ModeShift | None = None
    ridership_elasticity: float = 0.0  # of the passengers in link fields

    @property
    def responding_classes(self) -> list[int]:
        shifting = self.mode_shift.vehicle_class if self.mode_shift else -1
        return [k for k, own in enumerate(self.elasticities) if own or k == shifting]
