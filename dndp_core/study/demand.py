"""From matrix files to the demand of a scenario."""

from pathlib import Path

import numpy as np

from dndp_core.io.aem import read_aem
from dndp_core.io.link_table import LinkTable
from dndp_core.io.omx import read_omx
from dndp_core.io.tntp import read_trips
from dndp_core.io.trip_table import TripTable
from dndp_core.model.demand import Demand, VehicleClass
from dndp_core.model.errors import InputError, listing, suggestion
from dndp_core.study.schema import Matrix, ScenarioSection
from dndp_core.study.study_file import Study


class DemandReader:
    def __init__(self, study: Study, table: LinkTable) -> None:
        self._study, self._table = study, table
        self._zones = table.node_ids[table.is_zone]
        self._tables: dict[tuple[Path, str | None, str | None], TripTable] = {}

    @property
    def files(self) -> list[Path]:
        return [path for path, _, _ in self._tables]

    def read(self, index: int, scenario: ScenarioSection) -> tuple[Demand, float]:
        """The scenario's demand, and its trips within a zone, which use no link."""
        sections = self._study.keys.classes
        names = [section.name for section in sections]
        for name in scenario.demand.keys() - names:
            location = ("scenario", index, "demand")
            raise self._study.error(
                location, f"there is no class '{name}'", suggestion(name, names)
            )
        scale = scenario.demand_scale * self._study.keys.solver.demand_scale
        tables = [
            self.trips(each, scenario.demand.get(each.name), f"class '{each.name}'")
            for each in sections
        ]
        vehicle_class = np.repeat(np.arange(len(tables)), [len(each.trips) for each in tables])
        origin = self._table.node_ids.searchsorted(np.concatenate([t.origin for t in tables]))
        end = self._table.node_ids.searchsorted(np.concatenate([t.destination for t in tables]))
        trips = scale * np.concatenate([each.trips for each in tables])
        order = np.lexsort((end, origin, vehicle_class))
        order = order[((origin != end) & (trips > 0.0))[order]]
        classes = tuple(
            VehicleClass(each.name, each.pce, each.pce if each.weight is None else each.weight)
            for each in sections
        )
        indices = (array[order].astype(np.uint32) for array in (vehicle_class, origin, end))
        demand = Demand(classes, next(indices), next(indices), next(indices), trips[order])
        return demand, float(trips[origin == end].sum())

    def trips(self, section: Matrix, override: Matrix | None, owner: str) -> TripTable:
        """A checked matrix, unscaled. `owner` says in messages whose trips these are."""
        override = override or Matrix()
        path = self._study.file(override.matrix or section.matrix or "")
        key = path, override.core or section.core, override.mapping or section.mapping
        if key not in self._tables:
            self._tables[key] = self._read_file(*key)
            self._require_sound(self._tables[key], owner)
        return self._tables[key]

    def _read_file(self, path: Path, core: str | None, mapping: str | None) -> TripTable:
        suffix = path.suffix.lower()
        if suffix in (".omx", ".h5", ".hdf5"):
            return read_omx(path, core, mapping, self._zones)
        if suffix == ".aem":
            return read_aem(path, core, mapping)
        if suffix in (".tntp", ".txt", ".dat"):
            return read_trips(path)
        cure = "Give an OMX (.omx), AequilibraE (.aem) or TNTP (.tntp, .txt) matrix."
        raise InputError(path, "", "this kind of file cannot be read as demand", cure)

    def _require_sound(self, table: TripTable, owner: str) -> None:
        def pair(cell: int) -> str:
            return f"{owner}, zone {table.origin[cell]} to {table.destination[cell]}"

        if (bad := np.flatnonzero(~(np.isfinite(table.trips) & (table.trips >= 0.0)))).size:
            problem = f"the trips are {table.trips[bad[0]]:g} ({len(bad):,} such cells in all)"
            raise InputError(table.path, pair(bad[0]), problem, "Give numbers from 0 up.")
        ends = np.column_stack([table.origin, table.destination])
        is_unknown = ~np.isin(ends, self._zones)
        if is_unknown.any():
            raise InputError(
                table.path,
                f"{owner}, zone {listing(np.unique(ends[is_unknown]))}",
                f"{table.trips[is_unknown.any(axis=1)].sum():,.6g} trips start or end at a zone "
                f"that is no centroid in {self._table.path.name}",
                "Mark that node as a centroid, or correct the matrix's zone ids.",
            )
        order = np.lexsort(ends.T)
        if (twice := order[1:][(ends[order[1:]] == ends[order[:-1]]).all(axis=1)]).size:
            raise InputError(table.path, pair(twice[0]), "the pair is listed twice", "Keep one.")
