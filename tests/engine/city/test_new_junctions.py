"""New junctions in a town where the answers can be worked out on paper.

70 ---------- 1      100 cars go from 70 to 20, by links 11 and 12. Each takes 10 minutes at
              |      any flow, so a short cut of one minute between their middles saves 9 minutes
              20     a car. Link 13 is zone 30's connector, and runs north from node 1.
"""

import pytest
import shapely
from pytest import approx
from study_files import (
    BRAESS_NETWORK,
    STUDY,
    column,
    link,
    read_shapes,
    read_table,
    write_braess,
    write_layer,
    write_omx,
    write_project,
    write_ragged,
    write_text,
)

from dndp_core import InputError, run_assignment, run_design
from dndp_core.city.geography import reprojected

PLACES = {70: (9.0, 48.0), 1: (9.02, 48.0), 20: (9.02, 47.98), 30: (9.02, 48.02)}
LINKS = [link(11, 70, 1), link(12, 1, 20), link(13, 30, 1, link_type="centroid_connector")]
ONE_WAY = [link(11, 70, 1, direction=1), link(14, 1, 70, direction=1), *LINKS[1:]]
ON_11, ON_12, IN_THE_FIELDS = (9.01, 48.0), (9.02, 47.99), (9.012, 47.992)
METRE = 1 / 111_200  # northwards, in degrees
HEADER = "project,action,cost,capacity,time,a_node,a_link,a_share,b_node,b_link,b_share,"
HEADER += "b_x,b_y,link_id,direction,from_node,via_node,to_node,penalty\n"
NEW = "cut,new,1,100,1,"
SHORT_CUT = f"{NEW}101,11,0.5,102,12,0.5\n"


def town(folder, rows="", links=LINKS, turns=None, keys="", places=PLACES, trips=(70, 20)):
    write_project(folder, links, places, (70, 20, 30))
    write_omx(folder / "demand.omx", (70, 20, 30), cars={trips: 100})
    write_ragged(folder / "candidates.csv", HEADER + rows)
    if turns:
        write_text(folder / "turns.csv", "from_node,via_node,to_node,penalty\n" + turns)
        keys += '\nturns = "turns.csv"'
    study = STUDY.replace("[network]\n", f"[network]\nblock_centroid_flows = false\n{keys}\n")
    return write_text(folder / "study.toml", study.replace("alpha = 1", "alpha = 0"))


def drawn_town(folder, *lines, cells=(), crs="EPSG:4326", **keys):
    """Each line is a project of its own."""
    usual = {"action": "new", "cost": 1, "capacity": 100, "time": 1, **dict(cells)}
    rows = [{"project": f"road {k}"} | usual for k in range(len(lines))]
    study = town(folder, **keys)
    write_layer(folder / "drawn.gpkg", rows, lines, crs)
    return write_text(study, study.read_text().replace("candidates.csv", "drawn.gpkg"))


def turn(nodes, penalty="", project="cut"):
    return f"{project},turn,0,,,,,,,,,,,,,{nodes},{penalty}\n"


def minutes_a_car(study, **options):
    result = run_design(study, **options)
    return result["baseline_travel_time"] / 100, result["total_travel_time"] / 100


def test_a_table_puts_junctions_at_shares_of_links(tmp_path):
    study = town(tmp_path, f"{NEW}101,11,0.25,102,12,0.9\n")
    assert minutes_a_car(study) == approx((20, 2.5 + 1 + 1))


def test_a_share_counts_from_the_a_node_whichever_way_traffic_goes(tmp_path):
    links = [link(11, 1, 70, direction=-1), *LINKS[1:]]
    assert minutes_a_car(town(tmp_path, f"{NEW},11,0.75,20\n", links))[1] == approx(2.5 + 1)


def test_a_bypass_may_leave_and_rejoin_one_link(tmp_path):
    rows = f"{NEW}101,11,0.8,102,11,0.1\nother,new,99,100,1,103,11,0.5,20\n"
    assert minutes_a_car(town(tmp_path, rows)) == approx((20, 1 + 1 + 2 + 10))


def test_projects_meet_at_a_declared_node(tmp_path):
    rows = f"{NEW}70,,,101,none,,9.012,47.992\nrest,new,1,100,2,101,,,20\n"
    result = run_design(town(tmp_path, rows))
    assert result["total_travel_time"] == approx(300)
    assert column(result["candidates"], "benefit_alone") == approx([0, 0])


def test_drawn_ends_near_a_road_make_junctions(tmp_path):
    study = drawn_town(tmp_path, [(9.005, 48.0 - 20 * METRE), ON_12])
    assert minutes_a_car(study) == approx((20, 2.5 + 1 + 5), rel=1e-4)


def test_lines_in_another_crs_meet_at_a_new_node(tmp_path):
    near = IN_THE_FIELDS[0], IN_THE_FIELDS[1] + 15 * METRE
    lines = [shapely.LineString(x) for x in ([ON_11, IN_THE_FIELDS], [ON_12, near])]
    lines = [reprojected(each, "EPSG:4326", "EPSG:32632") for each in lines]
    result = run_design(drawn_town(tmp_path, *lines, crs="EPSG:32632"))
    assert result["total_travel_time"] == approx(1200, rel=1e-4)
    assert not result["warnings"]


def test_lines_that_meet_just_beside_a_road_are_warned_of(tmp_path):
    beside = 9.01, 48.0 - 40 * METRE
    result = run_design(drawn_town(tmp_path, [PLACES[70], beside], [beside, PLACES[20]]))
    assert "new links meet 40 m from link 11, and do not join it" in result["warnings"][0]


@pytest.mark.parametrize("trips", [(70, 20), (20, 70)])
def test_two_one_way_links_on_one_line_are_both_split(tmp_path, trips):
    keys = {"links": ONE_WAY, "trips": trips}
    drawn = drawn_town(tmp_path / "drawn", [(9.005, 48.0), PLACES[20]], **keys)
    listed = town(tmp_path / "listed", f"{NEW}101,14,0.75,20\n", **keys)
    assert [minutes_a_car(each)[1] for each in (drawn, listed)] == approx([3.5, 3.5], rel=1e-4)


def test_a_link_is_named_where_the_drawing_leaves_a_doubt(tmp_path):
    links, line = [*LINKS, link(15, 70, 1, time=8.0)], [ON_11, PLACES[20]]
    with pytest.raises(InputError, match=r"start could be on any of the links 11.* 15.*as a_link"):
        run_design(drawn_town(tmp_path / "a", line, links=links))
    study = drawn_town(tmp_path / "b", line, links=links, cells={"a_link": 11})
    assert minutes_a_car(study) == approx((18, 6), rel=1e-4)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([[ON_12, (9.01, 48.0 - 40 * METRE)]], "the line's end is 747 m from node .*on no road"),
        ([[ON_11, (9.02, 48.01)]], "the line's end is 1,112 m from node .*on no road"),
        ([[PLACES[70], IN_THE_FIELDS]] * 2, "feature 2: .* no new link goes on from it"),
        ([[ON_11, (9.0101, 48.0)]], "starts and ends at one node"),
    ],
    ids=["a miss", "a connector", "two alike", "a dot"],
)
def test_a_drawn_end_must_lead_somewhere(tmp_path, lines, words):
    with pytest.raises(InputError, match=words):
        run_design(drawn_town(tmp_path, *lines))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (f"{NEW}101,,,20\n", "there is no node 101 .* as a_link"),
        (f"{SHORT_CUT}more,new,1,100,1,110,,,20\n", "line 3: there is no node 110"),
        (f"{NEW}1,11,0.5,20\n", "1 is no unused id"),
        (f"{NEW}101,99,0.5,20\n", "there is no link 99"),
        (f"{NEW}101,13,0.5,20\n", "link 13 is a centroid connector"),
        (f"{NEW}101,11,,20\n", "place on link 11 is unknown. Give a_share"),
        (f"{NEW}101,11,50,20\n", "at a share of 50 of link 11"),
        (f"{NEW}70,,0.5,20\n", "a_share is given, but a_link is empty"),
        (f"{SHORT_CUT}more,new,1,100,1,101,11,0.6,20\n", "line 2 puts node 101 in another place"),
        (f"{SHORT_CUT}more,new,1,100,1,103,11,0.5,20\n", "node 103 is where line 2 puts 101"),
        (f"{NEW}70,,,101,none\n", "the new node has no position"),
        (f"{NEW}70,,,101,none,,48,9\n", "far outside the network"),
        (f"{NEW}70,,,101,none,,9.01,47.99\n", "no route could pass through the new node 101"),
        (f"{NEW}70,,,101,none,,9.01,47.99,,1\n{NEW}20,,,101,,,,,,1\n", "no route could pass"),
        (f"{SHORT_CUT}shut,close,1,,,70,,,101\n", "edited whole, by its own nodes"),
    ],
)
def test_a_faulty_row_is_refused(tmp_path, rows, words):
    with pytest.raises(InputError, match=words):
        run_design(town(tmp_path, rows))


def test_three_one_way_links_on_one_line_are_refused(tmp_path):
    links = [*ONE_WAY, link(15, 70, 1, direction=1)]
    with pytest.raises(InputError, match=r"links 11, 14.* 15 share a line"):
        run_design(town(tmp_path, SHORT_CUT, links))


def test_an_edit_of_a_split_link_holds_on_all_of_it(tmp_path):
    rows = f"{NEW}101,11,0.25,102,12,0.5\nfaster,change,1,,2,,,,,,,,,11\n"
    result = run_design(town(tmp_path, rows))
    assert column(result["candidates"], "benefit_alone") == approx([1150, 800])
    assert result["total_travel_time"] == approx(100 * (0.5 + 1 + 5))


@pytest.mark.parametrize("u_turns", ["true", "false"])
def test_nobody_gets_round_a_ban_by_turning_at_a_new_junction(tmp_path, u_turns):
    """The way round is by the far end of link 15, and not by its middle."""
    links, places = [*LINKS[:2], link(15, 1, 30)], PLACES
    turns, keys = "70,1,20,\n1,30,1,0\n", f"u_turns = {u_turns}"
    study = town(tmp_path, "far,new,1,100,99,101,15,0.1,70\n", links, turns, keys, places)
    assert minutes_a_car(study, must_build=["far"]) == approx((40, 40))


def test_a_ban_holds_for_a_split_link_and_for_one_beside_it(tmp_path):
    links = [*LINKS, link(15, 70, 1), link(16, 70, 20, time=50.0)]
    study = town(tmp_path, "far,new,1,100,99,101,11,0.5,102,12,0.5\n", links, "70,1,20,\n")
    assert minutes_a_car(study) == approx((50, 50))


@pytest.mark.parametrize(
    ("today", "project", "minutes"),
    [
        ("70,101,102,3\n", "", 14),
        ("101,102,20,\n", "", 20),
        (None, turn("70,101,102", 2), 13),
        (None, turn("70,101,102") + turn("101,1,102", 4), 24),
    ],
)
def test_turns_may_name_a_new_junction(tmp_path, today, project, minutes):
    study = town(tmp_path, SHORT_CUT + project, turns=today)
    assert minutes_a_car(study, must_build=["cut"]) == approx((20, minutes))


def test_a_turn_of_today_cannot_change_a_link_at_its_new_junction(tmp_path):
    with pytest.raises(InputError, match="names a new junction, but is between roads that exist"):
        run_design(town(tmp_path, SHORT_CUT, turns="70,101,1,\n"))


def test_two_names_for_one_turn_must_agree(tmp_path):
    rows = SHORT_CUT + turn("70,1,20", 1) + turn("101,1,20", 2)
    with pytest.raises(InputError, match="contradicts line 3, for the same turn"):
        run_design(town(tmp_path, rows))


def test_an_assignment_does_not_warn_of_turns_that_wait_for_a_candidate(tmp_path):
    study = town(tmp_path, SHORT_CUT, turns="70,101,102,3\n70,101,103,3\n")
    (warning,) = run_assignment(study)["warnings"]
    assert "line 3: the turn names no link" in warning


def test_a_tntp_network_without_coordinates_gets_junctions(tmp_path):
    """At fixed times, all 20 trips leave link 2 after 3.5 minutes, for three new links."""
    nodes = BRAESS_NETWORK.replace("<NUMBER OF NEW LINKS> 2\n", "").replace("NODE> 3", "NODE> 1")
    write_braess(tmp_path, nodes.replace("10 1 1 0", "10 0 1 0").rsplit("3 4 10", 1)[0])
    rows = f"{NEW}7,2,0.1,8,none\n{NEW}8,,,9,3,0.9\n{NEW}9,,,2\n"
    write_ragged(tmp_path / "candidates.csv", HEADER + rows)
    settings = {"design": {"candidates": str(tmp_path / "candidates.csv")}}
    result = run_design(
        tmp_path / "b_net.tntp", trips=tmp_path / "b_trips.tntp", budget=3, settings=settings
    )
    assert result["total_travel_time"] == approx(20 * (10 + 3.5 + 3), rel=1e-3)


def test_layers_split_a_link_only_where_the_plan_has_a_junction(tmp_path):
    rows = f"{NEW}101,11,0.25,20\ndear,new,99,100,1,102,11,0.5,103,12,0.5\n"
    run_design(town(tmp_path, rows), out=tmp_path / "out")

    names = "link_id", "from_node", "to_node", "flow_before", "flow_after", "time_after"
    table, lines = (
        read_table(tmp_path / "out", "link_flows"),
        read_shapes(tmp_path / "out", "link_flows")[0],
    )
    shown = [
        (*(row[name] for name in names), *line.coords[0], *line.coords[-1])
        for row, line in zip(table, lines, strict=True)
        if row["link_id"] in (11, 12) and row["direction"] == 1
    ]
    assert shown == [
        approx((11, 70, 101, 100, 100, 2.5, 9.0, 48.0, 9.005, 48.0)),
        approx((12, 1, 20, 100, 0, 10, *PLACES[1], *PLACES[20])),
        approx((11, 101, 1, 100, 0, 7.5, 9.005, 48.0, *PLACES[1])),
    ]
