import numpy as np
import pytest
from random_cities import random_city

from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.assignment.sensitivity import time_elasticities

STEP = 1e-5


@pytest.mark.parametrize("is_mixed", [False, True])
def test_sensitivities_are_the_slopes_of_the_total_time(is_mixed):
    """At a kink, where a route comes into use, the two sides differ and either will do."""
    errors = []
    for seed in range(60):
        random = np.random.default_rng(seed)
        network, demand = random_city(random, is_mixed=is_mixed)
        assignment, direction = (
            Assignment.of(network, demand),
            random.normal(size=network.link_count),
        )
        solved = []
        for step in (-STEP, 0.0, STEP):
            links = network.links.copy()
            links["capacity"] *= 1.0 + step * direction
            solved.append(Equilibrium(assignment, links).solve(1e-13))
        weights = demand.weight_per_pce * network.bias.any(axis=1)
        if np.ptp(weights[weights > 0] if weights.any() else 0.0):
            continue  # the total goes by the split, and sizing takes differences instead
        slopes = np.diff([each.total_time() for each in solved]) / STEP
        foretold = time_elasticities(solved[1], np.arange(network.link_count))[1] @ direction
        errors.append(np.abs(slopes - foretold).min() / solved[1].total_time())
    assert len(errors) > 30
    assert max(errors) < 1e-3
