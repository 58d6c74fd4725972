"""The model's links and nodes as layers, read from a copy in the QGIS profile.

QGIS opens a SpatiaLite file for writing even for a read-only layer, and stores statistics in it
on closing. That would change the user's model, and with it the hash that ties results to it.
"""

from __future__ import annotations

import os
import shutil
from hashlib import sha256
from pathlib import Path
from tempfile import mkdtemp

from qgis.core import QgsLineSymbol, QgsProject, QgsVectorLayer

from ..results.sources import add_below_run
from ..styles import palette
from ..toolkit import profile_path, tr
from .document import StudyDocument
from .file_stamp import stamp_of

_IS_NETWORK = "dndp/network"
# A saved QGIS project may still name the copy of an earlier state of the model.
_COPIES_KEPT = 3


def network_layer(document: StudyDocument, table: str) -> QgsVectorLayer | None:
    """The links are put on the map, in place of any others. Raises OSError."""
    database = _database(document)
    source = f"{_copy_of(database)}|layername={table}" if database else None
    if table == "links":
        layer = _on_map(source)
    else:
        layer = QgsVectorLayer(source, table, "ogr") if source else None
    if layer is None or not layer.isValid():
        return None
    layer.setReadOnly(True)
    return layer


def _database(document: StudyDocument) -> Path | None:
    folder = document.file("network", "project")
    if folder is None:
        return None
    scenario = document.get("network", "project_scenario", default="root")
    folder = folder if scenario == "root" else folder / "scenarios" / str(scenario)
    database = folder if folder.is_file() else folder / "project_database.sqlite"
    return database.resolve() if database.is_file() else None


def _copy_of(database: Path) -> Path:
    # The log holds the saved edits of a program that still has the model open.
    log = Path(f"{database}-wal")
    parts = [database, log] if log.is_file() and log.stat().st_size else [database]
    copies = Path(profile_path("dndp", "networks", _short_hash(database)))
    folder = copies / _short_hash(stamp_of(parts))
    if not (folder / database.name).is_file():
        copies.mkdir(parents=True, exist_ok=True)
        for old in sorted(copies.iterdir(), key=os.path.getmtime)[: 1 - _COPIES_KEPT]:
            shutil.rmtree(old, ignore_errors=True)
        draft = Path(mkdtemp(dir=copies))
        try:
            for part in parts:
                shutil.copyfile(part, draft / part.name)
            shutil.rmtree(folder, ignore_errors=True)
            draft.rename(folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return folder / database.name


def _short_hash(value: object) -> str:
    return sha256(ascii(value).encode()).hexdigest()[:12]


def _on_map(source: str | None) -> QgsVectorLayer | None:
    project = QgsProject.instance()
    ours = [each for each in project.mapLayers().values() if each.customProperty(_IS_NETWORK)]
    usable = [each for each in ours if source and each.isValid()]
    project.removeMapLayers([each.id() for each in ours if each not in usable])
    for layer in usable:
        if Path(layer.source()) != Path(source or ""):
            layer.removeSelection()
            layer.setDataSource(source, layer.name(), "ogr")
    if usable or source is None:
        return next(iter(usable), None)
    layer = QgsVectorLayer(source, tr("Network"), "ogr")
    if not layer.isValid():
        return None
    if layer.isSpatial():
        grey = {"line_color": palette.QUIET_ROAD, "line_width": "0.2"}
        layer.renderer().setSymbol(QgsLineSymbol.createSimple(grey))
    layer.setCustomProperty(_IS_NETWORK, True)
    return add_below_run(layer)
