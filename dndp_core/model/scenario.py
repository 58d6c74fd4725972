"""A demand scenario or period."""

from dataclasses import dataclass

from dndp_core.model.arrays import Records
from dndp_core.model.demand import Demand
from dndp_core.model.transit import Transit


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    demand: Demand
    links: Records  # the network's links, with this scenario's buses and passengers
    weight: float = 1.0
    capacity_scale: float = 1.0  # applies to today's links and to the candidates' alike
    transit: Transit | None = None  # where passengers choose their routes

    def scaled(self, links: Records) -> Records:
        scaled = links.copy()
        scaled["capacity"] *= self.capacity_scale
        return scaled
