"""A run without a proof ends on its evidence, and claims no more than that shows."""

from dataclasses import replace

import numpy as np
import pytest
from random_cities import network_of
from random_designs import grid_with_widenings

from dndp_core.design.bounds.proof import Proof
from dndp_core.design.evaluation.equilibria import Evaluation
from dndp_core.design.evaluation.warm_starts import WarmStarts
from dndp_core.design.problem import DesignProblem
from dndp_core.design.ranking import Evidence, Ranking
from dndp_core.design.settings import DesignSettings
from dndp_core.design.solve import solve_design
from dndp_core.model.projects import Candidates, Edit, Option, Project
from dndp_core.model.scenario import Scenario

NO_FLAGS = {"time_limit": 300.0, "ends_when_settled": True}


@pytest.fixture
def no_proof(monkeypatch):
    monkeypatch.setattr(Proof, "is_quick", lambda _: False)
    monkeypatch.setattr(Proof, "is_in_reach", lambda *_: False)
    monkeypatch.setattr(Proof, "tighten", lambda *_, **__: None)


@pytest.mark.parametrize("seed", range(3))
def test_the_true_regret_is_within_the_estimate(no_proof, seed):
    problem = grid_with_widenings(11, seed, side=5)
    asked = DesignSettings(14.0, **NO_FLAGS)
    truth = solve_design(problem, replace(asked, method="enumerate"))
    design = solve_design(problem, asked)
    first = next(each for each in design.history if each.settled)
    assert first.best - first.estimated_regret <= truth.rankings[0].best.time * (1 + 1e-7)
    assert design.equilibria < truth.equilibria / 3
    assert (design.stopped, design.rankings[0].is_proven()) == (None, False)


def test_a_run_ends_once_settled_unless_it_was_given_time_for_a_proof():
    problem, stages = grid_with_widenings(45), []
    asked = DesignSettings(60.0, max_equilibria=2500, **NO_FLAGS)
    design = solve_design(problem, asked, lambda progress: stages.append(progress.stage))
    assert (design.rankings[0].is_settled, design.stopped) == (True, None)
    assert design.is_worth_complete and "prove" not in stages
    asked = replace(asked, ends_when_settled=False)
    longer = solve_design(problem, asked, lambda progress: stages.append(progress.stage))
    assert (longer.rankings[0].is_settled, "prove" in stages) == (True, True)
    gain = design.rankings[0].best.time - longer.rankings[0].best.time
    assert gain <= design.rankings[0].estimated_regret + 1e-6


def test_a_proof_in_reach_is_sought_without_flags():
    design = solve_design(grid_with_widenings(13, side=5), DesignSettings(9.0, **NO_FLAGS))
    assert design.rankings[0].is_proven()


def test_the_second_equilibrium_is_a_useful_plan():
    problem = grid_with_widenings(45)
    whole = solve_design(problem, DesignSettings(30.0, **NO_FLAGS))
    first = next(each for each in whole.history if each.equilibria == 2)
    today = whole.today.time
    assert today - first.best > 0.8 * (today - whole.rankings[0].best.time)


@pytest.mark.parametrize("parts", [2, 3])
def test_a_road_that_is_useless_until_all_its_parts_are_built_is_found(no_proof, parts):
    grid = grid_with_widenings(30)
    old, demand = grid.network, grid.scenarios[0].demand
    stops = [demand.origin[0], *range(old.node_count, old.node_count + parts - 1)]
    stops.append(demand.origin[-1])
    links = np.append(old.links, old.links[:parts])
    links[-parts:][["free_time", "capacity", "access"]] = 0.1, 100.0, 0
    edits = (Edit(old.link_count + part, {"access": 1}) for part in range(parts))
    road = tuple(Project("part", (Option("", 4.0, (edit,)),)) for edit in edits)
    problem = DesignProblem(
        network_of([*old.tail, *stops[:-1]], [*old.head, *stops[1:]], links),
        (Scenario("", demand, links),),
        Candidates(grid.candidates.projects + road),
    )
    design = solve_design(problem, DesignSettings(25.0, **NO_FLAGS))
    assert design.rankings[0].best.evaluation.plan[-parts:] == b"\1" * parts
    assert design.worth[30, 1].alone == 0.0


def ranking_of(project_count, caps=()):
    problem = grid_with_widenings(project_count)
    return Ranking(problem.candidates, problem.constraints(1e9), caps, 1, 1e-5)


def test_evidence_falls_when_a_plan_beats_what_it_held_likely():
    ranking = ranking_of(2)
    ranking.offer(Evaluation(b"\0\0", 100.0, 100.0, 0.0, True), ())
    ranking.evidence = Evidence(97.0, 50, 30, 20, is_settled=True)
    ranking.offer(Evaluation(b"\0\1", 99.0, 99.0, 0.0, True), ())
    assert (ranking.is_settled, ranking.estimated_regret) == (True, 2.0)
    ranking.offer(Evaluation(b"\1\1", 96.0, 96.0, 0.0, True), ())
    assert (ranking.is_settled, ranking.estimated_regret) == (False, None)


def test_a_rough_time_is_never_proven_and_never_hides_an_exact_one():
    ranking, exact = ranking_of(6), Evaluation(bytes(6), 100.0, 100.0, 0.0, True)
    ranking.offer(exact, ())
    plans = [bytes(map(int, f"{number:06b}")) for number in range(1, 40)]
    for plan in plans:
        ranking.offer(Evaluation(plan, 99.0, 90.0, 1e-5, False), ())
    ranking.raise_bound(99.0)
    assert not ranking.is_proven()
    for plan in plans:
        ranking.offer(Evaluation(plan, 101.0, 101.0, 0.0, True), ())
    assert ranking.best.evaluation is exact


def test_a_rough_time_cannot_unseat_a_proven_plan():
    ranking, exact = ranking_of(2), Evaluation(b"\0\1", 100.0, 100.0, 0.0, True)
    ranking.offer(exact, ())
    ranking.conclude(100.0)
    ranking.offer(Evaluation(b"\1\0", 99.99, 99.0, 1e-5, False), ())
    assert ranking.best.evaluation is exact and ranking.is_proven()


def test_a_rough_plan_must_meet_a_limit_with_its_error_to_spare():
    ranking, rough = ranking_of(1, caps=(10.0,)), Evaluation(b"\1", 5.0, 4.0, 1e-5, False, (9.95,))
    ranking.offer(rough, (), share_off=0.01)
    assert ranking.best is None
    ranking.offer(rough, (), share_off=0.001)
    assert ranking.best.evaluation is rough
    ranking.offer(replace(rough, gap=0.0, is_final=True, outcomes=(10.1,)), ())
    assert ranking.best is None


def test_pinned_routes_outlast_all_others():
    class State(str):
        nbytes = 2**40

    starts = WarmStarts(3)
    starts.pin("best", b"\1\1\1")
    for plan in (b"\1\1\1", b"\0\0\0", b"\0\0\1", b"\0\1\0", b"\1\0\0"):
        starts.add(plan, (State(plan.hex()),))
    assert starts.nearest(b"\1\1\1") == ("010101",)
    assert starts.nearest(b"\0\0\0") != ("000000",)
