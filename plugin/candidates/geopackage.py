"""A GeoPackage layer of candidates. A value goes in as it is, or not at all."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from typing import Any

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsField,
    QgsGeometry,
    QgsLineSymbol,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..results.geopackage import table_sources
from ..results.sources import IS_EDITED_CANDIDATES
from ..styles import palette
from ..toolkit import tr
from .table import AMOUNT_COLUMNS, ID_COLUMNS, NAME_COLUMNS, CandidateError, Row, Table

FORMAT = 1
_STYLE = {"line_color": palette.REJECTED, "line_width": "0.5", "line_style": "dash"}
_OWN_COLUMNS = ("fid", "geom")
_LINES = QgsWkbTypes.GeometryType.LineGeometry


class CandidateLayer:
    def __init__(self, path: Path, name: str, is_alone: bool = True) -> None:
        self.path, self._source = path, f"{path}|layername={name}"
        self._sources = [self._source] + [str(path)] * is_alone

    @classmethod
    def open(cls, path: Path, name: str | None) -> CandidateLayer | None:
        """The layer that the engine would read. None unless it can take the panel's rows."""
        is_geopackage = path.suffix.lower() == ".gpkg" and path.is_file()
        names = [x for x in table_sources(path) if x != "layer_styles"] if is_geopackage else []
        name = name or (names[0] if len(names) == 1 else "candidates")
        if name not in names:
            return None
        found = cls(path, name, len(names) == 1)
        return found if _is_well_typed(QgsVectorLayer(found._source)) else None

    @classmethod
    def create(cls, path: Path, like: Table) -> CandidateLayer:
        """Without rows or further columns."""
        is_multipart = any(row.shape.isMultipart() for row in like.rows)
        kind = "MultiLineString" if is_multipart else "LineString"
        template = QgsVectorLayer(f"{kind}?field=project:string(0)", "", "memory")
        template.setCrs(
            like.crs if like.crs.isValid() else QgsCoordinateReferenceSystem("EPSG:4326")
        )
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.layerName = "candidates"
        options.layerOptions = [f"DESCRIPTION=DNDP Planner candidates, format {FORMAT}"]
        context = QgsProject.instance().transformContext()
        QgsVectorFileWriter.writeAsVectorFormatV3(template, str(path), context, options)
        if not path.exists():
            raise CandidateError(tr("{} cannot be written.", path))
        return cls(path, options.layerName)

    def on_map(self) -> QgsVectorLayer:
        if (layer := self._shown()) is None:
            layer = QgsVectorLayer(self._source, self.path.stem, "ogr")
            if not layer.isValid():
                raise CandidateError(tr("{} cannot be opened.", self.path))
            layer.renderer().setSymbol(QgsLineSymbol.createSimple(_STYLE))
            layer.setCustomProperty(IS_EDITED_CANDIDATES, True)
            QgsProject.instance().addMapLayer(layer)
        return layer

    def leave_map(self) -> None:
        layer = self._shown()
        if (
            layer is not None
            and layer.customProperty(IS_EDITED_CANDIDATES)
            and not layer.isEditable()
        ):
            QgsProject.instance().removeMapLayer(layer)

    def is_same(self, other: CandidateLayer | None) -> bool:
        return other is not None and other._source == self._source

    def read(self) -> Table:
        """With any edits that are not saved yet."""
        layer = self.on_map()
        own = layer.primaryKeyAttributes()
        columns = {i: _key(f) for i, f in enumerate(layer.fields()) if i not in own}
        rows = []
        for feature in layer.getFeatures():
            cells = feature.attributes()
            filled = {name: cells[i] for i, name in columns.items() if _is_filled(cells[i])}
            if filled or feature.hasGeometry():
                rows.append(Row(filled, feature.geometry(), feature.id()))
        return Table(list(columns.values()), rows, layer.crs())

    def append(self, table: Table) -> list[int]:
        """Gives the new features' ids."""
        layer = self.on_map()
        filled = (name for row in table.rows for name in row.cells)
        columns = self._columns(list(dict.fromkeys([*table.columns, *filled])), table.rows)
        fields, features = layer.dataProvider().fields(), []
        for row in table.rows:
            feature = QgsFeature(fields)
            feature.setGeometry(_fitted_shape(row.shape, table.crs, layer))
            for name, value in row.cells.items():
                index = columns[name]
                feature[index] = _fitted(value, fields[index], row.numbers.get(name))
            features.append(feature)
        has_worked, added = layer.dataProvider().addFeatures(features)
        self._require(has_worked)
        return [each.id() for each in added]

    def write(self, column: str, values: dict[int, Any]) -> None:
        """`values` are by feature."""
        provider, index = self.on_map().dataProvider(), self._columns([column], [])[column]
        field = provider.fields()[index]
        changes = {feature: {index: _fitted(value, field)} for feature, value in values.items()}
        self._require(provider.changeAttributeValues(changes))

    def remove(self, features: list[int]) -> list[QgsFeature]:
        layer = self.on_map()
        removed = list(layer.getFeatures(features))
        self._require(layer.dataProvider().deleteFeatures(features))
        return removed

    def restore(self, removed: list[QgsFeature]) -> None:
        """They keep their ids, and so their order."""
        provider = self.on_map().dataProvider()
        fields, features = provider.fields(), []
        for old in removed:
            features.append(feature := QgsFeature(fields))
            feature.setGeometry(old.geometry())
            for name in set(old.fields().names()) & set(fields.names()):
                feature[name] = old[name]
        self._require(provider.addFeatures(features)[0])

    def _columns(self, names: list[str], rows: list[Row]) -> dict[str, int]:
        """Where each is, once any that the layer lacks have been added."""
        layer = self.on_map()
        provider = layer.dataProvider()
        stored = {name: f"source_{name}" if name in _OWN_COLUMNS else name for name in names}
        known = list(map(_key, provider.fields()))
        if missing := [name for name in names if stored[name] not in known]:
            fields = [QgsField(stored[name], _type(_kind_for(name, rows))) for name in missing]
            self._require(provider.addAttributes(fields))
            layer.updateFields()
            known = list(map(_key, provider.fields()))
        return {name: known.index(stored[name]) for name in names}

    def _shown(self) -> QgsVectorLayer | None:
        layers = QgsProject.instance().mapLayers().values()
        return next((each for each in layers if each.source() in self._sources), None)

    def _require(self, has_worked: bool) -> None:
        layer = self.on_map()
        layer.reload()
        layer.updateExtents()
        layer.triggerRepaint()
        if not has_worked:
            raise CandidateError(tr("{} cannot be changed. Is it read-only?", self.path))


def plain_number(value: float) -> str:
    """As text that reads the same under either decimal mark: 1.234 could be 1234."""
    text = str(int(value)) if value == int(value) else repr(value)
    return text + "0" * bool(re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", text))


@cache
def _type(kind: str) -> Any:
    """Asked of QGIS, as Qt 5 and Qt 6 name the types of fields differently."""
    return QgsVectorLayer(f"None?field=x:{kind}", "", "memory").fields()[0].type()


def _key(field: QgsField) -> str:
    return re.sub(r"[\s-]+", "_", field.name().strip().lower())


def _is_filled(cell: Any) -> bool:
    return cell is not None and cell != NULL and str(cell).strip() != ""


def _is_well_typed(layer: QgsVectorLayer) -> bool:
    """Numbers in text need the engine to read them, and whole costs would cut off decimals."""
    fields = {_key(each): each for each in layer.fields()}
    kinds = {name: field.type() for name, field in fields.items()}
    return (
        "project" in fields
        and layer.geometryType() == _LINES
        and layer.crs().isValid()
        and all(kinds[name] == _type("string") for name in NAME_COLUMNS if name in fields)
        and all(fields[x].isNumeric() for x in (*ID_COLUMNS, *AMOUNT_COLUMNS) if x in fields)
        and all(kinds[x] == _type("double") for x in ("cost", "capacity", "time") if x in fields)
    )


def _kind_for(column: str, rows: list[Row]) -> str:
    if column in ID_COLUMNS:
        return "long"
    if column in (*AMOUNT_COLUMNS, "lanes"):
        return "double"
    kinds = {type(row.cells[column]) for row in rows if column in row.cells}
    if not kinds or str in kinds or column in (*NAME_COLUMNS, "a_link", "b_link"):
        return "string"
    return "long" if kinds == {int} else "double"


def _fitted(value: Any, field: QgsField, reading: float | None = None) -> Any:
    """`reading` is the number that a text stands for."""
    if value is None:
        return None
    if field.type() == _type("string"):
        return value if isinstance(value, str) else plain_number(value)
    number = reading if isinstance(value, str) else value
    if number is not None and field.type() == _type("double"):
        return float(number)
    bits = 63 if field.type() == _type("long") else 31
    if number is not None and field.isNumeric() and number == int(number) and abs(number) < 2**bits:
        return int(number)
    raise CandidateError(tr("The column '{}' cannot hold '{}'.", field.name(), value))


def _fitted_shape(
    shape: QgsGeometry, crs: QgsCoordinateReferenceSystem, layer: QgsVectorLayer
) -> QgsGeometry:
    if shape.isEmpty():
        return QgsGeometry()
    line = QgsGeometry(shape)
    is_multipart = QgsWkbTypes.isMultiType(layer.wkbType())
    if line.type() != _LINES or (not is_multipart and line.constGet().partCount() > 1):
        raise CandidateError(
            tr("A candidate's shape is not one line, so the layer cannot hold it.")
        )
    if not crs.isValid():
        raise CandidateError(tr("These candidates have lines, but no CRS. Give their file one."))
    try:
        line.transform(QgsCoordinateTransform(crs, layer.crs(), QgsProject.instance()))
    except QgsCsException:
        raise CandidateError(tr("A line lies outside the CRS of the candidates' layer.")) from None
    if is_multipart:
        line.convertToMultiType()
    else:
        line.convertToSingleType()
    return line
