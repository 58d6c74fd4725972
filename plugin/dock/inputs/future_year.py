"""Adding a future year: today's scenarios again, with more trips."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from ...study.document import StudyDocument
from ...toolkit import tr
from ..forms.entries import append_entry, unused_name
from ..forms.rows import fault_label
from ..forms.sections import entry_names
from ..notation import PERCENT, WHOLE
from ..widgets import plain_label


def first_year(document: StudyDocument) -> int | None:
    return min(_years(document), default=None)


def _years(document: StudyDocument) -> list[int]:
    count = len(entry_names(document, "scenario"))
    years = (str(document.get("scenario", index, "year")) for index in range(count))
    return [int(year) for year in years if year.isdecimal()]


def add_future_year(document: StudyDocument, today: int, year: int, growth: float) -> None:
    """`growth` is a share of today's trips. Raises ValueError, and then changes nothing."""
    if year <= today:
        raise ValueError(tr("The future year must be after today's."))
    if year in _years(document):
        raise ValueError(tr("The study has that year already."))
    if growth <= -1:
        raise ValueError(tr("Trips cannot fall by 100% or more."))
    listed = document.get("scenario") or [{"name": "base"}]
    try:
        own = [each for each in listed if int(each.get("year", today)) == today]
        scales = [float(each.get("demand_scale", 1)) * (1 + growth) for each in own]
    except (AttributeError, TypeError, ValueError):
        raise ValueError(tr("Mend the scenarios' years and factors first.")) from None
    if not document.get("scenario"):
        append_entry(document, "scenario", listed[0])
    for index, each in enumerate(listed):
        document.set("scenario", index, "year", value=each.get("year", today))
    # What was observed was observed today.
    for section in ("counts", "bus_times") if len(listed) == 1 else ():
        if document.get(section) is not None and document.get(section, "scenario") is None:
            document.set(section, "scenario", value=listed[0].get("name"))
    for each, scale in zip(own, scales):
        wish = str(year) if len(own) == 1 else f"{each.get('name', '')} {year}"
        later = {key: value for key, value in each.items() if key != "bus_times"}
        later |= {"name": unused_name(document, "scenario", wish), "year": year}
        append_entry(document, "scenario", later | {"demand_scale": round(scale, 12)})


class FutureYearDialog(QDialog):
    def __init__(self, document: StudyDocument, parent: QWidget) -> None:
        super().__init__(parent, windowTitle=tr("Add a future year"))
        self._document, known = document, first_year(document)
        self.today = QLineEdit("" if known is None else str(known), enabled=known is None)
        self.year, self.growth = QLineEdit(), QLineEdit(placeholderText=tr("Such as 20%"))
        self.fault, button = fault_label(), QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(button.Ok | button.Cancel)
        self.buttons.accepted.connect(self._add)
        self.buttons.rejected.connect(self.reject)
        rows = QFormLayout(self)
        rows.addRow(tr("Year of today's trips"), self.today)
        rows.addRow(tr("Future year"), self.year)
        rows.addRow(tr("Growth over all those years"), self.growth)
        note = tr(
            "Today's scenarios are copied, and their trip matrices grow. Buses, and passengers "
            "that are a link field, stay as they are."
        )
        for widget in (plain_label(note), self.fault, self.buttons):
            rows.addRow(widget)

    def _add(self) -> None:
        values = []
        try:
            for edit, notation in ((self.today, WHOLE), (self.year, WHOLE), (self.growth, PERCENT)):
                edit.setFocus()
                values.append(notation.read(edit.text().strip()))
            add_future_year(self._document, values[0], values[1], float(values[2][:-1]) / 100)
        except ValueError as fault:
            self.fault.setText(str(fault))
            self.fault.show()
        else:
            self.accept()
