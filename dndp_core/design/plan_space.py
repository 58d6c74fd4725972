"""How many plans meet the budget and the rules."""

import numpy as np

from dndp_core.design.problem import Constraints
from dndp_core.model.arrays import Floats, Ints

MOST_LISTED = 2**18


def count_allowed(constraints: Constraints, choice_counts: Ints) -> int | None:
    """Exactly, or None where they are too many to count. Limits are not looked at."""
    projects = np.arange(len(choice_counts))
    if len(constraints.rules) > 1:
        usage = _usage_of_all(constraints, choice_counts, projects)
        return None if usage is None else int((usage <= constraints.at_most).all(axis=1).sum())
    # With a budget alone, the costs of two halves of the projects can be matched.
    one, other = (_usage_of_all(constraints, choice_counts, projects[k::2]) for k in (0, 1))
    if one is None or other is None:
        return None
    left = constraints.at_most[0] - other[:, 0]
    return int(np.sort(one[:, 0]).searchsorted(left, "right").sum())


def _usage_of_all(constraints: Constraints, choice_counts: Ints, projects: Ints) -> Floats | None:
    """[plan, rule], for the plans of those projects that fit the budget."""
    usage = np.zeros((1, len(constraints.rules)))
    for project in projects:
        if len(usage) * choice_counts[project] > MOST_LISTED:
            return None
        own = constraints.usage[:, project, : choice_counts[project]].T
        usage = (usage[:, None] + own).reshape(-1, usage.shape[1])
        usage = usage[usage[:, 0] <= constraints.at_most[0]]
    return usage
