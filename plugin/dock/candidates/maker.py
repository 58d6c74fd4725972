"""The page that makes a new project from the map."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QVBoxLayout, QWidget

from ...candidates import project_rows as rows_of
from ...candidates.bottlenecks import worst_streets
from ...candidates.catalogue import Catalogue
from ...candidates.map_tool import SketchTool
from ...candidates.road_source import RoadSource
from ...candidates.roads import Roads, Way
from ...candidates.sketches import DrawnRoad, PickedLinks, PickedTurn, Place
from ...candidates.table import CandidateError, Row, Table, composed
from ...toolkit import tr
from ..widgets import plain_label, side_by_side, stack
from ..workbench import Workbench
from .picked_links import PickedLinksTable
from .project_form import LINK_KINDS, ProjectForm
from .widgets import attempt, button, scrolling, shown_amount


class CandidateMaker(QWidget):
    added = pyqtSignal(str)  # the project's name

    def __init__(self, bench: Workbench, catalogue: Catalogue, source: RoadSource) -> None:
        super().__init__()
        self._bench, self._catalogue, self._source = bench, catalogue, source
        self._mode = ""
        self.tool = SketchTool(bench.iface.mapCanvas())
        self.kind = QComboBox(toolTip=tr("The kind of project"))
        self.form, self.links, self.hint = ProjectForm(), PickedLinksTable(), plain_label()
        for key, title in _kind_titles().items():
            self.kind.addItem(title, key)
        self.tool_buttons = {
            mode: button(title, tip, partial(self._toggle, mode))
            for mode, (title, tip) in _modes().items()
        }
        for each in self.tool_buttons.values():
            each.setCheckable(True)
        self.selection_button = button(
            tr("Selection"),
            tr("Take the links that are selected in the network's layer"),
            partial(self._with_roads, self._take_selection),
        )
        self.add_button = button(
            tr("Add project"),
            tr("Write it to the candidates"),
            lambda: attempt(self._add, self._say),
        )
        self.clear_button = button(tr("Clear"), tr("Start again (Esc)"), self._clear_sketch)
        self.suggest_button = button(
            tr("Suggest widenings"),
            tr("Add these lanes, at this cost each, on the five worst streets of the shown run"),
            partial(self._with_roads, self._suggest),
        )
        values = QWidget()
        column = stack(QVBoxLayout(values), self.links, self.form)
        column.setContentsMargins(0, 0, 0, 0)
        column.addStretch()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.setSpacing(4)
        for widget in (
            side_by_side(self.kind, *self.tool_buttons.values(), self.selection_button),
            self.hint,
            scrolling(values),
            side_by_side(self.add_button, self.clear_button, self.suggest_button),
        ):
            layout.addWidget(widget)
        self.kind.currentIndexChanged.connect(self._show_kind)
        self.form.both_ways.toggled.connect(self._go_both_ways)
        for box in (self.form.added_lanes, self.form.lane_capacity):
            box.valueChanged.connect(self._show_sketch)
        self.links.ticked.connect(self.tool.redraw)
        self.tool.edited.connect(self._show_sketch)
        self.tool.deactivated.connect(lambda: setattr(self, "_mode", ""))
        self.tool.refused.connect(self._say)
        source.changed.connect(lambda: self.tool.hold(None))
        source.failed.connect(self._fail)
        bench.document.opened.connect(self._reset_form)
        self._show_kind()

    def _say(self, text: str) -> None:
        self.hint.setText(text)

    def _fail(self, message: str) -> None:
        self._show_sketch()
        self._say(message)

    def _reset_form(self) -> None:
        self.form.clear()
        self.form.lane_capacity.setValue(0)

    def _show_kind(self) -> None:
        kind = self.kind.currentData()
        modes = ("links", "corridor") if kind in LINK_KINDS else (kind,)
        for mode, each in self.tool_buttons.items():
            each.setVisible(mode in modes)
        self.selection_button.setVisible(kind in LINK_KINDS)
        self.suggest_button.setVisible(kind == "change")
        self.form.show_kind(kind)
        self._source.stop_waiting()
        self.tool.hold(self._picked() if kind in LINK_KINDS else None)

    def _picked(self) -> PickedLinks | None:
        return self.tool.sketch if isinstance(self.tool.sketch, PickedLinks) else None

    def _with_roads(self, action: Callable[[Roads], None]) -> None:
        def act(roads: Roads) -> None:
            self._show_sketch()
            if roads.links:
                attempt(partial(action, roads), self._say)
            else:
                self._say(tr("No road can be picked: the network has no CRS, or only connectors."))

        self._say(tr("Reading the network..."))
        self._source.use(act)

    def _toggle(self, mode: str) -> None:
        if mode == self._mode:
            self.tool.canvas().unsetMapTool(self.tool)
        else:
            self._with_roads(partial(self._start, mode))

    def _start(self, mode: str, roads: Roads) -> None:
        if mode in ("new", "turn"):
            self.tool.start(DrawnRoad(roads) if mode == "new" else PickedTurn(roads))
        else:
            picked = self._links_on(roads)
            picked.go_by_corridor(mode == "corridor")
            self.tool.start(picked)
        self._mode = mode
        self._show_sketch()

    def _links_on(self, roads: Roads) -> PickedLinks:
        if (picked := self._picked()) is None:
            picked = PickedLinks(roads)
            picked.go_both_ways(self.form.both_ways.isChecked())
        return picked

    def _take_selection(self, roads: Roads) -> None:
        layer = self._bench.network_layer("links")
        ids = [each["link_id"] for each in layer.selectedFeatures()] if layer is not None else []
        if not ids:
            raise CandidateError(tr("First select links in the network's layer."))
        picked = self._links_on(roads)
        picked.take([roads.links[each].ways[0] for each in sorted(ids) if each in roads.links])
        self.tool.hold(picked)
        if others := sum(each not in roads.links for each in ids):
            self._say(tr("{} of the selected links are connectors or closed: left out.", others))

    def _go_both_ways(self, is_two_way: bool) -> None:
        if picked := self._picked():
            picked.go_both_ways(is_two_way)
            self.tool.redraw()

    def _clear_sketch(self) -> None:
        if self.tool.sketch is not None:
            self.tool.sketch.clear()
        self.tool.redraw()

    def _show_sketch(self, *_: Any) -> None:
        for mode, each in self.tool_buttons.items():
            each.setChecked(mode == self._mode)
        is_widening = self.kind.currentData() == "change"
        self.links.show_links(self._picked(), self.form.widening() if is_widening else None)
        summary = self._summary()
        self.add_button.setEnabled(bool(summary))
        idle = tr("Choose a kind of project, and a button to show on the map where it is.")
        self._say(summary or (_modes()[self._mode][1] if self._mode else idle))

    def _summary(self) -> str:
        """Empty until the sketch is complete."""
        sketch = self.tool.sketch
        if isinstance(sketch, DrawnRoad) and sketch.is_finished:
            start, end = map(_place_name, sketch.ends)
            return tr("{} km from {} to {}.", shown_amount(sketch.kilometres, 3), start, end)
        if isinstance(sketch, PickedTurn) and sketch.turn:
            entry, way_out = sketch.turn
            return tr("From node {} by {} to {}.", entry.tail, entry.head, way_out.head)
        if isinstance(sketch, PickedLinks) and sketch.ways:
            length = shown_amount(sum(way.kilometres for way in sketch.ways), 3)
            text = tr("Directions: {}, together {} km.", len(sketch.ways), length)
            if self.form.both_ways.isChecked() and (count := sketch.one_way_count()):
                text += " " + tr("One-way: {}. Pick any other carriageway too.", count)
            return text
        return ""

    def _add(self) -> None:
        sketch, form, kind = self.tool.sketch, self.form, self.kind.currentData()
        assert sketch is not None
        usual_name, rows = self._rows()
        if kind in ("change", "new"):
            self._size(rows)
        name = composed(form.name.text()) or self._catalogue.free_name(usual_name)
        rows = rows_of.as_project(rows, name, self._cost())
        ends_screening = kind == "bus_lane" and self._catalogue.stores["lanes"].path is None
        self._catalogue.add(tr("Add '{}'", name), Table([], rows, sketch.roads.crs))
        form.clear()
        self._clear_sketch()
        self.added.emit(name)
        screening = tr("Runs now choose among your bus lanes, and no longer screen the network.")
        self._say(tr("Added '{}'.", name) + f" {screening}" * ends_screening)

    def _rows(self) -> tuple[str, list[Row]]:
        """With the name that the project gets if none is given."""
        sketch, form, kind = self.tool.sketch, self.form, self.kind.currentData()
        if isinstance(sketch, DrawnRoad):
            size = form.lanes.value(), form.capacity.value(), form.speed.value()
            row = rows_of.new_road_row(sketch, *size, form.both_ways.isChecked())
            return tr("Road from {} to {}", *map(_place_name, sketch.ends)), [row]
        if isinstance(sketch, PickedTurn) and sketch.turn:
            (entry, way_out), minutes = sketch.turn, form.amount(form.penalty)
            row = rows_of.turn_row(entry, way_out, sketch.lines()[0], minutes)
            return tr("Turn {}-{}-{}", entry.tail, entry.head, way_out.head), [row]
        assert isinstance(sketch, PickedLinks)
        ways, street = sketch.ways, _street_name(sketch.ways)
        if kind == "change":
            return tr("Widen {}", street), rows_of.widening_rows(
                ways, form.widening(), sketch.roads
            )
        if kind == "close":
            return tr("Close {}", street), rows_of.closure_rows(ways)
        return tr("Bus lane {}", street), rows_of.bus_lane_rows(ways, form.lane_from.currentData())

    def _size(self, rows: list[Row]) -> None:
        most, rate = self.form.most.value(), self.form.amount(self.form.rate)
        if most:
            rows_of.leave_size_open(rows, most, rate)
        elif rate is not None:
            raise CandidateError(tr("A cost per PCE needs a capacity under More, 'Up to'."))

    def _cost(self) -> float | None:
        """There is no usual cost but a bus lane's: a made-up one would steer the plan."""
        cost, source = self.form.amount(self.form.cost), self.form.lane_from.currentData()
        price = self._bench.document.get("lanes", f"{source}_cost_per_km")
        has_price = self.kind.currentData() == "bus_lane" and (source == "traffic" or price)
        if cost is None and not has_price:
            self.form.cost.setFocus()
            raise CandidateError(tr("Give the project's cost, or 0 if it is free."))
        return cost

    def _suggest(self, roads: Roads) -> None:
        if (results := self._bench.shown_folder) is None:
            raise CandidateError(tr("First run this study, to find its congested links."))
        edits = (row for each in self._catalogue.projects for row in each.rows)
        widened = [link for row in edits if row.action == "change" for link in roads.links_of(row)]
        if not (streets := worst_streets(results, roads, widened)):
            raise CandidateError(tr("The shown run has no congested street without a project."))
        cost, rows, names = self._cost(), list[Row](), list[str]()
        for ways in streets:
            names.append(self._catalogue.free_name(tr("Widen {}", _street_name(ways)), names))
            own = rows_of.widening_rows(ways, self.form.widening(), roads)
            self._size(own)
            rows += rows_of.as_project(own, names[-1], cost)
        self._catalogue.add(tr("Suggest widenings"), Table([], rows, roads.crs))
        self.form.clear()
        self.added.emit(names[0])
        self._say(tr("Widenings added: {}, all at one cost. Give each its own.", len(names)))


def _kind_titles() -> dict[str, str]:
    return {
        "change": tr("Add lanes"),
        "new": tr("New road"),
        "bus_lane": tr("Bus lane"),
        "close": tr("Close"),
        "turn": tr("Ban a turn"),
    }


def _modes() -> dict[str, tuple[str, str]]:
    """Each map tool's title and instruction."""
    return {
        "links": (tr("Links"), tr("Click a street to pick it, and again to drop it.")),
        "corridor": (tr("Corridor"), tr("Click the node at one end, then that at the other.")),
        "new": (
            tr("Draw"),
            tr("Click a node or a road, any bends, and another node or road. Then right-click."),
        ),
        "turn": (tr("Pick the turn"), tr("Click the road that it leaves, then the one it enters.")),
    }


def _place_name(place: Place) -> str:
    return tr("link {}", place.link.link_id) if place.link else tr("node {}", place.node)


def _street_name(ways: list[Way]) -> str:
    end = ways[0].head
    for way in ways[1:]:
        is_onward = way.tail == end and all(way.head != x.tail for x in ways[: ways.index(way)])
        end = way.head if is_onward else end
    return f"{ways[0].link.name} {ways[0].tail}-{end}".strip()
