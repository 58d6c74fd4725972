"""The groups that a study's [zones] sorts the origins into."""

import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.project_zones import read_zone_fields
from dndp_core.io.text.sheet import Sheet
from dndp_core.io.zone_table import open_zone_table, zone_values
from dndp_core.model.errors import Feature, InputError, listing
from dndp_core.model.zones import NO_ZONE, ZoneGroup
from dndp_core.study.zones_schema import ZonesSection

NO_VALUE, WITHOUT_ZONE = "(no value)", "(bus passengers without a zone)"
OPERATOR, WITH_OPERATOR = "(bus operator)", "(bus operator, and passengers without a zone)"


def read_zone_groups(base: BaseCase, diagnostics: Diagnostics) -> list[ZoneGroup]:
    """For each field in turn, groups that hold every trip once. Empty without [zones]."""
    if (keys := base.study.keys.zones) is None:
        return []
    return diagnostics.attempt(_groups, base, keys, diagnostics) or []


def with_group_of_no_zone(groups: list[ZoneGroup]) -> list[ZoneGroup]:
    """With the bus operator in each field's last group, which any passengers of no zone share."""
    extended = []
    for field in dict.fromkeys(each.field for each in groups):
        own = [each for each in groups if each.field == field]
        zoned = [each for each in own if NO_ZONE not in each.zone_ids]
        name = OPERATOR if len(zoned) == len(own) else WITH_OPERATOR
        extended += [*zoned, ZoneGroup(field, name, np.array([NO_ZONE]))]
    return extended


def _groups(base: BaseCase, keys: ZonesSection, diagnostics: Diagnostics) -> list[ZoneGroup]:
    sheet, before = _open(base, keys, diagnostics), diagnostics.fault_count
    fields = list(dict.fromkeys(keys.group_by))
    values = zone_values(sheet, keys.id_field, fields, diagnostics)
    if diagnostics.fault_count > before:
        return []
    _check_ids(base, sheet.path, set(values), diagnostics)
    origins, groups = _origin_ids(base), []
    has_link_passengers = any(
        each.transit is None and each.links["passengers"].any() for each in base.scenarios
    )
    for index, field in enumerate(fields):
        members: dict[str, list[int]] = defaultdict(list)
        for zone in origins:
            members[(zone in values and values[zone][index]) or NO_VALUE].append(zone)
        _warn_of_values(sheet.path, field, members, diagnostics)
        if has_link_passengers:
            members[WITHOUT_ZONE].append(NO_ZONE)
        ordered = sorted(members, key=_reading_order)
        groups += [ZoneGroup(field, value, np.array(members[value], np.int64)) for value in ordered]
    return groups


def _open(base: BaseCase, keys: ZonesSection, diagnostics: Diagnostics) -> Sheet:
    study = base.study
    if keys.table:
        form = keys.id_field, keys.layer, keys.encoding
        return open_zone_table(study.file(keys.table), *form, diagnostics)
    if study.keys.network.project and (sheet := read_zone_fields(base.table.path)):
        return sheet
    cure = f'Add table = "FILE", with the columns {keys.id_field} and {listing(keys.group_by)}.'
    raise study.error(("zones",), f"{base.table.path.name} has no table of zones", cure)


def _origin_ids(base: BaseCase) -> list[int]:
    """Of the zones where any trip starts, by road or by bus."""
    ids = [base.table.node_ids[np.unique(each.demand.origin)] for each in base.scenarios]
    ids += [t.zone_ids[t.zone_trips > 0.0] for each in base.scenarios if (t := each.transit)]
    return list(np.unique(np.concatenate(ids)).tolist())


def _check_ids(base: BaseCase, path: Path, listed: set[int], diagnostics: Diagnostics) -> None:
    centroids = set(base.table.node_ids[base.table.is_zone].tolist())
    cure = "A zone's id must be the node id of its centroid: check 'id_field' in [zones]."
    if not listed & centroids:
        raise InputError(
            path, "", f"none of its zones is a centroid in {base.table.path.name}", cure
        )
    if unknown := sorted(listed - centroids):
        problem = f"this is no centroid in {base.table.path.name}, and so has no trips"
        diagnostics.warn(path, f"zone {listing(unknown)}", problem, cure)


def _warn_of_values(
    path: Path, field: str, members: Mapping[str, list[int]], diagnostics: Diagnostics
) -> None:
    if zones := members.get(NO_VALUE):
        problem = f"trips start here, but '{field}' has no value. They form the group {NO_VALUE}"
        feature = Feature(node_ids=zones)
        diagnostics.warn(path, f"zone {listing(zones)}", problem, "Give each a value.", feature)
    spellings: dict[str, str] = {}
    for value in members:
        if (other := spellings.setdefault(value.casefold(), value)) != value:
            problem = f"'{other}' and '{value}' are two groups"
            diagnostics.warn(path, f"field '{field}'", problem, "Spell them alike if they are one.")


def _reading_order(value: str) -> tuple[bool, str, str]:
    """Ward 2 comes before Ward 10, and the groups of the leftovers come last."""
    padded = re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), value.casefold())
    return value in (NO_VALUE, WITHOUT_ZONE), padded, value
