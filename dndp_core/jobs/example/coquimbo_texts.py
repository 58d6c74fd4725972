"""The study file of the Coquimbo example, and the README that states its assumptions."""

from dndp_core.jobs.example import coquimbo_demand as demand
from dndp_core.jobs.example.coquimbo_roads import ROAD_TYPES
from dndp_core.model.errors import listing

STUDY = f"""\
# Coquimbo and La Serena in the morning peak hour. README.md says what is assumed.
format = 1

[network]
project = "."
time = "travel_time"
capacity = "capacity"
lanes = "lanes"
block_centroid_flows = true

[network.delay]
function = "bpr"
alpha = 0.15
beta = 4

[[class]]
name = "car"
mode = "c"
matrix = "{demand.MATRIX}"
core = "cars"

[transit]
timetable = "public_transport.sqlite"
period = ["07:00", "08:00"]
matrix = "{demand.MATRIX}"
core = "transit"

[lanes]
budget = 2                     # km of bus lane
corridors = true
"""


def readme(trips: demand.Trips) -> str:
    roads = "\n".join(
        f"| `{name}` | {road.speed} | {road.one_way_lanes} | {road.lane_capacity:,} |"
        for name, road in ROAD_TYPES.items()
    )
    return f"""\
# Coquimbo and La Serena, Chile

The streets, zones, population and timetable are those of the example that comes with AequilibraE,
whose streets are from OpenStreetMap (© OpenStreetMap contributors, ODbL). **The demand, the
capacities and most speeds are assumed and not calibrated. Base no decision about the real city on
this study.**

```sh
dndp lanes study.toml --out results
```

## Roads

| Link type | km/h | Lanes if one-way | PCE per lane and hour |
|---|---|---|---|
{roads}

- A link keeps its own speed where that is lower than its type's.
- A link keeps its own lanes, rounded down to at least one. Without any, a two-way link has one in
  each direction, and a one-way link has those of the table.
- The results are in the link fields `speed`, `lanes`, `capacity` and `travel_time` (minutes).
- Congestion follows the BPR function with alpha 0.15 and beta 4.

## Trips from 07:00 to 08:00

The data has no jobs, so population both sends and attracts trips. There are no trucks, no trips
within a zone and none from outside the city.

| Core of `{demand.MATRIX}` | Trips | Per resident | A destination's pull |
|---|---|---|---|
| `cars` | {trips.cars.sum():,.0f} | {demand.CAR_TRIPS_PER_RESIDENT} | \
population × exp(−{demand.CAR_DECAY_PER_MINUTE} × free-flow minutes) |
| `transit` | {trips.passengers.sum():,.0f} | {demand.BUS_TRIPS_PER_RESIDENT} | \
population × exp(−{demand.BUS_DECAY_PER_KM} × straight km) |

- Zone {listing(trips.cut_off)} has no car trips: it is cut off, in one direction or both.
- Bus trips join zones whose centroids are within {demand.LONGEST_WALK_METRES} m of a stop, and more
  than {demand.SHORTEST_BUS_TRIP_METRES:,} m apart.

## Buses

The timetable is unchanged. It holds one route, with a bus every five minutes each way, and so only
a small part of the city's service.

The direction from Coquimbo to La Serena is matched to roads for just 3.4 of its 19.8 km. On the
rest, its buses add no traffic, keep the timetable's times and can get no lane; each run warns of
this. On matched roads buses take the road's time, which is much shorter than the timetable's.
"""
