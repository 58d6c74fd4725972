"""Candidates from Excel and from a GIS, and studies from Notepad."""

import tomllib
from datetime import datetime

import pytest
import shapely
from openpyxl import Workbook
from pyproj import Transformer
from pytest import approx
from study_files import PLACES, STUDY, town_links, write_layer, write_town

from dndp_core import InputError, run_design
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.text.study_text import read_study_text

TABLE = [
    ["Schemes of 2030"],
    [],
    ["Project", "ACTION", "Link ID", "Direction", "Capacity", "Cost"],
    ["A", "change", 11, 0, 200, 1],
    [],
    [2030, "change", "12", None, "200", 5.0],
    ["C", "change", 13, -1, 300, 4],
    ["C", "change", 13, 1, 300, 6],
]


def design(folder, name, **town):
    study = town.pop("study", STUDY).replace("candidates.csv", name)
    return run_design(write_town(folder, study=study, **town))


def workbook():
    book = Workbook()
    book.active.append(["Notes on the table"])
    sheet = book.create_sheet("Schemes")
    for row in TABLE:
        sheet.append(row)
    return book, sheet


def savings(result):
    return {each["project"]: each["benefit_alone"] for each in result["candidates"]}


def test_a_workbook_with_a_title_merged_cells_and_a_sheet_of_notes(tmp_path):
    book, sheet = workbook()
    for area in ("A1:F1", "A7:A8", "E7:E8"):
        sheet.merge_cells(area)
    sheet.cell(1_000_000, 1).number_format = "0.00"
    book.save(tmp_path / "c.xlsx")
    result = design(tmp_path, "c.xlsx")
    assert savings(result) == approx({"A": 500, "2030": 2000, "C": 3000})
    assert (result["selected"], result["cost"], result["warnings"]) == (["C"], 10, [])


def test_a_workbook_with_two_tables_needs_one_named(tmp_path):
    book, sheet = workbook()
    book.copy_worksheet(sheet)["F8"] = 60
    book.save(tmp_path / "c.xlsx")
    assert design(tmp_path, "c.xlsx", more='layer = "Schemes Copy"')["selected"] == ["A", "2030"]
    with pytest.raises(InputError, match="2 layers: Schemes, Schemes Copy"):
        design(tmp_path, "c.xlsx")


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("=100*2", "cell E4: the formula has no saved result"),
        ("#REF!", "row 4: capacity is '#REF!'"),
        (datetime(2030, 5, 1), "row 4: capacity is '2030-05-01"),
        (True, "row 4: capacity is True"),
        ("1.800", "could mean 1.8 or 1800"),
    ],
)
def test_cells_that_hold_no_plain_number(tmp_path, value, message):
    book, sheet = workbook()
    sheet["E4"] = value
    book.save(tmp_path / "c.xlsx")
    with pytest.raises(InputError, match=message):
        design(tmp_path, "c.xlsx")


def test_a_file_that_is_no_workbook(tmp_path):
    (tmp_path / "c.xlsx").write_text("project,action,cost")
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        design(tmp_path, "c.xlsx")


@pytest.mark.filterwarnings("ignore:Normalized/laundered field name")
def test_a_shapefile_cuts_off_our_names_and_the_networks(tmp_path):
    study = STUDY.replace('core = "cars"', 'core = "cars"\nbias = "toll_in_minutes"')
    row = {"project": "N", "action": "new", "capacity": 50, "capacity_max": 100, "time": 10}
    row |= {"capacity_step": 50, "cost_per_capacity": 0.05, "cost": 1, "toll_in_minutes": 2}
    results = []
    for name in ("c.gpkg", "c.shp"):
        write_layer(tmp_path / name, [row], [[PLACES[70], PLACES[20]]])
        links = town_links(toll_in_minutes=(0, 0, 0))
        results.append(design(tmp_path, name, study=study, links=links))
        assert results[-1]["warnings"] == []
    assert results[1]["candidates"] == results[0]["candidates"]
    assert results[1]["total_travel_time"] == approx(12_000 + 60 * 16 + 40 * 14)
    write_layer(tmp_path / "c.shp", [row | {"cost": 2}], [[PLACES[70], PLACES[20]]])
    assert design(tmp_path, "c.shp", study=study, links=links)["inputs"] != results[1]["inputs"]


ROAD = {"project": "N", "action": "new", "capacity": 100, "speed": 30, "cost": 1}
START, BEND, END = PLACES[70], (9.005, 48.02), PLACES[20]


@pytest.mark.parametrize(
    "parts", [[[START, BEND, END]], [[BEND, END], [START, BEND]], [[START, BEND], [END, BEND]]]
)
def test_multipart_lines_in_another_crs(tmp_path, parts):
    write_layer(tmp_path / "plain.gpkg", [ROAD], [[START, BEND, END]])
    to_utm = Transformer.from_crs(4326, 25832, always_xy=True).transform
    line = shapely.MultiLineString([[to_utm(*point) for point in part] for part in parts])
    write_layer(tmp_path / "c.gpkg", [ROAD], [line], "EPSG:25832")
    assert savings(design(tmp_path, "c.gpkg")) == approx(savings(design(tmp_path, "plain.gpkg")))


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize(
    ("parts", "crs", "cells", "message"),
    [
        ([[START, BEND], [END, BEND]], "EPSG:4326", {"direction": 1}, "has no end nodes"),
        ([[START, BEND], [(9.1, 48), END]], "EPSG:4326", {"a_node": 70, "b_node": 20}, "length"),
        ([[(5e5, 53e5), (5.1e5, 53e5)]], None, {"a_node": 70, "b_node": 20}, "length"),
    ],
)
def test_lines_that_leave_a_doubt(tmp_path, parts, crs, cells, message):
    write_layer(tmp_path / "c.shp", [ROAD | cells], [shapely.MultiLineString(parts)], crs)
    with pytest.raises(InputError, match=message):
        design(tmp_path, "c.shp")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "typed", [r'"Köln\trips\new.omx"', r'".\\Köln\\trips\\new.omx"', r"'Köln\trips\new.omx'"]
)
def test_a_study_from_notepad_with_windows_paths(tmp_path, encoding, typed):
    study = write_town(tmp_path)
    (tmp_path / "Köln/trips").mkdir(parents=True)
    (tmp_path / "demand.omx").rename(tmp_path / "Köln/trips/new.omx")
    text = STUDY.replace('"demand.omx"', typed + "  # pasted").replace('"."', '".\\"')
    study.write_text(text, encoding, newline="\r\n")
    assert run_design(study)["selected"] == ["C"]


@pytest.mark.parametrize("key", ["turns", "table", "stop_table", "timetable", "candidates"])
def test_a_pasted_path_keeps_its_backslashes_under_any_key_of_a_file(tmp_path, key):
    (study := tmp_path / "study.toml").write_text(f'{key} = "data\\turns\\new.csv"')
    keys = tomllib.loads(read_study_text(study, Diagnostics()))
    assert keys[key] == "data\\turns\\new.csv"


def test_a_wrong_guess_at_a_code_page_is_told_beside_the_error_that_it_causes(tmp_path):
    study = write_town(tmp_path, 'must_build = ["Мост"]')
    table = "project,action,link_id,capacity,cost\nМост,change,11,200,1\n"  # noqa: RUF001
    (tmp_path / "candidates.csv").write_text(table, "cp1251")
    with pytest.raises(InputError, match=r"(?s)no project 'Мост'.*read as cp1252.*encoding ="):
        run_design(study)
    assert run_design(study, settings={"design": {"encoding": "cp1251"}})["selected"] == ["Мост"]
