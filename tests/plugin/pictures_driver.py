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
    street = next(e for e in roads.links.values() if e.name == "West Road" and len(e.ways) == 2)
    on_map.click(tab, roads.nodes[street.a_node], roads.nodes[street.b_node])
    canvas.zoomByFactor(5)
    picture(dock, tab, "candidates")
    return {key: dock.results.values[key] for key in ("status", "selected")}


start(drive)
