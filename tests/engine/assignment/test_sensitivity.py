import numpy as np
import pytest
from random_cities import random_city

from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.assignment.sensitivity import time_elasticities
from dndp_core.city.hard_capacities import with_hard_capacities
from dndp_core.model.scenario import Scenario

STEP = 1e-5


@pytest.mark.parametrize("is_capacitated", [False, True])
def test_sensitivities_are_the_slopes_of_the_total_time(is_capacitated):
    """At a kink, where a route comes into use, the two sides differ and either will do."""
    errors = []
    for seed in range(60):
        random = np.random.default_rng(seed)
        network, demand = random_city(random)
        if is_capacitated:
            today, is_connector = (
                Scenario("", demand, network.links),
                np.zeros(network.link_count, bool),
            )
            network, _ = with_hard_capacities(network, (today,), is_connector, None)
        assignment, direction = (
            Assignment.of(network, demand),
            random.normal(size=network.link_count),
        )
        solved = []
        for step in (-STEP, 0.0, STEP):
            links = network.links.copy()
            links["capacity"] *= 1.0 + step * direction
            solved.append(Equilibrium(assignment, links).solve(1e-13))
        slopes = np.diff([each.total_time() for each in solved]) / STEP
        foretold = time_elasticities(solved[1], np.arange(network.link_count))[1] @ direction
        errors.append(np.abs(slopes - foretold).min() / solved[1].total_time())
    assert max(errors) < 1e-3
