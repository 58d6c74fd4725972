from itertools import pairwise

import numpy as np
import pytest
from random_cities import plain_times, random_links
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
    if loaded[0] == "curve":
        pytest.skip("AequilibraE has no curves")
    theirs = pytest.importorskip("aequilibrae.paths.cython.AoN")
    name, links, flows = loaded
    more = {"inrets": [], "akcelik": ["beta", "length"]}.get(name, ["beta"])
    fields = ["capacity", "free_time", "alpha", *more]
    expected = np.zeros(COUNT)
    getattr(theirs, name)(expected, flows, *(links[field].copy() for field in fields), 1)
    np.testing.assert_allclose(link_times(links, flows), expected, rtol=1e-12)


def test_a_curve_joins_its_points_and_continues_its_last_slope():
    random = np.random.default_rng(1)
    links = random_links(random, COUNT, FUNCTIONS["curve"])
    flows = links["capacity"] * random.choice([0, 0.25, 0.5, *random.uniform(0, 4, 9)], COUNT)
    np.testing.assert_allclose(link_times(links, flows), plain_times(links, flows), rtol=1e-12)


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
        kinks = (link["capacity"] * [1.0, *link["ratios"][0]] - 3.0).clip(0.0, flows[index])
        area = sum(
            quad(lambda flow, link=link: link_times(link, np.array([flow]))[0], *piece)[0]
            for piece in pairwise(sorted({0.0, *kinks, flows[index]}))
        )
        assert beckmann_value(link, flows[index : index + 1]) == pytest.approx(area, rel=1e-8)
