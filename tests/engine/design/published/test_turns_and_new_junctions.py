"""With turns, curves and new junctions, a paper's method is right, or says so before it starts."""

import pytest
from pytest import approx
from study_files import STUDY, link, write_omx, write_project, write_ragged, write_text

from dndp_core import InputError, run_design, run_lanes

PLACES = {1: (9.0, 48.0), 2: (9.02, 48.0), 3: (9.02, 47.98), 4: (9.0, 47.98)}
ENDS = [(1, 2), (2, 3), (4, 3), (1, 4)]
BPR = "alpha = 1\nbeta = 2"
CURVE = 'function = "curve"\npoints = [[0, 1], [0.6, 1.1], [1, 1.6], [1.5, 3.6]]'
CANDIDATES = """\
project,action,cost,capacity,time,link_id,direction,a_link,a_share,b_link,b_share,\
from_node,via_node,to_node,penalty
short cut,new,2,100,2,,1,1,0.3,2,0.6
crossing,new,2,100,6,,1,1,0.8,3,0.9
widening,change,1,200,,1,1
free turn,turn,1,,,,,,,,,1,4,3,0.5
"""
MILP_METHODS = ["sobb", "soic", "mkkt", "rlt"]


def ring(folder, function, candidates=CANDIDATES, more=""):
    links = [
        link(k, *ends, time=4.0 + k, direction=1, lanes=2, buses=10.0, riders=900.0 / k)
        for k, ends in enumerate(ENDS, 1)
    ]
    write_project(folder, links, PLACES, (1, 3))
    write_omx(folder / "demand.omx", (1, 3), cars={(1, 3): 150.0})
    write_text(folder / "turns.csv", "from_node,via_node,to_node,penalty\n1,2,3,2\n1,4,3,\n")
    write_ragged(folder / "candidates.csv", candidates)
    keys = '[network]\nturns = "turns.csv"\nblock_centroid_flows = false\n'
    study = STUDY.replace("[network]\n", keys).replace("alpha = 1\nbeta = 1", function)
    return write_text(folder / "study.toml", study + more)


@pytest.mark.parametrize("budget", [1, 3])
@pytest.mark.parametrize("method", MILP_METHODS)
def test_a_program_finds_the_plan_of_enumeration(tmp_path, method, budget):
    study = ring(tmp_path, BPR)
    best, found = (run_design(study, method=each, budget=budget) for each in ("enumerate", method))
    assert found["selected"] == best["selected"] != []
    assert found["total_travel_time"] == approx(best["total_travel_time"], rel=1e-6)
    assert (found["lower_bound"] or 0.0) <= best["total_travel_time"] * (1 + 1e-6)


@pytest.mark.parametrize("method", MILP_METHODS)
def test_a_program_refuses_curves(tmp_path, method):
    with pytest.raises(InputError, match=f"{method} cannot be used: it needs BPR"):
        run_design(ring(tmp_path, CURVE), method=method)


def test_bb_alpha_refuses_new_roads_and_turn_projects(tmp_path):
    with pytest.raises(InputError, match="bb-alpha cannot be used: it chooses bus lanes only"):
        run_design(ring(tmp_path, BPR), method="bb-alpha")


@pytest.mark.parametrize("function", [BPR, CURVE], ids=["bpr", "curve"])
def test_bb_alpha_finds_the_lanes_of_enumeration_among_turns(tmp_path, function):
    lanes = "project,action,cost,link_id\n" + "".join(f"{k},bus_lane,1,{k}\n" for k in (1, 2, 3))
    more = '[transit]\nbackground = "buses"\npassengers = "riders"\n'
    more += '[lanes]\ncandidates = "candidates.csv"\nbudget = 2\nalpha = 1\n'
    study = ring(tmp_path, function, lanes, more)
    best, found = (run_lanes(study, method=each) for each in ("enumerate", "bb-alpha"))
    assert found["selected"] == best["selected"] != []
