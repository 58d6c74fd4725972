"""What a design run is asked for."""

from dataclasses import dataclass
from math import inf

from dndp_core.model.projects import Plan


@dataclass(frozen=True)
class FirmnessSettings:
    """The other assumptions under which the plan is chosen again."""

    costs: tuple[float, ...] = ()  # multiples of the stated ones, as are the next
    values_of_time: tuple[float, ...] = ()
    discount_rates: tuple[float, ...] = ()
    scenarios: bool = False  # each as if it held at all times
    cost_rises: bool = False  # each chosen project's, until it drops out


@dataclass(frozen=True)
class DesignSettings:
    budget: float
    method: str = "auto"
    gap: float | None = None  # as the study asks
    tolerance: float = 1e-5
    best_plans: int = 1
    sweep: tuple[float, ...] = ()
    named_plans: tuple[Plan, ...] = ()
    search: bool = True  # or else the one named plan is the answer
    time_limit: float = inf
    ends_when_settled: bool = False  # unless a proof is in reach
    max_equilibria: float = inf
    threads: int = 1
    firmness: FirmnessSettings | None = None
    scheduler: str | None = None  # the address of a Dask cluster
    # Of published methods. None is the method's default.
    alpha: float | None = None
    epsilon: float | None = None
    segments: int | None = None
    iterations: int | None = None
    refined: bool = True  # with the merit start and the budget-consumption term
