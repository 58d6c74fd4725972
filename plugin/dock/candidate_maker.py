"""The form and buttons that make a new candidate from the map."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QDoubleSpinBox, QFormLayout, QGroupBox, QLineEdit, QPushButton

from ..candidates.bottlenecks import worst_bottlenecks
from ..candidates.draw_tool import DrawRoadTool
from ..candidates.store import CandidateError, CandidateStore, Row
from ..engine.events import Result
from ..results.geopackage import RESULTS, table_sources
from ..toolkit import tr
from .widgets import side_by_side
from .workbench import Workbench

SUGGESTED_GROWTH = 1.5


def _amount(value: float, suffix: str = "", none: str = "") -> QDoubleSpinBox:
    box = QDoubleSpinBox(
        maximum=1e12, decimals=3 if not suffix else 0, suffix=suffix, specialValueText=none
    )
    box.setMinimumWidth(60)
    box.setValue(value)
    return box


class CandidateMaker(QGroupBox):
    added = pyqtSignal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__(tr("New project"))
        self._bench, self._flows = bench, ("", "")
        self.name, self.cost = QLineEdit(), _amount(1)
        self.capacity, self.speed = _amount(1800, tr(" PCE")), _amount(50, tr(" km/h"))
        self.most, self.rate = _amount(0, tr(" PCE"), tr("Fixed")), _amount(0)
        self.speed.setMinimum(1)
        self.tool = DrawRoadTool(bench.iface.mapCanvas())
        self.draw_button = QPushButton(tr("Draw a road"), clicked=lambda: self._draw())
        self.suggest_button = QPushButton(tr("Suggest widenings"), clicked=lambda: self._suggest())
        titles = {"change": tr("Widen"), "close": tr("Close"), "bus_lane": tr("Bus lane")}
        self.link_buttons = {action: self._link_button(action, t) for action, t in titles.items()}
        rows = QFormLayout(self)
        rows.addRow(tr("Name, cost"), side_by_side(self.name, self.cost))
        rows.addRow(tr("Capacity, speed"), side_by_side(self.capacity, self.speed))
        rows.addRow(tr("Up to, cost per PCE"), side_by_side(self.most, self.rate))
        rows.addRow(tr("Selected links"), side_by_side(*self.link_buttons.values()))
        rows.addRow(side_by_side(self.draw_button, self.suggest_button))
        self.tool.drawn.connect(self._add_road)
        self.tool.missed.connect(
            lambda: bench.said.emit(tr("A road starts and ends at two nodes."))
        )
        bench.finished.connect(self._note_flows)

    def _link_button(self, action: str, title: str) -> QPushButton:
        return QPushButton(title, clicked=lambda: self._edit_links(action))

    def _size(self) -> dict[str, Any]:
        free = {"capacity_max": self.most.value(), "cost_per_capacity": self.rate.value()}
        return {"capacity": self.capacity.value(), **(free if self.most.value() else {})}

    def _draw(self) -> None:
        self.tool.nodes = self._bench.network_layer("nodes")
        self._bench.iface.mapCanvas().setMapTool(self.tool)
        self._bench.said.emit(tr("Click a node, any bends and another node. Then right-click."))

    def _add_road(self, line: QgsGeometry, a_node: int, b_node: int, kilometres: float) -> None:
        cells = {
            "action": "new",
            "a_node": a_node,
            "b_node": b_node,
            "direction": 0,
            **self._size(),
        }
        cells["time"] = 60.0 * kilometres / self.speed.value()
        if self.tool.nodes is not None:
            self._add(tr("Road {}-{}", a_node, b_node), [(cells, line)], self.tool.nodes.crs())

    def _edit_links(self, action: str) -> None:
        links = self._bench.network_layer("links")
        if links is None or not (chosen := links.selectedFeatures()):
            self._bench.said.emit(tr("First select links in the layer Network."))
            return
        cells = {"action": action, "direction": 0, **(self._size() if action == "change" else {})}
        rows = [({**cells, "link_id": link["link_id"]}, link.geometry()) for link in chosen]
        self._add(f"{self.link_buttons[action].text()} {chosen[0]['link_id']}", rows, links.crs())

    def _note_flows(self, folder: Path, result: Result) -> None:
        state = "" if result.values["command"] == "assign" else "_before"
        self._flows = table_sources(folder / RESULTS)["link_flows"], state

    def _suggest(self) -> None:
        flows, state = QgsVectorLayer(self._flows[0]), self._flows[1]
        worst = worst_bottlenecks(flows, state) if flows.isValid() else []
        self._bench.said.emit(tr("No run has shown a congested link yet."))
        self.name.clear()
        for link in worst:
            cells = {"action": "change", "link_id": link["link_id"], "direction": link["direction"]}
            cells["capacity"] = SUGGESTED_GROWTH * link[f"capacity{state}"]
            name = tr("Widen {}-{}", link["from_node"], link["to_node"])
            self._add(name, [(cells, link.geometry())], flows.crs())

    def _add(self, usual_name: str, rows: list[Row], crs: QgsCoordinateReferenceSystem) -> None:
        """The costs of a project's rows add up, so they are shared out."""
        name = self.name.text().strip() or usual_name
        store = CandidateStore(
            self._bench.document, "lanes" if rows[0][0]["action"] == "bus_lane" else "design"
        )
        if (layer := store.layer()) and name in layer.uniqueValues(
            layer.fields().indexOf("project")
        ):
            self._bench.said.emit(tr("There is a project named '{}' already.", name))
            return
        for cells, _ in rows:
            cells.update(project=name, cost=self.cost.value() / len(rows))
            if "cost_per_capacity" in cells:
                cells["cost_per_capacity"] /= len(rows)
        try:
            store.add(rows, crs)
        except CandidateError as error:
            self._bench.said.emit(str(error))
            return
        self.name.clear()
        self._bench.said.emit(tr("Added '{}'.", name))
        self.added.emit()
