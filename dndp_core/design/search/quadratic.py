"""A plan's time and outcomes as a sum over its options and its pairs of options."""

from math import exp
from typing import NamedTuple

import numpy as np

from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.jit import kernel
from dndp_core.model.projects import Choices, Plan, choices_of


class Quadratic(NamedTuple):
    """Output 0 is log time; the others are the limits' outcomes over their `outcome_units`.

    Each option has a column. Column 0 stands for every unbuilt project, and has no effect.
    """

    constant: Floats  # by output
    single: Floats  # [output, column]
    pair: Floats  # [output, column, column], symmetric; each pair counts once
    column: Ints  # [project, choice]

    def time(self, plan: Plan) -> float:
        return _predict_time(self.constant, self.single, self.pair, self.column, choices_of(plan))

    def log_times(self, plans: Choices) -> Floats:
        built = built_columns(self.column, plans)
        pairs = ((built @ self.pair[0]) * built).sum(axis=1) / 2.0
        return self.constant[0] + built @ self.single[0] + pairs


def built_columns(column: Ints, plans: Choices) -> Floats:
    """[plan, column]: 1 where the plan has the option, else 0."""
    built = np.zeros((len(plans), column.max() + 1))
    built[np.arange(len(plans))[:, None], column[np.arange(len(column)), plans]] = 1.0
    built[:, 0] = 0.0
    return built


@kernel
def _predict_time(
    constant: Floats, single: Floats, pair: Floats, column: Ints, choices: Choices
) -> float:
    total = constant[0]
    for project, choice in enumerate(choices):
        if choice:
            own = column[project, choice]
            total += single[0, own]
            for other in range(project):
                total += pair[0, own, column[other, choices[other]]]
    return exp(min(total, 700.0))
