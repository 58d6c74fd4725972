"""The links on which each source's served trips drive, and where a trip would do better."""

from typing import Any, NamedTuple

import numpy as np

from dndp_core.assignment.routes.bundles import Routes
from dndp_core.assignment.ties.bushes import flows_within
from dndp_core.assignment.ties.choices import Choices
from dndp_core.assignment.ties.dijkstra import NO_LINK, Graph, shortest_tree
from dndp_core.assignment.ties.logit import onto_links
from dndp_core.assignment.ties.merges import Sources
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.jit import allocating_kernel, long_kernel


class UsedLinks(NamedTuple):
    """Of a run of sources."""

    first: Ints  # by source of the run
    links: Ints  # those of a tree of used routes are bitwise complements
    behind: Floats  # by link: the PCE-minutes that its traffic has driven before it


class Rivals(NamedTuple):
    """Pairs of a used route and another between the same nodes, by the full links on them."""

    first: Ints  # by pair
    links: Ints  # those that only the used route has, and as bitwise complements the other's
    key: Ints
    lead: Floats  # of the other route's cost over the used one's, without queues


@long_kernel
def find_used_links(
    graph: Graph,
    sources: Sources,
    routes: Routes,
    choices: Choices,
    moved: Floats,
    minutes: Floats,
    trace: float,
    first_source: int,
    end_source: int,
) -> UsedLinks:
    """After the split has `moved` flow between arcs. No more than a `trace` of flow is none."""
    is_road = np.ones(len(minutes), np.bool_)
    is_road[sources.unserved_link] = False
    first, links, behind = [0], [0][:0], np.zeros(len(minutes))
    for source in range(first_source, end_source):
        merges = np.searchsorted(choices.source, np.array([source, source + 1]))
        arcs = choices.first_arc[merges[0]], choices.first_arc[merges[1]]
        flow = flows_within(routes[source], is_road)[0]
        change, cost = onto_links(choices, moved, arcs[0], arcs[1], len(flow)), minutes.copy()
        for link in range(len(flow)):
            flow[link] += change[link]
            if flow[link] <= trace or not is_road[link]:
                cost[link] = np.inf
        tree = shortest_tree(graph, cost, sources.origin[source])
        for link, tail in enumerate(graph.tail):
            if cost[link] + tree.distance[tail] < np.inf:
                links.append(~link if tree.last_link[graph.head[link]] == link else link)
                behind[link] += flow[link] * tree.distance[tail]
        first.append(len(links))
    return UsedLinks(np.array(first), np.array(links), behind)


@long_kernel
def find_rivals(
    graph: Graph,
    sources: Sources,
    used: UsedLinks,
    running: Floats,
    queues: Floats,
    full_key: Ints,
    tolerance: float,
    first_source: int,
) -> Rivals:
    """The used routes that are not the cheapest under these `queues`, each with a cheapest one.

    `running` is by class and link. `full_key` is a random number for a full link, and else 0.
    """
    found, known_keys = ([0], [0][:0], [0][:0], [0.0][:0]), {np.int64(0)}
    used_link, balance = np.empty(len(graph.passable), np.int64), np.zeros(len(queues), np.int64)
    for position in range(len(used.first) - 1):
        source = first_source + position
        own = used.links[used.first[position] : used.first[position + 1]]
        plain = running[sources.vehicle_class[source]]
        cost = plain + queues
        tree = shortest_tree(graph, cost, sources.origin[source])
        used_link[sources.origin[source]] = NO_LINK
        for link in own:
            if link < 0:
                used_link[graph.head[~link]] = ~link
        for signed in own:
            link = ~signed if signed < 0 else signed
            tail, head = graph.tail[link], graph.head[link]
            if tree.distance[tail] + cost[link] - tree.distance[head] > tolerance:
                ways = (
                    _way(graph, used_link, link),
                    _way(graph, tree.last_link, tree.last_link[head]),
                )
                _add_rival(ways, plain, full_key, balance, known_keys, found)
    return Rivals(np.array(found[0]), np.array(found[1]), np.array(found[2]), np.array(found[3]))


@allocating_kernel
def _way(graph: Graph, last_link: Ints, link: int) -> list[int]:
    """The link, and those before it in a tree."""
    links = [0][:0]
    while link != NO_LINK:
        links.append(link)
        link = last_link[graph.tail[link]]
    return links


@allocating_kernel
def _add_rival(
    ways: tuple[list[int], list[int]],
    plain: Floats,
    full_key: Ints,
    balance: Ints,
    known_keys: set[Any],
    found: tuple[list[int], list[int], list[int], list[float]],
) -> None:
    """`balance` is by link, and zero before and after."""
    first, links, keys, leads = found
    key, lead = 0, 0.0
    for sign, way in ((1, ways[0]), (-1, ways[1])):
        for link in way:
            key, lead = key + sign * full_key[link], lead - sign * plain[link]
            balance[link] += sign
    is_new = key not in known_keys
    for way in ways:
        for link in way:
            if is_new and balance[link] != 0 and full_key[link] != 0:
                links.append(link if balance[link] > 0 else ~link)
            balance[link] = 0
    if is_new:
        known_keys.add(key)
        first.append(len(links))
        keys.append(key)
        leads.append(lead)
