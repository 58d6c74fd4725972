"""The shown run's layers on the map, outside Processing."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsLayerTreeGroup, QgsLayerTreeLayer, QgsProject, QgsVectorLayer

from ..styles import palette
from ..styles.labels import label_without_size
from ..styles.projects import style_selected_projects
from ..styles.rules import renderer, rule, stroke
from ..toolkit import tr
from .geopackage import RESULTS, table_sources
from .run_group import (
    IS_RUN_GROUP,
    OVERLAY,
    ROLE,
    VIEW,
    folder_on_map,
    nodes_of,
    remove_run_groups,
    run_groups,
    switch_off_other_results,
)
from .views import View, open_layers, views_of

Option = tuple[str, str]  # a project, and the name of its option or ""

_IS_SET_ASIDE = "dndp/set_aside"


def options_of(plan: dict[str, Any]) -> set[Option]:
    return {(name, plan["selected_options"].get(name, "")) for name in plan["selected"]}


class RunLayers:
    """Takes the place of the run shown before, or takes over this run's layers if they are there.

    They are looked up anew each time, as the user may remove them.
    """

    def __init__(self, folder: Path, command: str, title: str = "") -> None:
        self._folder, self._command, self._title = folder, command, title or folder.name
        self._project = QgsProject.instance()
        self.show_own_plan()
        switch_off_other_results()

    def rename(self, title: str) -> None:
        self._title = title
        for group in run_groups():
            group.setName(title)

    def visible(self) -> list[QgsVectorLayer]:
        """From the top down."""
        nodes = [node for group in run_groups() for node in nodes_of(group, VIEW, OVERLAY)]
        return [node.layer() for node in nodes if node.isVisible() and node.layer().isSpatial()]

    def show_own_plan(self) -> None:
        group = self._group()
        self._project.removeMapLayers([node.layerId() for node in nodes_of(group, OVERLAY)])
        for node in nodes_of(group, VIEW):
            if node.customProperty(_IS_SET_ASIDE):
                node.removeCustomProperty(_IS_SET_ASIDE)
                node.setItemVisibilityChecked(True)
        group.setItemVisibilityCheckedParentRecursive(True)

    def show_plan(self, plan: dict[str, Any], title: str) -> None:
        if plan.get("rank") == 1:
            self.show_own_plan()
            return
        self._set_views_aside()
        title = tr("Shown plan: {}", title)
        self._overlay(self._folder, options_of(plan), title, _style_other_plan)

    def show_difference(self, own: set[Option], folder: Path, other: set[Option]) -> None:
        """Against the plan of the run in `folder`."""
        self._set_views_aside()
        for source, options, title, colour in (
            (self._folder, own & other, tr("In both runs"), palette.REJECTED),
            (folder, other - own, tr("Only in the other run"), palette.MORE_TRAFFIC),
            (self._folder, own - other, tr("Only in this run"), palette.PASSENGERS),
        ):
            self._overlay(source, options, title, partial(_style_plainly, colour=colour))

    def _set_views_aside(self) -> None:
        """Flows, queues and gains are of the run's own plan, and must not pass for another's."""
        self.show_own_plan()
        for node in nodes_of(self._group(), VIEW):
            if node.itemVisibilityChecked() and node.layer().isSpatial():
                node.setCustomProperty(_IS_SET_ASIDE, True)
                node.setItemVisibilityChecked(False)

    def _overlay(
        self, folder: Path, built: set[Option], title: str, style: Callable[[QgsVectorLayer], None]
    ) -> None:
        view = View(title, "candidates", style)
        if (source := table_sources(folder / RESULTS).get(view.table)) is None:
            return
        ids = [
            each.id()
            for each in QgsVectorLayer(source, title, "ogr").getFeatures()
            if (each["project"], each["option"] or "") in built
        ]
        # Not setSubsetString: in QGIS 3.44 it puts the file into write-ahead mode, after which
        # the file's other layers can go blank.
        subset = f"fid IN ({', '.join(map(str, ids or [-1]))})"
        layer = QgsVectorLayer(f"{source}|subset={subset}", title, "ogr")
        self._add(self._group(), view, layer, OVERLAY)

    def _group(self) -> QgsLayerTreeGroup:
        if folder_on_map() == self._folder.resolve():
            return run_groups()[0]
        remove_run_groups()
        group = self._project.layerTreeRoot().insertGroup(0, self._title)
        group.setCustomProperty(IS_RUN_GROUP, True)
        for view, layer in open_layers(self._folder / RESULTS, views_of(self._command))[::-1]:
            self._add(group, view, layer, VIEW)
        # The panel follows changes of this state only.
        group.setExpanded(False)
        group.setExpanded(True)
        return group

    def _add(self, group: QgsLayerTreeGroup, view: View, layer: QgsVectorLayer, role: str) -> None:
        view.apply_to(layer)
        layer.setCustomProperty(ROLE, role)
        self._project.addMapLayer(layer, False)
        node = QgsLayerTreeLayer(layer)
        node.setItemVisibilityChecked(view.visible)
        node.setExpanded(False)
        group.insertChildNode(0, node)
        # Last, because the panel follows changes of this state only.
        node.setExpanded(view.visible)


def _style_other_plan(layer: QgsVectorLayer) -> None:
    style_selected_projects(layer)
    label_without_size(layer)


def _style_plainly(layer: QgsVectorLayer, colour: str) -> None:
    lines = stroke(palette.HALO, 1.8), stroke(colour, 1.2)
    layer.setRenderer(renderer([rule(layer.name(), "TRUE", *lines)]))
    label_without_size(layer)
