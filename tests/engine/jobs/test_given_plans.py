"""A plan of the user's own: evaluated without a search, and applied."""

import json
import sqlite3
from contextlib import closing

import pytest
from command_line import dndp
from pytest import approx
from study_files import TODAY, column, read_table, write_town

from dndp_core import InputError, run_design

ROADS = """\
project,action,a_node,b_node,capacity,time,cost
Short,new,3423,3108,1800,0.5,1
Long,new,3423,3108,900,2,2
"""
ALONE = {"design": {"search": False}}


@pytest.mark.parametrize("build", [[], ["A"], ["B", "C"]])
def test_a_plan_is_evaluated_alone_with_its_own_flows(tmp_path, build):
    study, asked = write_town(tmp_path), {"evaluate": {"Mine": build}, "must_build": ["A"]}
    (beside_the_best,) = run_design(study, **asked)["named_plans"]

    result = run_design(study, settings=ALONE, sweep=[1, 5], out=tmp_path, **asked)

    assert (result["status"], result["selected"]) == ("evaluated", build)
    assert result["equilibria"] == 1 + bool(build)
    assert (result["lower_bound"], result["budget_sweep"], result["settled"]) == (None, [], False)
    assert result["total_travel_time"] == approx(beside_the_best["total_travel_time"])
    assert result["baseline_travel_time"] == approx(TODAY)
    assert result["named_plans"][0]["breaks"] == beside_the_best["breaks"]
    assert any("not allowed" in each for each in result["warnings"]) == (build != ["A"])
    links = read_table(tmp_path, "link_flows")
    minutes = zip(column(links, "flow_after"), column(links, "time_after"), strict=True)
    assert sum(flow * time for flow, time in minutes) == approx(result["total_travel_time"])
    assert "No better one was sought" in " ".join(str(result).split())


def test_evaluating_needs_one_plan_that_serves_all_trips(tmp_path):
    study = write_town(tmp_path)
    with pytest.raises(InputError, match="exactly one plan"):
        run_design(study, settings=ALONE)
    (tmp_path / "shut.csv").write_text("project,action,link_id,cost\nShut,close,11,0\n")
    keys = {"design": {"search": False, "candidates": "shut.csv"}}
    with pytest.raises(InputError, match="without a path"):
        run_design(study, settings=keys, evaluate={"Mine": ["Shut"]})


def test_named_and_sweep_plans_are_applied(sample, tmp_path):
    roads = tmp_path / "roads.csv"
    roads.write_text(ROADS)
    study, out = sample / "study.toml", tmp_path / "out"
    keys = {"design": {"candidates": str(roads), "objective": "time", "must_build": ["Short"]}}
    asked = {"budget": 1, "evaluate": {"Mine": ["Long"]}, "max_equilibria": 1, "gap": 1e-2}
    run_design(study, settings=keys, out=out, **asked)
    result = json.loads((out / "result.json").read_text())
    both = result["plans"][0] | {"selected": ["Short", "Long"], "budget": 10 / 3}
    (out / "result.json").write_text(json.dumps(result | {"budget_sweep": [both]}))

    def apply(name, *flags):
        return dndp(
            "apply", study, "--result", out / "result.json", "--out", tmp_path / name, *flags
        )

    def built(name):
        with closing(sqlite3.connect(tmp_path / name / "project_database.sqlite")) as copy:
            return {name for (name,) in copy.execute("SELECT name FROM links")} & {"Short", "Long"}

    assert "not allowed" in apply("named", "--plan", "Mine").stdout
    assert apply("swept", "--budget", "3.3333").exit_code == 0
    assert (built("named"), built("swept")) == ({"Long"}, {"Short", "Long"})
    assert "It has 'Mine'" in apply("none", "--plan", "Other").stderr
    assert "no plan for a budget of 2" in apply("none", "--budget", "2").stderr
    assert "only one" in apply("none", "--budget", "1", "--rank", "1").stderr
    assert not (tmp_path / "none").exists()
