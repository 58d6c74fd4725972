"""What a run left out or filled in, as keys of its result."""

from typing import Any

from dndp_core.city.checks.assumptions import used_defaults
from dndp_core.city.city import City


def assumption_keys(city: City) -> dict[str, Any]:
    base = city.base
    lost = [
        (each.scenario, each.vehicle_class, base.table.node_ids[each.zone], each.trips.sum())
        for each in base.stranded
    ] + list(base.outside)
    classes = city.study.keys.classes
    left_out = [
        {"scenario": scenario.name, "class": classes[index].name, "zone": zone, "trips": trips}
        for scenario, index, zone, trips in lost
    ]
    defaults = [
        {"link_type": each.link_type, "key": each.key, "value": each.value, "count": where.sum()}
        for each, where in used_defaults(city)
    ]
    return {
        "intrazonal_trips": base.intrazonal_trips,
        "left_out_trips": float(sum(scenario.weight * trips for scenario, *_, trips in lost)),
        "left_out": left_out,
        "defaults_used": sum(each["count"] for each in defaults),
        "defaults": defaults,
    }
