"""A design's tables for a finance office, with headings in words."""

from collections.abc import Iterator, Mapping
from typing import Any

from dndp_core.io.output.geopackage import Layer
from dndp_core.io.output.workbook import Sheet
from dndp_core.model.appraisal import BENEFIT_KINDS, COST_KINDS
from dndp_core.results.words.appraisal import KIND_NAMES
from dndp_core.results.words.rounding import Values

# By layer: its sheet's name.
_SHEETS = {
    "appraisal_years": "Years",
    "candidates": "Projects",
    "build_order": "Build order",
    "plans": "Best plans",
    "named_plans": "Plans asked for",
    "budget_sweep": "Budgets",
    "firmness": "Firmness",
    "group_benefits": "Groups",
    "zone_benefits": "Zones",
}
# Any other column is headed by its own name, with spaces. {money} stands for the currency.
_HEADINGS = {kind: f"{name} ({{money}})" for kind, name in KIND_NAMES.items()} | {
    "benefits": "All benefits ({money})",
    "costs": "All costs ({money})",
    "present_net": "Net, discounted ({money})",
    "present_benefits": "Present benefits ({money})",
    "present_benefits_alone": "Present benefits alone ({money})",
    "present_benefits_in_plan": "Present benefits in the plan ({money})",
    "present_benefit": "Present benefits ({money})",
    "present_tolls": "Present tolls paid ({money})",
    "present_costs": "Present costs ({money})",
    "npv": "NPV ({money})",
    "npv_alone": "NPV alone ({money})",
    "npv_in_plan": "NPV in the plan ({money})",
    "npv_error": "NPV may be off by ({money})",
    "npv_bound": "Proven: no NPV is over ({money})",
    "npv_of_chosen_plan": "NPV of the chosen plan ({money})",
    "estimated_npv_regret": "Estimated: a better plan might add ({money})",
    "benefit": "Minutes saved",
    "benefit_per_trip": "Minutes saved per trip",
    "benefit_alone": "Minutes saved alone",
    "benefit_in_plan": "Minutes saved in the plan",
    "benefit_per_cost": "Minutes saved per unit of cost",
    "benefit_error": "Minutes may be off by",
    "cumulative_benefit": "Minutes saved so far",
    "total_travel_time": "Total travel time (minutes)",
    "chosen_in": "Chosen in which cases",
}
# In the unit of the candidates' costs, which an appraisal turns into money.
_COSTS = "cost", "cumulative_cost", "budget", "cost_may_rise"
_FLAGS = "selected", "proven", "settled", "makes_worse", "cuts_off_trips", "chosen_plan_fits"


def result_sheets(result: Values, layers: Mapping[str, Layer]) -> dict[str, Sheet]:
    sheets = {"Summary": Sheet(["Item", "Value"], list(_summary(result)))}
    if appraisal := result.get("appraisal"):
        headings = ["Kind", "Counts as", f"Present value ({appraisal['currency']})"]
        sheets["Benefits and costs"] = Sheet(headings, list(_by_kind(appraisal)))
    for layer, name in _SHEETS.items():
        if layer in layers:
            sheets[name] = _sheet(layers[layer], appraisal)
    return sheets


def _summary(result: Values) -> Iterator[tuple[str, Any]]:
    if own := result.get("appraisal"):
        names = "npv", "present_benefits", "present_costs", "benefit_cost_ratio"
        yield from ((_heading(name, own), own[name]) for name in names)
        yield from ((_heading(n, own), result[n] * own["cost_unit"]) for n in ("cost", "budget"))
        names = "discount_rate", "base_year", "opening_year", "years"
        yield from ((_heading(name, own), own[name]) for name in names)
    yield "Minutes saved", result["benefit"]
    yield from (
        ("Answer", line.strip()) for each in result["in_words"] for line in each.split("\n")
    )
    yield from (("Warning", each) for each in result["warnings"])
    yield "DNDP Planner version", result["version"]


def _by_kind(appraisal: Values) -> Iterator[tuple[str, str, float]]:
    roles = dict.fromkeys(BENEFIT_KINDS, "Benefit") | dict.fromkeys(COST_KINDS, "Cost")
    for kind, value in appraisal["present_values"].items():
        yield KIND_NAMES[kind], roles.get(kind, "Transfer, not counted"), value


def _sheet(layer: Layer, appraisal: Values | None) -> Sheet:
    """Empty columns are left out."""
    columns = {}
    for name, (kind, values) in layer.columns.items():
        cells = [None if each is None or each != each else kind(each) for each in values]
        if name in _FLAGS:
            cells = [None if each is None else ("no", "yes")[each] for each in cells]
        elif name in _COSTS and appraisal:
            cells = [None if each is None else each * appraisal["cost_unit"] for each in cells]
        if any(each is not None for each in cells):
            columns[_heading(name, appraisal)] = cells
    return Sheet(list(columns), list(zip(*columns.values(), strict=True)))


def _heading(name: str, appraisal: Values | None) -> str:
    words = name.replace("benefit_cost", "benefit-cost").replace("_", " ").capitalize()
    heading = _HEADINGS.get(name, words + " ({money})" * bool(appraisal and name in _COSTS))
    return heading.replace("{money}", appraisal["currency"] if appraisal else "")
