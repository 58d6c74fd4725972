"""From a limit on what any group may lose to one limit for each group."""

from dataclasses import replace

import numpy as np

from dndp_core.city.city import City
from dndp_core.city.zone_groups import read_zone_groups
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.text.sheet import heading_key
from dndp_core.model.errors import listing, suggestion
from dndp_core.model.rules import Limit
from dndp_core.model.zones import NO_ZONE, ZoneGroup
from dndp_core.study.design_schema import LimitSection
from dndp_core.study.study_file import Location

# The search forecasts every limit's outcome for every plan that it considers.
MOST_GROUPS = 200


def group_limits(
    city: City, section: LimitSection, whole: Limit, at: Location, diagnostics: Diagnostics
) -> list[Limit]:
    """`whole` is the section read as a limit on everyone's time, with its classes and scenarios."""
    factors = whole.class_factors
    if not isinstance(section.classes, dict):
        # As in the table of groups, whose `benefit` is then the very figure that is limited.
        factors = factors * np.array([each.weight for each in city.scenarios[0].demand.classes])
    of_whom = f"{listing(section.classes)} in " if section.classes else ""
    opening = f"{section.name}: " if section.name else f"time of {of_whom}"
    return [
        replace(
            whole,
            name=opening + group.label,
            class_factors=factors,
            plus_share_of_today=1.0 + section.at_most.share,
            counts_passengers=section.classes is None,
            zone_ids=group.zone_ids,
        )
        for group in _groups(city, section, at, diagnostics)
        if section.classes is None or NO_ZONE not in group.zone_ids
    ]


def _groups(
    city: City, section: LimitSection, at: Location, diagnostics: Diagnostics
) -> list[ZoneGroup]:
    study = city.study
    if study.keys.zones is None:
        cure = 'Add [zones] with group_by = "FIELD".'
        raise study.error(at, "the study has no groups of zones", cure)
    groups, fields = read_zone_groups(city.base, diagnostics), study.keys.zones.group_by
    if field := section.group_by:
        if heading_key(field) not in map(heading_key, fields):
            problem = f"'{field}' is not in group_by of [zones]"
            raise study.error((*at, "group_by"), problem, suggestion(field, fields))
        groups = [each for each in groups if heading_key(each.field) == heading_key(field)]
    # Without any groups, their table has been reported as faulty.
    if section.groups and (values := [each.value for each in groups]):
        for name in (name for name in section.groups if name not in values):
            problem = f"no trips start in a group '{name}'"
            raise study.error((*at, "groups"), problem, suggestion(name, values))
        groups = [each for each in groups if each.value in section.groups]
    if len(groups) > MOST_GROUPS:
        problem = f"there are {len(groups):,} groups, and a limit can hold for {MOST_GROUPS}"
        raise study.error(at, problem, "Merge groups, or name some with 'groups'.")
    return groups
