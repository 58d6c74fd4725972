"""The Money tab: the values by which plans are appraised. It suggests none of its own."""

from __future__ import annotations

from ...toolkit import tr
from ..forms.form import StudyForm
from ..forms.sections import Fold, ForEachClass, Page, Switched
from ..forms.shared_rows import link_fields
from ..notation import AMOUNT, NUMBER_OR_FIELD, PERCENT, WHOLE, several
from ..widgets import plain_label
from ..workbench import Workbench


class MoneyTab(Page):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._document = bench, bench.document
        self.form = self._essentials()
        folds = self._times(), self._assets(), self._distances(), self._firmness()
        title = tr("Value plans in money")
        self.appraisal = Switched(
            bench.document, title, "appraisal", self.form, *folds, dependants=self._aims_in_money
        )
        note = tr(
            "With values in money, the best plan is the one with the highest net present value. "
            "Take them from the guidance that binds you."
        )
        self.fill(plain_label(note), self.appraisal)

    def _aims_in_money(self) -> list[tuple]:
        aims = ("design", "objective"), ("lanes", "objective")
        return [keys for keys in aims if self._document.get(*keys) == "npv"]

    def _form(self, *table: str) -> StudyForm:
        return StudyForm(self._document, lambda: ("appraisal", *table))

    def _essentials(self) -> StudyForm:
        form, needed = self._form(), tr("Required")
        form.text(tr("Currency"), "currency", needed)
        form.number(tr("Money per unit of cost"), "cost_unit", needed).tip(
            tr("1000000 if the candidates' costs and the budget are in millions.")
        )
        form.number(tr("Value of an hour"), "value_of_time", needed).tip(
            tr("In the currency. A vehicle's hour is worth this times its class's weight.")
        )
        form.number(tr("Periods in a year"), "periods_per_year", needed).tip(
            tr("How often the modelled period occurs in a year. Scenarios' weights multiply it.")
        )
        form.number(tr("Discount rate"), "discount_rate", tr("Required, with %"), PERCENT)
        form.number(tr("Base year"), "base_year", needed, WHOLE).tip(
            tr("The year of construction, of all prices, and to which all is discounted.")
        )
        form.number(tr("Opening year"), "opening_year", needed, WHOLE)
        form.number(tr("Years of benefits"), "years", needed, WHOLE).tip(
            tr("Counted from the opening year.")
        )
        return form

    def _times(self) -> Fold:
        def of_class(name: str) -> StudyForm:
            own = self._form("class_values_of_time")
            own.number(tr("Vehicle-hour of {}", name), name, tr("An hour, times its weight"))
            return own

        classes, form = ForEachClass(self._document, of_class), self._form()
        form.number(tr("Passenger's hour"), "passenger_value_of_time", tr("The value of an hour"))
        form.number(tr("Cost of a bus-hour"), "bus_hour_cost", tr("Not counted")).tip(
            tr("What the operator pays for an hour that a bus runs, in the currency.")
        )
        return Fold(self._document, tr("Other values of time"), classes, form)

    def _assets(self) -> Fold:
        form = self._form()
        form.number(tr("Life in years"), "life", tr("No renewal or residual"), WHOLE).tip(
            tr("For projects that have no life of their own.")
        )
        form.number(
            tr("Upkeep in a year"), "upkeep", tr("An amount, or % of the cost"), AMOUNT
        ).tip(tr("An amount is in the unit of costs. For projects that have none of their own."))
        return Fold(self._document, tr("Life and upkeep"), form)

    def _distances(self) -> Fold:
        form, either = self._form(), tr("A number or a link field")
        money = tr("In the currency, for each vehicle-km.")
        form.number(tr("Running cost of a km"), "running_cost", either, NUMBER_OR_FIELD).tip(money)
        form.number(tr("Crash cost of a km"), "crash_cost", either, NUMBER_OR_FIELD).tip(money)
        form.number(tr("CO2 of a km (kg)"), "co2", either, NUMBER_OR_FIELD)
        form.number(tr("Price of a tonne of CO2"), "co2_price")
        form.name(tr("Tolls"), "tolls", link_fields(self._bench)).tip(
            tr("A link field. Tolls are shown apart, as neither a benefit nor a cost.")
        )
        return Fold(self._document, tr("Costs by distance, tolls"), form)

    def _firmness(self) -> Fold:
        form, shares = self._form("firmness"), several(PERCENT)
        form.note(tr("The plan is chosen again in each case. These are tests, not forecasts."))
        form.number(tr("Costs at"), "costs", "75%; 125%", shares)
        form.number(tr("Values of time at"), "values_of_time", "75%; 125%", shares)
        form.number(tr("Discount rates"), "discount_rates", tr("Two points either way"), shares)
        for row in form.rows.values():
            row.tip(tr("Percentages with ; between them, or the word {} for no test.", tr("none")))
        form.tick(tr("Each scenario by itself"), "scenarios", True)
        form.tick(tr("How far each cost may rise"), "cost_rises", True)
        return Fold(self._document, tr("How firm the answer is"), form)
