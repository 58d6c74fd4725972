"""The Transit tab: buses and passengers, how they respond, and their observed times."""

from __future__ import annotations

from ...toolkit import tr
from ..forms.form import StudyForm
from ..forms.sections import Fold, Page, Switched, entry_names
from ..forms.shared_rows import (
    TABLES,
    add_matrix,
    add_matrix_details,
    add_table_details,
    link_fields,
)
from ..notation import NUMBER
from ..workbench import Workbench


class TransitTab(Page):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._document = bench, bench.document
        self.fill(self._buses(), self._bus_times(), self._ridership(), self._timetable())

    def _form(self) -> StudyForm:
        return StudyForm(self._document, lambda: ("transit",))

    def _buses(self) -> StudyForm:
        form, fields = self._form(), link_fields(self._bench)
        form.note(tr("Buses are optional. Give them as link fields:"))
        form.name(tr("Buses (PCE)"), "background", fields).tip(
            tr("Buses in the period, in car equivalents. They take up capacity and never reroute.")
        )
        form.name(tr("Passengers"), "passengers", fields).tip(
            tr("Passengers on the link in the period. Their minutes count in the total.")
        )
        form.note(tr("Or as a timetable, on which passengers choose their routes:"))
        form.file(tr("Timetable"), "timetable", "*.sqlite").tip(
            tr("The public_transport.sqlite of an AequilibraE project.")
        )
        form.text(tr("Period"), "period", tr("Such as 07:00, 08:00"), separator=",").tip(
            tr("Start and end, both included. After midnight, hours go past 24.")
        )
        add_matrix(self._bench, form, tr("Passenger matrix"))
        return form

    def _ridership(self) -> Fold:
        form = self._form()
        form.note(tr("For passengers that are a link field. A matrix responds by mode shift."))
        form.number(tr("Ridership elasticity"), "ridership_elasticity", tr("0: fixed")).tip(
            tr("From -3 to 0: the percent change in passengers when buses take one percent longer.")
        )
        form.number(tr("PCE of one bus"), "bus_pce").tip(
            tr("Turns the buses' PCE into vehicles, to count the operator's bus-hours.")
        )
        return Fold(self._document, tr("Ridership and bus-hours"), form)

    def _timetable(self) -> Fold:
        form = self._form()
        form.text(tr("Days of service"), "service_dates", tr("All"), ",").tip(
            tr("Which feeds to use, by the day for which they were imported: 2030-05-14, say.")
        )
        rules = {None: tr("It starts in the period"), "end": tr("It ends in the period")}
        rules |= {"midpoint": tr("Its middle is in the period"), "any": tr("Any call is in it")}
        form.choice(tr("A bus trip counts if"), "inclusion", lambda: rules)
        form.number(tr("Walking speed (km/h)"), "walk_speed", NUMBER.show(4.8)).tip(
            tr("Along a straight line. Lower it to allow for detours.")
        )
        form.number(tr("Longest walk (m)"), "walk_metres", "800")
        add_matrix_details(form)
        return Fold(self._document, tr("More about the timetable"), form)

    def _bus_times(self) -> Fold:
        document, fields = self._document, link_fields(self._bench)
        form = StudyForm(document, lambda: ("bus_times",))
        form.file(tr("Table by link"), "table", TABLES, ("field", "stop_table")).tip(
            tr("Columns link_id, direction and bus_time.")
        )
        form.file(tr("or by pair of stops"), "stop_table", TABLES, ("field", "table")).tip(
            tr("Columns from_stop, to_stop and bus_time. It needs a timetable with passengers.")
        )
        form.name(tr("or a link field"), "field", fields, rival=("table", "stop_table"))
        units = {"min": tr("Minutes"), "s": tr("Seconds"), "km/h": tr("Speeds in km/h")}
        units["mph"] = tr("Speeds in miles an hour")
        form.choice(tr("Unit"), "unit", lambda: units, default="min")
        form.number(
            tr("Share of delay that a lane removes"), "lane_removes", tr("From 0 to 1")
        ).tip(
            tr("Of a bus's time over free flow. Take it from lanes that you have, and try others.")
        )
        form.choice(
            tr("Observed scenario"), "scenario", lambda: entry_names(document, "scenario")
        ).when(lambda: entry_names(document, "scenario"))
        add_table_details(form, "bus_time", lambda: form.value("table") or form.value("stop_table"))

        def of_scenarios() -> list[tuple]:
            count = len(entry_names(document, "scenario"))
            return [("scenario", index, "bus_times") for index in range(count)]

        title = tr("Use observed bus times")
        self.bus_times = Switched(document, title, "bus_times", form, dependants=of_scenarios)
        return Fold(document, tr("Observed bus times"), self.bus_times)
