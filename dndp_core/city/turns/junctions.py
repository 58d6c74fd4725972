"""Expanding junctions, so that a route pays for its turns and can make no banned one.

Roads arrive at a junction's entries and leave from its exits, and turn links join the two. The
junction's own node is left for the trips that start or end there.

A driver could get round a ban by a U-turn any number of links further on. So where U-turns are
banned, the other junctions are expanded too, but only as far as that ban needs.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from dndp_core.city.turns.rules import TurnRule
from dndp_core.model.arrays import Flags, Floats, Ints, Records
from dndp_core.model.links import LINK, UNLIMITED_CAPACITY
from dndp_core.model.turns import BANNED, Turn, Turns

_NO_TURN = -1, -1, -1

# By neighbouring node: the entry or the exit for the roads between it and the junction.
Sides = dict[int, int]


class Roads(NamedTuple):
    tail: Ints
    head: Ints
    # By link: the neighbour that turns name for it, at its head and at its tail. Those are its tail
    # and its head, except along a link that new junctions split.
    came_from: Ints
    leads_to: Ints
    is_usable: Flags  # by link: open to some class, today or under some plan
    passable: Flags  # by node
    is_zone: Flags
    class_count: int
    no_u_turns: Collection[Turn] = ()  # banned unless listed, even where U-turns are allowed

    def legs(self, links: Flags | slice) -> tuple[set[tuple[int, int]], set[tuple[int, int]]]:
        """The first two nodes of the turns off these links, and the last two of those onto them."""
        off = zip(self.came_from[links].tolist(), self.head[links].tolist(), strict=True)
        onto = zip(self.tail[links].tolist(), self.leads_to[links].tolist(), strict=True)
        return set(off), set(onto)


class Expansion(NamedTuple):
    """The arrays by link have the roads first, and then the turn links."""

    tail: Ints
    head: Ints
    passable: Flags
    turn_links: Records
    turns: Turns
    edited_link: dict[tuple[Turn, int], int]  # by turn and class, for the turns of projects


def expand_junctions(
    roads: Roads, rules: Iterable[TurnRule], allows_u_turns: bool, edited: Collection[Turn] = ()
) -> Expansion | None:
    """None if no rule can matter: a U-turn then never shortens a route."""
    ways_in, ways_out = roads.legs(roads.is_usable)

    def is_driven(turn: Turn) -> bool:
        return turn[:2] in ways_in and turn[1:] in ways_out and bool(roads.passable[turn[1]])

    builder = _Builder(roads, allows_u_turns, set(filter(is_driven, edited)))
    for rule in rules:
        if rule.classes and is_driven(rule.turn):
            builder.add_rule(rule)
    listed = {via for _, via, _ in (*builder.listed, *builder.edited)}
    if not listed:
        return None
    arrivals, departures = defaultdict[int, list[int]](list), defaultdict[int, list[int]](list)
    for start, via in sorted(ways_in):
        arrivals[via].append(start)
    for via, end in sorted(ways_out):
        departures[via].append(end)
    guarded = {via for _, via, _ in roads.no_u_turns}
    for via in np.flatnonzero(roads.passable).tolist():
        if via in listed:
            builder.expand_fully(via, arrivals[via], departures[via])
        elif not allows_u_turns or via in guarded:
            builder.forbid_u_turns(via, arrivals[via], departures[via])
    return builder.expansion()


class _Builder:
    def __init__(self, roads: Roads, allows_u_turns: bool, edited: set[Turn]) -> None:
        self._roads, self._allows_u_turns, self.edited = roads, allows_u_turns, edited
        self._everyone = (1 << roads.class_count) - 1
        self.listed: dict[Turn, Floats] = {}  # minutes by class
        self._junction_of = list(range(len(roads.passable)))
        self._entries: dict[int, Sides] = {}
        self._exits: dict[int, Sides] = {}
        self._links: list[tuple[int, int, float, int, Turn]] = []  # ends, minutes, access, turn
        self._edited_link: dict[tuple[Turn, int], int] = {}

    def add_rule(self, rule: TurnRule) -> None:
        minutes = self.listed.setdefault(rule.turn, self._unlisted_minutes(rule.turn))
        minutes[list(rule.classes)] = rule.minutes

    def expand_fully(self, via: int, arrivals: list[int], departures: list[int]) -> None:
        entries = self._entries[via] = {start: self._new_node(via) for start in arrivals}
        exits = self._exits[via] = {end: self._new_node(via) for end in departures}
        for start, entry in entries.items():
            for end, way_out in exits.items():
                self._add_turn((start, via, end), entry, way_out)
        self._add_free_links(self._trip_ends(via, entries, exits))

    def forbid_u_turns(self, via: int, arrivals: list[int], departures: list[int]) -> None:
        """Only two-way roads need an entry and an exit of their own. The rest share one of each."""
        # No route turns back into the blocked centroid that it came from.
        two_way = {node for node in {*arrivals} & {*departures} if self._roads.passable[node]}
        two_way = {node for node in two_way if self._is_banned_u_turn((node, via, node))}
        if not two_way:
            return
        entries, exits = (self._sides(via, nodes, two_way) for nodes in (arrivals, departures))
        u_turns = {(entries[node], exits[node]) for node in two_way}
        ways = {(entry, way_out) for entry in entries.values() for way_out in exits.values()}
        kept, same = _contracted(sorted(ways - u_turns) + self._trip_ends(via, entries, exits), via)
        self._entries[via] = {node: same.get(entry, entry) for node, entry in entries.items()}
        self._exits[via] = {node: same.get(way_out, way_out) for node, way_out in exits.items()}
        self._add_free_links(kept)

    def expansion(self) -> Expansion:
        roads, (starts, ends, minutes, access, turns) = self._roads, zip(*self._links, strict=True)
        leaving = zip(roads.tail.tolist(), roads.leads_to.tolist(), strict=True)
        arriving = zip(roads.came_from.tolist(), roads.head.tolist(), strict=True)
        tail = [self._exits.get(start, {}).get(end, start) for start, end in leaving]
        head = [self._entries.get(end, {}).get(start, end) for start, end in arriving]
        passable = np.ones(len(self._junction_of), bool)
        passable[: len(roads.passable)] = roads.passable
        passable[list(self._entries)] = False
        links = np.zeros(len(minutes), LINK)
        links["free_time"], links["access"] = minutes, access
        links["capacity"], links["beta"] = UNLIMITED_CAPACITY, 1.0
        # Nodes that were contracted away are left out of the numbering.
        all_ends = np.array([[*tail, *starts], [*head, *ends]])
        kept = np.union1d(np.arange(len(roads.passable)), all_ends)
        nodes, (new_tail, new_head) = np.array(turns), kept.searchsorted(all_ends)
        described = Turns(np.array(self._junction_of)[kept], nodes, nodes[:, 1] >= 0)
        return Expansion(new_tail, new_head, passable[kept], links, described, self._edited_link)

    def _unlisted_minutes(self, turn: Turn) -> Floats:
        return np.full(self._roads.class_count, BANNED if self._is_banned_u_turn(turn) else 0.0)

    def _is_banned_u_turn(self, turn: Turn) -> bool:
        return turn[0] == turn[2] and (not self._allows_u_turns or turn in self._roads.no_u_turns)

    def _add_turn(self, turn: Turn, entry: int, way_out: int) -> None:
        """Classes share a link where their penalty is the same and no project can change it."""
        minutes = self.listed.get(turn, self._unlisted_minutes(turn)).tolist()
        if turn in self.edited:
            for index, own in enumerate(minutes):
                self._edited_link[turn, index] = len(self._roads.tail) + len(self._links)
                self._add_link(entry, way_out, own, 1 << index, turn)
        elif turn in self.listed or min(minutes) < BANNED:
            for own in sorted(set(minutes)):
                classes = sum(1 << index for index, each in enumerate(minutes) if each == own)
                self._add_link(entry, way_out, own, classes, turn)

    def _add_link(self, start: int, end: int, minutes: float, classes: int, turn: Turn) -> None:
        state = (0.0, 0) if minutes == BANNED else (minutes, classes)
        self._links.append((start, end, *state, turn))

    def _add_free_links(self, ways: Iterable[tuple[int, int]]) -> None:
        self._links += [(start, end, 0.0, self._everyone, _NO_TURN) for start, end in ways]

    def _trip_ends(self, via: int, entries: Sides, exits: Sides) -> list[tuple[int, int]]:
        if not self._roads.is_zone[via]:
            return []
        starting = [(via, way_out) for way_out in sorted(set(exits.values()))]
        return starting + [(entry, via) for entry in sorted(set(entries.values()))]

    def _sides(self, via: int, neighbours: list[int], two_way: set[int]) -> Sides:
        shared = self._new_node(via)
        return {node: self._new_node(via) if node in two_way else shared for node in neighbours}

    def _new_node(self, via: int) -> int:
        self._junction_of.append(via)
        return len(self._junction_of) - 1


def _contracted(
    ways: list[tuple[int, int]], own_node: int
) -> tuple[list[tuple[int, int]], dict[int, int]]:
    """An entry with one way on is the same node as its exit, and so is an exit with one way in.

    Returns the ways that still need a link, and the node that stands for each one that went.
    """
    ways_on, ways_in = Counter(start for start, _ in ways), Counter(end for _, end in ways)
    kept, same = [], {}
    for start, end in ways:
        if own_node not in (start, end) and ways_on[start] == 1:
            same[start] = end
        elif own_node not in (start, end) and ways_in[end] == 1:
            same[end] = start
        else:
            kept.append((start, end))
    return kept, same
