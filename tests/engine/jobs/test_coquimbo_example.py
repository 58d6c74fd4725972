from importlib.util import find_spec

import numpy as np
import pytest
from study_files import read_table, snapshot
from timetable_files import service_of

from dndp_core import InputError, OutputError, run_assignment
from dndp_core.assignment.transit.optimal_strategies import assign_passengers
from dndp_core.io.network.aequilibrae_project import read_project
from dndp_core.jobs.example import coquimbo

pytestmark = pytest.mark.skipif(not find_spec("aequilibrae"), reason="its data is AequilibraE's")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return coquimbo.write_coquimbo(tmp_path_factory.mktemp("example") / "new" / "Coquimbo ñ")


def test_every_link_has_a_time_a_capacity_and_whole_lanes(study):
    table = read_project(study.parent)

    for field in ("travel_time", "capacity", "lanes"):
        assert (table.values(field, "the test") > 0).all()
    assert not (table.values("lanes", "the test") % 1).any()


def test_all_passengers_are_served_and_fit_into_the_buses(study):
    service = service_of(study)
    times = read_project(study.parent).values("travel_time", "the test")

    rides = assign_passengers(service.transit, times)

    assert service.transit.walked_trips < 0.05 * service.transit.trips.sum()
    assert 30 < np.max(rides.hop_passengers / service.transit.hop_buses) < 70
    assert not rides.link_passengers[service.buses == 0].any()
    assert "lie off the roads" in service.warnings[0]


def test_cars_all_have_paths_and_congest_wide_roads_with_buses(study, tmp_path):
    run_assignment(study, out=tmp_path, gap=1e-4)

    table, buses = read_project(study.parent), service_of(study).buses
    flows = {(r["link_id"], r["direction"]): r["flow"] for r in read_table(tmp_path, "link_flows")}
    rows, directions = table.directed
    cars = [flows.get(key, 0.0) for key in zip(table.link_id[rows], directions, strict=True)]
    lanes, capacity, metres = (table.values(x, "") for x in ("lanes", "capacity", "distance"))
    is_candidate = (buses > 0) & (lanes >= 2) & (cars + buses >= 0.85 * capacity)
    assert metres[is_candidate].sum() > 2000


def test_folder_with_files_is_refused(tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    before = snapshot(tmp_path)

    for folder in (tmp_path, tmp_path / "mine.txt"):
        with pytest.raises(InputError, match="not an empty folder"):
            coquimbo.write_coquimbo(folder)

    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("name", [".", "new/folder"])
def test_failure_leaves_nothing(tmp_path, monkeypatch, name):
    def fail(path):
        raise OSError("No space left on device")

    monkeypatch.setattr(coquimbo, "fill_roads", fail)

    with pytest.raises(OutputError, match="No space"):
        coquimbo.write_coquimbo(tmp_path / name)

    assert list(tmp_path.iterdir()) == []
