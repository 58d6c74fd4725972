import tracemalloc

import numpy as np
import pytest
from random_cities import bpr_links, demand_of, network_of

from dndp_core.design.evaluation import TIE
from dndp_core.design.problem import DesignProblem
from dndp_core.design.settings import DesignSettings
from dndp_core.design.solve import solve_design
from dndp_core.model.projects import Candidates, Edit, Option, Project
from dndp_core.model.scenario import Scenario

SIDE = 8


def grid_with_widenings(project_count):
    random, nodes = np.random.default_rng(5), np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
    one = np.append(nodes[:, :-1], nodes[:-1])
    other = np.append(nodes[:, 1:], nodes[1:])
    links = bpr_links(random.uniform(1, 3, 2 * len(one)), random.uniform(20, 40, 2 * len(one)))
    zones = random.choice(nodes.size, 12, replace=False)
    demand = demand_of([(0, o, d, random.uniform(2, 12)) for o in zones for d in zones if o != d])
    projects = tuple(
        Project(str(link), (Option("", random.uniform(1, 5), (Edit(link, {"capacity": 70.0}),)),))
        for link in random.choice(len(links), project_count, replace=False).tolist()
    )
    network = network_of(np.append(one, other), np.append(other, one), links)
    return DesignProblem(network, (Scenario("", demand, links),), Candidates(projects))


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
