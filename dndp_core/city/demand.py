"""From matrix files to the demand of a scenario."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dndp_core.io.diagnostics import MOST_PARTS, Diagnostics
from dndp_core.io.matrices.aem import read_aem
from dndp_core.io.matrices.omx import read_omx
from dndp_core.io.matrices.trip_sheet import read_trip_sheet
from dndp_core.io.matrices.trip_table import TripTable
from dndp_core.io.network.link_table import LinkTable
from dndp_core.io.tntp.trips import has_tntp_trips, read_trips
from dndp_core.model.arrays import Flags, Ints
from dndp_core.model.demand import Demand, VehicleClass
from dndp_core.model.errors import Feature, InputError, listing, suggestion
from dndp_core.study.schema import Matrix, ScenarioSection
from dndp_core.study.study_file import Study

# In one cell. Some programs write 1e20 or more for a missing value.
MOST_TRIPS = 1e12


class Outside(NamedTuple):
    """Trips that are left out, as the network lacks one of their zones."""

    scenario: ScenarioSection
    vehicle_class: int
    zone_id: int
    trips: float


class MatrixReader:
    """Faulty cells and files are reported and left out. `table` is None if it is unreadable."""

    def __init__(self, study: Study, table: LinkTable | None, diagnostics: Diagnostics) -> None:
        self._study, self._table, self._diagnostics = study, table, diagnostics
        self._zones = None if table is None else table.node_ids[table.is_zone]
        self._tables: dict[tuple[Path, Matrix], TripTable] = {}

    @property
    def files(self) -> list[Path]:
        return [path for path, _ in self._tables]

    def class_trips(self, index: int, scenario: ScenarioSection) -> list[TripTable]:
        sections = self._study.keys.classes
        names = [section.name for section in sections]
        for name in sorted(scenario.demand.keys() - names):
            problem, location = f"there is no class '{name}'", ("scenario", index, "demand")
            self._diagnostics.add(self._study.error(location, problem, suggestion(name, names)))
        return [
            self.trips(each, scenario.demand.get(each.name), f"class '{each.name}'")
            for each in sections
        ]

    def trips(self, section: Matrix, override: Matrix | None, owner: str) -> TripTable:
        """A checked matrix, unscaled. `owner` says in messages whose trips these are."""
        own = {name: getattr(section, name) for name in Matrix.model_fields}
        matrix = Matrix(**own | (override.model_dump(exclude_none=True) if override else {}))
        key = (path := self._study.file(matrix.matrix or "")), matrix
        if key not in self._tables:
            none = np.zeros(0, np.int64)
            read = self._diagnostics.attempt(self._read_file, *key)
            table = read or TripTable(path, none, none, np.zeros(0))
            table = _cells(table, self._is_count(table, owner))
            table = self._with_single_pairs(table, owner, matrix.repeated_pairs == "add")
            is_inside = self._is_between_zones(table, owner)
            self._tables[key] = replace(_cells(table, is_inside), outside=self._outside(table))
        return self._tables[key]

    def _read_file(self, path: Path, matrix: Matrix) -> TripTable:
        suffix = path.suffix.lower()
        if suffix in (".omx", ".h5", ".hdf5"):
            return read_omx(path, matrix.core, matrix.mapping, self._zones, self._diagnostics)
        if suffix == ".aem":
            return read_aem(path, matrix.core, matrix.mapping)
        if suffix in (".tntp", ".dat") or (suffix == ".txt" and has_tntp_trips(path)):
            return read_trips(path)
        if suffix in (".csv", ".tsv", ".txt"):
            return read_trip_sheet(path, matrix.core, matrix.decimal, self._diagnostics)
        cure = "Save it as OMX (.omx), CSV (.csv), AequilibraE (.aem) or TNTP (.tntp)."
        raise InputError(path, "", "this kind of file cannot be read as demand", cure)

    def _is_count(self, table: TripTable, owner: str) -> Flags:
        trips, cure = table.trips, f"Give numbers from 0 up to {MOST_TRIPS:.0e}."
        for is_bad in (trips < 0.0, trips > MOST_TRIPS):
            if (bad := np.flatnonzero(is_bad)).size:
                problem = f"the trips are {trips[bad[0]]:g}"
                problem += f" ({len(bad):,} such cells in all)" * (len(bad) > 1)
                self._diagnostics.add(_cell_error(table, owner, bad[0], problem, cure))
        if (empty := np.flatnonzero(np.isnan(trips))).size:
            # AequilibraE fills a new matrix with NaN, and assigns those cells as no trips.
            problem = "the trips are nan, or missing"
            problem += f" ({len(empty):,} such cells in all)" * (len(empty) > 1)
            if len(empty) == len(trips):
                cure = "No cell has any: check the core, and export the matrix again."
                self._diagnostics.add(_cell_error(table, owner, empty[0], problem, cure))
            else:
                cure = "They are taken as no trips: write 0 there if that is right."
                self._diagnostics.take_warnings(
                    [_cell_error(table, owner, empty[0], problem, cure)]
                )
        return (trips >= 0.0) & (trips <= MOST_TRIPS)

    def _is_between_zones(self, table: TripTable, owner: str) -> Flags:
        if self._table is None or self._zones is None:
            return np.ones(len(table.trips), bool)
        ends, network = np.column_stack([table.origin, table.destination]), self._table.path.name
        is_unknown = ~np.isin(ends, self._zones)
        is_lost = is_unknown.any(axis=1)
        lost_ends, lost = ends[is_lost], table.trips[is_lost]
        is_allowed = self._study.keys.network.trips_without_path == "leave_out"
        cure = "Mark that node as a centroid, or correct the matrix's zone ids."
        if not is_allowed:
            cure += (
                ' To run without these trips, set trips_without_path = "leave_out" in [network].'
            )

        def error(zones: list[int], parts: list[InputError]) -> InputError:
            return InputError(
                table.path,
                f"{owner}, zone {listing(zones)}",
                f"{lost[np.isin(lost_ends, zones).any(axis=1)].sum():,.6g} trips start or end at "
                f"a zone that is no centroid in {network}" + ". They are left out" * is_allowed,
                cure,
                Feature(node_ids=zones),
                parts,
            )

        if zones := np.unique(ends[is_unknown]).tolist():
            parts = [error([zone], []) for zone in zones] if len(zones) <= MOST_PARTS else []
            if is_allowed:
                self._diagnostics.take_warnings([error(zones, parts)])
            else:
                self._diagnostics.add(error(zones, parts))
        return np.asarray(~is_lost)

    def _outside(self, table: TripTable) -> dict[int, float]:
        """Each trip is laid to its origin if that is unknown, and else to its destination."""
        if self._zones is None:
            return {}
        zone = np.where(np.isin(table.origin, self._zones), table.destination, table.origin)
        is_lost = ~np.isin(zone, self._zones)
        zones, place = np.unique(zone[is_lost], return_inverse=True)
        totals = np.bincount(place, table.trips[is_lost], len(zones))
        return dict(zip(zones.tolist(), totals.tolist(), strict=True))

    def _with_single_pairs(self, table: TripTable, owner: str, adds_up: bool) -> TripTable:
        ends = np.column_stack([table.origin, table.destination])
        order = np.lexsort(ends.T)
        is_repeat = (ends[order[1:]] == ends[order[:-1]]).all(axis=1)
        if not is_repeat.any():
            return table
        if not adds_up:
            twice = order[1:][is_repeat]
            problem = "the pair is listed twice"
            problem += f" ({len(twice):,} such pairs in all)" * (len(twice) > 1)
            cure = 'To add them up, set repeated_pairs = "add" beside the matrix. '
            cure += "If they are different periods or classes, keep those of one."
            self._diagnostics.add(_cell_error(table, owner, twice[0], problem, cure))
        firsts = np.flatnonzero(np.append(True, ~is_repeat))
        added = np.add.reduceat(table.trips[order], firsts)
        return replace(_cells(table, order[firsts]), trips=added)


def _cells(table: TripTable, kept: Flags | Ints) -> TripTable:
    return TripTable(table.path, table.origin[kept], table.destination[kept], table.trips[kept])


def _cell_error(table: TripTable, owner: str, cell: int, problem: str, cure: str) -> InputError:
    ends = [int(table.origin[cell]), int(table.destination[cell])]
    place = f"{owner}, zone {ends[0]} to {ends[1]}"
    return InputError(table.path, place, problem, cure, Feature(ends=ends))


def trips_outside(
    study: Study, tables: list[TripTable], scenario: ScenarioSection
) -> list[Outside]:
    scale = scenario.demand_scale * study.keys.solver.demand_scale
    return [
        Outside(scenario, index, zone, scale * trips)
        for index, table in enumerate(tables)
        for zone, trips in table.outside.items()
    ]


def demand_of(
    study: Study, table: LinkTable, tables: list[TripTable], scenario: ScenarioSection
) -> tuple[Demand, float]:
    """The scenario's demand from each class's trips, and those within a zone, which use no link."""
    scale = scenario.demand_scale * study.keys.solver.demand_scale
    vehicle_class = np.repeat(np.arange(len(tables)), [len(each.trips) for each in tables])
    origin = table.node_ids.searchsorted(np.concatenate([t.origin for t in tables]))
    end = table.node_ids.searchsorted(np.concatenate([t.destination for t in tables]))
    trips = scale * np.concatenate([each.trips for each in tables])
    order = np.lexsort((end, origin, vehicle_class))
    order = order[((origin != end) & (trips > 0.0))[order]]
    classes = tuple(
        VehicleClass(
            each.name,
            each.pce,
            (each.occupancy or each.pce) if each.weight is None else each.weight,
        )
        for each in study.keys.classes
    )
    indices = (array[order].astype(np.uint32) for array in (vehicle_class, origin, end))
    demand = Demand(classes, next(indices), next(indices), next(indices), trips[order])
    return demand, float(trips[origin == end].sum())
