"""The report's line charts: what the budget buys, and how the run converged."""

from math import log10

from dndp_core.io.output.geopackage import Layer
from dndp_core.results.report.charts import Chart, Series, line_chart
from dndp_core.results.words.labels import aims_at_passengers
from dndp_core.results.words.money import MoneyColumn, with_cost_unit
from dndp_core.results.words.rounding import Values


def _npv_curve(result: Values) -> Chart | None:
    shown, per_cost = MoneyColumn(result), result["appraisal"]["cost_unit"]
    sweep = [each for each in result["budget_sweep"] if each["npv"] is not None]
    if sweep:
        title, name, points = "Budget", "Best plan found", [(p["budget"], p["npv"]) for p in sweep]
    else:
        steps = [(each["cumulative_cost"], each["npv"]) for each in result["build_order"]]
        title, name, points = "Spent", "The plan, step by step", [(0.0, 0.0), *steps]
    points = [(x * per_cost / shown.size, y / shown.size) for x, y in points if y is not None]
    return line_chart(f"{title}, {shown.unit}", f"NPV, {shown.unit}", Series(name, points))


def budget_curve(result: Values) -> Chart | None:
    if result["objective"] == "npv":
        return _npv_curve(result)
    title, key, step_key = "Minutes saved in all", "benefit", "cumulative_benefit"
    if aims_at_passengers(result):
        title, key, step_key = "Bus passengers' minutes saved", *["passenger_benefit"] * 2
    if sweep := [each for each in result["budget_sweep"] if each[key] is not None]:
        points = [(each["budget"], each[key]) for each in sweep]
        return line_chart(
            with_cost_unit(result, "Budget"), title, Series("Best plan found", points)
        )
    steps = [(each["cumulative_cost"], each[step_key]) for each in result["build_order"]]
    points = [(0.0, 0.0), *(step for step in steps if step[1] is not None)]
    series = Series("The plan, step by step", points)
    return line_chart(with_cost_unit(result, "Spent"), title, series)


def proof_chart(result: Values) -> Chart | None:
    def series(name: str, key: str, unit: float = 1.0) -> Series:
        points = [(e["equilibria"], e[key] / unit) for e in result["history"] if e[key]]
        return Series(name, points + [(result["equilibria"], y) for _, y in points[-1:]], True)

    if result["objective"] == "npv":
        shown = MoneyColumn(result)
        lines = (
            series("Best plan", "npv", shown.size),
            series("Proven bound", "npv_bound", shown.size),
        )
        return line_chart("Equilibria solved", f"NPV, {shown.unit}", *lines)
    if result["objective"] == "user_benefit":
        lines = series("Best plan", "user_benefit"), series("Proven bound", "user_benefit_bound")
        return line_chart("Equilibria solved", "Minutes gained", *lines)
    lines = series("Best plan", "best"), series("Proven bound", "lower_bound")
    title = "Bus passengers' minutes" if aims_at_passengers(result) else "Minutes"
    return line_chart("Equilibria solved", title, *lines)


def gap_chart(steps: Layer) -> Chart | None:
    columns = (steps.columns[name][1] for name in ("scenario", "iteration", "relative_gap"))
    points: dict[str, list[tuple[float, float]]] = {}
    for scenario, iteration, gap in zip(*columns, strict=True):
        points.setdefault(scenario, []).append((iteration, log10(max(gap, 1e-16))))
    lines = (Series(*each) for each in points.items())
    return line_chart("Iteration", "Relative gap, as a power of ten", *lines)
