"""Where something was counted."""

from typing import NamedTuple


class Site(NamedTuple):
    links: tuple[int, ...]  # of the base case: one direction, or both of a two-way total
    vehicles: float  # in the study's period


def two_way_sites(links: tuple[int, ...], count: float, is_total: bool) -> list[Site]:
    return [Site(links, count)] if is_total else [Site((link,), count) for link in links]
