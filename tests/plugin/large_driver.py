"""Runs inside QGIS desktop: a large study, and how long each step holds up the window."""

import time
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

import candidate_steps as on_map
from in_desktop import REQUEST, install, picture, start
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtTest import QTest
from qgis.utils import iface
from waiting import run_question, wait_until

PAUSES = {}


@contextmanager
def step(name):
    """A timer that is due every 10 ms comes late by as long as the window is busy."""
    ticks = [time.monotonic()]
    timer = QTimer(interval=10, timeout=lambda: ticks.append(time.monotonic()))
    timer.start()
    yield
    QTest.qWait(200)
    timer.stop()
    PAUSES[name] = round(max(b - a for a, b in pairwise(ticks)), 2)


def drive():
    dock = install()
    tab = dock.candidates
    with step("Open the study"):
        dock.open_study(Path(REQUEST["study"]))
        wait_until(lambda: not dock.bench.is_busy and not tab.is_reading)
        iface.mapCanvas().zoomToFullExtent()
    with step("Show each tab"):
        for index in range(dock.tabs.count()):
            dock.tabs.setCurrentIndex(index)
            QTest.qWait(50)
    dock.tabs.setCurrentWidget(tab)
    with step("Start a map tool"):
        roads = on_map.start(tab, "change", "corridor")
    rows = (project.rows[0] for project in tab.catalogue.projects[::150])
    first, last = (next(iter(roads.links_of(row))) for row in rows)
    with step("Pick a corridor"):
        for link in (first, last):
            on_map.click(tab, roads.nodes[link.a_node])
    with step("Add a project"):
        added = on_map.add(tab, "Long")
    with step("Undo it"):
        tab.undo_button.click()
    with step("Edit a cost"):
        on_map.choose(tab, "Street 299")
        on_map.type_in_cell(tab, "cost", "2")
    with step("Run, and show the result"):
        result = run_question(dock, "design")
    with step("Show another plan"):
        dock.results.plans.pick(1)
    picture(dock, dock.results, "large")
    sizes = {"links": len(roads.links), "projects": len(result["candidates"]), "rows": len(added)}
    return sizes | {"pauses": PAUSES}


start(drive)
