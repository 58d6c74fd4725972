"""Runs inside QGIS desktop: the sample as it comes, with a picture of each tab."""

import candidate_steps as on_map
from in_desktop import install, layers, picture, start
from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.utils import iface
from waiting import wait_until


def drive():
    dock, canvas = install(), iface.mapCanvas()
    dock.sample_button.click()
    wait_until(lambda: not dock.bench.is_busy)
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    canvas.zoomToFullExtent()
    for name in ("model", "demand", "transit", "money"):
        picture(dock, getattr(dock, name), name)
    dock.run.run_button.click()
    wait_until(lambda: len(dock.run.chart.lines) == 2)
    picture(dock, dock.run, "run")
    wait_until(lambda: not dock.bench.is_busy)
    (plan,) = layers("Selected projects")
    canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(plan, plan.extent()))
    canvas.zoomByFactor(1.45)
    picture(dock, dock.results, "results")
    dock.tabs.setCurrentWidget(tab := dock.candidates)
    roads = on_map.start(tab, "change", "corridor")
    street = [each for each in roads.links.values() if each.name == "West Road"]
    nodes = sorted((roads.nodes[each.a_node] for each in street), key=lambda node: -node.x())
    on_map.click(tab, nodes[1], nodes[4])
    canvas.zoomByFactor(1.5)
    picture(dock, tab, "candidates")
    return {key: dock.results.values[key] for key in ("status", "selected")}


start(drive)
