"""A method that merely tried every plan would find the best one too.

So each must get there on a fraction of the plans, and must fail to once its core is taken out.
"""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from published_networks import gao_plan, write_gao
from random_designs import random_problem
from study_files import write_braess

from dndp_core import run_design, run_lanes
from dndp_core.design.bounds.cuts import Cut
from dndp_core.design.plan_space import count_allowed

PUBLISHED = "dndp_core.design.published"


def finds_gaos_plan(folder, method, most_plans, budget=50, **keys):
    network, trips = write_gao(folder)
    design = {"method": method, "segments": 30} | keys
    result = run_design(network, trips=trips, budget=budget, settings={"design": design})
    assert result["plans_possible"] == 52
    return result["selected"] == gao_plan(budget) and result["plans_visited"] <= most_plans


def no_support(context, *_):
    return Cut(0.0, context.candidates.empty_table())


def nothing(*_):
    return None


@pytest.mark.parametrize(
    ("method", "keys", "most_plans", "core", "stand_in"),
    [
        ("gbd", {}, 9, "gbd._support", no_support),
        ("gbd", {}, 9, "gbd._saving", lambda *_: 0.0),
        ("oa", {"refined": False}, 16, "oa._add_tangents", nothing),
        ("oa", {}, 16, "oa._add_tangents", nothing),
        ("oa", {"refined": False}, 16, "oa._Commodity._tie_to_choices", nothing),
        ("bb-benders", {}, 12, "decomposition.master.Master.add_cut", nothing),
        ("bb-benders", {"alpha": 0}, 12, "decomposition.master.Master.add_cut", nothing),
        ("sobb", {}, 14, "milp.program.Program.set_objective", nothing),
        ("soic", {}, 14, "milp.program.Program.set_objective", nothing),
        ("rlt", {}, 14, "milp.roads.Roads.safe_bound", lambda *_: 0.0),
    ],
)
def test_on_gaos_network(tmp_path, monkeypatch, method, keys, most_plans, core, stand_in):
    assert finds_gaos_plan(tmp_path, method, most_plans, **keys)
    monkeypatch.setattr(f"{PUBLISHED}.{core}", stand_in)
    # It has failed as soon as it has had its share of plans.
    limit = {"max_equilibria": 2 * most_plans + 12, "iterations": 2 * most_plans}
    assert not finds_gaos_plan(tmp_path, method, most_plans, **keys | limit)


def test_mkkt_minimises_the_total_time(tmp_path, monkeypatch):
    def hits():
        network, trips = write_gao(tmp_path)
        keys = {"trips": trips, "method": "mkkt", "settings": {"design": {"segments": 30}}}
        return [run_design(network, budget=b, **keys)["selected"] == gao_plan(b) for b in (30, 40)]

    assert all(hits())
    monkeypatch.setattr(f"{PUBLISHED}.milp.program.Program.set_objective", nothing)
    assert not all(hits())


def test_mkkt_knows_that_drivers_are_selfish(tmp_path, monkeypatch):
    """Without its equilibrium rows it is a system optimum, to which Braess's link does no harm."""

    proposed = []
    monkeypatch.setattr(f"{PUBLISHED}.mkkt._PrimalDual.forbid", lambda _, p: proposed.append(p))

    def proposes_the_short_cut():
        network, trips = write_braess(tmp_path)
        run_design(network, trips=trips, budget=1, method="mkkt")
        return any(proposed.pop())

    assert not proposes_the_short_cut()
    monkeypatch.setattr(f"{PUBLISHED}.mkkt.DUALITY_GAP", 1e12)
    assert proposes_the_short_cut()


def test_bb_alpha_prunes_by_its_assignments(sample, monkeypatch):
    def visited():
        keys = {"method": "bb-alpha", "alpha": 0.0, "max_candidates": 4, "threads": 1}
        result = run_lanes(sample / "study.toml", **keys)
        return result["plans_visited"] / result["plans_possible"]

    assert visited() < 0.6
    monkeypatch.setattr(f"{PUBLISHED}.altruism.Altruists.total_time", lambda *_: 0.0)
    assert visited() == 1


def test_enumeration_visits_every_possible_plan(tmp_path):
    network, trips = write_gao(tmp_path)
    result = run_design(network, trips=trips, budget=50, method="enumerate")
    assert result["plans_visited"] == result["plans_possible"] == 52
    assert "52 of 52 possible plans" in str(result)


@given(st.integers(0, 2**32), st.integers(0, 25), st.booleans())
@settings(max_examples=60)
def test_possible_plans_are_counted_exactly(seed, budget, has_rules):
    problem = random_problem(np.random.default_rng(seed))
    constraints = replace(problem, rules=problem.rules * has_rules).constraints(budget)
    counts = problem.candidates.choice_counts
    allowed = [not constraints.broken_by(bytes(plan)) for plan in product(*map(range, counts))]
    assert count_allowed(constraints, counts) == sum(allowed)
