"""The shown run's group in the Layers panel. Its marks are saved with the QGIS project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsLayerTreeGroup, QgsLayerTreeLayer, QgsProject, QgsProviderRegistry

from .legend_group import RANK

IS_RUN_GROUP, ROLE = "dndp/run", "dndp/role"
# A layer is one of the run's views, or is drawn in their place to show other plans.
VIEW, OVERLAY = "view", "overlay"


def run_groups(parent: QgsLayerTreeGroup | None = None) -> list[QgsLayerTreeGroup]:
    found = []
    for group in (QgsProject.instance().layerTreeRoot() if parent is None else parent).findGroups():
        found += [group] if group.customProperty(IS_RUN_GROUP) else run_groups(group)
    return found


def nodes_of(group: QgsLayerTreeGroup, *roles: str) -> list[QgsLayerTreeLayer]:
    """From the top down."""
    nodes = [node for node in group.findLayers() if node.layer() is not None]
    return [node for node in nodes if node.layer().customProperty(ROLE) in roles]


def folder_on_map() -> Path | None:
    """That of the run whose layers these are, if they can all be read."""
    layers = [node.layer() for group in run_groups() for node in nodes_of(group, VIEW)]
    decode = QgsProviderRegistry.instance().decodeUri
    folders = {Path(decode("ogr", each.source())["path"]).parent.resolve() for each in layers}
    return folders.pop() if len(folders) == 1 and all(each.isValid() for each in layers) else None


def remove_run_groups() -> None:
    """Whatever the user has put into them stays."""
    for group in run_groups():
        ours = nodes_of(group, VIEW, OVERLAY)
        layer_ids = [node.layerId() for node in ours]
        QgsProject.instance().removeMapLayers(layer_ids)
        parent = group.parent()
        others = [node for node in group.children() if _layer_id(node) not in layer_ids]
        parent.insertChildNodes(parent.children().index(group), [each.clone() for each in others])
        parent.removeChildNode(group)


def switch_off_other_results() -> None:
    """Those of Processing and of release 0.1.0, and any layer that was dragged out of a run."""
    root = QgsProject.instance().layerTreeRoot()
    shown = {layer_id for group in run_groups() for layer_id in group.findLayerIds()}
    for node in root.findLayers():
        if node.layerId() in shown or node.layer() is None:
            continue
        if node.customProperty(RANK) is not None or node.layer().customProperty(ROLE):
            siblings = node.parent().children()
            is_whole_group = all(each.customProperty(RANK) is not None for each in siblings)
            whole = node.parent() if is_whole_group and node.parent() is not root else node
            whole.setItemVisibilityChecked(False)


def _layer_id(node: object) -> str | None:
    return node.layerId() if isinstance(node, QgsLayerTreeLayer) else None
