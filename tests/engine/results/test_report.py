import hashlib
import re
from itertools import combinations

import numpy as np
import pytest
import shapely
from study_files import CANDIDATES, STUDY, column, read_table, write_braess, write_town

from dndp_core import run_assignment, run_design
from dndp_core.results.report.even_tables import even_table, without_empty_columns
from dndp_core.results.report.map_frame import MARGIN, WIDTH, Frame
from dndp_core.results.report.map_labels import place_labels


def report_in(folder):
    return (folder / "report.html").read_text("utf-8")


def test_the_report_says_what_to_build_and_how_sure_that_is(tmp_path):
    run_design(write_town(tmp_path), sweep=[1, 6], out=tmp_path)
    page = report_in(tmp_path)
    assert "goes from 14,000 to 11,000 minutes" in page
    assert "Optimal: it is proven" in page
    assert (page.count('<svg class="map"'), page.count('<svg class="chart"')) == (2, 2)
    assert not re.search(r"<script|<link|src=|href=", page)


def test_the_first_page_has_the_figures_of_a_sum_on_paper(tmp_path):
    keys = "[report]\ntitle = 'A <b>plan</b>'\nperiod = 'Evening'\n[appraisal]\ncurrency = 'EUR'\n"
    keys += "cost_unit = 1000\nvalue_of_time = 12\nperiods_per_year = 500\ndiscount_rate = 0\n"
    keys += "base_year = 2030\nopening_year = 2031\nyears = 2\n"
    result = run_design(write_town(tmp_path, keys), out=tmp_path)
    first, rest = report_in(tmp_path).split("</section>", 1)
    # 600 trips save 3,000 minutes, which is 50 hours, 500 times a year.
    figures = dict(re.findall(r"<div><strong>(.*?)</strong>(.*?)</div>", first))
    assert figures["5 minutes"] == "saved on the average trip by road"
    assert figures["25,000 hours"] == "saved a year, by everyone"
    assert figures["EUR 300,000"] == "of benefits in the year 2031"
    assert "<h1>A &lt;b&gt;plan&lt;/b&gt;</h1>" in first
    assert re.search(rf"Evening · \d+ \w+ {result['date'][:4]}", first)
    digest = result["inputs"][0]["sha256"][:12]
    assert digest in rest and digest not in first


def test_columns_are_rounded_alike_and_empty_ones_are_left_out():
    rows = [["a", 1234.56, 0.5, None, 2.0], ["b", -0.2, 12.34, None, 3.0]]
    table = without_empty_columns(even_table(list("VWXYZ"), rows))
    assert table == (list("VWXZ"), [["a", "1,235", "0.5", "2"], ["b", "0", "12.3", "3"]])


@pytest.mark.parametrize(
    ("crs", "bounds"),
    [
        # Each is 10 km from west to east, at 60 degrees north or in New York.
        ("EPSG:4326", (10.0, 60.0, 10.17921, 60.00001)),
        ("EPSG:3857", (0.0, 8_399_738.0, 19_950.0, 8_399_739.0)),
        ("EPSG:2263", (984_250.0, 200_000.0, 1_017_058.0, 200_001.0)),
    ],
)
def test_a_scale_bar_is_true_on_the_ground(crs, bounds):
    bar = Frame(np.array(bounds), crs, 300.0).scale_bar()
    assert bar == (pytest.approx((WIDTH - 2 * MARGIN) / 10, rel=0.003), "1 km")
    for unknown in (None, "EPSG:1"):
        assert Frame(np.array(bounds), unknown, 300.0).scale_bar() is None


def test_names_on_the_map_do_not_cover_each_other():
    lines = np.array([shapely.LineString([(300, 150 + k), (320, 150 + k)]) for k in range(6)])
    labels = place_labels(["High Street widening"] * 6, lines, 310.0)
    assert [each.text.split(".")[0] for each in labels] == list("123456")
    for one, other in combinations(labels, 2):
        room = 3 * (len(one.text) + len(other.text))
        assert abs(one.y - other.y) >= 14 or abs(one.x - other.x) >= room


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
    assert '<svg class="map"' not in report_in(tmp_path)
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
