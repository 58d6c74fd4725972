"""A delay function for each link type, from the study file to the applied copy."""

import shutil
import sqlite3
from contextlib import closing

import pytest
from pytest import approx
from study_files import STUDY, town_links, write_text, write_town

from dndp_core import InputError, run_assignment, run_design
from dndp_core.jobs.apply.job import apply_plan

CURVE = 'function = "curve"\npoints = [[0, 1], [1, 1], [1.5, 3], [2, 3.5]]\n'
TYPES = f"""
[network.delay.types.ramp]
{CURVE}
[network.delay.types.lane]
function = "conical"
alpha = 4
"""
# The street takes 10 × 2 minutes and the ramp 10 × 3.5. The lane has three times its capacity.
LANE_MINUTES = 5 * (2 + (8**2 + (7 / 6) ** 2) ** 0.5 + 8 - 7 / 6)
TODAY = 100 * 20 + 200 * 35 + 300 * LANE_MINUTES
HEADER = "project,action,link_id,a_node,b_node,direction,capacity,time,cost"


def town(folder, types=TYPES, rows=None, **fields):
    study = STUDY.replace("beta = 1\n", "beta = 1\n" + types)
    links = town_links(**({"link_type": ["street", "ramp", "lane"]} | fields))
    return write_town(folder, study=study, links=links, **({"candidates": rows} if rows else {}))


def total(study):
    return run_assignment(study, gap=1e-12)["total_travel_time"]


def built(study):
    result = run_design(study, must_build=["P"])
    return result["total_travel_time"], " ".join(result["warnings"])


def test_each_type_has_its_function(tmp_path):
    assert total(town(tmp_path)) == approx(TODAY)


def test_one_curve_for_all_links_continues_its_last_slope(tmp_path):
    study = write_town(tmp_path, study=STUDY.replace("alpha = 1\nbeta = 1\n", CURVE))
    assert total(study) == approx(100 * 10 + 200 * 35 + 300 * 5 * 4.5)


def test_a_type_without_a_function_varies_the_general_one(tmp_path):
    assert total(town(tmp_path, "types.ramp.alpha = 2\n")) == approx(2000 + 200 * 50 + 6000)


def test_a_type_that_names_the_general_function_is_told_what_it_does_not_take(tmp_path):
    result = run_assignment(town(tmp_path, 'types.ramp = {function = "bpr", alpha = 2}\n'))
    assert result["total_travel_time"] == approx(2000 + 200 * 330 + 6000)
    assert "the beta of [network.delay] is not used" in " ".join(result["warnings"])


def test_types_go_by_direction_and_by_number(tmp_path):
    types = f'by = "Kind"\n[network.delay.types.3]\n{CURVE}'
    study = town(tmp_path, types, kind_ab=[None, 3.0, 1], kind_ba=["3", 1, 3])
    assert total(study) == approx(2000 + 200 * 35 + 6000)


def test_a_parameter_field_may_be_empty_on_other_types(tmp_path):
    study = town(tmp_path, TYPES.replace("alpha = 4", 'alpha = "cone"'), cone=[None, None, 4])
    assert total(study) == approx(TODAY)


def test_a_default_beta_is_no_tau(tmp_path):
    types = 'types.ramp = {function = "akcelik", tau = "j", length = 1}\n'
    with pytest.raises(InputError, match="link 12, field 'j'"):
        total(town(tmp_path, types + '[network.defaults."*"]\nbeta = 4\n', j=[None] * 3))


def points(text):
    return f'types.ramp = {{function = "curve", points = {text}}}\n'


@pytest.mark.parametrize(
    ("types", "place", "words"),
    [
        (points("[[0, 1], [1, 2], [2, 1.5]]"), "types.ramp.points", "fall from [1, 2] to [2, 1.5]"),
        (points("[[0, 1], [1, 2], [1, 3]]"), "types.ramp.points", "Make volume/capacity rise"),
        (points("[[0, 1], [1e-9, 2]]"), "types.ramp.points", "the time jumps"),
        (points("[[0.5, 1], [1, 2]]"), "types.ramp.points", "Start with the empty link"),
        (points("[[0, 1]]"), "types.ramp.points", "from 2 to 16 points"),
        (points([[k, k + 1] for k in range(17)]), "types.ramp.points", "from 2 to 16 points"),
        (points("[0, 1]"), "types.ramp.points", "Give pairs"),
        (points("[[0, 1], [1, nan]]"), "types.ramp.points", "Give pairs"),
        ('types.ramp.function = "curve"\n', "types.ramp", "Add 'points'"),
        ("types.ramp.points = [[0, 1], [1, 2]]\n", "types.ramp", 'Set function = "curve"'),
        ("types.ramp.alfa = 2\n", "types.ramp.alfa", "alpha"),
        ("types.ramp.beta = 0.5\n", "types.ramp.beta", "from 1 up"),
        ("types.rampe.alpha = 2\n", "types.rampe", "'ramp'"),
        ('by = "linktype"\ntypes.ramp.alpha = 2\n', "by", "'link_type'"),
        ('by = "link_type"\n', "", "Add a section"),
    ],
)
def test_a_fault_is_named_with_its_place_and_cure(tmp_path, types, place, words):
    with pytest.raises(InputError) as raised:
        total(town(tmp_path, types))
    expected = "study.toml", f"network.delay.{place}".rstrip("."), words
    assert all(each in str(raised.value) for each in expected), raised.value


def replacement(columns, cells):
    """A new link in place of link 11, loaded to twice its capacity."""
    closure = "P,close,11" + "," * (7 + columns.count(","))
    return f"{HEADER},{columns}\nP,new,,70,20,1,50,10,1,{cells}\n{closure}\n"


@pytest.mark.parametrize(
    ("columns", "cells", "minutes", "warning"),
    [
        ("link_type", "ramp", 35, None),
        ("link_type_ab", "ramp", 35, None),
        ("link_type", "", 30, None),
        ("link_type,alpha", "street,2", 50, None),
        ("link_type,alpha", "lane,2", 10 * (2 + 2.5 + 2 - 1.5), None),
        ("link_type", "Ramp", 30, "no link has the link_type 'Ramp'"),
        ("link_type,alpha", "ramp,2", 35, "alpha is not used"),
        ("link_type,beta_ab", "ramp,2", 35, "beta_ab is not used"),
        ("link_type,tau", "street,2", 30, "tau is not used"),
    ],
)
def test_a_new_link_has_the_function_of_its_type(tmp_path, columns, cells, minutes, warning):
    time, warnings = built(town(tmp_path, rows=replacement(columns, cells)))
    assert time == approx(TODAY + 100 * (minutes - 20))
    assert warning in warnings if warning else "not used" not in warnings


def test_a_change_keeps_the_function_of_its_link(tmp_path):
    rows = f"{HEADER},link_type\nP,change,12,,,,160,,1,ramp\n"
    assert built(town(tmp_path, rows=rows))[0] == approx(TODAY - 200 * (35 - 20))
    with pytest.raises(InputError, match="from 'ramp' to 'street', which has another delay"):
        built(town(tmp_path, rows=rows.replace("ramp", "street")))


def test_a_widening_cannot_take_a_link_to_the_function_of_other_lanes(tmp_path):
    types, rows = f'by = "lanes"\n[network.delay.types.2]\n{CURVE}', f"{HEADER},lanes\nP,change,"
    study = town(tmp_path, types, rows + "13,,,,300,,1,4\n", lanes=[1, 2, 3])
    assert built(study)[0] == approx(2000 + 200 * 35 + 3000)
    with pytest.raises(InputError, match="changes lanes from '1' to '2'"):
        built(town(tmp_path, types, rows + "11,,,,200,,1,2\n", lanes=[1, 2, 3]))


@pytest.mark.parametrize("method", ["sobb", "soic", "mkkt", "rlt"])
def test_methods_that_need_bpr_say_so(tmp_path, method):
    with pytest.raises(InputError, match="needs BPR"):
        run_design(town(tmp_path), method=method)


def test_sioux_falls_by_its_lanes(data):
    assert total(data / "cases/sioux_falls/by_type.toml") == approx(12_798_146.25, abs=0.05)


def applied(sample, folder, by, name, rows, more=""):
    """The plan's total and the copy's, where links of the type `name` have a steep curve."""
    project = shutil.copytree(sample, folder / "project")
    write_text(project / "new.csv", "project,action,a_node,b_node,capacity,time,cost," + rows)
    text = (sample / "study.toml").read_text("utf-8").replace("candidates.gpkg", "new.csv")
    text = text.replace("[network.delay]\n", f'[network.delay]\nby = "{by}"\n')
    text += f'\n[network.delay.types.{name}]\nfunction = "curve"\npoints = [[0, 1], [1, 4]]\n'
    study = write_text(project / "study.toml", text + more)
    result = run_design(study, budget=1, must_build=["P"], out=folder / "out")
    apply_plan(study, folder / "out/result.json", folder / "copy", 1)
    return result["total_travel_time"], total(folder / "copy/study.toml")


def commonest(sample, column):
    with closing(sqlite3.connect(sample / "project_database.sqlite")) as database:
        query = f"SELECT {column} FROM links WHERE link_type != 'centroid_connector' GROUP BY 1"
        return database.execute(query + " ORDER BY COUNT(*) DESC").fetchone()[0]


@pytest.mark.parametrize(("by", "column"), [("link_type", "link_type"), ("lanes", "lanes_ab")])
def test_the_copy_gives_a_new_link_its_type(sample, tmp_path, by, column):
    name = commonest(sample, column)
    rows = f"{by}\nP,new,3423,3108,1800,0.5,1,{name}\n"
    planned, copied = applied(sample, tmp_path, by, name, rows)
    assert copied == approx(planned, rel=1e-6)


def test_no_copy_is_made_in_which_a_new_link_would_lose_its_hard_capacity(sample, tmp_path):
    rows = "link_type\nP,new,3423,3108,1800,0.5,1,centroid_connector\n"
    hard = "[solver]\ncapacitated = true\n"
    with pytest.raises(InputError, match="the new link has a hard capacity"):
        applied(sample, tmp_path, "link_type", "centroid_connector", rows, hard)


def test_no_copy_is_made_in_which_a_link_would_have_another_function(sample, tmp_path):
    with closing(sqlite3.connect(sample / "project_database.sqlite")) as database:
        query = "SELECT a_node, b_node FROM links WHERE lanes_ab = 2 AND modes LIKE '%c%'"
        a_node, b_node = database.execute(query).fetchone()
    with pytest.raises(InputError, match="its lanes in the copy, '1'"):
        applied(sample, tmp_path, "lanes", 2, f"direction\nP,bus_lane,{a_node},{b_node},,,1,1\n")
    assert not (tmp_path / "copy").exists()
