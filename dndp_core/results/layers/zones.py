"""The layer `zone_benefits` and the table `group_benefits`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dndp_core.city.city import City
from dndp_core.city.geography import reprojected
from dndp_core.io.network.project_zones import read_zone_polygons
from dndp_core.io.output.geopackage import Layer
from dndp_core.io.text.sheet import heading_key
from dndp_core.model.arrays import Ints, Records
from dndp_core.model.network import positions_of
from dndp_core.model.zones import NO_ZONE
from dndp_core.results.layers.links import Columns, on_map
from dndp_core.results.zone_benefits import ZoneBenefits

_GROUP_TYPES: dict[str, type] = {"field": str, "group": str}
_GROUP_TYPES |= dict.fromkeys(("zones", "zones_gaining", "zones_losing"), int)
# Among polygons, a zone that has none is a disc with this share of the median zone's width.
_DISC_RADIUS = 0.15


def zone_layers(city: City, benefits: ZoneBenefits, keys: Mapping[str, Any]) -> dict[str, Layer]:
    table = Layer(_columns(benefits))
    layers = {"zone_benefits": on_map(city, table, *_shapes(city, benefits.zone_id))}
    if groups := keys["group_benefits"]:
        types = _GROUP_TYPES | {name: _GROUP_TYPES.get(name, float) for name in groups[0]}
        layers["group_benefits"] = Layer.of_rows(types, groups)
    return layers


def _columns(benefits: ZoneBenefits) -> Columns:
    zones, saved = benefits.zone_id.tolist(), benefits.minutes_saved
    group_of: dict[str, dict[int, str]] = {}
    for group in benefits.groups:
        own = group_of.setdefault(f"group_{heading_key(group.field)}", {})
        own |= dict.fromkeys(group.zone_ids.tolist(), group.value)
    return {
        "zone_id": (int, [None if zone == NO_ZONE else zone for zone in zones]),
        "class": (str, benefits.class_names),
        **{name: (str, [own[zone] for zone in zones]) for name, own in group_of.items()},
        "trips": (float, benefits.trips),
        **({} if benefits.trips_after is None else {"trips_after": (float, benefits.trips_after)}),
        "minutes_before": (float, benefits.minutes_before),
        "minutes_after": (float, benefits.minutes_after),
        "minutes_saved": (float, saved),
        "minutes_saved_per_trip": (float, saved / benefits.trips),
        "weight": (float, benefits.weight),
        "benefit": (float, benefits.benefit),
        "zone_benefit_per_trip": (float, benefits.zone_benefit_per_trip),
        **{name: (float, values) for name, values in benefits.money.items()},
    }


def _shapes(city: City, zone_ids: Ints) -> tuple[Records | None, str]:
    """By row, and their type: the project's polygons if it has any, and else the centroids."""
    if (shapes := city.geography.shapes) is None:
        return None, "Point"
    import shapely

    nodes = positions_of(city.table.node_ids, zone_ids)
    points = np.where(nodes >= 0, shapes.points[nodes], np.array(None))
    stored = read_zone_polygons(city.table.path) if city.study.keys.network.project else {}
    areas = {
        zone: shape if crs == shapes.crs else reprojected(shape, crs, shapes.crs)
        for zone in set(zone_ids.tolist()) & stored.keys()
        for shape, crs in [stored[zone]]
    }
    if not areas:
        return points, "Point"
    radius = _DISC_RADIUS * np.median([each.area for each in areas.values()]) ** 0.5
    drawn = np.full(len(zone_ids), None, object)
    for row, (zone, point) in enumerate(zip(zone_ids.tolist(), points, strict=True)):
        if zone in areas:
            drawn[row] = areas[zone]
        elif point is not None:
            drawn[row] = shapely.MultiPolygon([point.buffer(radius)])
    return drawn, "MultiPolygon"
