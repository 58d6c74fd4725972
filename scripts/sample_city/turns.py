"""Left turns on the main roads that are banned, or wait long for a gap."""

import csv
from dataclasses import dataclass
from pathlib import Path

from .layout import locate
from .network import Link, Router, nearest_node
from .roads import LOCAL

Nodes = tuple[int, int, int]


@dataclass(frozen=True)
class Turn:
    """At one place on the main roads, coming from a second and going on towards a third."""

    start: str
    via: str
    end: str

    def nodes(self, streets: list[Link]) -> Nodes:
        main_roads = [link for link in streets if link.road_type is not LOCAL]
        places = self.start, self.via, self.end
        start, via, end = (nearest_node(main_roads, locate(place)) for place in places)
        router = Router(main_roads)
        return router.path(start, via)[-1].tail, via, router.path(via, end)[0].head


CASTLE_GATE_LEFT = Turn("College", "Castle Gate", "North Gate")

# Minutes, or None for a ban.
PENALTIES: dict[Turn, float | None] = {
    CASTLE_GATE_LEFT: None,
    Turn("Hospital", "North Gate", "Garden Gate"): None,
    Turn("West Gate", "Market Square", "North Gate"): None,
    Turn("East Gate", "Market Square", "Fish Market"): None,
    Turn("Stadium", "Corn Exchange", "Station"): None,
    Turn("Foundry", "East Gate", "Quay Gate"): 1.0,
}


def turn_penalties(streets: list[Link]) -> dict[Nodes, float | None]:
    return {turn.nodes(streets): minutes for turn, minutes in PENALTIES.items()}


def write_turns(penalties: dict[Nodes, float | None], folder: Path) -> None:
    with (folder / "turns.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["from_node", "via_node", "to_node", "penalty"])
        table.writerows([*nodes, minutes] for nodes, minutes in penalties.items())
