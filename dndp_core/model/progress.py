"""What a run says of itself while it works."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    stage: str  # read, compile, assign, search, prove, appraise or write
    message: str
    fraction: float | None = None  # of the whole run; None where it cannot be told
    seconds: float = 0.0
    equilibria: int = 0
    best: float | None = None  # minutes of the best plan so far
    lower_bound: float | None = None
    selected: tuple[str, ...] = ()
    # Where plans are chosen by net present value: the best plan's, and the most that any can have.
    npv: float | None = None
    npv_bound: float | None = None
    # Likewise, where they are chosen by the users' benefit, in minutes.
    user_benefit: float | None = None
    user_benefit_bound: float | None = None
    is_passenger_time: bool = False  # `best` and `lower_bound` are theirs, and not everyone's


ProgressListener = Callable[[Progress], None]
