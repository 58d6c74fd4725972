"""OMX as other programs write it, made here with plain HDF5."""

import h5py
import numpy as np
import pytest
from pytest import approx
from study_files import STUDY, TODAY, TRIPS, ZONES, cells_of, square, write_town

from dndp_core import InputError, run_assignment
from dndp_core.io.matrices.omx import read_omx

CELLS = square(ZONES, TRIPS)


def town_with(folder, cells=CELLS, more="", missing=None, sides=None, **lookups):
    study = write_town(folder, study=STUDY.replace('core = "cars"', more))
    with h5py.File(folder / "demand.omx", "w") as file:
        file["data/cars"] = cells
        if missing is not None:
            file["data/cars"].attrs["NA"] = missing
        for name, entries in lookups.items():
            file[f"lookup/{name}"] = entries
        for name, side in (sides or {}).items():
            file[f"lookup/{name}"].attrs["DIM"] = side
    return study


def minutes(study):
    return run_assignment(study)["total_travel_time"]


@pytest.mark.parametrize("kind", ["i2", ">i4", "u8", "f4", ">f4", ">f8"])
def test_cells_of_any_type_unchunked(tmp_path, kind):
    assert minutes(town_with(tmp_path, CELLS.astype(kind), zone=ZONES)) == approx(TODAY)


@pytest.mark.parametrize(
    "ids",
    [
        np.array(ZONES, "f4"),
        np.array(ZONES, ">u2"),
        np.array(ZONES, "S4"),
        np.array([ZONES]),
        [f" {zone}.0" for zone in ZONES],
    ],
)
def test_zone_ids_of_any_type(tmp_path, ids):
    assert minutes(town_with(tmp_path, zone=ids)) == approx(TODAY)


@pytest.mark.parametrize("wrong", [20.5, np.nan, 1e30])
def test_an_entry_that_is_no_id_is_named(tmp_path, wrong):
    with pytest.raises(InputError, match=r"mapping 'zone', entry 2: .* is not a zone id"):
        minutes(town_with(tmp_path, zone=[70, wrong, 30, 50]))


def test_mappings_that_cannot_be_the_zones_are_passed_over(tmp_path):
    study = town_with(tmp_path, district=[1, 1, 2, 2], name=list("abcd"), no=ZONES, taz=ZONES)
    result = run_assignment(study)
    assert result["total_travel_time"] == approx(TODAY)
    assert "the mapping 'no' is used, as district, name cannot be" in result["warnings"][0]


def test_a_mapping_with_one_slip_does_not_lose_to_another_that_fits(tmp_path):
    with pytest.raises(InputError, match="several mappings: rank, zone"):
        minutes(town_with(tmp_path, zone=[70, 20, 30, 51], rank=sorted(ZONES)))


@pytest.mark.parametrize("sides", [(0, 1), ([b"row"], [b"col"])])
@pytest.mark.parametrize("more", ["", 'mapping = "origins"', 'mapping = "ends"'])
def test_rows_and_columns_with_mappings_of_their_own(tmp_path, sides, more):
    sides = dict(zip(("origins", "ends"), sides, strict=True))
    study = town_with(
        tmp_path, CELLS[:2, ::-1], more, None, sides, origins=ZONES[:2], ends=ZONES[::-1]
    )
    assert minutes(study) == approx(TODAY)


def test_the_value_for_missing_is_not_taken_for_trips(tmp_path):
    assert minutes(town_with(tmp_path, missing=[-1], zone=ZONES)) == approx(TODAY)
    assert minutes(town_with(tmp_path, missing=0, zone=ZONES)) == approx(TODAY)
    cells = np.where(CELLS == 200, 9999.9, CELLS).astype("f4")
    result = run_assignment(town_with(tmp_path, cells, missing=9999.9, zone=ZONES))
    assert result["total_travel_time"] == approx(TODAY - 6000)
    assert "zone 70 to 30: the trips are nan, or missing" in result["warnings"][0]


def test_without_a_mapping_the_study_can_say_that_ids_ascend(tmp_path):
    cells = square(sorted(ZONES), TRIPS)
    with pytest.raises(InputError, match='set mapping = "ascending"'):
        minutes(town_with(tmp_path, cells))
    assert minutes(town_with(tmp_path, cells, 'mapping = "ascending"')) == approx(TODAY)


def test_without_a_mapping_rows_are_ids_even_if_the_network_skips_some(tmp_path):
    town_with(tmp_path, square(range(1, 81), TRIPS))
    assert cells_of(read_omx(tmp_path / "demand.omx", None, None, np.sort(ZONES))) == TRIPS
