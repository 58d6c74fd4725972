import hashlib
import re

import pytest
from study_files import CANDIDATES, STUDY, column, read_table, write_braess, write_town

from dndp_core import run_assignment, run_design


def report_in(folder):
    return (folder / "report.html").read_text("utf-8")


def test_the_report_says_what_to_build_and_how_sure_that_is(tmp_path):
    run_design(write_town(tmp_path), sweep=[1, 6], out=tmp_path)
    page = report_in(tmp_path)
    assert "goes from 14,000 to 11,000 minutes" in page
    assert "Optimal: it is proven" in page
    assert page.count("<svg") == 3
    assert not re.search(r"<script|<link|src=|href=", page)


def test_an_unproven_plan_is_not_called_optimal(tmp_path):
    run_design(write_town(tmp_path), method="greedy", out=tmp_path)
    assert "Nothing is proven" in report_in(tmp_path)
    assert "Optimal" not in report_in(tmp_path)


def test_names_stay_text(tmp_path):
    candidates = CANDIDATES.replace("C,", "<script>{{ 7*7 }}</script>,")
    run_design(write_town(tmp_path, candidates=candidates), out=tmp_path)
    assert "<script>" not in report_in(tmp_path)
    assert "&lt;script&gt;{{ 7*7 }}" in report_in(tmp_path)


@pytest.mark.parametrize("run", [run_assignment, run_design])
def test_a_network_without_coordinates_has_a_report_without_a_map(tmp_path, run):
    network, trips = write_braess(tmp_path)
    run(network, trips=trips, settings={"design": {"budget": "100%"}}, out=tmp_path)
    assert "<h2>Map" not in report_in(tmp_path)
    assert "<td>design.budget</td><td>100%</td>" in report_in(tmp_path)


def test_a_result_records_what_it_was_made_from(tmp_path):
    result = run_design(write_town(tmp_path), budget=6)
    hashes = {each["path"]: each["sha256"] for each in result["inputs"]}
    names = "study.toml", "project_database.sqlite", "demand.omx", "candidates.csv"
    paths = [tmp_path / name for name in names]
    assert hashes == {str(p): hashlib.sha256(p.read_bytes()).hexdigest() for p in paths}
    assert result["settings"]["design"]["budget"] == 6
    assert "numba" in result["versions"]


def test_names_stay_text_in_the_geopackage(tmp_path):
    name = "x'); DROP TABLE candidates; --"
    study = STUDY.replace('name = "car"', """name = 'a"; DROP TABLE plans; --'""")
    candidates = CANDIDATES.replace("C,", f"{name},")
    run_design(write_town(tmp_path, study=study, candidates=candidates), out=tmp_path)
    assert column(read_table(tmp_path, "candidates"), "project") == ["A", "B", name]
    assert read_table(tmp_path, "plans")[0]["projects"] == name
