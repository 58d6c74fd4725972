"""Amounts of money as people should read them."""

from math import floor, log10

from dndp_core.results.words.plain_text import number
from dndp_core.results.words.rounding import Values, rounded

_DIGITS = 4
_SCALES = (1e9, " billion"), (1e6, " million"), (1.0, "")


def money(amount: float, currency: str, error: float | None = None) -> str:
    """In at most four digits, and no more than are known: `EUR 12.35 million`."""
    amount = float(f"{rounded(amount, error):.{_DIGITS}g}")
    size, name = next((each for each in _SCALES if abs(amount) >= each[0]), _SCALES[-1])
    text = f"{abs(amount) / size:,.{_DIGITS - 1}f}".rstrip("0").rstrip(".")
    return f"{'-' * (amount < 0)}{currency} {text}{name}"


def cost_in_words(result: Values, cost: float | None) -> str:
    """A cost or a budget: money with an appraisal, and else a bare number."""
    if cost is None or "appraisal" not in result:
        return number(cost)
    return money(cost * result["appraisal"]["cost_unit"], result["appraisal"]["currency"])


def budget_in_words(result: Values) -> str:
    label = None if "appraisal" in result else result.get("cost_label")
    return f"a budget of {cost_in_words(result, result['budget'])}" + f" {label}" * bool(label)


def with_cost_unit(result: Values, heading: str) -> str:
    return f"{heading} ({label})" if (label := result.get("cost_label")) else heading


def ratio(value: float | None) -> str:
    return "-" if value is None else f"{round(value, 2) + 0.0:,.2f}"


class MoneyColumn:
    """One unit and one number of decimals for all the amounts of a result's tables."""

    def __init__(self, result: Values) -> None:
        appraisal = result["appraisal"]
        self._cost_unit = appraisal["cost_unit"]
        usual = [each["present_costs"] for each in result["candidates"]]
        largest = max([*usual, abs(appraisal["present_benefits"]) / 100.0]) or 1.0
        self.size, name = (1e6, " million") if largest >= 1e6 else (1.0, "")
        self.unit = appraisal["currency"] + name
        self._decimals = max(2 - floor(log10(largest / self.size)), 0)

    def __call__(self, amount: float | None, error: float | None = None) -> str:
        if (known := rounded(amount, error)) is None:
            return "-"
        return f"{round(known / self.size, self._decimals) + 0.0:,.{self._decimals}f}"

    def cost(self, cost: float | None) -> str:
        """From the unit of the candidates' costs."""
        return self(None if cost is None else cost * self._cost_unit)
