import json

import pytest
from plugin_support import SAMPLE, run
from qgis.core import (
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsMapSettings,
    QgsProject,
)
from qgis.PyQt.QtCore import QSize

pytestmark = pytest.mark.usefixtures("qgis_new_project")


def items(layout, kind):
    return [each for each in layout.items() if isinstance(each, kind)]


def test_the_legend_fits_however_many_layers_are_shown_and_a_title_stays_text(tmp_path):
    from dndp.results.print_layout import add_print_layout, legend_size

    study = str(SAMPLE / "timetable.toml")
    run("lanes", tmp_path, STUDY=study, METHOD="greedy", CORRIDORS=True, BUDGET="4")
    values = json.loads((tmp_path / "result.json").read_text("utf-8"))
    values["settings"]["report"]["title"] = "[% 6 * 7 %] $CURRENT_DATE"
    root, view = QgsProject.instance().layerTreeRoot(), QgsMapSettings()
    shown, every = root.checkedLayers(), root.layerOrder()
    view.setDestinationCrs(shown[0].crs())
    view.setOutputSize(QSize(800, 600))
    for layers in (shown, every):
        view.setLayers(layers)
        view.setExtent(view.fullExtent())
        layout = add_print_layout(view, values, layers)

        (legend,), (frame,) = items(layout, QgsLayoutItemLegend), items(layout, QgsLayoutItemMap)
        assert legend_size(legend).width() <= legend.rect().width()
        assert 20 < legend_size(legend).height() <= legend.rect().height()
        assert frame.sceneBoundingRect().right() < legend.sceneBoundingRect().left()
        assert legend.sceneBoundingRect().right() < 290
        assert frame.extent().contains(view.visibleExtent().scaled(0.99))
        assert all(each.layer().isSpatial() for each in legend.model().rootGroup().findLayers())
        (bar,) = items(layout, QgsLayoutItemScaleBar)
        assert frame.sceneBoundingRect().contains(bar.sceneBoundingRect())
        texts = " ".join(each.currentText() for each in items(layout, QgsLayoutItemLabel))
        assert "6 * 7" in texts and "CURRENT_DATE" in texts and "Build 2 bus lanes" in texts
        assert "This is the best plan found." in texts
    picture = str(tmp_path / "layout.png")
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 90
    layouts = QgsProject.instance().layoutManager().printLayouts()
    assert QgsLayoutExporter(layouts[0]).exportToImage(picture, settings) == 0
    assert len({each.name() for each in layouts}) == 2
