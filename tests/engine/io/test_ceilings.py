"""Inputs past the stated limits are refused without being loaded."""

import os
import sqlite3
import tracemalloc
from contextlib import closing

import h5py
import pytest
from study_files import BRAESS_NETWORK, STUDY, write_braess, write_text, write_town

from dndp_core import InputError, run_design
from dndp_core.io import ceilings
from dndp_core.io.matrices import trip_table

HEADER = "project,action,link_id,capacity,cost\n"


def huge_matrix(folder):
    with h5py.File(folder / "demand.omx", "w") as file:
        file.create_dataset("data/cars", (10**6, 10**6), "f8", chunks=(64, 64))


def huge_mapping(folder):
    with h5py.File(folder / "demand.omx", "a") as file:
        file.create_dataset("lookup/other", (10**10,), "i8", chunks=(64,))


def huge_network(folder):
    with closing(sqlite3.connect(folder / "project_database.sqlite")) as database:
        database.executescript(
            "DROP TABLE links; CREATE VIEW links AS WITH RECURSIVE ids(link_id) AS"
            " (SELECT 1 UNION ALL SELECT link_id + 1 FROM ids LIMIT 3000001) SELECT * FROM ids"
        )


def huge_trip_list(folder):
    write_text(folder / "study.toml", STUDY.replace("demand.omx", "trips.csv"))
    os.truncate(write_text(folder / "trips.csv", ""), 1_000_000_001)


def many_projects(folder):
    rows = (f"P{number},change,11,200,1\n" for number in range(5001))
    write_text(folder / "candidates.csv", HEADER + "".join(rows))


@pytest.mark.parametrize(
    ("enlarge", "message"),
    [
        (huge_matrix, "1,000,000 zones, and the limit is 20,000"),
        (huge_mapping, "mapping 'other': there are 10,000,000,000 zones"),
        (huge_network, "3,000,001 links, and the limit is 3,000,000"),
        (huge_trip_list, "trips.csv: there are 1,000,000,001 bytes"),
        (many_projects, "5,001 options of projects, and the limit is 5,000"),
        (
            lambda at: write_text(at / "candidates.csv", HEADER + "A,,,,\n" * 100_001),
            "100,001 rows",
        ),
        (lambda at: os.truncate(at / "candidates.csv", 10**8 + 1), "limit is 100,000,000"),
        (lambda at: os.truncate(at / "study.toml", 10**8), "limit is 10,000,000"),
    ],
)
def test_too_large_an_input_is_refused_in_little_memory(tmp_path, enlarge, message):
    study = write_town(tmp_path)
    run_design(study)
    enlarge(tmp_path)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            run_design(study)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("tag", ["ZONES> 2", "OF LINKS> 4", "NEW LINKS> 2"])
def test_a_tntp_file_that_declares_too_much(tmp_path, tag):
    network, trips = write_braess(tmp_path, BRAESS_NETWORK.replace(tag, tag + "0" * 10))
    with pytest.raises(InputError, match=r"0,000,000,000 .*, and the limit is"):
        run_design(network, trips=trips, budget=1)


def test_too_many_pairs(tmp_path, monkeypatch):
    monkeypatch.setattr(trip_table, "PAIRS", ceilings.PAIRS._replace(most=2))
    with pytest.raises(InputError, match="3 or more pairs of zones with trips"):
        run_design(write_town(tmp_path))
