"""The generator still writes what sample_project/ holds. After changing it, run `make sample`."""

import subprocess
import sys
from contextlib import closing

import numpy as np
import openmatrix
import pandas as pd
import pytest
import shapely
from aequilibrae.utils.spatialite_utils import connect_spatialite

# Floating point differs between platforms, and can tip a value over its last rounded digit.
RELATIVE_TOLERANCE = 1e-3
TRIP_TOLERANCE = 0.011
DEGREE_TOLERANCE = 2e-6


@pytest.fixture(scope="module")
def remade(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("remade")
    command = [sys.executable, "-m", "scripts.sample_city", folder]
    subprocess.run(command, cwd=repository, check=True)
    return folder


def read_layer(path, layer):
    """Not through GDAL, which can crash in a process that has loaded another SpatiaLite."""
    shape = "GeomFromGPB(geom)" if path.suffix == ".gpkg" else "geometry"
    query = f"SELECT *, SRID({shape}) AS srid, AsBinary({shape}) AS wkb FROM {layer}"
    with closing(connect_spatialite(path)) as database:
        table = pd.read_sql(query, database).drop(columns=["geom", "geometry"], errors="ignore")
    return table.drop(columns="wkb"), shapely.from_wkb(table.wkb)


@pytest.mark.parametrize(
    ("file", "layer"),
    [
        ("project_database.sqlite", "links"),
        ("project_database.sqlite", "nodes"),
        ("project_database.sqlite", "zones"),
        ("public_transport.sqlite", "stops"),
        ("public_transport.sqlite", "routes"),
        ("public_transport.sqlite", "route_links"),
        ("public_transport.sqlite", "pattern_mapping"),
        ("candidates.gpkg", "candidates"),
        ("river.gpkg", "river"),
    ],
)
def test_layer_is_the_same(sample, remade, file, layer):
    old, old_shapes = read_layer(sample / file, layer)
    new, new_shapes = read_layer(remade / file, layer)

    assert set(old.srid) == {4326}
    pd.testing.assert_frame_equal(new, old, rtol=RELATIVE_TOLERANCE)
    assert shapely.equals_exact(new_shapes, old_shapes, DEGREE_TOLERANCE).all()


@pytest.mark.parametrize("table", ["trips", "trips_schedule"])
def test_trips_are_the_same(sample, remade, table):
    def read(folder):
        with closing(connect_spatialite(folder / "public_transport.sqlite")) as database:
            return pd.read_sql(f"SELECT * FROM {table}", database)

    pd.testing.assert_frame_equal(read(remade), read(sample))


@pytest.mark.parametrize("name", ["turns.csv", "districts.csv"])
def test_a_table_is_the_same(sample, remade, name):
    assert (remade / name).read_text() == (sample / name).read_text()


def test_counts_are_the_same(sample, remade):
    """Successive averages amplify a last digit into a few vehicles."""
    old, new = (pd.read_csv(folder / "counts.csv", skiprows=1) for folder in (sample, remade))
    pd.testing.assert_frame_equal(new, old, check_exact=False, rtol=0.02)


def test_bus_times_are_the_same(sample, remade):
    """They rest on the flows behind the counts, whose few vehicles the delay amplifies in turn."""
    old, new = (pd.read_csv(folder / "bus_times.csv", skiprows=1) for folder in (sample, remade))
    pd.testing.assert_frame_equal(new, old, check_exact=False, rtol=0.05)


def test_demand_is_the_same(sample, remade):
    with (
        openmatrix.open_file(sample / "matrices/demand.omx") as old,
        openmatrix.open_file(remade / "matrices/demand.omx") as new,
    ):
        assert new.list_matrices() == old.list_matrices() == ["cars", "transit", "trucks"]
        assert new.mapping("zone_id") == old.mapping("zone_id")
        for core in old.list_matrices():
            np.testing.assert_allclose(new[core][:], old[core][:], atol=TRIP_TOLERANCE)
