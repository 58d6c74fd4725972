"""From a study's [design] or [lanes] section to limits on a plan's outcomes."""

import numpy as np

from dndp_core.city.city import City
from dndp_core.city.group_limits import group_limits
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.errors import listing, suggestion
from dndp_core.model.rules import Limit
from dndp_core.study.design_schema import LimitSection
from dndp_core.study.study_file import Location


def read_limits(city: City, section_name: str, diagnostics: Diagnostics) -> list[Limit]:
    """Those that can be read. The others are reported."""
    limits = []
    for index, section in enumerate(city.study.section(section_name).limit):
        with diagnostics.gathering():
            at = section_name, "limit", index
            limit = _limit(city, section, at, diagnostics)
            is_by_group = section.total == "group_loss"
            limits += (
                group_limits(city, section, limit, at, diagnostics) if is_by_group else [limit]
            )
    return limits


def _limit(city: City, section: LimitSection, at: Location, diagnostics: Diagnostics) -> Limit:
    link_weights = None
    if section.field:
        link_weights = city.link_values(section.field, "a limit", diagnostics, is_required=True)
    elif section.total == "vehicle_km":
        link_weights = city.kilometres("a limit", diagnostics)
    names = [each.name for each in city.study.keys.classes]
    chosen = section.classes or names
    factors = chosen if isinstance(chosen, dict) else dict.fromkeys(chosen, 1.0)
    scenarios = {each.name: each.weight for each in city.scenarios}
    weights = {section.scenario: 1.0} if section.scenario else scenarios
    for kind, given, known in (("class", factors, names), ("scenario", weights, scenarios)):
        for name in given.keys() - known:
            raise city.study.error(at, f"there is no {kind} '{name}'", suggestion(name, known))
    of_whom = f" of {listing(factors)}" if section.classes else ""
    return Limit(
        name=section.name or f"{section.field or section.total}{of_whom}",
        class_factors=np.array([factors.get(name, 0.0) for name in names]),
        link_weights=link_weights,
        scenario_weights=np.array([weights.get(name, 0.0) for name in scenarios]),
        at_most=section.at_most.of(0.0),
        plus_share_of_today=section.at_most.share,
    )
