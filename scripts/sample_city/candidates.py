"""The road schemes on the planner's list. Costs are in millions."""

from .link_edits import Bypass, Closure, LinkEdit, NewRoad, TurnLane, Widening
from .network import Link
from .roads import ARTERIAL, BRIDGE, RING
from .turns import CASTLE_GATE_LEFT

FOUNDRY_CROSSING = ((2.25, -0.85), (1.75, 0.3))

# fmt: off
SCHEMES: tuple[NewRoad | Bypass | Widening | TurnLane | Closure, ...] = (
    # Rivals: both serve trips across the river west of the centre.
    NewRoad("Mill Bridge", ("Tannery", "Mill Cross"), BRIDGE, lanes=1, speed=60, cost=48),
    NewRoad("Ferry Bridge", ((-1.8, -1.95), (-1.6, 0.3)), BRIDGE, lanes=1, speed=55, cost=44,
            bend=0.08),
    # Partners: without its approach, the bridge ends in side streets.
    NewRoad("Foundry Bridge", FOUNDRY_CROSSING, BRIDGE, lanes=1, speed=50, cost=36),
    NewRoad("Foundry Bridge", FOUNDRY_CROSSING, BRIDGE, lanes=2, speed=60, cost=48),
    NewRoad("Foundry Bridge approach", ("Gasworks", FOUNDRY_CROSSING[0]), ARTERIAL, lanes=2,
            speed=60, cost=12, bend=-0.05),
    # Partners: the two halves of the gap in the ring road.
    NewRoad("Ring Road north link", ("North Junction", "Orchard Hill"), RING, lanes=2, speed=75,
            cost=33, bend=0.08),
    NewRoad("Ring Road east link", ("Orchard Hill", "East Junction"), RING, lanes=2, speed=75,
            cost=34, bend=0.08),
    # Both its ends are new junctions.
    Bypass("Old Town bypass", ("East Road", (2.0, 0.35)), ((1.4, 1.45),),
           ("North Road", (0.0, 2.0)), ARTERIAL, lanes=2, speed=60, cost=29),
    Widening("Old Bridge widening", ("Heath Road", "Old Bridge"), "Station", "Water Gate",
             cost=27),
    Widening("Quay Bridge widening", ("South Road", "Quay Bridge"), "Corn Exchange", "Quay Gate",
             cost=24),
    Widening("East Road widening", ("East Road",), "East Junction", "East Gate", cost=22),
    Widening("Dock Road widening", ("Dock Road",), "Gasworks", "Corn Exchange", cost=10),
    Widening("College Avenue upgrade", ("College Avenue",), "Hospital", "Foundry", cost=20,
             speed_gain=10),
    TurnLane("Castle Gate left turn", CASTLE_GATE_LEFT, minutes=0.1, cost=3),
    # Braess's paradox: the city is a little quicker without this short cut.
    Closure("Sparrow Rise closure", (-1.16, -0.47), cost=0.5),
)
# fmt: on


def candidate_edits(streets: list[Link]) -> list[LinkEdit]:
    return [edit for scheme in SCHEMES for edit in scheme.edits(streets)]
