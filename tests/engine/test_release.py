"""What release 0.1.0 offered keeps working, and what it wrote still opens."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from zlib import crc32

import pytest
from engine_surface import engine_surface
from pytest import approx

from dndp_core import run_check, run_design
from dndp_core.design.methods import METHODS
from dndp_core.io.output.checkpoint import read_checkpoint
from dndp_core.jobs.apply.chosen import chosen_links
from dndp_core.results.provenance import sha256_of
from dndp_core.study.options import options_of
from dndp_core.study.schema import StudyFile

RELEASED = Path(__file__).parents[1] / "released/0.1.0"
RELEASED_SURFACE = json.loads((RELEASED / "engine_surface.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def surface(sample, tmp_path_factory):
    return engine_surface(sample, tmp_path_factory.mktemp("surface"))


@pytest.mark.parametrize("part", RELEASED_SURFACE)
def test_no_released_name_is_gone_or_changed(surface, part):
    assert set(RELEASED_SURFACE[part]) - set(surface[part]) == set()


@pytest.fixture
def town(tmp_path):
    return shutil.copytree(RELEASED / "town", tmp_path / "town")


def stored_result(town):
    return json.loads((town / "results/result.json").read_text("utf-8"))


def test_a_released_study_gives_its_released_answer(town):
    assert not run_check(town / "study.toml").has_errors
    old, new = stored_result(town), run_design(town / "study.toml")
    assert (old["version"], new["selected"], new["status"]) == ("0.1.0", old["selected"], "optimal")
    assert new["settings"] == old["settings"]
    for name in ("plans", "candidates", "build_order"):
        for was, now in zip(old[name], new[name], strict=True):
            numbers = {key: value for key, value in was.items() if type(value) is float}
            assert {key: now[key] for key in numbers} == approx(numbers)


def test_a_released_result_can_be_applied(town):
    for rank, capacities in ((1, [100, 100, 300]), (2, [200, 200, 100])):
        chosen = chosen_links(town / "study.toml", town / "results/result.json", rank)
        is_forward = chosen.city.network.directions == 1
        assert chosen.links["capacity"][is_forward].tolist() == capacities


def test_a_released_checkpoint_resumes(town):
    result = run_design(town / "study.toml", out=town / "killed")
    assert (result["selected"], result["warnings"]) == (stored_result(town)["selected"], [])
    assert result["resumed_plans"] >= 5


def test_a_released_checkpoint_with_the_old_queues_is_solved_again(town):
    header, *entries = read_checkpoint(path := town / "killed/checkpoint.jsonl")
    header["settings"]["solver.capacitated"] = True
    lines = [json.dumps(each, separators=(",", ":")) for each in (header, *entries)]
    path.write_text("".join(f'["{crc32(x.encode()):08x}",{x}]\n' for x in lines))
    result = run_design(town / "study.toml", capacitated=True, out=path.parent)
    assert result["resumed_plans"] == 0 and "solved again" in result["warnings"][0]
    assert result["benefit"] == approx(run_design(town / "study.toml", capacitated=True)["benefit"])


def test_a_released_checkpoint_that_ignored_the_projects_turns_is_solved_again(town):
    old = sha256_of(project := town / "project_database.sqlite")
    with closing(sqlite3.connect(project)) as database, database:
        database.execute("CREATE TABLE turn_restrictions (from_node, via_node, to_node, penalty)")
        database.execute("INSERT INTO turn_restrictions VALUES (20, 70, 30, NULL)")
    entries = read_checkpoint(path := town / "killed/checkpoint.jsonl")
    lines = [json.dumps(x, separators=(",", ":")).replace(old, sha256_of(project)) for x in entries]
    path.write_text("".join(f'["{crc32(x.encode()):08x}",{x}]\n' for x in lines))
    result = run_design(town / "study.toml", out=path.parent)
    assert result["resumed_plans"] == 0 and "solved again" in result["warnings"][-1]


@pytest.mark.parametrize("command", ["assign", "design", "lanes"])
def test_every_option_is_a_key_of_the_study(command):
    for name, (_, about) in options_of(command).items():
        section = StudyFile.model_fields["solver" if about.is_of_solver else command].annotation
        assert {"evaluate": "plan"}.get(name, name) in section.model_fields


def test_the_help_names_every_method():
    assert all(name in options_of("design")["method"][1].help for name in METHODS)


def test_an_unknown_argument_is_refused(town):
    with pytest.raises(TypeError, match="corridors"):
        run_design(town / "study.toml", corridors=True)
