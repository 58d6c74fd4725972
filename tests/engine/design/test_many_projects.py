import tracemalloc

import pytest
from random_designs import grid_with_widenings

from dndp_core.design.evaluation.equilibria import TIE
from dndp_core.design.settings import DesignSettings
from dndp_core.design.solve import solve_design


@pytest.mark.parametrize("project_count", [60, 200])
def test_many_projects_give_a_plan_and_a_bound_in_little_memory(project_count):
    problem = grid_with_widenings(project_count)
    asked = {"budget": 0.4 * project_count, "max_equilibria": 5 * project_count}
    greedy = solve_design(problem, DesignSettings(method="greedy", **asked)).rankings[0]
    tracemalloc.start()
    try:
        ranking = solve_design(problem, DesignSettings(**asked)).rankings[0]
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert ranking.best.cost <= asked["budget"]
    assert 0.8 * ranking.best.time < ranking.lower_bound < ranking.best.time
    assert ranking.best.time <= greedy.best.time * (1 + TIE)
    assert peak < 300 * 2**20
