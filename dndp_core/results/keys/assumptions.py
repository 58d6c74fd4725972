"""What a run left out or filled in, as keys of its result."""

from typing import Any

from dndp_core.city.checks.assumptions import used_defaults
from dndp_core.city.city import City


def assumption_keys(city: City) -> dict[str, Any]:
    base = city.base
    left_out = [
        {
            "scenario": each.scenario.name,
            "class": city.study.keys.classes[each.vehicle_class].name,
            "zone": base.table.node_ids[each.zone],
            "trips": each.trips.sum(),
        }
        for each in base.stranded
    ]
    defaults = [
        {"link_type": each.link_type, "key": each.key, "value": each.value, "count": where.sum()}
        for each, where in used_defaults(city)
    ]
    return {
        "intrazonal_trips": base.intrazonal_trips,
        "left_out_trips": float(sum(s.scenario.weight * s.trips.sum() for s in base.stranded)),
        "left_out": left_out,
        "defaults_used": sum(each["count"] for each in defaults),
        "defaults": defaults,
    }
