"""How far to solve each plan, and how far off its time may then be.

On a small network an exact equilibrium costs little more than a rough one, so all that is reported
is exact. On a large or very congested one it is *dear*, at ten times as much, and each gap follows
from the error that its purpose can bear. Errors are estimates: they steer the work and round the
answer, but bound nothing.
"""

from math import inf

from dndp_core.assignment.equilibrium import has_many_side_routes
from dndp_core.design.evaluation.equilibria import (
    EXACT,
    USUAL_ERROR_PER_GAP,
    USUAL_ERROR_SCALE,
    Evaluation,
    Target,
    at_gap,
    likely_error,
    user_minutes_of,
)
from dndp_core.design.evaluation.warm_starts import Starts
from dndp_core.design.problem import DesignProblem

# The search's gap lies between these, unless the study asks for a looser one, up to the last.
TIGHTEST_SEARCH_GAP, SEARCH_GAP, DEAR_SEARCH_GAP, LOOSEST_GAP = 1e-8, 1e-6, 1e-5, 1e-3
# The errors allowed, as shares of the best plan's saving.
SEARCH_ERROR = 0.25  # over the number of projects
WORTH_ERROR = 2e-3
RIVAL_ERROR = 1e-3
ANSWER_ERROR = 1e-4
# At a looser gap, so many routes seem to tie that splitting them takes longer than solving on.
SPLITTING_GAP = 1e-8
# A smaller saving than this share of the total time counts as this.
LEAST_SAVING = 1e-3
# A city's own error scale is believed after so many solves have measured it, with this margin.
MEASURES_NEEDED, SCALE_MARGIN = 8, 2.0


class Precision:
    def __init__(self, problem: DesignProblem, asked_gap: float | None) -> None:
        self.is_dear = self._is_large = problem.is_large
        self._problem, self._project_count = problem, max(len(problem.candidates), 1)
        self._asked_gap = min(asked_gap or 0.0, LOOSEST_GAP)
        self._measures, self._widest_scale = 0, 0.0

    @property
    def loosest_gap(self) -> float:
        return max(DEAR_SEARCH_GAP if self.is_dear else SEARCH_GAP, self._asked_gap)

    def observe_today(self, starts: Starts) -> None:
        """A small network can be so congested that its last digits are dear too."""
        self.is_dear |= any(
            has_many_side_routes(model.assignment.trips, start.routes, len(model.today))
            for model, start in zip(self._problem.models, starts, strict=False)
        )

    def observe(self, evaluation: Evaluation) -> None:
        if evaluation.error_scale is not None:
            self._measures += 1
            self._widest_scale = max(self._widest_scale, evaluation.error_scale)

    @property
    def is_unmeasured(self) -> bool:
        """Whether the network is large, and has yet to show its own error scale."""
        return self._is_large and self._measures < MEASURES_NEEDED

    def share_off(self, evaluation: Evaluation) -> float:
        """The share by which its time and outcomes may be off."""
        return likely_error(evaluation.gap, self._scale)

    def error(self, evaluation: Evaluation) -> float:
        """In minutes."""
        return self.share_off(evaluation) * evaluation.time if evaluation.time < inf else 0.0

    def minutes_off(self, evaluation: Evaluation) -> float:
        """As `error`, but of the travel time, where the design's time is a cost in money."""
        minutes = user_minutes_of(self._problem, evaluation)
        return self.share_off(evaluation) * abs(minutes) if minutes < inf else 0.0

    def for_today(self) -> Target:
        return at_gap(self.loosest_gap) if self.is_dear else EXACT

    def for_search(self, saving: float, cutoff: float = -inf) -> Target:
        """`saving`, here and below, is the best plan's, as a share of today's time.

        A plan that may be quicker than `cutoff` is solved further.
        """
        gap = self.loosest_gap
        if saving > 0.0:
            needed = self._gap_for(SEARCH_ERROR / self._project_count, saving)
            gap = min(max(needed, TIGHTEST_SEARCH_GAP, self._asked_gap), gap)
        finest = min(self._gap_for(RIVAL_ERROR, saving), gap) if self.is_dear else 0.0
        return Target(cutoff, gap, finest, self._scale)

    def for_worth(self, saving: float) -> Target:
        gap = min(max(self._gap_for(WORTH_ERROR, saving), self._asked_gap), self.loosest_gap)
        return at_gap(gap) if self.is_dear else EXACT

    def for_answer(self, saving: float) -> Target:
        """For today's network and the chosen plan, and for telling that plan from its rivals.

        A queue can vanish with the last trace of flow on a detour, so queues are found exactly.
        """
        gap = min(self._gap_for(ANSWER_ERROR, saving), self._asked_gap or inf, SEARCH_GAP)
        return at_gap(gap) if self.is_dear and not self._problem.network.capacities else EXACT

    def for_flows(self, saving: float) -> Target:
        """As `for_answer`, for the two plans whose flows are shown."""
        target, problem = self.for_answer(saving), self._problem
        is_split = problem.splits_sources or len(problem.network.bias) > 1
        return at_gap(SPLITTING_GAP) if is_split and target.finest_gap > SPLITTING_GAP else target

    @property
    def _scale(self) -> float:
        is_measured = self._measures >= MEASURES_NEEDED and self._widest_scale > 0.0
        return SCALE_MARGIN * self._widest_scale if is_measured else USUAL_ERROR_SCALE

    def _gap_for(self, share: float, saving: float) -> float:
        """The inverse of `likely_error`, for an error of that share of the saving."""
        error = share * max(saving, LEAST_SAVING)
        return max(error / USUAL_ERROR_PER_GAP, (error / self._scale) ** 2)
