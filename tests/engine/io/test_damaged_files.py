"""Whatever is typed into a file, a run gives a result or says what is wrong."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from study_files import (
    BRAESS_NETWORK,
    BRAESS_TRIPS,
    STUDY,
    TRIP_LIST,
    TRIP_SQUARE,
    town_links,
    write_braess,
    write_text,
    write_town,
)

from dndp_core import InputError, run_assignment, run_design

CANDIDATES = """\
project,option,action,link_id,a_node,b_node,direction,capacity,time,modes,cost
A,small,change,11,,,1,200,,,1
A,large,change,11,,,1,400,8,c,2
N,,new,,70,30,0,100,10,cT,5
X,,close,,70,50,-1,,,,0.5
"""
RULES = """\
sweep = [1, "50%"]
must_build = ["X"]
[[design.rule]]
at_most = 1
of = ["A", "N"]
[[design.limit]]
total = "vehicle_km"
at_most = "200%"
"""
SLIPS = ["", *'0179-.,;:"<=[ \né', "-1", "nan", "inf", "1e999", "1e300", "1e-300", "9" * 20]


@st.composite
def damaged(draw, text):
    for _ in range(draw(st.integers(1, 2))):
        # Hypothesis favours small numbers, which would spare the end of the text.
        start = draw(st.randoms(use_true_random=True)).randrange(len(text))
        text = text[:start] + draw(st.sampled_from(SLIPS)) + text[start + draw(st.integers(0, 2)) :]
    return text


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_town(tmp_path_factory.mktemp("damaged")).parent


def run_or_refuse(study, **arguments):
    with suppress(InputError):
        result = run_design(study, threads=1, **arguments)
        assert result["total_travel_time"] >= 0
        assert result["cost"] <= result["budget"]
        assert str(result)


@settings(max_examples=120)
@given(text=damaged(STUDY + RULES))
def test_a_damaged_study(folder, text):
    write_text(folder / "candidates.csv", CANDIDATES)
    run_or_refuse(write_text(folder / "study.toml", text))


@settings(max_examples=120)
@given(text=damaged(CANDIDATES))
def test_a_damaged_candidate_table(folder, text):
    write_text(folder / "candidates.csv", text)
    run_or_refuse(write_text(folder / "study.toml", STUDY))


@settings(max_examples=120)
@given(text=damaged(BRAESS_NETWORK + "\f" * 9 + BRAESS_TRIPS))
def test_damaged_tntp_files(folder, text):
    texts = text.split("\f")
    network, trips = write_braess(folder, texts[0], texts[-1])
    run_or_refuse(network, trips=trips, budget=8)


@settings(max_examples=150)
@given(text=damaged(TRIP_LIST) | damaged(TRIP_SQUARE))
def test_a_damaged_trip_table(folder, text):
    write_text(folder / "candidates.csv", CANDIDATES)
    write_text(folder / "trips.csv", text)
    run_or_refuse(write_text(folder / "study.toml", STUDY.replace("demand.omx", "trips.csv")))


@pytest.mark.parametrize("run", [run_assignment, run_design])
@pytest.mark.parametrize("capacity", [1e-150, 1e-303, 1e-310])
def test_times_that_overflow(tmp_path, run, capacity):
    study = write_town(tmp_path, links=town_links(capacity=(100, capacity, 100)))
    with pytest.raises(InputError, match="link times grow too large"):
        run(study, settings={"network": {"delay": {"beta": 4}}})
