"""Readable names, with units, for the fields of every result table."""

from __future__ import annotations

from qgis.core import QgsVectorLayer

from ..toolkit import tr


def set_aliases(layer: QgsVectorLayer, facts: dict[str, str]) -> None:
    """`facts` are the run's plain keys, which tell the unit of costs and whose time is the aim."""
    own = _aliases_in_run(facts)
    if "route" in layer.fields().names():
        # On a link, buses are PCE.
        own["buses"] = tr("Trips in the period")
    for index, name in enumerate(layer.fields().names()):
        if name != "fid":
            layer.setFieldAlias(index, own.get(name) or alias_of(name))


def _aliases_in_run(facts: dict[str, str]) -> dict[str, str]:
    aliases = {}
    if unit := facts.get("cost_label"):
        costs = "cost", "cumulative_cost", "budget"
        aliases = {name: f"{alias_of(name)} ({unit})" for name in costs}
    if facts.get("objective") == "transit_travel_time":
        aliases |= {
            "benefit": tr("Everyone's time saved (min)"),
            "cumulative_benefit": tr("Everyone's time saved so far (min)"),
            "benefit_alone": tr("Bus passengers' time saved if built alone"),
            "benefit_in_plan": tr("Bus passengers' time saved within the plan"),
            "benefit_per_cost": tr("Bus passengers' time saved per unit of cost"),
            "makes_worse": tr("Makes bus trips slower"),
            "behind_best": tr("Bus passengers' time behind the best plan (min)"),
            "best": tr("Bus passengers' time in the best plan (min)"),
            "lower_bound": tr("Proven lower bound on bus passengers' time (min)"),
            "estimated_regret": tr("Bus passengers' time that a better plan might save (min)"),
        }
    return aliases


def alias_of(field: str) -> str:
    measure, _, state = field.rpartition("_")
    states = {"before": tr("before"), "after": tr("after"), "change": tr("change")}
    if measure and state in states:
        return f"{_measure_alias(measure)}, {states[state]}"
    return _measure_alias(field)


def _measure_alias(field: str) -> str:
    aliases = {
        "link_id": tr("Link ID"),
        "direction": tr("Direction"),
        "from_node": tr("From node"),
        "via_node": tr("Via node"),
        "penalty": tr("Turn penalty (min)"),
        "to_node": tr("To node"),
        "name": tr("Name"),
        "connector": tr("Zone connector"),
        "flow": tr("Flow (PCE)"),
        "time": tr("Travel time (min)"),
        "capacity": tr("Capacity (PCE)"),
        "volume_capacity": tr("Volume/capacity"),
        "project": tr("Project"),
        "option": tr("Option"),
        "action": tr("Action"),
        "cost": tr("Cost"),
        "selected": tr("Chosen"),
        "benefit_alone": tr("Time saved if built alone"),
        "benefit_in_plan": tr("Time saved within the plan"),
        "benefit_per_cost": tr("Time saved per unit of cost"),
        "benefit_error": tr("Precision of the time saved (min)"),
        "makes_worse": tr("Makes traffic worse"),
        "build_order": tr("Build order"),
        "buses": tr("Buses (PCE)"),
        "bus_time": tr("Bus time (min)"),
        "car_time": tr("Car time (min)"),
        "queue_delay": tr("Queue delay (min)"),
        "counted": tr("Counted (vehicles/h)"),
        "modelled": tr("Modelled (vehicles/h)"),
        "difference": tr("Modelled less counted (vehicles/h)"),
        "percent_difference": tr("Modelled less counted (%)"),
        "geh": tr("GEH"),
        "left_out": tr("Why it is no candidate"),
        "merit": tr("Merit index"),
        "is_observed": tr("Bus time was observed"),
        "passenger_minutes_lost": tr("Passengers' delay over free flow (min)"),
        "lane_from": tr("Lane taken from"),
        "parking_cost": tr("Cost of a lane from parking"),
        "shoulder_cost": tr("Cost of a lane from the shoulder"),
        "total_travel_time": tr("Total travel time (min)"),
        "benefit": tr("Time saved (min)"),
        "lower_bound": tr("Proven lower bound (min)"),
        "npv": tr("Net present value"),
        "npv_alone": tr("Net present value if built alone"),
        "npv_in_plan": tr("Net present value within the plan"),
        "npv_error": tr("Precision of the net present value"),
        "npv_bound": tr("Proven upper bound on net present value"),
        "benefit_cost_ratio": tr("Benefit-cost ratio"),
        "benefit_cost_ratio_alone": tr("Benefit-cost ratio if built alone"),
        "benefit_cost_ratio_in_plan": tr("Benefit-cost ratio within the plan"),
        "chosen_in": tr("Chosen in which cases"),
        "run_minutes": tr("Time of one run (min)"),
        "bus_hours": tr("Bus-hours"),
        "bus_hours_saved": tr("Bus-hours saved"),
        "buses_needed": tr("Buses needed, without layover"),
        "stop_id": tr("Stop ID"),
        "user_benefit": tr("Travellers' gain (min)"),
        "user_benefit_bound": tr("Proven: no plan gains more (min)"),
        "passenger_benefit": tr("Bus passengers' time saved (min)"),
        "road_minutes_lost": tr("Other road users' time lost (min)"),
        "break_even_factor": tr("Breaks even at this multiple of the ridership"),
        "break_even_passengers": tr("Passengers needed to break even"),
        "zone_id": tr("Zone of origin"),
        "minutes": tr("Time of all trips (min)"),
        "minutes_saved": tr("Time saved by all trips (min)"),
        "minutes_saved_per_trip": tr("Time saved per trip (min)"),
        "benefit_per_trip": tr("Time saved per trip, weighted (min)"),
        "zone_benefit_per_trip": tr("Time saved per trip, all classes of the zone (min)"),
        "zones_gaining": tr("Zones that gain"),
        "zones_losing": tr("Zones that lose"),
        "share_of_trips_gaining": tr("Share of trips from zones that gain"),
        "share_of_trips_losing": tr("Share of trips from zones that lose"),
        "present_benefit": tr("Benefit, present value"),
        "present_tolls": tr("Added tolls paid, present value"),
    }
    if field in aliases:
        return aliases[field]
    if field.startswith("flow_"):
        return tr("Flow of {} (vehicles)", field.removeprefix("flow_"))
    if field.startswith("group_"):
        return tr("Group by {}", field.removeprefix("group_"))
    return field.replace("_", " ").capitalize()
