"""About how many allowed plans are quicker than some level, by importance sampling.

They may be most plans, or a few around the best one, so samples are drawn at every distance from
that plan: from one changed project on average to all projects at random.
"""

from math import log

import numpy as np

from dndp_core.design.ranking import Ranking
from dndp_core.design.search.quadratic import Quadratic
from dndp_core.model.projects import choices_of

SAMPLES_PER_DISTANCE = 300
DISTANCES = 7


def count_plans_under(level: float, guess: Quadratic, ranking: Ranking) -> float:
    counts, constraints = ranking.candidates.choice_counts, ranking.constraints
    best, random = choices_of(ranking.plans[0].evaluation.plan), np.random.default_rng(0)
    # The chance that a project's choice is drawn anew.
    chances = np.geomspace(min(2.0 / len(counts), 0.5), 1.0, DISTANCES)[:, None]
    shape = DISTANCES * SAMPLES_PER_DISTANCE, len(counts)
    is_drawn = random.random(shape) < chances.repeat(SAMPLES_PER_DISTANCE, axis=0)
    plans = np.where(is_drawn, random.integers(counts, size=shape), best).astype(np.uint8)
    plans = constraints.allowed_among(plans[guess.log_times(plans) <= log(max(level, 1e-300))])
    is_kept, drawn = plans == best, chances / counts
    log_chances = is_kept @ np.log(1.0 - chances + drawn).T + ~is_kept @ np.log(drawn).T
    log_weights = -np.logaddexp.reduce(log_chances, axis=1) - log(SAMPLES_PER_DISTANCE)
    return float(np.exp(np.minimum(log_weights, 600.0)).sum())
