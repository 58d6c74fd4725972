"""How a lane study weighs buses against cars."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dndp_core.city.city import City
from dndp_core.model.rules import Limit
from dndp_core.model.scenario import Scenario
from dndp_core.study.key_types import Amount


def lane_limits(city: City) -> Iterator[Limit]:
    """With an accepted loss, the last one is the total travel time."""
    keys = city.study.keys.lanes
    if keys.max_added_car_time:
        yield _growth_limit(city, "road travel time", keys.max_added_car_time)
    if keys.accept_loss:
        total = _growth_limit(city, "total travel time", keys.accept_loss)
        yield replace(total, counts_passengers=True)


def passengers_only(scenario: Scenario) -> Scenario:
    """The same traffic, in which only the bus passengers' time counts."""
    classes = tuple(replace(each, weight=0.0) for each in scenario.demand.classes)
    return replace(scenario, demand=replace(scenario.demand, classes=classes))


def _growth_limit(city: City, name: str, growth: Amount) -> Limit:
    return Limit(
        name,
        class_factors=np.array([each.weight for each in city.scenarios[0].demand.classes]),
        link_weights=None,
        scenario_weights=np.array([each.weight for each in city.scenarios]),
        at_most=growth.of(0.0),
        plus_share_of_today=1.0 + growth.share,
    )
