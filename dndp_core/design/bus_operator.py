"""The operator's costs as a part of what a design minimises.

A bus whose minute costs as much as k passengers' minutes weighs as k passengers on its link. Only
bounds see it so. An equilibrium keeps the true passengers, since money must not change it.
"""

from dataclasses import dataclass

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.network import Network
from dndp_core.model.variants import Variants


@dataclass(frozen=True, eq=False)
class BusOperator:
    weights: Floats  # by road: the passengers whose time is worth as much as all its buses'
    network: Network
    today: Records

    def charge(self, traffic: Traffic) -> float:
        return float(self.weights @ traffic.bus_times)

    def as_passengers(self, records: Records, links: Ints | None = None) -> Records:
        """A copy with the buses among the passengers. By default, each link has a record."""
        links = np.arange(len(records)) if links is None else links
        roads = self.network.road_of[links]
        # Buses go where their load goes. Those that load no road never leave it for a lane.
        has_buses = _is_loaded(records) | ((roads == links) & ~_is_loaded(self.today[roads]))
        weights = np.pad(self.weights, (0, self.network.link_count - len(self.weights)))
        weighted = records.copy()
        weighted["passengers"] += has_buses * weights[roads]
        return weighted

    def in_variants(self, variants: Variants) -> Variants:
        links = np.repeat(variants.site_link, np.diff(variants.first_variant)).astype(np.int64)
        return variants._replace(records=self.as_passengers(variants.records, links))


def _is_loaded(records: Records) -> Records:
    return np.asarray(records["background"] + records["passengers"] > 0.0)
