"""One run's layers on the map, outside Processing."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ..styles.projects import style_selected_projects
from ..toolkit import tr
from .geopackage import RESULTS, table_sources
from .legend_group import LegendGroup
from .stored_styles import store_styles
from .views import View, assignment_views, design_views, lane_views, open_layers

_VIEWS = {"assign": assignment_views, "design": design_views, "lanes": lane_views}
_OF_BEST_PLAN = ("selected_projects", "priority_lanes", "link_flows", "saturated_links")


class RunLayers:
    """Layers are kept by id, as the user may remove them at any time."""

    def __init__(self, folder: Path, command: str) -> None:
        self._geopackage, self._project = folder / RESULTS, QgsProject.instance()
        store_styles(self._geopackage, _VIEWS[command]())
        self._group = LegendGroup(self._project, f"DNDP {command}: {folder.name}")
        self._best_ids, self._other_id = list[str](), ""
        for rank, (view, layer) in enumerate(open_layers(self._geopackage, _VIEWS[command]())):
            self._add(view, layer, rank + 1)
            if view.visible and view.table in _OF_BEST_PLAN:
                self._best_ids.append(layer.id())

    def show_plan(self, plan: dict[str, Any], title: str) -> None:
        """Only the best plan has flows, so they are hidden while another is shown."""
        is_best = plan.get("rank") == 1
        self._project.removeMapLayer(self._other_id)
        for node in filter(None, map(self._project.layerTreeRoot().findLayer, self._best_ids)):
            node.setItemVisibilityChecked(is_best)
        if is_best:
            return
        view = View(tr("Shown plan: {}", title), "candidates", style_selected_projects)
        source = table_sources(self._geopackage)[view.table]
        built = {(name, plan["selected_options"].get(name, "")) for name in plan["selected"]}
        ids = [
            each.id()
            for each in QgsVectorLayer(source, view.title, "ogr").getFeatures()
            if (each["project"], each["option"] or "") in built
        ]
        # Not setSubsetString: in QGIS 3.44 it puts the file into write-ahead mode, after which
        # the file's other layers can go blank.
        subset = f"fid IN ({', '.join(map(str, ids or [-1]))})"
        layer = QgsVectorLayer(f"{source}|subset={subset}", view.title, "ogr")
        self._add(view, layer, 0)
        self._other_id = layer.id()

    def _add(self, view: View, layer: QgsVectorLayer, rank: int) -> None:
        view.apply_to(layer)
        self._project.addMapLayer(layer, False)
        self._group.place(layer, rank, visible=view.visible)
