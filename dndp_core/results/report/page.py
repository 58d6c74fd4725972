"""Filling the page's template from a result and its layers."""

from collections.abc import Iterator, Mapping
from functools import partial
from importlib.resources import files
from math import log10
from typing import Any

from jinja2 import Environment, StrictUndefined

from dndp_core.io.output.geopackage import Layer
from dndp_core.results.layers.counts import COUNT_LAYER
from dndp_core.results.report.charts import Chart, Series, line_chart
from dndp_core.results.report.map import draw_bus_map, draw_map
from dndp_core.results.report.scatter import count_scatter
from dndp_core.results.words import appraisal_tables, buses
from dndp_core.results.words.certainty import standing
from dndp_core.results.words.counts import share_in_words
from dndp_core.results.words.labels import aims_at_passengers, plan_labels, saving_columns
from dndp_core.results.words.money import MoneyColumn, with_cost_unit
from dndp_core.results.words.plain_text import number
from dndp_core.results.words.rounding import Values, as_shown, in_two_digits


def render_report(result: Values, layers: Mapping[str, Layer]) -> str:
    pages = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    pages.filters |= {"number": number, "labels": plan_labels, "two_digits": in_two_digits}
    pages.filters |= {"standing": standing, "share": share_in_words}
    is_design = result["command"] != "assign"
    return pages.from_string(files(__package__).joinpath("page.html").read_text("utf-8")).render(
        r=as_shown(result) if is_design else result,
        is_design=is_design,
        map=draw_map(layers),
        bus_map=draw_bus_map(layers) if result["command"] != "design" else None,
        curve=_budget_curve(result) if is_design else None,
        convergence=_proof_chart(result) if is_design else _gap_chart(layers["convergence"]),
        scatter=count_scatter(layers[COUNT_LAYER]) if COUNT_LAYER in layers else None,
        money=appraisal_tables if "appraisal" in result else None,
        amount=MoneyColumn(result) if "appraisal" in result else None,
        buses=buses,
        savings=saving_columns(result),
        saved=lambda plan: [plan[key] for key in saving_columns(result).values()],
        for_passengers=aims_at_passengers(result),
        with_unit=partial(with_cost_unit, result),
        has_turns="turn_flows" in layers,
        settings=list(_flattened(result["settings"])),
    )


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


def _budget_curve(result: Values) -> Chart | None:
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


def _proof_chart(result: Values) -> Chart | None:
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


def _gap_chart(steps: Layer) -> Chart | None:
    columns = (steps.columns[name][1] for name in ("scenario", "iteration", "relative_gap"))
    points: dict[str, list[tuple[float, float]]] = {}
    for scenario, iteration, gap in zip(*columns, strict=True):
        points.setdefault(scenario, []).append((iteration, log10(max(gap, 1e-16))))
    lines = (Series(*each) for each in points.items())
    return line_chart("Iteration", "Relative gap, as a power of ten", *lines)


def _flattened(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, list) and any(isinstance(each, dict) for each in value):
        value = dict(enumerate(value, start=1))
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flattened(inner, f"{name}.{key}".lstrip("."))
    else:
        yield name, value
