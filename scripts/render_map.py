"""Designs the sample city through the plugin and draws the manual's map.

Run it with QGIS's Python, after `make test`:  .venv-qgis/bin/python scripts/render_map.py
"""

import argparse
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFillSymbol,
    QgsLayoutExporter,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QColor, QFont

REPOSITORY = Path(__file__).resolve().parent.parent
SAMPLE = REPOSITORY / "sample_project"
MAP_WIDTH_MM, LEGEND_WIDTH_MM, HEIGHT_MM = 180, 50, 150
DOTS_PER_INCH = 120
MARGIN_AROUND_CANDIDATES = 1.6


def start_plugin(folder: Path) -> None:
    build = [sys.executable, str(REPOSITORY / "scripts/build_plugin.py"), "--out", str(folder)]
    subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
    with zipfile.ZipFile(next(folder.glob("dndp-*.zip"))) as archive:
        archive.extractall(folder)
    sys.path[:0] = [str(folder), str(Path(QgsApplication.pkgDataPath(), "python/plugins"))]
    from processing.core.Processing import Processing

    Processing.initialize()
    qgis.utils.plugin_paths.append(str(folder))
    qgis.utils.updateAvailablePlugins()
    if not (qgis.utils.loadPlugin("dndp") and qgis.utils.startProcessingPlugin("dndp")):
        raise SystemExit("The plugin did not start.")


def design_sample(folder: Path) -> list[QgsVectorLayer]:
    """The layers that the user sees after the run, from the top down."""
    import processing

    parameters = {"STUDY": str(SAMPLE / "study.toml"), "OUTPUT": str(folder)}
    processing.runAndLoadResults("dndp:design", parameters)
    return [
        layer
        for layer in QgsProject.instance().layerTreeRoot().checkedLayers()
        if layer.isSpatial()
    ]


def river() -> QgsVectorLayer:
    layer = QgsVectorLayer(str(SAMPLE / "river.gpkg"), "River", "ogr")
    water = QgsFillSymbol.createSimple({"color": "#e3edf3", "outline_style": "no"})
    layer.renderer().setSymbol(water)
    return QgsProject.instance().addMapLayer(layer, False)


def add_map(layout: QgsPrintLayout, layers: list[QgsVectorLayer]) -> QgsLayoutItemMap:
    candidates = layers[1]
    crs = QgsCoordinateReferenceSystem("EPSG:3857")
    to_map = QgsCoordinateTransform(candidates.crs(), crs, layout.project())
    extent = to_map.transformBoundingBox(candidates.extent())
    extent.scale(MARGIN_AROUND_CANDIDATES)
    item = QgsLayoutItemMap(layout)
    item.attemptSetSceneRect(QRectF(0, 0, MAP_WIDTH_MM, HEIGHT_MM))
    item.setCrs(crs)
    item.setLayers([*layers, river()])
    item.zoomToExtent(extent)
    item.setFrameEnabled(True)
    item.setFrameStrokeColor(QColor("#c3c7cc"))
    layout.addLayoutItem(item)
    return item


def add_legend(
    layout: QgsPrintLayout, map_item: QgsLayoutItemMap, layers: list[QgsVectorLayer]
) -> None:
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(map_item)
    legend.setAutoUpdateModel(False)
    entries = legend.model().rootGroup()
    entries.clear()
    for layer in layers:
        node = entries.addLayer(layer)
        rules = layer.renderer().rootRule().children()
        shown = [index for index, rule in enumerate(rules) if rule.active()]
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, shown)
        legend.model().refreshLayerLegend(node)
    heading, text = QFont("DejaVu Sans", 9, QFont.Weight.Bold), QFont("DejaVu Sans", 8)
    legend.setStyleFont(QgsLegendStyle.Style.Subgroup, heading)
    legend.setStyleFont(QgsLegendStyle.Style.SymbolLabel, text)
    legend.attemptSetSceneRect(QRectF(MAP_WIDTH_MM, 4, LEGEND_WIDTH_MM, HEIGHT_MM))
    layout.addLayoutItem(legend)


def draw(layers: list[QgsVectorLayer], path: Path) -> None:
    layout = QgsPrintLayout(QgsProject.instance())
    layout.initializeDefaults()
    page = layout.pageCollection().page(0)
    page.setPageSize(QgsLayoutSize(MAP_WIDTH_MM + LEGEND_WIDTH_MM, HEIGHT_MM))
    add_legend(layout, add_map(layout, layers), layers)
    image = QgsLayoutExporter(layout).renderPageToImage(0, dpi=DOTS_PER_INCH)
    if not image.save(str(path)):
        raise SystemExit(f"Cannot write {path}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=REPOSITORY / "docs/images/sample_plan.png")
    picture = parser.parse_args().out
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ.setdefault("DNDP_ENGINE_PYTHON", str(REPOSITORY / ".venv/bin/python"))
    with tempfile.TemporaryDirectory() as scratch:
        application = QgsApplication([], True, str(Path(scratch, "profile")))
        application.initQgis()
        start_plugin(Path(scratch, "plugins"))
        draw(design_sample(Path(scratch, "results")), picture)
        QgsProject.instance().clear()
        qgis.utils.unloadPlugin("dndp")
        application.exitQgis()
    print(picture)


if __name__ == "__main__":
    main()
