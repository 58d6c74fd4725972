"""From matrix files to the demand of a scenario."""

from pathlib import Path

import numpy as np

from dndp_core.io.diagnostics import MOST_PARTS, Diagnostics
from dndp_core.io.matrices.aem import read_aem
from dndp_core.io.matrices.omx import read_omx
from dndp_core.io.matrices.trip_sheet import read_trip_sheet
from dndp_core.io.matrices.trip_table import TripTable
from dndp_core.io.network.link_table import LinkTable
from dndp_core.io.tntp.trips import has_tntp_trips, read_trips
from dndp_core.model.arrays import Flags
from dndp_core.model.demand import Demand, VehicleClass
from dndp_core.model.errors import Feature, InputError, listing, suggestion
from dndp_core.study.schema import Matrix, ScenarioSection
from dndp_core.study.study_file import Study

# In one cell. Some programs write 1e20 or more for a missing value.
MOST_TRIPS = 1e12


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
            kept = self._is_count(table, owner) & self._is_between_zones(table, owner)
            self._require_single_pairs(table, owner)
            cells = table.origin[kept], table.destination[kept], table.trips[kept]
            self._tables[key] = TripTable(path, *cells)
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
        for is_bad in (trips < 0.0, np.isnan(trips), trips > MOST_TRIPS):
            if (bad := np.flatnonzero(is_bad)).size:
                problem = f"the trips are {trips[bad[0]]:g}".replace("nan", "nan, or missing")
                problem += f" ({len(bad):,} such cells in all)" * (len(bad) > 1)
                self._diagnostics.add(_cell_error(table, owner, bad[0], problem, cure))
        return (trips >= 0.0) & (trips <= MOST_TRIPS)

    def _is_between_zones(self, table: TripTable, owner: str) -> Flags:
        if self._table is None or self._zones is None:
            return np.ones(len(table.trips), bool)
        ends, network = np.column_stack([table.origin, table.destination]), self._table.path.name
        is_unknown = ~np.isin(ends, self._zones)
        is_lost = is_unknown.any(axis=1)
        lost_ends, lost = ends[is_lost], table.trips[is_lost]
        lost = np.where(np.isfinite(lost) & (lost > 0.0), lost, 0.0)

        def error(zones: list[int], parts: list[InputError]) -> InputError:
            return InputError(
                table.path,
                f"{owner}, zone {listing(zones)}",
                f"{lost[np.isin(lost_ends, zones).any(axis=1)].sum():,.6g} trips start or end at "
                f"a zone that is no centroid in {network}",
                "Mark that node as a centroid, or correct the matrix's zone ids.",
                Feature(node_ids=zones),
                parts,
            )

        if zones := np.unique(ends[is_unknown]).tolist():
            parts = [error([zone], []) for zone in zones] if len(zones) <= MOST_PARTS else []
            self._diagnostics.add(error(zones, parts))
        return np.asarray(~is_lost)

    def _require_single_pairs(self, table: TripTable, owner: str) -> None:
        ends = np.column_stack([table.origin, table.destination])
        order = np.lexsort(ends.T)
        if (twice := order[1:][(ends[order[1:]] == ends[order[:-1]]).all(axis=1)]).size:
            problem = "the pair is listed twice"
            problem += f" ({len(twice):,} such pairs in all)" * (len(twice) > 1)
            self._diagnostics.add(_cell_error(table, owner, twice[0], problem, "Keep one."))


def _cell_error(table: TripTable, owner: str, cell: int, problem: str, cure: str) -> InputError:
    ends = [int(table.origin[cell]), int(table.destination[cell])]
    place = f"{owner}, zone {ends[0]} to {ends[1]}"
    return InputError(table.path, place, problem, cure, Feature(ends=ends))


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
        VehicleClass(each.name, each.pce, each.pce if each.weight is None else each.weight)
        for each in study.keys.classes
    )
    indices = (array[order].astype(np.uint32) for array in (vehicle_class, origin, end))
    demand = Demand(classes, next(indices), next(indices), next(indices), trips[order])
    return demand, float(trips[origin == end].sum())
