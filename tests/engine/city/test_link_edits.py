import numpy as np
import pytest
from pyproj import Transformer
from pytest import approx
from study_files import (
    PLACES,
    STUDY,
    TODAY,
    TRIPS,
    TRUCKS,
    column,
    link,
    read_shapes,
    read_table,
    town_links,
    write_layer,
    write_town,
)

from dndp_core import InputError, run_design

HEADER = "project,option,action,link_id,a_node,b_node,direction,capacity,time,modes,cost\n"
DRAWN = {"project": "N", "action": "new", "direction": 1, "capacity": 100, "time": 10, "cost": 1}


def savings(study, **arguments):
    return column(run_design(study, **arguments)["candidates"], "benefit_alone")


def drawn_town(folder, line, row=DRAWN):
    """The line is given in degrees, and stored in metres."""
    study = write_town(folder, study=STUDY.replace("candidates.csv", "drawn.gpkg"))
    to_metres = Transformer.from_crs("EPSG:4326", "EPSG:25832", always_xy=True)
    write_layer(folder / "drawn.gpkg", [row], [list(to_metres.itransform(line))], "EPSG:25832")
    return study


@pytest.mark.parametrize(
    ("row", "saving"),
    [
        ("change,12,,,,200,,", 2000 + 500),
        ("change,12,,,1,200,,", 2000),
        ("change,12,,,-1,200,,", 500),
        ("change,,30,70,1,200,,", 500),
        ("change,,30,70,-1,200,,", 2000),
        ("CHANGE,12,,,1,,5,", 3000),
        ("new,,70,30,0,100,10,", 2000 + 500),
        ("new,,70,30,1,100,10,", 2000),
        ("new,,70,30,-1,100,10,", 500),
    ],
)
def test_an_edit_applies_to_the_directions_that_it_names(tmp_path, row, saving):
    study = write_town(tmp_path, candidates=f"{HEADER}P,,{row},1\n", cars=TRIPS | {(30, 70): 100})
    assert savings(study) == approx([saving])


def test_rows_of_one_project_go_together_and_their_costs_add_up(tmp_path):
    rows = "Bypass,,new,,70,5,,100,5,,3\nA,,change,11,,,,200,,,9\nBypass,,new,,5,30,,100,5,,4\n"
    result = run_design(write_town(tmp_path, candidates=HEADER + rows), out=tmp_path)
    assert (result["selected"], result["cost"], result["benefit"]) == (["Bypass"], 7, approx(2000))
    new = [row for row in read_table(tmp_path, "link_flows") if row["project"] == "Bypass"]
    assert column(new, "flow_change") == approx([100, 0, 100, 0])
    assert column(new, "time_before") == [None] * 4
    assert len(read_shapes(tmp_path, "selected_projects")[0][0].geoms) == 2


@pytest.mark.parametrize(("budget", "option", "saving"), [(3, "small", 2000), (99, "large", 3000)])
def test_at_most_one_option_is_built(tmp_path, budget, option, saving):
    rows = "B,small,change,12,,,,200,,,2\nB,large,change,12,,,,400,,,6\n"
    study = write_town(tmp_path, candidates=HEADER + rows)
    result = run_design(study, budget=budget, out=tmp_path)
    assert (result["selected_options"], result["benefit"]) == ({"B": option}, approx(saving))
    assert column(read_table(tmp_path, "selected_projects"), "option") == [option]
    assert run_design(study, budget="50%")["budget"] == 3


def test_closing_moves_traffic_and_never_cuts_a_zone_off(tmp_path):
    rows = "Twin,,close,14,,,,,,,0\nOnly road,,close,13,,,,,,,0\n"
    study = write_town(tmp_path, candidates=HEADER + rows, links=[*town_links(), link(14, 70, 30)])
    result = run_design(study, out=tmp_path)
    assert result["selected"] == []
    candidates = read_table(tmp_path, "candidates")
    assert column(candidates, "benefit_alone") == [approx(-2000), None]
    assert column(candidates, "cuts_off_trips") == [0, 1]


def test_modes_open_a_new_link_to_some_classes(tmp_path):
    rows = "Cars,,new,,70,20,,1e9,1,c,1\nAll,,new,,70,20,,1e9,1,,1\n"
    study = write_town(tmp_path, TRUCKS, candidates=HEADER + rows, trucks={(70, 20): 50})
    assert savings(study) == approx([6000 - 100 - 2000, 6000 - 200])


def test_a_change_can_give_a_speed(tmp_path):
    study = write_town(tmp_path, candidates="project,action,link_id,speed,cost\nP,change,12,24,1\n")
    assert savings(study) == approx([3000])


@pytest.mark.parametrize(("key", "value"), [("time", 5), ("speed", 24)])
def test_a_column_named_as_the_networks_own_field_counts(tmp_path, key, value):
    study = write_town(
        tmp_path,
        study=STUDY.replace('time = "time"', f'{key} = "own"'),
        links=town_links(own=(10, 10, 5) if key == "time" else (6, 12, 36)),
        candidates=f"project,action,link_id,capacity,own,cost\nP,change,12,200,{value},1\n",
    )
    assert savings(study) == approx([6000 - 200 * 10])


def test_projects_that_contradict_each_other_need_a_rule(tmp_path):
    candidates = HEADER + "P,,change,12,,,,200,,,1\nQ,,change,12,,,,400,,,1\n"
    with pytest.raises(InputError, match=r"'P' and 'Q' edit .* in conflicting ways"):
        run_design(write_town(tmp_path, candidates=candidates))
    rule = '[[design.rule]]\nproject = "P"\nexcludes = ["Q"]\n'
    assert run_design(write_town(tmp_path, rule, candidates=candidates))["selected"] == ["Q"]


def test_a_row_for_each_way_does_not_build_a_road_twice(tmp_path):
    rows = "N,,new,,70,30,{0},100,10,,1\nN,,new,,30,70,{0},100,10,,1\n"
    assert savings(write_town(tmp_path, candidates=HEADER + rows.format(1))) == approx([2000])
    with pytest.raises(InputError, match="line 3: line 2 joins the same nodes"):
        savings(write_town(tmp_path, candidates=HEADER + rows.format("")))


@pytest.mark.parametrize("second", ["p,wide", "P,Wide"])
def test_a_slip_of_case_does_not_split_a_project(tmp_path, second):
    rows = f"P,wide,change,11,,,,200,,,1\n{second},change,12,,,,200,,,1\n"
    with pytest.raises(InputError, match="only in case or spacing"):
        savings(write_town(tmp_path, candidates=HEADER + rows))


def test_an_accent_is_the_same_however_it_is_stored(tmp_path):
    rows = "S\u00fcd,,change,11,,,,200,,,1\nSu\u0308d,,change,12,,,,200,,,1\n"
    study = write_town(tmp_path, 'must_build = ["Su\u0308d"]', candidates=HEADER + rows)
    assert savings(study) == approx([2500])


def test_a_column_that_nothing_reads_is_reported(tmp_path):
    candidates = "project,action,link_id,capacity,cost,note,width\nP,change,12,200,1,x,7\n"
    result = run_design(write_town(tmp_path, candidates=candidates))
    assert result["warnings"] == ["candidates.csv: columns not used: width."]


def test_a_line_drawn_in_another_crs_snaps_to_nodes_and_keeps_its_bends(tmp_path):
    line = [(9.0001, 48.0), (9.005, 48.01), PLACES[30]]
    result = run_design(drawn_town(tmp_path, line), out=tmp_path)
    assert result["total_travel_time"] == approx(TODAY - 2000)
    shapes, crs = read_shapes(tmp_path, "selected_projects")
    assert (np.array(shapes[0].geoms[0].coords), crs) == (approx(np.array(line)), "EPSG:4326")


def test_a_one_way_line_runs_as_it_was_drawn(tmp_path):
    assert savings(drawn_town(tmp_path, [PLACES[30], PLACES[70]])) == [0]


def test_a_drawn_line_gives_the_length_for_a_speed(tmp_path):
    # 0.02 degrees of latitude are 2.2238 km here, so this speed takes ten minutes.
    row = DRAWN | {"time": None, "speed": 2.2238 * 6}
    assert savings(drawn_town(tmp_path, [PLACES[70], PLACES[30]], row)) == approx([2000], rel=1e-4)


def test_a_line_that_ends_far_from_any_node_is_refused(tmp_path):
    with pytest.raises(InputError, match="feature 1: the line's end is 111 m from node 30"):
        run_design(drawn_town(tmp_path, [PLACES[70], (9.0, 48.021)]))
