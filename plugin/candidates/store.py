"""The study's candidates, in GeoPackage layers that the engine reads as they are."""

from __future__ import annotations

import itertools
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ..results.sources import lines_on_map
from ..study.document import StudyDocument
from ..styles import palette
from ..toolkit import tr

FORMAT = 1
_COLUMNS = (
    *(f"{name}:string" for name in ("project", "option", "action")),
    *(f"{name}:long" for name in ("link_id", "a_node", "b_node", "direction")),
    *(
        f"{name}:double"
        for name in ("capacity", "time", "cost", "capacity_max", "cost_per_capacity")
    ),
)
_UNIT_KEYS = ("time_unit", "speed_unit", "capacity_per_lane")
_STEMS = {"design": "candidates", "lanes": "bus_lanes"}

Row = tuple[dict[str, Any], QgsGeometry]


class CandidateError(Exception):
    pass


def _template(crs: QgsCoordinateReferenceSystem) -> QgsVectorLayer:
    layer = QgsVectorLayer("LineString?" + "&".join(f"field={c}" for c in _COLUMNS), "", "memory")
    layer.setCrs(crs)
    return layer


class CandidateStore:
    """`section` is "design" for road projects and "lanes" for bus lanes."""

    def __init__(self, document: StudyDocument, section: str) -> None:
        self._document, self.section = document, section

    def layer(self) -> QgsVectorLayer | None:
        """The GeoPackage layer, put on the map. None if the study has none."""
        path = self._document.file(self.section, "candidates")
        if path is None or path.suffix.lower() != ".gpkg":
            return None
        name = self._document.get(self.section, "layer")
        style = {"line_color": palette.REJECTED, "line_width": "0.5", "line_style": "dash"}
        layer = lines_on_map(f"{path}" + f"|layername={name}" * bool(name), path.stem, style)
        return layer if layer is not None and "project" in layer.fields().names() else None

    def add(self, rows: list[Row], crs: QgsCoordinateReferenceSystem) -> None:
        layer = self.layer() or self._create(crs)
        self._state_units(layer)
        given = {name for cells, _ in rows for name, value in cells.items() if value is not None}
        missing = given - set(layer.fields().names())
        layer.dataProvider().addAttributes(
            [f for f in _template(crs).fields() if f.name() in missing]
        )
        layer.updateFields()
        features = []
        for cells, shape in rows:
            feature, line = QgsFeature(layer.fields()), QgsGeometry(shape)
            line.transform(QgsCoordinateTransform(crs, layer.crs(), QgsProject.instance()))
            feature.setGeometry(line)
            for name in given & cells.keys():
                feature[name] = cells[name]
            features.append(feature)
        self._require(layer, layer.dataProvider().addFeatures(features)[0])

    def _state_units(self, layer: QgsVectorLayer) -> None:
        """The panel writes minutes and whole capacities, whatever the network's units are."""
        has_own = any(self._document.get("network", key) for key in _UNIT_KEYS)
        if self._document.get(self.section, "units") == "network":
            raise CandidateError(tr("These candidates are in the network's units: edit the layer."))
        if has_own and layer.featureCount() == 0:
            self._document.set(self.section, "units", value="standard")

    def change(self, feature: int, field: str, value: Any) -> None:
        if layer := self.layer():
            values = {feature: {layer.fields().indexOf(field): value}}
            self._require(layer, layer.dataProvider().changeAttributeValues(values))

    def delete(self, name: str) -> None:
        if layer := self.layer():
            ids = [each.id() for each in layer.getFeatures() if each["project"] == name]
            self._require(layer, layer.dataProvider().deleteFeatures(ids))

    def _require(self, layer: QgsVectorLayer, has_worked: bool) -> None:
        layer.reload()
        layer.triggerRepaint()
        if not has_worked:
            raise CandidateError(tr("{} cannot be changed. Is it read-only?", layer.source()))

    def _create(self, crs: QgsCoordinateReferenceSystem) -> QgsVectorLayer:
        study, other = self._document.path, self._document.file(self.section, "candidates")
        if study is None or other is not None:
            raise CandidateError(
                tr("Edit {} itself, or save it as a GeoPackage and choose that.", other)
            )
        paths = (
            study.with_name(f"{_STEMS[self.section]}{n or ''}.gpkg") for n in itertools.count()
        )
        path, options = (
            next(p for p in paths if not p.exists()),
            QgsVectorFileWriter.SaveVectorOptions(),
        )
        options.layerName = "candidates"
        options.layerOptions = [f"DESCRIPTION=DNDP Planner candidates, format {FORMAT}"]
        context = QgsProject.instance().transformContext()
        QgsVectorFileWriter.writeAsVectorFormatV3(_template(crs), str(path), context, options)
        if not path.exists():
            raise CandidateError(tr("{} cannot be written.", path))
        self._document.set(self.section, "candidates", value=path.name)
        return self.layer()
