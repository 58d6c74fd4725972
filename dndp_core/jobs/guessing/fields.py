"""Which link fields hold the times, the capacities and the buses."""

from typing import Any

import numpy as np

from dndp_core.io.network.link_table import LinkTable
from dndp_core.jobs.guessing.notes import Notes
from dndp_core.model.errors import InputError, listing

# By key of the study: the usual names, the likeliest first.
_NAMES = {
    "time": ("free_flow_time", "fftime", "travel_time", "time"),
    "speed": ("free_flow_speed", "free_speed", "speed"),
    "capacity": ("capacity", "cap"),
    "lanes": ("lanes",),
    "alpha": ("b", "alpha"),
    "beta": ("power", "beta"),
    "background": ("bus_pce", "preload"),
    "passengers": ("bus_pax", "passengers"),
}


def filled_shares(table: LinkTable) -> dict[str, float]:
    """By field that has numbers: the share of the links that have one."""
    names = {name.removesuffix("_ab").removesuffix("_ba") for name in table.columns}
    shares = {}
    for name in sorted(names - {"ogc_fid", "link_id", "a_node", "b_node", "direction"}):
        try:
            shares[name] = float(np.isfinite(table.values(name, "")).mean())
        except (InputError, TypeError):
            continue
    return {name: share for name, share in shares.items() if share > 0.0}


def guess_fields(shares: dict[str, float], notes: Notes) -> tuple[dict[str, Any], dict[str, Any]]:
    """The sections [network] and [transit]. Of fields for one thing, the fullest is taken."""
    found: dict[str, str] = {}
    for keys in (("time", "speed"), *((key,) for key in list(_NAMES)[2:])):
        named = [(key, name) for key in keys for name in _NAMES[key] if name in shares]
        if not named:
            continue
        key, found[key] = max(named, key=lambda each: round(shares[each[1]], 1))
        if others := [f"'{name}'" for _, name in named if name != found[key]]:
            notes.passed_over.append(f"The link field {listing(others)}, for '{found[key]}'.")

    def section(*keys: str) -> dict[str, Any]:
        return {key: found[key] for key in keys if key in found}

    network = section("time", "speed", "capacity", "lanes")
    notes.assumed += _units(network)
    if len(delay := section("alpha", "beta")) < 2:
        usual = [text for text in ("alpha 0.15", "beta 4") if text.split()[0] not in delay]
        notes.assumed.append(f"Delays follow BPR, with {' and '.join(usual)}.")
    return network | {"delay": {"function": "bpr", **delay}}, section("background", "passengers")


def _units(network: dict[str, Any]) -> list[str]:
    texts = {
        "time": "'{}' is in minutes; if not, set time_unit.",
        "speed": "'{}' is in km/h and lengths in metres; if not, set speed_unit or length_unit.",
        "capacity": "'{}' is for all lanes of a direction; if not, set capacity_per_lane.",
    }
    return [text.format(network[key]) for key, text in texts.items() if key in network]
