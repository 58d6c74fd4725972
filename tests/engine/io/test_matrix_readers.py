import numpy as np
import openmatrix
import pytest
from pytest import approx
from study_files import STUDY, TODAY, TRIPS, ZONES, cells_of, square, write_omx, write_town

from dndp_core import InputError, run_assignment
from dndp_core.io.matrices.aem import read_aem
from dndp_core.io.matrices.omx import read_omx

SORTED_ZONES = np.sort(ZONES)


@pytest.fixture(scope="module")
def aem(tmp_path_factory):
    theirs = pytest.importorskip("aequilibrae.matrix")
    path, matrix = tmp_path_factory.mktemp("aem") / "demand.aem", theirs.AequilibraeMatrix()
    matrix.create_empty(
        str(path), 4, ["vans", "cars"], index_names=["zone", "district"], memory_only=False
    )
    matrix.indices[:, 0], matrix.indices[:, 1] = ZONES, (1, 2, 3, 4)
    matrix.matrices[:, :, 0] = square(ZONES, {(30, 70): 2.5})
    matrix.matrices[:, :, 1] = square(ZONES, TRIPS)
    matrix.close()
    return path


@pytest.mark.parametrize("zones", [ZONES, (50, 30, 70, 20), (70, 99, 20, 30, 50)])
def test_omx_rows_are_matched_by_the_mapping(tmp_path, zones):
    study = write_town(tmp_path)
    write_omx(tmp_path / "demand.omx", zones, cars=TRIPS)
    assert run_assignment(study)["total_travel_time"] == approx(TODAY)


def test_omx_without_a_mapping_fits_only_zones_numbered_from_one(tmp_path):
    path = write_omx(tmp_path / "m.omx", ZONES, mapping=None, cars={(70, 30): 5})
    assert cells_of(read_omx(path, None, None, np.arange(1, 5))) == {(1, 3): 5}
    with pytest.raises(InputError, match="no zone mapping"):
        read_omx(path, None, None, SORTED_ZONES)


def test_omx_with_differing_mappings_needs_one_named(tmp_path):
    path = write_omx(tmp_path / "m.omx", ZONES, cars=TRIPS)
    with openmatrix.open_file(path, "a") as file:
        file.create_mapping("area", SORTED_ZONES)
    assert cells_of(read_omx(path, None, "zone", SORTED_ZONES)) == TRIPS
    with pytest.raises(InputError, match="several mappings"):
        read_omx(path, None, None, SORTED_ZONES)


def test_omx_with_several_cores_needs_one_named(tmp_path):
    path = write_omx(tmp_path / "m.omx", ZONES, cars=TRIPS, vans={})
    with pytest.raises(InputError, match="several cores: cars, vans"):
        read_omx(path, None, None, SORTED_ZONES)


def test_omx_with_a_zone_twice_is_refused(tmp_path):
    path = write_omx(tmp_path / "m.omx", (70, 20, 20), cars=TRIPS)
    with pytest.raises(InputError, match="zone 20 is listed more than once"):
        read_omx(path, None, None, SORTED_ZONES)


def test_aem_gives_each_core_by_each_index(aem):
    assert cells_of(read_aem(aem, "cars", None)) == TRIPS
    assert cells_of(read_aem(aem, "vans", "district")) == {(3, 1): 2.5}


def test_a_study_can_use_aem_and_leaves_it_unchanged(tmp_path, aem):
    before = aem.read_bytes()
    study = write_town(tmp_path, study=STUDY.replace("demand.omx", aem.as_posix()))
    assert run_assignment(study)["total_travel_time"] == approx(TODAY)
    assert aem.read_bytes() == before


@pytest.mark.parametrize("size", [0, 100, 300, -1])
def test_matrices_that_are_cut_short_are_refused(tmp_path, aem, size):
    omx, cut = write_omx(tmp_path / "m.omx", ZONES, cars=TRIPS), tmp_path / "cut"
    cut.write_bytes(aem.read_bytes()[:size])
    with pytest.raises(InputError, match="cannot be read as an AEM"):
        read_aem(cut, "cars", None)
    cut.write_bytes(omx.read_bytes()[:size])
    with pytest.raises(InputError, match=r"OMX|no core"):
        read_omx(cut, "cars", None, SORTED_ZONES)
