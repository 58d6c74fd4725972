"""Working the Candidates tab as a planner would. The last three are steps on the sample's dock."""

from qgis.core import QgsCoordinateTransform, QgsProject, QgsRectangle
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication
from waiting import run_question, wait_until

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


def settle(tab):
    wait_until(lambda: not tab.is_reading)


def start(tab, kind, mode=None):
    """Chooses a kind of project, and presses a map tool's button."""
    tab.pages.setCurrentIndex(0)
    tab.maker.kind.setCurrentIndex(tab.maker.kind.findData(kind))
    button = tab.maker.tool_buttons[mode or kind]
    if not button.isChecked():
        button.click()
    settle(tab)
    assert button.isChecked(), tab.maker.hint.text()
    return tab.roads.roads


def to_map(tab):
    on_map = tab.maker.tool.canvas().mapSettings().destinationCrs()
    return QgsCoordinateTransform(tab.roads.roads.crs, on_map, QgsProject.instance())


def look_at(tab, *points):
    view = QgsRectangle(points[0], points[0])
    for point in points:
        view.combineExtentWith(point.x(), point.y())
    view.grow(0.25 * max(view.width(), view.height()) or 0.002)
    tab.maker.tool.canvas().setExtent(to_map(tab).transformBoundingBox(view))


def pixel(tab, point):
    """A little off, as a hand would be."""
    return tab.maker.tool.toCanvasCoordinates(to_map(tab).transform(point)) + QPoint(2, 1)


def hover(tab, point):
    nothing = Qt.MouseButton.NoButton, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    event = QMouseEvent(QEvent.Type.MouseMove, QPointF(pixel(tab, point)), *nothing)
    QApplication.sendEvent(tab.maker.tool.canvas().viewport(), event)


def click(tab, *points):
    look_at(tab, *points)
    for point in points:
        QTest.mouseClick(tab.maker.tool.canvas().viewport(), LEFT, pos=pixel(tab, point))


def right_click(tab):
    QTest.mouseClick(tab.maker.tool.canvas().viewport(), RIGHT)


def middle(link):
    return link.shape.interpolate(link.shape.length() / 2).asPoint()


def add(tab, name="", cost="1"):
    """Gives the cells of the new project's rows, or None if it is refused."""
    before = tab.projects.names()
    tab.maker.form.name.setText(name)
    tab.maker.form.cost.setText(cost)
    tab.maker.add_button.click()
    return None if tab.projects.names() == before else cells(tab)


def cells(tab):
    return [row.cells for row in tab.projects.chosen().rows]


def choose(tab, name):
    item = tab.projects.topLevelItem(tab.projects.names().index(name))
    tab.projects.scrollToItem(item)
    QTest.mouseClick(tab.projects.viewport(), LEFT, pos=tab.projects.visualItemRect(item).center())
    assert tab.projects.chosen().name == name


def type_in_cell(tab, column, text):
    tab.details.rows.item(0, tab.details.columns.index(column)).setText(text)
    QApplication.processEvents()


def draw_a_road(dock):
    tab, name = dock.candidates, 'My "short" cut'
    dock.tabs.setCurrentWidget(tab)
    roads = start(tab, "new")
    click(tab, roads.nodes[3423], roads.nodes[3108])
    right_click(tab)
    tab.maker.form.name.setText(name)
    tab.maker.form.most.setValue(2400)
    tab.maker.form.rate.setText("0")
    (row,) = add(tab, name)
    assert (row["a_node"], row["b_node"]) == (3423, 3108)
    tab.maker.tool_buttons["new"].click()
    choose(tab, name)
    type_in_cell(tab, "cost", "7")
    tab.details.duty.setCurrentIndex(1)
    tab.details.duty.activated.emit(1)
    tab.details.relations["requires"].setCheckedItems(["Dock Road widening"])
    assert cells(tab)[0]["cost"] == 7
    assert dock.bench.document.get("design", "must_build") == [name]
    dock.bench.iface.mapCanvas().zoomToFullExtent()


def problems_zoom_to_their_link(dock):
    tab, canvas = dock.candidates, dock.bench.iface.mapCanvas()
    type_in_cell(tab, "capacity", "0")
    assert run_question(dock) == {}
    assert "capacity" in dock.run.problems.item(0).text()
    width = canvas.extent().width()
    dock.run.problems.setCurrentRow(0)
    assert canvas.extent().width() < width / 2
    canvas.zoomToFullExtent()
    tab.undo_button.click()
    assert cells(tab)[0]["capacity"] == 1800


def lanes_and_queues(dock):
    tab, layers = dock.candidates, QgsProject.instance().mapLayersByName
    network = dock.bench.network_layer("links")
    network.selectByExpression("name = 'West Road' AND lanes_ab > 1 AND lanes_ba > 1")
    tab.maker.kind.setCurrentIndex(tab.maker.kind.findData("bus_lane"))
    tab.maker.selection_button.click()
    settle(tab)
    assert add(tab), tab.maker.hint.text()
    dock.bench.document.set("lanes", "accept_loss", value="5%")
    assert len(run_question(dock, "lanes")["selected"]) == 1, dock.message.text()
    assert layers("Bus lanes")[0].featureCount() == 2 * network.selectedFeatureCount()
    dock.run.solver.inputs["capacitated"].click()
    assert run_question(dock, "assign")["unserved_trips"] > 0
    assert layers("Queues")[0].featureCount() > 0
    before = len(tab.projects.names())
    tab.maker.kind.setCurrentIndex(tab.maker.kind.findData("change"))
    tab.maker.form.cost.setText("1")
    tab.maker.suggest_button.click()
    settle(tab)
    assert len(tab.projects.names()) == before + 5, tab.maker.hint.text()
    dock.run.solver.inputs["capacitated"].click()
