"""The Demand tab: vehicle classes, scenarios and years, mode shift, and groups of zones."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtWidgets import QPushButton

from ...toolkit import tr
from ..forms.controls import Controls
from ..forms.entries import Entries
from ..forms.form import StudyForm
from ..forms.sections import Fold, ForEachClass, Page, Switched, entry_names
from ..forms.shared_rows import TABLES, add_matrix, add_matrix_details, add_sheet, link_fields
from ..notation import WHOLE
from ..widgets import plain_label
from ..workbench import Workbench
from .future_year import FutureYearDialog


class _OwnMatrixForm(StudyForm):
    """An empty table would still count as the scenario's own matrix."""

    def put(self, key: str, value: Any) -> None:
        super().put(key, value)
        if self._document.get(*self._table()) == {}:
            self._document.set(*self._table(), value=None)


class DemandTab(Page):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._document = bench, bench.document
        self.fill(self._classes(), self._scenarios(), self._mode_shift(), self._zones())

    def _classes(self) -> Entries:
        bench, document = self._bench, self._document
        self.classes = classes = Entries(document, "class", tr("Add class"))
        self.form = form = StudyForm(document, classes.keys)
        form.text(tr("Name"), "name")
        form.name(tr("Mode"), "mode", lambda: bench.inventory.get("modes", [])).tip(
            tr("One letter. The class uses only the links whose modes contain it.")
        )
        add_matrix(bench, form, tr("Trip matrix"))
        form.number(tr("Car equivalents (PCE)"), "pce", "1").tip(
            tr("The road space that one vehicle takes.")
        )
        response = StudyForm(document, classes.keys)
        response.number(tr("Elasticity"), "elasticity", tr("0: trips are fixed")).tip(
            tr("From -3 to 0: the percent change in trips when their cost rises by one percent.")
        )
        response.number(tr("People in a vehicle"), "occupancy").tip(
            tr("A vehicle's minute then counts for each of them. A shift to buses needs it.")
        )
        more = StudyForm(document, classes.keys)
        more.number(tr("Weight of a minute"), "weight", tr("Its people, or its PCE")).tip(
            tr("What a minute of one vehicle counts in the total travel time.")
        )
        more.name(tr("Route bias or toll"), "bias", link_fields(bench)).tip(
            tr("A link field that steers this class's routes, and is not counted as time.")
        )
        more.number(tr("Minutes per unit of bias"), "bias_factor", "1")
        add_matrix_details(more)
        classes.fill(
            form,
            Fold(document, tr("Induced trips, occupancy"), response),
            Fold(document, tr("More about this class"), more),
        )
        return classes

    def _scenarios(self) -> Fold:
        document = self._document
        self.year_button = QPushButton(tr("Add a future year..."), clicked=lambda: self._add_year())
        self.scenarios = scenarios = Entries(document, "scenario", tr("Add"), "base")
        form = StudyForm(document, scenarios.keys)
        form.text(tr("Name"), "name")
        form.number(tr("Year"), "year", notation=WHOLE).tip(
            tr("The year that it models. All scenarios have one, or none.")
        )
        form.number(tr("Weight"), "weight", "1").tip(
            tr("How often it occurs beside the others: 2 for a peak that comes twice a day.")
        )
        form.number(tr("Factor on trips"), "demand_scale", "1").tip(
            tr("Multiplies the trip matrices: above 1 is growth.")
        )
        form.number(tr("Factor on capacities"), "capacity_scale", "1").tip(
            tr("Multiplies all capacities, the candidates' too: 2 fits hourly ones to two hours.")
        )
        own = ForEachClass(document, self._class_matrix), *self._own_buses()
        scenarios.fill(form, Fold(document, tr("Its own trips and buses"), *own))
        note = tr(
            "One plan is chosen for all scenarios, which add up by their weights. With values "
            "in money, benefits run evenly from one modelled year to the next."
        )
        return Fold(
            document, tr("Scenarios and years"), plain_label(note), self.year_button, scenarios
        )

    def _class_matrix(self, name: str) -> StudyForm:
        document = self._document

        def usual() -> Path | None:
            names = entry_names(document, "class")
            return document.file("class", names.index(name), "matrix") if name in names else None

        form = _OwnMatrixForm(document, lambda: (*self.scenarios.keys(), "demand", name))
        add_matrix(self._bench, form, tr("Trips of {}", name), usual)
        return form

    def _own_buses(self) -> tuple[StudyForm, StudyForm]:
        bench, document, usual = self._bench, self._document, tr("As on the Transit tab")
        riders = _OwnMatrixForm(document, lambda: (*self.scenarios.keys(), "transit_demand"))
        for row in add_matrix(
            bench, riders, tr("Passenger matrix"), lambda: document.file("transit", "matrix")
        ):
            row.when(lambda: document.get("transit", "matrix"))
        form = StudyForm(document, self.scenarios.keys)
        form.name(tr("Buses (PCE)"), "background", link_fields(bench), usual).when(
            lambda: not document.get("transit", "timetable")
        )
        form.name(tr("Passengers"), "passengers", link_fields(bench), usual).when(
            lambda: not document.get("transit", "matrix")
        )
        form.text(tr("Period"), "period", usual, ",").when(
            lambda: document.get("transit", "timetable")
        ).tip(tr("A start and an end, such as 16:00, 17:00."))
        form.text(tr("Observed bus times"), "bus_times").when(
            lambda: document.get("bus_times") is not None
        ).tip(tr("The field or column with this scenario's own observations, if it has any."))
        return riders, form

    def _add_year(self) -> None:
        if not Controls.of(self._document).confirm():
            return
        dialog = FutureYearDialog(self._document, self)
        if dialog.exec():
            self.scenarios.reveal(("scenario", self.scenarios.picker.count() - 1))
        dialog.deleteLater()

    def _mode_shift(self) -> Fold:
        document = self._document
        form = StudyForm(document, lambda: ("mode_shift",))
        form.choice(tr("Class of the cars"), "class", lambda: entry_names(document, "class"))
        form.number(tr("Sensitivity per minute"), "sensitivity", tr("From 0 to 1")).tip(
            tr("The logit model's lambda. Take it from your own model or guidance.")
        )
        form.note(tr("It needs the people in a car, and a timetable with a passenger matrix."))
        title = tr("People shift between car and bus")
        self.mode_shift = Switched(document, title, "mode_shift", form)
        return Fold(document, tr("Mode shift"), self.mode_shift)

    def _zones(self) -> Fold:
        document = self._document
        form = StudyForm(document, lambda: ("zones",))
        form.text(tr("Group by"), "group_by", tr("Such as district"), ",").tip(
            tr("Fields of the zones, with commas between them. Each is totalled by itself.")
        )
        form.file(tr("Table of zones"), "table", f"{TABLES} *.gpkg *.shp").tip(
            tr("A row for each zone. Leave it empty to use the project's own zones.")
        )
        form.text(tr("Column of zone ids"), "id_field", "zone_id").tip(
            tr("It holds the node id of each zone's centroid.")
        )
        add_sheet(form, lambda: form.value("table"))
        self.zones = Switched(document, tr("Total the gains by group"), "zones", form)
        return Fold(document, tr("Groups of zones"), self.zones)
