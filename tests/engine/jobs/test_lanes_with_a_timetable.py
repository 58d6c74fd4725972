import pytest
from study_files import column, link, read_table
from timetable_files import STUDY, Line, write_bus_town

from dndp_core import run_lanes


def test_passengers_change_to_the_line_that_gets_a_lane(tmp_path):
    """Two roads of 20 minutes, each with 6 buses. Only the first has a lane to spare."""
    fields = {"direction": 1, "lanes": 2, "capacity": 115.0}
    links = [link(1, 1, 5, **fields), link(2, 1, 5, **fields | {"lanes": 1})]
    lines = [Line((1, 5), (1,)), Line((1, 5), (2,))]
    more = 'inclusion = "end"\n[network.delay]\nalpha = 1\nbeta = 1\n[lanes]\nbudget = 9\n'
    study = write_bus_town(tmp_path, links, lines, {(1, 5): 200.0}, study=STUDY + more)
    result = run_lanes(study, out=tmp_path)
    bus, car = 10 * (1 + 15 / 57.5), 10 * (1 + 215 / 172.5)
    assert result["baseline_transit_travel_time"] == pytest.approx(200 * (2.5 + 20))
    # Waiting for the quick line alone beats taking whichever comes first.
    assert result["transit_travel_time"] == pytest.approx(200 * (5 + bus))
    assert result["road_travel_time"] == pytest.approx(200 * car)
    [lane] = read_table(tmp_path, "priority_lanes")
    assert (lane["passengers_before"], lane["passengers"]) == pytest.approx((100, 200))
    assert column(read_table(tmp_path, "routes"), "run_minutes_after") == pytest.approx([bus, car])


@pytest.mark.parametrize("keys", [{}, {"accept_loss": "0.2%"}])
def test_auto_equals_enumeration_in_the_sample(sample, keys):
    settings = {"lanes": {"max_candidates": 3} | keys}
    auto, every = (
        run_lanes(sample / "timetable.toml", method=method, budget="60%", settings=settings)
        for method in ("auto", "enumerate")
    )
    assert auto["selected"] == every["selected"] != []
    assert auto["status"] == "optimal"
    assert auto["total_travel_time"] == pytest.approx(every["total_travel_time"], rel=1e-7)
    early = run_lanes(sample / "timetable.toml", max_equilibria=3, budget="60%", settings=settings)
    assert 0 < early["lower_bound"] <= every[every["objective"]]
