"""Small seeded cities with every feature of the model, and plain reference calculations."""

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from dndp_core.model.curves import set_points
from dndp_core.model.delay import AKCELIK, CONICAL, CURVE, FUNCTIONS, INRETS, link_times
from dndp_core.model.demand import Demand, VehicleClass
from dndp_core.model.links import LINK
from dndp_core.model.network import Network


def network_of(tail, head, links, bias=None, passable=None):
    tail, head = np.array(tail, np.uint32), np.array(head, np.uint32)
    nodes = int(max(tail.max(), head.max())) + 1
    return Network(
        node_ids=np.arange(1, nodes + 1),
        passable=np.ones(nodes, bool) if passable is None else passable,
        tail=tail,
        head=head,
        link_ids=np.arange(1, len(tail) + 1),
        directions=np.ones(len(tail), np.int64),
        links=links,
        bias=np.zeros((1, len(tail))) if bias is None else bias,
    )


def demand_of(rows, classes=None):
    """Rows of class, origin, destination and trips."""
    columns = np.array(sorted(rows), float).reshape(-1, 4).T
    indices = (np.ascontiguousarray(column, np.uint32) for column in columns[:3])
    return Demand(classes or (VehicleClass("car"),), *indices, columns[3].copy())


def bpr_links(times, capacities, alpha=0.15, beta=4.0):
    links = np.zeros(len(times), LINK)
    links["free_time"], links["capacity"] = times, capacities
    links["alpha"], links["beta"], links["access"] = alpha, beta, 1
    return links


def random_links(random, count, function):
    links = bpr_links(random.uniform(1, 8, count), random.uniform(8, 30, count))
    links["function"], links["length"] = function, random.uniform(2, 30, count)
    links["alpha"], links["beta"] = random.uniform(0.1, 1, count), random.choice([1, 2.5, 4], count)
    if function == CONICAL:
        links["alpha"] = alpha = random.uniform(2, 6, count)
        links["beta"] = (2 * alpha - 1) / (2 * alpha - 2)
    elif function == INRETS:
        links["alpha"] = random.uniform(0.6, 0.98, count)
    elif function == AKCELIK:
        links["beta"] = random.choice([0.8, 8.0, 200.0], count)
    elif function == CURVE:
        for index in range(count):
            set_points(links[index : index + 1], random_points(random))
    return links


def random_points(random):
    """A curve with kinks both ways, flat stretches and cliffs."""
    pieces = random.integers(1, 6)
    widths = random.choice([0.02, 0.25, 0.5, random.uniform(0.1, 1)], pieces)
    rises = random.choice([0.0, 0.0, 0.1, 0.5, random.uniform(0, 3)], pieces)
    return [(0.0, 1.0), *zip(widths.cumsum().tolist(), (1 + rises.cumsum()).tolist(), strict=True)]


def mix_functions(random, links):
    """Gives about half of the links a curve, and the others any function."""
    for index in range(len(links)):
        function = random.choice([CURVE, random.integers(len(FUNCTIONS))])
        other = random_links(random, 1, function)
        for name in ("function", "alpha", "beta", "point_count", "ratios", "factors"):
            links[name][index] = other[name][0]


def random_city(random, unbuilt=0, is_mixed=False):
    """A ring that all may use, zones beside it, and chords; the last `unbuilt` are closed."""
    ring, zones = int(random.integers(4, 8)), int(random.integers(2, 5))
    ends = [(zones + n, zones + (n + 1) % ring) for n in range(ring)]
    for zone in range(zones):
        for node in zones + random.choice(ring, random.integers(1, 3), replace=False):
            ends += [(zone, node), (node, zone)]
    backbone = len(ends)
    ends += (zones + random.integers(ring, size=(random.integers(3, 9) + unbuilt, 2))).tolist()
    count, class_count = len(ends), int(random.integers(1, 4))
    links = random_links(random, count, random.integers(5))
    links["free_time"][random.random(count) < 0.1] = 0.0
    links["access"] = random.integers(1, 2**class_count, count)
    links["access"][:backbone], links["access"][count - unbuilt :] = 2**class_count - 1, 0
    has_buses = (random.random(count) < random.choice([0, 0.5])) & (links["access"] > 0)
    links["background"] = has_buses * random.uniform(0, 6, count)
    links["passengers"] = has_buses * random.uniform(0, 40, count)
    is_biased = random.random((class_count, 1)) < 0.5
    bias = is_biased * random.uniform(0, 3, (class_count, count))
    passable = np.arange(zones + ring) >= zones * random.integers(2)
    classes = tuple(
        VehicleClass(f"class {k}", pce, random.choice([pce, random.uniform(0.2, 4)]))
        for k, pce in enumerate(random.choice([0.5, 1.0, 2.5], class_count))
    )
    network = network_of(*zip(*ends, strict=True), links, bias, passable)
    demand = random_demand(random, zones, classes)
    if random.random() < 0.5:
        _add_ties(random, network)
    if is_mixed:
        mix_functions(random, network.links)
    return network, demand


def _add_ties(random, network):
    """What makes an equilibrium one of many: a toll that all pay, and round numbers."""
    links, count = network.links, network.link_count
    network.bias[:] = random.choice([0, 1, 2], count) * random.integers(2)
    if random.random() < 0.5:
        links["free_time"] = np.ceil(links["free_time"] / 3)
        links["capacity"] = random.choice([10, 20], count)
    if random.random() < 0.3 and links["function"][0] < CONICAL:
        links["alpha"] *= random.random(count) < 0.6


def random_demand(random, zones, classes):
    rows = [
        (k, origin, end, random.uniform(0.2, 1) * 70 / zones**2 / len(classes) / each.pce)
        for k, each in enumerate(classes)
        for origin in range(zones)
        for end in range(zones)
        if origin != end and (origin == 0 or random.random() < 0.8)
    ]
    return demand_of(rows, classes)


def plain_times(links, flow):
    """Curves by numpy's interpolation. The other functions are tested against AequilibraE's."""
    times = link_times(links, flow)
    for index in np.flatnonzero(links["function"] == CURVE):
        link = links[index]
        x, y = (link[name][: link["point_count"]] for name in ("ratios", "factors"))
        ratio = (flow[index] + link["background"]) / link["capacity"]
        beyond = max(ratio - x[-1], 0.0) * (y[-1] - y[-2]) / (x[-1] - x[-2])
        times[index] = link["free_time"] * (np.interp(ratio, x, y) + beyond)
    return times


def shortest_costs(network, cost, origin):
    """By scipy's Dijkstra. Closed links cost infinity."""
    usable = network.passable[network.tail] | (network.tail == origin)
    table = np.full((network.node_count, network.node_count), np.inf)
    np.minimum.at(table, (network.tail[usable], network.head[usable]), cost[usable])
    return dijkstra(csgraph_from_dense(table, null_value=np.inf), indices=origin)


def least_costs(network, demand, links, cost):
    """Each pair's shortest route under `cost` plus its class's bias."""
    trees, least = {}, []
    for k, origin, end in zip(demand.vehicle_class, demand.origin, demand.destination, strict=True):
        if (k, origin) not in trees:
            own = np.where(links["access"] >> int(k) & 1, cost + network.bias[k], np.inf)
            trees[k, origin] = shortest_costs(network, own, origin)
        least.append(trees[k, origin][end])
    return np.array(least)


def assert_carries(network, demand, links, flows, volume=None, rounding=1e-9):
    """Each class's flows take its trips from origin to destination, on links open to it."""
    volume = demand.volume if volume is None else volume
    for k, own in enumerate(flows):
        is_own, nodes = demand.vehicle_class == k, network.node_count
        starting = np.bincount(demand.origin[is_own], volume[is_own], nodes)
        ending = np.bincount(demand.destination[is_own], volume[is_own], nodes)
        leaving, entering = (np.bincount(end, own, nodes) for end in (network.tail, network.head))
        margin = rounding * demand.volume.sum()
        np.testing.assert_allclose(leaving - entering, starting - ending, atol=margin)
        blocked = ~network.passable
        np.testing.assert_allclose(leaving[blocked], starting[blocked], atol=margin)
        assert own.min() >= 0.0
        assert not own[links["access"] >> k & 1 == 0].any()


def checked_gap(network, demand, links, flows, cost=None, rounding=1e-9):
    """The relative gap of [class, link] flows, worked out without the solver."""
    assert_carries(network, demand, links, flows, rounding=rounding)
    cost = link_times(links, flows.sum(axis=0)) if cost is None else cost
    spent = (flows * (cost + network.bias)).sum()
    return (spent - demand.volume @ least_costs(network, demand, links, cost)) / (spent or 1.0)
