import numpy as np
import pytest
from random_cities import random_links
from scipy.integrate import quad

from dndp_core.model.delay import FUNCTIONS, beckmann_value, link_times

COUNT = 200


@pytest.fixture(params=FUNCTIONS)
def loaded(request):
    random = np.random.default_rng(1)
    links = random_links(random, COUNT, FUNCTIONS[request.param])
    flows = links["capacity"] * np.append([0.0, 1.0], random.uniform(0, 2.5, COUNT - 2))
    return request.param, links, flows


def test_times_are_aequilibraes(loaded):
    theirs = pytest.importorskip("aequilibrae.paths.cython.AoN")
    name, links, flows = loaded
    more = {"inrets": [], "akcelik": ["beta", "length"]}.get(name, ["beta"])
    fields = ["capacity", "free_time", "alpha", *more]
    expected = np.zeros(COUNT)
    getattr(theirs, name)(expected, flows, *(links[field].copy() for field in fields), 1)
    np.testing.assert_allclose(link_times(links, flows), expected, rtol=1e-12)


def test_buses_count_as_volume(loaded):
    _, links, flows = loaded
    with_buses = links.copy()
    with_buses["background"] = flows / 4
    np.testing.assert_allclose(link_times(with_buses, flows * 3 / 4), link_times(links, flows))


def test_beckmann_value_is_the_integral_of_the_time(loaded):
    _, links, flows = loaded
    links["background"] = 3.0
    for index in range(20):
        link = links[index : index + 1]
        kink = min(link["capacity"][0] - 3.0, flows[index])
        area = sum(
            quad(lambda flow, link=link: link_times(link, np.array([flow]))[0], *piece)[0]
            for piece in ((0.0, kink), (kink, flows[index]))
        )
        assert beckmann_value(link, flows[index : index + 1]) == pytest.approx(area, rel=1e-8)
