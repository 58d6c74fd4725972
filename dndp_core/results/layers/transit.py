"""Passenger loads, routes and stops as map layers. They show the first scenario."""

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.assignment.transit.optimal_strategies import Rides
from dndp_core.city.city import City
from dndp_core.city.geography import reprojected
from dndp_core.io.output.geopackage import Layer
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.transit import Transit
from dndp_core.results.keys.outcomes import ROUTE_MEASURES, ROUTE_NAMES, route_states
from dndp_core.results.layers.links import Columns, LinkMap, on_map

Measures = dict[str, Floats]


def transit_layers(
    links: LinkMap, after: Traffic, before: Traffic | None = None
) -> dict[str, Layer]:
    """Routes and stops need a timetable and a matrix. Without `before`, nothing is compared."""
    states, transit = (
        [after] if before is None else [before, after],
        links.city.scenarios[0].transit,
    )
    if transit is None:
        return {"passenger_loads": _loads_on_roads(links, states)} if after.passengers.any() else {}
    rides = [each.rides for each in states if each.rides]
    points = _stop_points(links.city, transit)
    return {
        "passenger_loads": _with_other_hops(_loads_on_roads(links, states), transit, rides, points),
        "route_lines": _route_lines(links, transit, rides, points),
        "stops": _stops(links.city, transit, rides, points),
    }


def _columns(states: list[Measures]) -> Columns:
    if len(states) == 1:
        return {name: (float, values) for name, values in states[0].items()}
    before, after = states
    return {
        f"{name}_{when}": (float, values)
        for name, new in after.items()
        for when, values in (
            ("before", before[name]),
            ("after", new),
            ("change", new - before[name]),
        )
    }


def _loads_on_roads(links: LinkMap, states: list[Traffic]) -> Layer:
    stretches, transit = links.stretches, links.city.scenarios[0].transit
    is_served = states[0].passengers > 0.0
    is_served[transit.road_links if transit else []] = True
    shown = np.unique(stretches.of_road[is_served])
    measures = [
        {
            "passengers": stretches.mean(each.passengers)[shown],
            "bus_time": stretches.total(each.bus_times)[shown],
        }
        for each in states
    ]
    identity = links.identity(shown)
    del identity["project"]
    return links.layer(identity | _columns(measures), shown)


def _off_road_hops(transit: Transit) -> Ints:
    return np.setdiff1d(np.arange(len(transit.hop_route)), transit.leg_hop)


def _with_other_hops(loads: Layer, transit: Transit, rides: list[Rides], points: Records) -> Layer:
    """Hops that follow no road, as a train's, are straight lines without a link."""
    import shapely

    hops, names = _off_road_hops(transit), transit.schedule.stop_names
    ends, pair = np.unique(transit.schedule.hop_stops[hops], axis=0, return_inverse=True)
    runs, pair = transit.schedule.hop_runs[hops], pair.ravel()
    measures = [
        {
            "passengers": np.bincount(pair, each.hop_passengers[hops]).astype(np.float64),
            "bus_time": np.bincount(pair, runs * each.hop_minutes[hops]) / np.bincount(pair, runs),
        }
        for each in rides
    ]
    added = {name: values for name, (_, values) in _columns(measures).items()}
    added["name"] = [
        f"{names[a]} to {names[b]}" if names[a] and names[b] else None for a, b in ends
    ]
    added["connector"] = [0] * len(ends)
    columns = {
        name: (kind, [*values, *added.get(name, [None] * len(ends))])
        for name, (kind, values) in loads.columns.items()
    }
    lines = np.append(np.asarray(loads.geometry), shapely.shortest_line(*points[ends.T]))
    return Layer(columns, lines, loads.geometry_type, loads.crs)


def _route_lines(links: LinkMap, transit: Transit, rides: list[Rides], points: Records) -> Layer:
    import shapely

    assert links.lines is not None, "passengers walk to stops, so the network has its lines"
    states = [route_states(transit, each) for each in rides]
    columns: Columns = {n: (kind, [row[n] for row in states[0]]) for n, kind in ROUTE_NAMES.items()}
    columns |= _columns(
        [
            {name: np.array([row[name] for row in rows]) for name in ROUTE_MEASURES}
            for rows in states
        ]
    )
    off_road, shapes = _off_road_hops(transit), np.empty(len(transit.routes), object)
    for route in range(len(shapes)):
        roads = transit.leg_link[transit.hop_route[transit.leg_hop] == route]
        ends = transit.schedule.hop_stops[off_road[transit.hop_route[off_road] == route]]
        parts = [*links.lines[np.unique(links.stretches.of_road[roads])]]
        parts += [*shapely.shortest_line(*points[np.unique(ends, axis=0).T])]
        merged = shapely.line_merge(shapely.MultiLineString(parts), directed=True)
        shapes[route] = shapely.MultiLineString(list(shapely.get_parts(merged)))
    return on_map(links.city, Layer(columns), shapes, "MultiLineString")


def _stops(city: City, transit: Transit, rides: list[Rides], points: Records) -> Layer:
    """Of stops that operators share, one stands for all."""
    schedule = transit.schedule
    shown, (starts, ends) = np.unique(schedule.hop_stops), schedule.hop_stops.T
    routes: dict[int, dict[str, None]] = {stop: {} for stop in shown.tolist()}
    for stops, route in zip(schedule.hop_stops.tolist(), transit.hop_route.tolist(), strict=True):
        for stop in stops:
            routes[stop][transit.routes[route].route] = None

    def measures(own: Rides) -> Measures:
        # A pattern's first hop has no one who stays on from the hop before.
        staying = np.append((own.hop_passengers - own.hop_boardings)[1:], 0.0)
        leaving = (own.hop_passengers - staying).clip(0.0)
        return {
            "boardings": np.bincount(starts, own.hop_boardings, len(points))[shown].astype(float),
            "alightings": np.bincount(ends, leaving, len(points))[shown].astype(float),
        }

    columns: Columns = {
        "stop_id": (str, [schedule.stop_ids[stop] for stop in shown]),
        "name": (str, [schedule.stop_names[stop] for stop in shown]),
        "routes": (str, ["; ".join(each) for each in routes.values()]),
    }
    layer = Layer(columns | _columns([measures(each) for each in rides]))
    return on_map(city, layer, points[shown], "Point")


def _stop_points(city: City, transit: Transit) -> Records:
    """In the network's CRS."""
    import shapely

    crs = city.geography.shapes.crs if city.geography.shapes else None
    points = shapely.points(transit.schedule.stop_points)
    return np.asarray(reprojected(points, transit.schedule.crs, crs))
