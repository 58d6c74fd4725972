"""From a network file's fields to link records. A value that is reported gets a stand-in."""

from contextlib import suppress

import numpy as np

from dndp_core.city.network.delay_types import DelaySection, DelayTypes, delay_sections
from dndp_core.city.network.link_defaults import ALL_TYPES, LinkDefaults, link_types
from dndp_core.city.network.link_records import (
    Fault,
    access_for,
    blocked_nodes,
    conical_beta,
    faults,
)
from dndp_core.city.network.units import kilometres_per_length, kmh_per_speed, minutes_per_time
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.link_table import LinkTable
from dndp_core.model.arrays import Flags, Floats, Ints
from dndp_core.model.delay import CONICAL, CURVE
from dndp_core.model.errors import Feature, InputError, listing
from dndp_core.model.links import LINK, UNLIMITED_CAPACITY
from dndp_core.study.study_file import Study

_STAND_INS = {"free_time": 1.0, "capacity": UNLIMITED_CAPACITY, "beta": 1.0}
_CONICAL_STAND_INS = {"alpha": 4.0, "beta": 7.0 / 6.0}


class LinkReader:
    """`links` are the table's directed links, without buses. Unused ones may hold NaN."""

    def __init__(self, study: Study, table: LinkTable, diagnostics: Diagnostics) -> None:
        self._study, self._table, self._diagnostics = study, table, diagnostics
        network = study.keys.network
        self.links = links = np.zeros(len(table.directed[0]), LINK)
        self.has_stand_in = np.zeros(len(links), bool)
        self.unplaced_classes: set[int] = set()  # whose mode is wrong, so their links are unknown
        links["access"] = self._access()
        read, before = self._read_sources(), diagnostics.fault_count
        self._defaults = LinkDefaults(study, table, diagnostics)
        self.filled = self._defaults.filled
        self.lanes = self._read_lanes()
        self._types = DelayTypes(study, table, self.lanes)
        for error in self._types.errors():
            diagnostics.add(error)
        unread = self._set_values(read)
        links["free_time"] *= kmh_per_speed(study) if network.speed else minutes_per_time(study)
        is_empty = {name: np.isnan(links[name]) & ~unread[name] for name in unread}
        if network.speed:
            faults_so_far = diagnostics.fault_count
            unread["free_time"] |= self._turn_speeds_into_times()
            before += diagnostics.fault_count - faults_so_far
        if network.capacity_per_lane:
            links["capacity"] *= self.lanes
        # No road has a capacity of zero, so that stands for an empty cell.
        is_empty["capacity"] |= ~unread["capacity"] & ~(np.abs(links["capacity"]) > 0.0)
        values = {name: links[name] for name in (*unread, "function")}
        self._defaults.fill(values | {"lanes": self.lanes}, is_empty)
        self._free_connectors(is_empty["capacity"])
        for section in self._types.sections:
            if section.keys.derives_beta:
                where = self._types.links_of(section)
                links["beta"][where] = conical_beta(links["alpha"][where])
        for name, where in unread.items():
            is_unfilled = is_empty[name] & (diagnostics.fault_count > before)
            self._stand_in(name, where | is_unfilled)
        self.require_sound(np.zeros(len(links), bool))

    def require_sound(self, is_ridden: Flags) -> None:
        """Links need their values if a class may use them, or if passengers ride on them."""
        while True:
            links = self.links.copy()
            links["passengers"] = is_ridden
            if (fault := next(faults(links), None)) is None:
                return
            for section in self._types.sections:
                if (where := fault.where & self._types.links_of(section)).any():
                    self._diagnostics.add(self._error(fault._replace(where=where), section))
            self._stand_in(fault.field, fault.where)

    def _read_sources(self) -> dict[float | str, tuple[Floats, Flags]]:
        """Each field is read once, however many types use it."""
        sections = delay_sections(self._study, self._table)
        sources = dict.fromkeys(source for each in sections for source in each.sources.values())
        return {source: self._read(source, "[network]") for source in sources}

    def _set_values(self, read: dict[float | str, tuple[Floats, Flags]]) -> dict[str, Flags]:
        """As each link's type says. Returns, by field, where it could not be read."""
        links = self.links
        unread = {name: np.zeros(len(links), bool) for name in self._types.general.sources}
        for section in self._types.sections:
            section.set_function(links, where := self._types.links_of(section))
            for name, source in section.sources.items():
                links[name][where], unread[name][where] = (each[where] for each in read[source])
        return unread

    def _read(self, source: float | str, asked_by: str) -> tuple[Floats, Flags]:
        """The values, and where they could not be read."""
        count = len(self.links)
        if not isinstance(source, str):
            return np.full(count, source), np.zeros(count, bool)
        read = self._diagnostics.attempt(self._table.values_and_texts, source, asked_by)
        if read and read[1].any():
            self._diagnostics.add(self._table.text_error(source, read[1]))
        return read or (np.full(count, np.nan), np.ones(count, bool))

    def _read_lanes(self) -> Floats:
        """NaN where they are unknown. Faults in a field that the study does not name can wait."""
        network, table = self._study.keys.network, self._table
        lanes = np.full(len(self.links), np.nan)
        if network.lanes or (network.capacity_per_lane and not network.defaults):
            lanes = self._read(network.lanes or "lanes", "[network] lanes")[0]
        elif table.has_field("lanes"):
            with suppress(InputError):
                lanes = table.values_and_texts("lanes", "[network] lanes")[0]
        self._defaults.fill({"lanes": lanes}, {"lanes": np.isnan(lanes) | (lanes == 0.0)})
        return lanes

    def _free_connectors(self, has_no_capacity: Flags) -> None:
        """Many programs give a centroid connector no capacity, and mean that it has no limit."""
        table, links = self._table, self.links
        if not has_no_capacity.any():
            return
        tail, head = blocked_nodes(self._study, table)[table.node_ids.searchsorted(table.ends)]
        is_connector = link_types(table) == "centroid_connector"
        is_connector |= (tail != head) & (links["capacity"] == 0.0)
        is_delayed = (links["access"] != 0) & (links["free_time"] > 0.0)
        is_delayed &= (links["alpha"] != 0.0) | (links["function"] == CURVE)
        if (where := has_no_capacity & is_connector & is_delayed).any():
            links["capacity"][where] = UNLIMITED_CAPACITY
            ids = list(dict.fromkeys(table.link_id[table.directed[0][where]].tolist()))
            problem = f"connectors without a capacity are taken as unlimited: link {listing(ids)}"
            cure = "Give them one if they should get congested."
            self._diagnostics.warn(table.path, "", problem, cure, Feature(link_ids=ids))

    def _turn_speeds_into_times(self) -> Flags:
        """Returns where that failed for a reason other than the speed."""
        field, links = self._table.default_fields["length"], self.links
        lengths, unread = self._read(field, "[network] speed")
        unit = self._diagnostics.attempt(kilometres_per_length, self._study)
        speeds = np.where(links["free_time"] > 0.0, links["free_time"], np.nan)
        links["free_time"] = 60.0 * lengths * (unit or np.nan) / speeds
        is_bad = ~(lengths >= 0.0) & ~unread & (links["access"] != 0) & (speeds > 0.0)
        if is_bad.any():
            self._diagnostics.add(
                self._table.value_error(field, is_bad, "Give a length from 0 up.")
            )
        return unread | is_bad | (unit is None)

    def _stand_in(self, field: str, where: Flags) -> None:
        self.links[field][where] = _STAND_INS.get(field, 0.0)
        for name, value in _CONICAL_STAND_INS.items() if field in _CONICAL_STAND_INS else ():
            self.links[name][where & (self.links["function"] == CONICAL)] = value
        self.has_stand_in |= where

    def _error(self, fault: Fault, section: DelaySection) -> InputError:
        study, source, cure = self._study, section.sources[fault.field], f"Give {fault.demand}"
        for each in self.filled:
            if each.field == fault.field and (each.where & fault.where).any():
                location = ("network", "defaults", each.link_type, each.key)
                return study.error(location, f"{each.value:g} cannot be used", f"{cure}.")
        if not isinstance(source, str):
            key = (*section.location, section.key_of(fault.field))
            return study.error(key, f"{source:g} cannot be used", f"{cure}.")
        cells = self._table.values_and_texts(source, "[network]")[0]
        if fault.field == "capacity" and (error := self._lanes_error(fault, cells)):
            return error
        is_empty = np.isnan(cells) | ((cells == 0.0) & (fault.field == "capacity"))
        if is_empty[fault.where].any() and fault.field != "length":
            has_types = "link_type" in self._table.columns
            cure += ", or a default for the link's type" if has_types else ", or a default"
            cure += f' in [network.defaults], where "{ALL_TYPES}" stands for all types'
        return self._table.value_error(source, fault.where, f"{cure}.")

    def _lanes_error(self, fault: Fault, cells: Floats) -> InputError | None:
        """Where a capacity is missing only because the lanes are."""
        network, table = self._study.keys.network, self._table
        where = self._defaults.lacking_lanes(self.lanes)
        where |= network.capacity_per_lane & (cells > 0.0) & ~(self.lanes > 0.0)
        if not where[fault.where].all():
            return None
        field = network.lanes or "lanes"
        cure = "Its capacity is per lane. Give the lanes, or a default for 'lanes' or for "
        cure += "'capacity' in [network.defaults]."
        if table.has_field(field):
            return table.value_error(field, fault.where, cure)
        return InputError(table.path, "links", f"there is no field '{field}'", cure)

    def _access(self) -> Ints | int:
        study, table = self._study, self._table
        if table.modes is None:
            return (1 << len(study.keys.classes)) - 1
        distinct = set(table.modes)
        known = sorted(set("".join(distinct)))
        cure = f"Set 'mode' to one of: {listing(known, most=30)}."
        for index, section in enumerate(study.keys.classes):
            if section.mode is None and len(set(map(frozenset, distinct))) > 1:
                problem = "links differ in their modes, but none is given"
                self._diagnostics.add(study.error(("class", index), problem, cure))
            elif section.mode is not None and section.mode not in known:
                problem = f"no link has mode '{section.mode}'"
                self._diagnostics.add(study.error(("class", index, "mode"), problem, cure))
            else:
                continue
            self.unplaced_classes.add(index)
        placed = ~sum(1 << index for index in self.unplaced_classes)
        access = {modes: access_for(study, modes) & placed for modes in distinct}
        return np.array([access[modes] for modes in table.modes], np.int64)[table.directed[0]]
