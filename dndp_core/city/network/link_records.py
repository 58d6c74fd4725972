"""Where a link record's values come from, and which of them are safe to solve with."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dndp_core.io.network.link_table import LinkTable
from dndp_core.model.arrays import Flags, Floats, Records
from dndp_core.model.delay import AKCELIK, BPR2, CONICAL, CURVE, INRETS
from dndp_core.model.links import UNLIMITED_CAPACITY
from dndp_core.study.delay_schema import DelayFunction
from dndp_core.study.study_file import Study

# Far above any calibrated power; with much more, link times overflow.
MAX_POWER = 50
_USUAL_PARAMETERS = {
    "bpr": {"alpha": 0.15, "beta": 4.0},
    "bpr2": {"alpha": 0.15, "beta": 4.0},
    "akcelik": {"alpha": 0.25},
}


class Fault(NamedTuple):
    where: Flags
    field: str  # of the link record
    demand: str  # what the value must be


def parameter_sources(
    study: Study, table: LinkTable, delay: DelayFunction | None = None
) -> dict[str, float | str]:
    """By field of the link record: a number, or the name of the network's field.

    Without `delay`, they are for links whose type has no function of its own.
    """
    network, delay = study.keys.network, delay or study.keys.network.delay
    sources: dict[str, float | str] = {"alpha": 0.0, "beta": 0.0, "length": 0.0}
    sources |= _USUAL_PARAMETERS.get(delay.function, {})
    if delay.function in ("bpr", "bpr2"):
        sources |= {key: table.default_fields.get(key, sources[key]) for key in ("alpha", "beta")}
    given = {"alpha": delay.alpha, "beta": delay.tau, "length": delay.length}
    if delay.beta is not None:
        given["beta"] = delay.beta
    sources |= {key: value for key, value in given.items() if value is not None}
    time = network.speed or network.time or table.default_fields["time"]
    return sources | {"free_time": time, "capacity": network.capacity}


def blocked_nodes(study: Study, table: LinkTable) -> Flags:
    """By node: whether routes may not pass through it."""
    asked = study.keys.network.block_centroid_flows
    return table.blockable if asked is None else (table.blockable | table.is_zone) & asked


def conical_beta(alpha: Floats) -> Floats:
    """Spiess's value, at which an empty link has its free-flow time."""
    alpha = np.where(alpha > 1.0, alpha, np.nan)
    return (2.0 * alpha - 1.0) / (2.0 * alpha - 2.0)


def access_for(study: Study, modes: str) -> int:
    classes = enumerate(study.keys.classes)
    return sum(1 << index for index, each in classes if each.mode is None or each.mode in modes)


def faults(links: Records) -> Iterator[Fault]:
    """Values that no assignment can use, on links that carry a class or passengers."""
    is_driven = links["access"] != 0
    is_used = is_driven | (links["passengers"] > 0.0)
    for where, field, demand in _rules(links, is_driven):
        if (where & is_used).any():
            yield Fault(where & is_used, field, demand)


def _rules(links: Records, is_driven: Flags) -> Iterator[Fault]:
    def outside(field: str, least: float, most: float = 1e300) -> Flags:
        return ~((links[field] >= least) & (links[field] <= most))

    function, alpha, beta = links["function"], links["alpha"], links["beta"]
    is_bpr, is_conical = function <= BPR2, function == CONICAL
    is_flat = ((links["free_time"] == 0.0) & (function != AKCELIK)) | (is_bpr & (alpha == 0.0))
    factors = links["factors"][function == CURVE]
    is_flat[function == CURVE] |= factors.max(axis=1) == factors[:, 0]
    yield Fault(outside("free_time", 0.0), "free_time", "a time from 0 up, or a speed above 0")
    yield Fault(is_driven & ~is_flat & ~(links["capacity"] > 0.0), "capacity", "a number above 0")
    yield Fault(outside("alpha", 0.0), "alpha", "a number from 0 up")
    yield Fault((function == INRETS) & outside("alpha", 0.0, 1.0), "alpha", "a number from 0 to 1")
    yield Fault(is_conical & ((alpha == 0.0) | np.isnan(beta)), "alpha", "a number above 1")
    yield Fault(outside("beta", 0.0), "beta", "a number from 0 up")
    yield Fault(is_bpr & ~is_flat & (beta > 0.0) & (beta < 1.0), "beta", "a number from 1 up")
    yield Fault(is_bpr & ~is_flat & (beta > MAX_POWER), "beta", f"a number up to {MAX_POWER}")
    is_negative = ~(2.0 + np.hypot(alpha, beta) - alpha - beta >= 0.0)
    cure = "(2·alpha − 1) / (2·alpha − 2) or near it; with this one, times fall below zero"
    yield Fault(is_conical & (is_negative | (beta == 0.0)), "beta", cure)
    yield Fault(outside("length", 0.0), "length", "a number from 0 up")


def made_harmless(links: Records) -> Records:
    """Fill what may be missing after the checks: values that no class or passenger depends on."""
    links = links.copy()
    is_limited = (links["capacity"] > 0.0) & (links["capacity"] < UNLIMITED_CAPACITY)
    links["capacity"][~is_limited] = UNLIMITED_CAPACITY
    for name, filler in (("free_time", 0.0), ("alpha", 1.0), ("beta", 1.0), ("length", 0.0)):
        links[name][~(np.isfinite(links[name]) & (links[name] >= 0.0))] = filler
    return links
