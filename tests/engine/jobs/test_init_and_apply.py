import pytest
from command_line import dndp
from study_files import CANDIDATES, write_text, write_town

from dndp_core import run_assignment, run_design


def test_the_guessed_study_of_the_sample_runs(sample, tmp_path):
    assert dndp("init", sample, "--out", tmp_path / "study.toml").exit_code == 0
    result = run_assignment(tmp_path / "study.toml", gap=1e-4)
    assert [each["name"] for each in result["classes"]] == ["cars", "trucks"]
    assert result["total_travel_time"] == pytest.approx(687_977, rel=0.01)
    assert dndp("init", sample, "--out", tmp_path / "study.toml").exit_code == 2


def applied(folder):
    places = ["--result", folder / "out/result.json", "--out", folder / "copy"]
    run = dndp("apply", folder / "study.toml", *places)
    assert not (folder / "copy").exists()
    return run


def test_a_result_of_other_candidates_is_not_applied(tmp_path):
    run_design(write_town(tmp_path), out=tmp_path / "out")
    write_text(tmp_path / "candidates.csv", CANDIDATES.replace("300", "400"))
    run = applied(tmp_path)
    assert run.exit_code == 2
    assert "candidates.csv: result.json was not made from this file" in run.stderr


def test_a_guessed_study_beside_the_project_has_relative_paths(tmp_path):
    (tmp_path / "town").mkdir()
    write_town(tmp_path / "town")
    assert dndp("init", tmp_path / "town", "--out", tmp_path / "new/study.toml").exit_code == 0
    text = (tmp_path / "new/study.toml").read_text()
    assert 'project = "../town"' in text and tmp_path.as_posix() not in text


def test_cores_are_listed(sample):
    listed = dndp("cores", sample / "matrices/demand.omx")
    assert listed.stdout.split() == ["cars", "transit", "trucks"]
    assert dndp("cores", sample / "counts.csv").exit_code == 2
