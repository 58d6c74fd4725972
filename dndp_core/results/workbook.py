"""A design's tables for a finance office, with headings in words."""

from collections.abc import Iterator, Mapping
from typing import Any

from dndp_core.io.output.geopackage import Layer
from dndp_core.io.output.workbook import Sheet
from dndp_core.model.appraisal import BENEFIT_KINDS, COST_KINDS
from dndp_core.results.words.appraisal import KIND_NAMES
from dndp_core.results.words.labels import aims_at_passengers, saving_columns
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
    "routes": "Bus routes",
    "nearest_misses": "Nearest misses",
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
    "user_benefit": "Travellers' gain (minutes)",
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
    "passenger_benefit": "Bus passengers' minutes saved",
    "passenger_minutes_saved": "Bus passengers' minutes saved",
    "road_minutes_lost": "Other road users' minutes lost",
    "buses": "Trips in the period",
    "run_minutes_before": "Minutes a run before",
    "run_minutes_after": "Minutes a run after",
    "bus_hours_before": "Bus-hours before",
    "bus_hours_after": "Bus-hours after",
    "bus_hours_saved": "Bus-hours saved",
    "passengers": "Passengers on its busiest link",
    "break_even_factor": "Breaks even at this multiple of the ridership",
    "break_even_passengers": "Breaks even at so many passengers",
}
# With an accepted loss, some minutes are the passengers' and others everyone's.
_WHOSE_HEADINGS = {
    "benefit": "Everyone's minutes saved",
    "cumulative_benefit": "Everyone's minutes saved so far",
    "benefit_alone": "Bus passengers' minutes saved alone",
    "benefit_in_plan": "Bus passengers' minutes saved in the plan",
    "benefit_per_cost": "Bus passengers' minutes saved per unit of cost",
    "makes_worse": "Makes bus trips slower",
    "behind_best": "Bus passengers' minutes behind the best",
    "lower_bound": "Proven: bus passengers' minutes are at least",
    "estimated_regret": "Estimated: a better plan might save bus passengers",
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
            sheets[name] = _sheet(layers[layer], result)
    return sheets


def _summary(result: Values) -> Iterator[tuple[str, Any]]:
    if own := result.get("appraisal"):
        names = "npv", "present_benefits", "present_costs", "benefit_cost_ratio"
        yield from ((_heading(name, result), own[name]) for name in names)
        yield from ((_heading(n, result), result[n] * own["cost_unit"]) for n in ("cost", "budget"))
        names = "discount_rate", "base_year", "opening_year", "years"
        yield from ((_heading(name, result), own[name]) for name in names)
    elif result["cost_label"]:
        yield from ((_heading(name, result), result[name]) for name in ("cost", "budget"))
    yield from ((_heading(n, result), result[n]) for n in saving_columns(result).values())
    for key in ("bus_hours", "buses_needed"):
        if result[key] is not None:
            yield _heading(f"{key}_before", result), result[f"baseline_{key}"]
            yield _heading(f"{key}_after", result), result[key]
    yield from (
        ("Answer", line.strip()) for each in result["in_words"] for line in each.split("\n")
    )
    yield from (("Warning", each) for each in result["warnings"])
    yield "DNDP Planner version", result["version"]


def _by_kind(appraisal: Values) -> Iterator[tuple[str, str, float]]:
    roles = dict.fromkeys(BENEFIT_KINDS, "Benefit") | dict.fromkeys(COST_KINDS, "Cost")
    for kind, value in appraisal["present_values"].items():
        yield KIND_NAMES[kind], roles.get(kind, "Transfer, not counted"), value


def _sheet(layer: Layer, result: Values) -> Sheet:
    """Empty columns are left out."""
    columns, appraisal = {}, result.get("appraisal")
    for name, (kind, values) in layer.columns.items():
        cells = [None if each is None or each != each else kind(each) for each in values]
        if name in _FLAGS:
            cells = [None if each is None else ("no", "yes")[each] for each in cells]
        elif name in _COSTS and appraisal:
            cells = [None if each is None else each * appraisal["cost_unit"] for each in cells]
        if any(each is not None for each in cells):
            columns[_heading(name, result)] = cells
    return Sheet(list(columns), list(zip(*columns.values(), strict=True)))


def _heading(name: str, result: Values) -> str:
    if aims_at_passengers(result) and name in _WHOSE_HEADINGS:
        return _WHOSE_HEADINGS[name]
    unit = result["appraisal"]["currency"] if "appraisal" in result else result["cost_label"]
    words = name.replace("benefit_cost", "benefit-cost").replace("_", " ").capitalize()
    heading = _HEADINGS.get(name, words + " ({money})" * bool(unit and name in _COSTS))
    return heading.replace("{money}", unit or "")
