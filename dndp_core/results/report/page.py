"""Filling the report's templates from a result and its layers."""

from collections.abc import Mapping
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from dndp_core.io.output.geopackage import Layer
from dndp_core.results.layers.counts import COUNT_LAYER
from dndp_core.results.report import curves, key_figures, tables
from dndp_core.results.report.even_tables import without_empty_columns
from dndp_core.results.report.map import passenger_map, plan_map, traffic_map
from dndp_core.results.report.scatter import count_scatter
from dndp_core.results.words import appraisal_tables, buses
from dndp_core.results.words.answer import screening_in_words
from dndp_core.results.words.appraisal import firmness_in_words
from dndp_core.results.words.certainty import certainty_in_words
from dndp_core.results.words.counts import counts_in_words
from dndp_core.results.words.labels import aims_at_passengers
from dndp_core.results.words.plain_text import number
from dndp_core.results.words.rounding import Values, as_shown, in_two_digits
from dndp_core.results.words.zones import who_gains_in_words


def render_report(result: Values, layers: Mapping[str, Layer]) -> str:
    pages = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    pages.filters |= {"number": number, "two_digits": in_two_digits}
    pages.filters["filled"] = without_empty_columns
    is_design = result["command"] != "assign"
    return pages.get_template("page.html").render(
        **(_of_design(result, layers) if is_design else _of_assignment(result, layers)),
        is_design=is_design,
        title=key_figures.title_of(result),
        subtitle=key_figures.subtitle_of(result),
        bus_map=passenger_map(layers) if result["command"] != "design" else None,
        scatter=count_scatter(layers[COUNT_LAYER]) if COUNT_LAYER in layers else None,
        fit=counts_in_words(result),
        money=appraisal_tables if "appraisal" in result else None,
        buses=buses,
        tables=tables,
        for_passengers=aims_at_passengers(result),
        has_turns="turn_flows" in layers,
    )


def _of_assignment(result: Values, layers: Mapping[str, Layer]) -> dict[str, Any]:
    return {
        "r": result,
        "traffic_map": traffic_map(layers),
        "convergence": curves.gap_chart(layers["convergence"]),
    }


def _of_design(result: Values, layers: Mapping[str, Layer]) -> dict[str, Any]:
    # The indented lines name the projects, which the page has in a table.
    headline, *effects = (e for e in result["in_words"][0].split("\n") if not e.startswith(" "))
    return {
        "r": as_shown(result),
        "headline": headline.rstrip(":."),
        "effects": effects,
        "figures": key_figures.key_figures(result, layers),
        "misses": buses.misses_in_words(result),
        "who_gains": who_gains_in_words(result),
        "certainty": certainty_in_words(result),
        "firmness": firmness_in_words(result),
        "screening": screening_in_words(result),
        "plan_map": plan_map(result, layers),
        "traffic_map": traffic_map(layers) if result["selected"] else None,
        "curve": curves.budget_curve(result),
        "convergence": curves.proof_chart(result),
    }
