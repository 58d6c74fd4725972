"""Where a run's GeoPackage lies, and what it holds."""

from __future__ import annotations

import itertools
import os
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsProject, QgsProviderRegistry, QgsVectorLayer

RESULTS, PROBLEMS = "results.gpkg", "problems.gpkg"
CHECKPOINT = "checkpoint.jsonl"


def table_sources(path: Path) -> dict[str, str]:
    """The layer source of each table, by the table's name."""
    tables = QgsProviderRegistry.instance().querySublayers(str(path))
    return {table.name(): f"{path}|layername={table.name()}" for table in tables}


def run_facts(layer: QgsVectorLayer) -> dict[str, str]:
    """The table `metadata` of the layer's GeoPackage. Empty if there is none."""
    path = QgsProviderRegistry.instance().decodeUri("ogr", layer.source()).get("path")
    table = QgsVectorLayer(f"{path}|layername=metadata", "", "ogr")
    rows = table.getFeatures() if table.isValid() else ()
    return {row["key"]: row["value"] for row in rows if row["value"]}


def folder_free_to_write(folder: Path, project: QgsProject | None, name: str = RESULTS) -> Path:
    """The folder itself or, while its results are open, its first free subfolder `run-N`.

    Windows refuses to replace an open GeoPackage. Elsewhere the open layers would mix the old
    data with the new, and their write-ahead log could corrupt the new file.
    """
    open_files = _files_open_in(project) if project else set()
    subfolders = (folder / f"run-{number}" for number in itertools.count(2))
    if not _is_open(folder / name, open_files):
        return folder
    free = next(subfolder for subfolder in subfolders if not subfolder.exists())
    if name == RESULTS:
        _hand_on_checkpoint(folder, free)
    return free


def _hand_on_checkpoint(folder: Path, target: Path) -> None:
    """So that a run can resume an interrupted one, although it writes to another folder."""
    found = [*folder.glob(CHECKPOINT), *folder.glob(f"run-*/{CHECKPOINT}")]
    if found:
        with suppress(OSError):
            target.mkdir()
            max(found, key=os.path.getmtime).replace(target / CHECKPOINT)


def _is_open(geopackage: Path, open_files: set[str]) -> bool:
    # The log also gives away another program, or a layer outside the project.
    has_write_ahead_log = Path(f"{geopackage}-wal").exists()
    return has_write_ahead_log or _canonical(geopackage) in open_files


def _files_open_in(project: QgsProject) -> set[str]:
    registry = QgsProviderRegistry.instance()
    return {
        _canonical(registry.decodeUri("ogr", layer.source()).get("path") or "")
        for layer in project.mapLayers().values()
        if layer.providerType() == "ogr"
    }


def _canonical(path: Path | str) -> str:
    return os.path.normcase(os.path.realpath(path))
