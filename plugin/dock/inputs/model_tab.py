"""The Model tab: the network, its units, delays and turns, and the counts that test it."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.PyQt.QtWidgets import QFileDialog, QPushButton

from ...toolkit import tr
from ..forms.entries import append_entry
from ..forms.form import StudyForm
from ..forms.sections import Fold, Page, Switched, entry_names
from ..forms.shared_rows import TABLES, add_table_details, link_fields
from ..notation import NUMBER_OR_FIELD
from ..widgets import plain_label
from ..workbench import Workbench

_USERS = {
    "alpha": ("bpr", "bpr2", "conical", "inrets", "akcelik"),
    "beta": ("bpr", "bpr2", "conical"),
    "tau": ("akcelik",),
    "length": ("akcelik",),
}


class _PeriodForm(StudyForm):
    """Capacities are scaled by scenario, and most studies list none."""

    def put(self, key: str, value: Any) -> None:
        if value is not None and not entry_names(self._document, "scenario"):
            append_entry(self._document, "scenario", {"name": "base"})
        super().put(key, value)

    def refresh(self) -> None:
        super().refresh()
        # With several, one box would seem to hold for all.
        has_several = len(entry_names(self._document, "scenario")) > 1
        for row in self.rows.values():
            row.setHidden(has_several and not row.is_pending)


class ModelTab(Page):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._document = bench, bench.document
        self._place, self._delay_note = plain_label(), plain_label()
        self.choose_button = QPushButton(
            tr("Choose an AequilibraE project..."), clicked=lambda: self._choose()
        )
        self.network = self._network()
        folds = self._delay(), self._turns(), self._counts(), self._more()
        self.fill(self.choose_button, self._place, self.network, self._period(), *folds)
        bench.document.changed.connect(self._show_delay_note)
        bench.document.changed.connect(self._show_place)

    def _form(self, *table: str) -> StudyForm:
        return StudyForm(self._document, lambda: table)

    def _network(self) -> StudyForm:
        form, fields = self._form("network"), link_fields(self._bench)
        both_ways = tr("A link field. The name x reads x_ab and x_ba if they exist.")
        times = {"min": tr("Minutes"), "s": tr("Seconds"), "h": tr("Hours")}
        speeds = {"km/h": tr("km/h"), "mph": tr("Miles an hour"), "m/s": tr("Metres a second")}
        lengths = {None: tr("Not stated (a project: m)"), "m": tr("Metres"), "km": tr("Kilometres")}
        lengths |= {"ft": tr("Feet"), "mi": tr("Miles")}
        shares = {False: tr("All lanes of a direction"), True: tr("One lane")}
        form.name(tr("Free-flow time"), "time", fields, rival="speed").tip(both_ways)
        form.name(tr("or speed"), "speed", fields, rival="time").tip(both_ways)
        form.choice(tr("Unit of time"), "time_unit", lambda: times, default="min").when(
            lambda: not form.value("speed")
        ).tip(tr("Of the network's times. Results are always in minutes."))
        form.choice(tr("Unit of speed"), "speed_unit", lambda: speeds, default="km/h").when(
            lambda: form.value("speed")
        )
        form.choice(tr("Unit of length"), "length_unit", lambda: lengths).tip(
            tr("Of the links' lengths, for speeds, vehicle-km and the cost of bus lanes.")
        )
        form.name(tr("Lanes"), "lanes", fields, "lanes").tip(
            tr("A link field: lanes in one direction. Bus lanes and capacities per lane need it.")
        )
        form.name(tr("Capacity"), "capacity", fields, "capacity").tip(
            tr("A link field, in passenger car equivalents (PCE).")
        )
        form.choice(tr("Capacity is for"), "capacity_per_lane", lambda: shares, default=False)
        return form

    def _period(self) -> StudyForm:
        self.period = form = _PeriodForm(self._document, lambda: ("scenario", 0))
        form.number(tr("Capacity factor for the period"), "capacity_scale", "1").tip(
            tr("Multiplies all capacities, the candidates' too: 2 fits hourly ones to two hours.")
        )
        form.note(
            tr(
                "Trips, capacities and buses must be for the same period. Each scenario on the "
                "Demand tab has its own capacity factor."
            )
        )
        return form

    def _delay(self) -> Fold:
        form = self._form("network", "delay")
        functions = {"bpr": tr("BPR"), "bpr2": tr("BPR, steeper over capacity")}
        functions |= {"conical": tr("Conical (Spiess)"), "inrets": tr("INRETS")}
        functions |= {"akcelik": tr("Akcelik"), "curve": tr("Points in the study file")}
        form.choice(tr("Delay function"), "function", lambda: functions, default="bpr").tip(
            tr("How a link's time grows with its volume.")
        )

        def is_among(users: tuple[str, ...]) -> bool:
            return str(form.value("function", "bpr")).lower() in users

        titles = tr("Alpha"), tr("Beta"), tr("Tau"), tr("Length")
        for title, (key, users) in zip(titles, _USERS.items()):
            form.number(title, key, tr("A number or a link field"), NUMBER_OR_FIELD).when(
                partial(is_among, users)
            ).tip(tr("Left empty in a project, BPR has an alpha of 0.15 and a beta of 4."))
        return Fold(self._document, tr("Congestion"), form, self._delay_note)

    def _turns(self) -> Fold:
        form, without = self._form("network"), self._form("network")
        form.file(tr("Bans and penalties"), "turns", TABLES).tip(
            tr(
                "A table of from_node, via_node, to_node and penalty in minutes; an empty penalty "
                "is a ban. Without a file, the project's own turn restrictions hold."
            )
        )
        u_turns = {None: tr("Banned, or as in the project"), True: tr("Allowed")}
        u_turns[False] = tr("Banned")
        form.choice(tr("Unlisted U-turns"), "u_turns", lambda: u_turns).tip(
            tr("Matters only where the study has turns. Allowing them is quicker to solve.")
        )
        without.tick(tr("Ignore the project's turns"), "turns", None, (None, False)).tip(
            tr("Every turn is then free. This takes the place of a file of turns.")
        )
        return Fold(self._document, tr("Turns"), form, without)

    def _counts(self) -> Fold:
        document, form = self._document, self._form("counts")
        form.file(tr("Table of counts"), "table", TABLES, rival="field").tip(
            tr("Columns link_id, direction and count: vehicles in the same period as the trips.")
        )
        form.name(tr("or a link field"), "field", link_fields(self._bench), rival="table")
        form.number(tr("Hours in the period"), "hours", tr("1, or the timetable's")).tip(
            tr("Counts and flows are divided by it, as GEH holds for hourly flows.")
        )
        ways = {None: tr("Not stated"), "total": tr("Both directions together")}
        ways["each"] = tr("Each direction")
        form.choice(tr("A count with no direction is for"), "two_way", lambda: ways)
        zeros = {None: tr("Not stated"), "count": tr("No traffic"), "leave_out": tr("No count")}
        form.choice(tr("A zero means"), "zeros", lambda: zeros)
        form.choice(
            tr("Counted scenario"), "scenario", lambda: entry_names(document, "scenario")
        ).when(lambda: entry_names(document, "scenario"))
        form.text(tr("Counted classes"), "classes", tr("All"), ",").tip(
            tr("Names of classes, with commas between them.")
        )
        form.number(tr("PCE of a counted bus"), "bus_pce", tr("Buses were not counted"))
        add_table_details(form, "count", lambda: form.value("table"))
        self.counts = Switched(document, tr("Compare flows with counts"), "counts", form)
        return Fold(document, tr("Counts"), self.counts)

    def _more(self) -> Fold:
        form = self._form("network")
        form.tick(tr("No routes through zone centroids"), "block_centroid_flows", True)
        stranded = {"refuse": tr("Refuse to run"), "leave_out": tr("Leave them out")}
        form.choice(
            tr("Trips with no path"), "trips_without_path", lambda: stranded, default="refuse"
        )
        form.text(tr("Project's scenario"), "project_scenario", "root").tip(
            tr("Which of the AequilibraE project's own scenarios to read.")
        )
        return Fold(self._document, tr("More settings"), form)

    def _show_place(self) -> None:
        folder = self._document.file("network", "project")
        self._place.setText(tr("Project: {}", folder.resolve().name) if folder else "")

    def _show_delay_note(self) -> None:
        """The form has no rows for curves and types, and must not seem to be the whole model."""
        document, notes = self._document, []
        if document.get("network", "delay", "points"):
            notes.append(tr("The curve's points are in the study file."))
        if isinstance(types := document.get("network", "delay", "types"), dict) and types:
            field = document.get("network", "delay", "by", default="link_type")
            text = tr("The study file has other functions for {}: {}.", field, ", ".join(types))
            notes.append(text)
        self._delay_note.setText(" ".join(notes))
        self._delay_note.setVisible(bool(notes))

    def _choose(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, tr("AequilibraE project")):
            self._bench.read_project(Path(folder), adopt_guesses=True)
