"""An appraisal in plain words: what the plan is worth, what stays unspent, and how firm it is."""

from collections.abc import Iterator

from dndp_core.model.errors import listing
from dndp_core.results.words.labels import option_label, plan_labels
from dndp_core.results.words.money import cost_in_words, money, ratio
from dndp_core.results.words.rounding import Values

KIND_NAMES = {
    "road_time": "Road users' time",
    "bus_time": "Bus passengers' time",
    "bus_operation": "Bus operating costs",
    "running": "Running costs",
    "crashes": "Crashes",
    "co2": "CO2",
    "construction": "Construction",
    "renewal": "Renewals",
    "upkeep": "Upkeep",
    "residual": "Residual value",
    "tolls": "Tolls paid",
}
_MOST_NAMED = 8


def value_in_words(result: Values) -> Iterator[str]:
    if not (own := result.get("appraisal")):
        return
    currency, error, present = own["currency"], own["npv_error"], own["present_values"]
    npv, benefits = (money(own[key], currency, error) for key in ("npv", "present_benefits"))
    yield (
        f"Its net present value is {npv}: benefits of {benefits} against costs of "
        f"{money(own['present_costs'], currency)}, over {own['years']} years at "
        f"{100 * own['discount_rate']:.10g}%."
        + f" The benefit-cost ratio is {ratio(own['benefit_cost_ratio'])}."
        * (own["benefit_cost_ratio"] is not None)
    )
    if result["objective"] != "npv":
        yield "The plan was chosen by travel time, and another may be worth more."
    if tolls := present["tolls"]:
        yield (
            f"Drivers pay {money(abs(tolls), currency)} {'more' if tolls > 0 else 'less'} in "
            "tolls, which is a transfer and not in that value."
        )


def unspent_in_words(result: Values) -> Iterator[str]:
    if result["objective"] != "npv" or not (left := result["appraisal"]["unspent"]):
        return
    if result["status"] == "evaluated":
        return
    others = [each for each in result["candidates"] if each["project"] not in result["selected"]]
    fitting = [each for each in others if each["cost"] <= left]
    values = [each["npv_in_plan"] for each in fitting if not each["cuts_off_trips"]]
    text = f"{cost_in_words(result, left)} stays unspent"
    if not fitting:
        yield f"{text}: it pays for no further project." if others else f"{text}."
    elif None in values:
        yield f"{text}."
    elif all(value <= 0.0 for value in values):
        yield f"{text}: nothing more that it would pay for is worth its cost."
    else:
        yield f"{text}, though it would pay for a project that is worth its cost{_why_not(result)}."


def _why_not(result: Values) -> str:
    return ", but for the rules and limits" if result["status"] == "optimal" else ""


def case_in_words(case: Values) -> str:
    kind, value = case["kind"], case["value"]
    if kind == "scenario":
        return f"Traffic always as in {value}"
    if kind == "discount_rate":
        return f"Discount rate {100 * value:.10g}%"
    name = "Costs" if kind == "costs" else "Values of time"
    return f"{name} {abs(100 * value - 100):.10g}% {'higher' if value >= 1.0 else 'lower'}"


def firmness_in_words(result: Values) -> str:
    firmness = result.get("appraisal", {}).get("firmness")
    if not firmness:
        return ""
    lines = [*_of_cases(result, firmness["cases"]), *_of_cost_rises(result)]
    if lines and not firmness["settled"]:
        lines.append("These tests tried only the likeliest other plans, so take them as a guide.")
    return " ".join(lines)


def _of_cases(result: Values, cases: list[Values]) -> Iterator[str]:
    if not cases:
        return
    found = [each for each in cases if each["selected"] is not None]
    same = sum(plan_labels(each) == plan_labels(result) for each in found)
    share = "all" if same == len(cases) else f"{same or 'none'} of"
    yield f"Under other costs and values, the same plan is best in {share} {len(cases)} cases."
    if lost := [case_in_words(each).lower() for each in cases if each["selected"] is None]:
        yield f"No plan that meets the rules was found with {listing(lost)}."
    for where, words in (("every", "In every case"), ("some", "In some only")):
        names = [option_label(each) for each in result["candidates"] if each["chosen_in"] == where]
        if names and same < len(found):
            yield f"{words}: {listing(names, _MOST_NAMED)}."


def _of_cost_rises(result: Values) -> Iterator[str]:
    own = [e for e in result["candidates"] if e["cost_may_rise"] is not None and e["cost"]]
    if own:
        first = min(own, key=lambda each: each["cost_may_rise"] / each["cost"])
        why = "for want of money" if first["cost_rise_limited_by"] == "budget" else "on merit"
        share = first["cost_may_rise"] / first["cost"]
        rise = f"over {share:.0%}" if share >= 0.005 else "any"
        yield f"{option_label(first)} would drop out first, {why}, if it cost {rise} more."
