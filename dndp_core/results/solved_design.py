"""An answer together with what it was asked of: all that keys and layers are made from."""

from dataclasses import dataclass
from functools import cached_property

from dndp_core.assignment.traffic import Traffic
from dndp_core.city.city import City
from dndp_core.design.evaluation.equilibria import Evaluation, minutes_of, user_minutes_of
from dndp_core.design.evaluation.evaluator import Traffics
from dndp_core.design.problem import DesignProblem
from dndp_core.design.ranking import Ranking
from dndp_core.design.settings import DesignSettings
from dndp_core.design.solve import Answer
from dndp_core.model.projects import Candidates


@dataclass(frozen=True, eq=False)
class SolvedDesign:
    """The answer must have a best plan."""

    city: City
    command: str
    problem: DesignProblem
    settings: DesignSettings
    answer: Answer

    @property
    def ranking(self) -> Ranking:
        """For the study's own budget."""
        return self.answer.rankings[0]

    @property
    def best(self) -> Evaluation:
        return self.ranking.plans[0].evaluation

    @cached_property
    def candidates(self) -> Candidates:
        """As their worth was found: the chosen options at their sizes, and others at the least."""
        return self.problem.candidates.at_sizes(self.best.plan, self.best.sizes)

    @property
    def favours_transit(self) -> bool:
        """Whether the aim is the passengers' time alone."""
        return self.command == "lanes" and bool(self.city.study.keys.lanes.accept_loss)

    @property
    def objective(self) -> str:
        if self.problem.seeks_npv:
            return "npv"
        if self.problem.response:
            return "user_benefit"
        return "transit_travel_time" if self.favours_transit else "total_travel_time"

    def in_minutes(self, time: float | None) -> float | None:
        """A bound of the design's, which is none on time if it holds more."""
        return time if self.problem.is_of_time else None

    @cached_property
    def before(self) -> list[Traffic]:
        return self._with_own_weights(self.answer.today_traffic)

    @cached_property
    def after(self) -> list[Traffic]:
        return self._with_own_weights(self.answer.best_traffic)

    def total_time(self, evaluation: Evaluation) -> float:
        """Everyone's. Where the aim is the passengers' alone, it is the last limit's outcome."""
        if self.favours_transit and evaluation.outcomes:
            return evaluation.outcomes[-1]
        return minutes_of(self.problem, evaluation)

    def benefit(self, evaluation: Evaluation) -> float:
        """The time saved, or where demand responds, the gain in consumer surplus."""
        both = self.answer.today, evaluation
        if self.problem.response:
            return user_minutes_of(self.problem, both[0]) - user_minutes_of(self.problem, both[1])
        return self.total_time(both[0]) - self.total_time(both[1])

    def passenger_benefit(self, evaluation: Evaluation) -> dict[str, float]:
        """A plan's key for the aim, where that is not everyone's `benefit`."""
        saved = self.answer.today.time - evaluation.time
        return {"passenger_benefit": saved} if self.favours_transit else {}

    def benefit_error(self, evaluation: Evaluation) -> float:
        if not any(evaluation.plan) or evaluation.time == float("inf"):
            return 0.0
        share_off, both = self.answer.precision.share_off, (self.answer.today, evaluation)
        return sum(share_off(each) * self.total_time(each) for each in both)

    def _with_own_weights(self, traffic: Traffics) -> list[Traffic]:
        """The design problem may have given the classes other weights."""
        pairs = zip(self.city.scenarios, traffic, strict=True)
        return [own.weighted_as(scenario.demand) for scenario, own in pairs]
