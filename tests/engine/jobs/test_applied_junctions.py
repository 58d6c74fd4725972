"""`apply` splits links at the junctions that a plan uses, and the copy assigns as the plan did."""

import re
import shutil
import sqlite3
from contextlib import closing

import pytest
from pytest import approx
from study_files import write_ragged, write_text

from dndp_core import InputError, run_assignment, run_design
from dndp_core.jobs.apply.job import apply_plan
from dndp_core.jobs.apply.spatial_database import editing

DATABASE, TIMETABLE = "project_database.sqlite", "public_transport.sqlite"
HEADER = "project,action,cost,capacity,time,link_id,direction,a_node,a_link,a_share,b_node,b_link,"
HEADER += "b_share,b_x,b_y,from_node,via_node,to_node,penalty\n"


def rows(path, query):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(query).fetchall()


def planned(sample, folder, name, *replacements):
    """A bypass by a new node between the sample's two busiest bus roads, with edits of the first.

    Returns the study, its result, and the ids of those roads.
    """
    project = shutil.copytree(sample, folder / "city")
    query = "SELECT link_id, a_node, b_node, max(bus_pax_ab) FROM links WHERE direction = 0"
    query += " AND lanes_ab > 1 AND truck_bias > 0 GROUP BY name ORDER BY 4 DESC LIMIT 2"
    (one, a, b, _), (other, c, d, _) = rows(project / DATABASE, query)
    query = f"SELECT a_node + b_node - {b} FROM links WHERE {b} IN (a_node, b_node)"
    onward = rows(project / DATABASE, f"{query} AND link_id != {one} AND bus_pax_ab > 0")[0][0]
    with editing(project / DATABASE) as database:
        place = database.execute(
            f"SELECT (X(geometry) + 1e-3) || ',' || Y(geometry) FROM nodes WHERE node_id = {a}"
        )
        database.execute(f"UPDATE links SET travel_time_ba = NULL WHERE link_id = {other}")
    write_ragged(
        project / "new.csv",
        f"{HEADER}bypass,new,1,900,0.2,,,9001,{one},0.3,9002,none,,{place}\n"
        f"bypass,new,0,900,0.2,,,9002,,,9003,{other},0.6\n"
        f"bypass,new,0,500,0.05,,,9004,{one},0.8,{b}\n"
        f"bypass,turn,0{',' * 13}9002,9003,{d},0.4\n"
        f"unbuilt,new,99,900,0.2,,,9005,{one},0.9,9006,{other},0.1\n"
        f"edits,change,1,2500,0.3,{one},1\nedits,bus_lane,0,,,{one},-1\n",
    )
    turns = f"from_node,via_node,to_node,penalty\n{a},{b},{onward},\n{c},9003,9002,0.1\n"
    write_text(project / "turns.csv", turns)
    text = (sample / name).read_text("utf-8").replace("candidates.gpkg", "new.csv")
    text = re.sub(r"(?m)^(u_)?turns = .*\n", "", text) + '[network.defaults."*"]\ntime = 0.5\n'
    # A copy keeps no observed bus times, so its passengers could not be compared.
    text = re.sub(r"(?m)^\[bus_times\]\n(.+\n)+", "", text)
    for old, new in (("[network]\n", '[network]\nturns = "turns.csv"\n'), *replacements):
        text = text.replace(old, new)
    study = write_text(project / "study.toml", text)
    keys = {"budget": 2, "must_build": ["bypass", "edits"], "gap": 1e-10, "out": folder / "out"}
    return study, run_design(study, **keys), (one, other)


@pytest.mark.parametrize(("name", "u_turns"), [("study.toml", "true"), ("timetable.toml", "false")])
def test_the_copy_assigns_as_the_plan_did(sample, tmp_path, name, u_turns):
    keys = "[network]\n", f"[network]\nu_turns = {u_turns}\n"
    study, result, (one, other) = planned(sample, tmp_path, name, keys)

    applied = apply_plan(study, tmp_path / "out/result.json", tmp_path / "copy", 1)

    copy = tmp_path / "copy"
    assigned = run_assignment(copy / "study.toml", gap=1e-10)
    for key in ("total_travel_time", "transit_travel_time"):
        assert assigned[key] == approx(result[key], rel=1e-6)
    assert not assigned["warnings"]
    new_nodes = rows(copy / DATABASE, "SELECT node_id FROM nodes WHERE node_id > 9000 ORDER BY 1")
    assert new_nodes == [(9001,), (9002,), (9003,), (9004,)]
    assert "New junctions split link" in applied["warnings"][-1]
    amounts = "SELECT sum(distance), sum(truck_bias), sum(travel_time_ab) FROM links WHERE "
    whole = rows(sample / DATABASE, f"{amounts} link_id = {other}")[0]
    pieces = rows(copy / DATABASE, f"{amounts} 9003 IN (a_node, b_node) AND name != 'bypass'")[0]
    assert pieces == approx(whole, rel=1e-6)
    assert rows(copy / DATABASE, f"SELECT b_node FROM links WHERE link_id = {one}") == [(9001,)]
    gaps = (
        "SELECT * FROM pattern_mapping GROUP BY pattern_id HAVING max(seq) + 1 != count(geometry)"
    )
    assert rows(copy / TIMETABLE, gaps) == []


def test_no_copy_is_made_whose_pieces_would_each_have_the_whole_length(sample, tmp_path):
    akcelik = (
        'function = "bpr"\nalpha = 0.15\nbeta = 4',
        'function = "akcelik"\ntau = 8\nlength = 1',
    )
    study, *_ = planned(sample, tmp_path, "study.toml", akcelik)
    with pytest.raises(InputError, match="pieces cannot have their shares of this length"):
        apply_plan(study, tmp_path / "out/result.json", tmp_path / "copy", 1)
    assert not (tmp_path / "copy").exists()
