"""What the chosen plan gives to the trips of each class from each zone."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.city.zone_groups import with_group_of_no_zone
from dndp_core.model.appraisal import UnitValues
from dndp_core.model.arrays import Flags, Floats, Ints
from dndp_core.model.zones import NO_ZONE, ZoneGroup
from dndp_core.results.solved_design import SolvedDesign

PASSENGERS, OPERATOR = "bus passengers", "bus operator"
# Minutes a trip. A zone whose trips change by less neither gains nor loses.
SLIGHT_CHANGE = 0.01


@dataclass(frozen=True, eq=False)
class ZoneBenefits:
    """One row for each zone and class with trips, in that order, weighted over the scenarios."""

    zone_id: Ints
    class_names: list[str]
    weight: Floats  # of one of the class's minutes in the total travel time
    trips: Floats  # NaN for the passengers of `NO_ZONE`
    minutes_before: Floats
    minutes_after: Floats
    minutes_saved: Floats  # where demand responds, the gain in consumer surplus
    trips_after: Floats | None  # only there
    money: dict[str, Floats]  # present values by their name in the results; empty without any
    groups: list[ZoneGroup]

    @property
    def has_zone(self) -> Flags:
        return np.asarray(self.zone_id != NO_ZONE)

    @cached_property
    def benefit(self) -> Floats:
        """These add up to the plan's."""
        return self.weight * self.minutes_saved

    @cached_property
    def zone_benefit_per_trip(self) -> Floats:
        """By row: the mean of all classes in its zone, each with its weight."""
        zone = np.unique(self.zone_id, return_inverse=True)[1]
        saved, trips = (np.bincount(zone, x) for x in (self.benefit, self.weight * self.trips))
        return np.divide(saved, trips, np.full(len(trips), np.nan), where=trips > 0.0)[zone]


def zone_benefits(solved: SolvedDesign, groups: list[ZoneGroup]) -> ZoneBenefits:
    scenarios = solved.city.scenarios
    before, after = ([each.origins for each in state] for state in (solved.before, solved.after))
    # Scenarios may have different origins, but no plan changes those of one.
    entries = np.concatenate([np.column_stack([e.zone_id, e.traveller_class]) for e in before])
    rows, row_of = np.unique(entries, axis=0, return_inverse=True)

    def total(weights: Floats, by_scenario: list[Floats]) -> Floats:
        weighted = [weight * own for weight, own in zip(weights, by_scenario, strict=True)]
        return np.bincount(row_of.ravel(), np.concatenate(weighted), len(rows)).astype(np.float64)

    classes, weights = scenarios[0].demand.classes, np.array([each.weight for each in scenarios])
    names = [each.name for each in classes]
    names.append(f"{PASSENGERS} (transit)" if PASSENGERS in names else PASSENGERS)
    saved = [old.user_minutes - new.user_minutes for old, new in zip(before, after, strict=True)]
    money = {}
    if appraisal := solved.problem.appraisal:
        pairs = zip(solved.before, solved.after, strict=True)
        rises = [
            _spending(new, appraisal.values) - _spending(old, appraisal.values)
            for old, new in pairs
        ]
        money["present_benefit"] = total(appraisal.present_periods, [-each[0] for each in rises])
        money["present_tolls"] = total(appraisal.present_periods, [each[1] for each in rises])
    benefits = ZoneBenefits(
        zone_id=rows[:, 0],
        class_names=[names[index] for index in rows[:, 1]],
        weight=np.array([*(each.weight for each in classes), 1.0])[rows[:, 1]],
        trips=total(weights, [each.trips for each in before]),
        minutes_before=total(weights, [each.minutes for each in before]),
        minutes_after=total(weights, [each.minutes for each in after]),
        minutes_saved=total(weights, saved),
        trips_after=total(weights, [e.trips for e in after]) if solved.problem.response else None,
        money=money,
        groups=groups,
    )
    return _with_operator(benefits, solved)


def _with_operator(benefits: ZoneBenefits, solved: SolvedDesign) -> ZoneBenefits:
    """Its gain is a last row, of no zone. It has money alone, as its hours are no one's trips."""
    appraisal = solved.problem.appraisal
    if appraisal is None or appraisal.operating_costs is None:
        return benefits
    pairs = enumerate(zip(solved.before, solved.after, strict=True))
    saved = [appraisal.operating_cost(k, old.bus_times - new.bus_times) for k, (old, new) in pairs]
    own = {"present_benefit": float(appraisal.present_periods @ saved)}
    return replace(
        benefits,
        zone_id=np.append(benefits.zone_id, NO_ZONE),
        class_names=[*benefits.class_names, OPERATOR],
        weight=np.append(benefits.weight, 0.0),
        trips=np.append(benefits.trips, np.nan),
        minutes_before=np.append(benefits.minutes_before, 0.0),
        minutes_after=np.append(benefits.minutes_after, 0.0),
        minutes_saved=np.append(benefits.minutes_saved, 0.0),
        trips_after=None if (trips := benefits.trips_after) is None else np.append(trips, np.nan),
        money={name: np.append(rows, own.get(name, 0.0)) for name, rows in benefits.money.items()},
        groups=with_group_of_no_zone(benefits.groups),
    )


def _spending(traffic: Traffic, values: UnitValues) -> Floats:
    """In one period, by entry of its `origins`: the cost of travel, and below that the tolls."""
    origins, by_minute = traffic.origins, np.append(values.vehicle_minute, values.passenger_minute)
    on_links = traffic.sums_by_source(np.stack([values.by_link, values.tolls]))
    spending = np.zeros((2, len(origins.minutes)))
    spending[:, : on_links.shape[1]] = on_links
    spending[0] += by_minute[origins.traveller_class] * (origins.minutes + origins.surplus)
    return spending
