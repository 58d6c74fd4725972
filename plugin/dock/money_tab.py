"""The Money tab: the values by which plans are appraised."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ..toolkit import tr
from .form import StudyForm
from .widgets import stack
from .workbench import Workbench


class MoneyTab(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.form = form = StudyForm(bench.document, lambda: ("appraisal",))
        form.text(tr("Currency"), "currency")
        form.text(tr("Money per unit of cost"), "cost_unit")
        form.text(tr("Value of an hour"), "value_of_time")
        form.text(tr("Periods in a year"), "periods_per_year")
        form.text(tr("Discount rate"), "discount_rate")
        form.text(tr("Base year"), "base_year")
        form.text(tr("Opening year"), "opening_year")
        form.text(tr("Years of benefits"), "years")
        stack(QVBoxLayout(self), form).addStretch()
