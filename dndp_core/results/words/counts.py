"""The fit to the counts in plain words."""

from collections.abc import Iterator
from math import floor

from dndp_core.results.words.plain_text import number
from dndp_core.results.words.rounding import Values

# A model of the counts' own period and vehicles is not off by this factor in all.
FAR_OFF = 1.5


def counts_in_words(result: Values) -> list[str]:
    """One paragraph, or none if the study has no counts."""
    if not (fit := result.get("counts")):
        return []
    measures = [f"GEH under 5 at {share_in_words(fit['share_geh_under_5'])}"]
    if fit["percent_rmse"] is not None:
        measures.append(f"RMSE {fit['percent_rmse']:.1f}%")
    if fit["r_squared"] is not None:
        measures.append(f"R-squared {fit['r_squared']:.3f}")
    counts = f"{fit['links']:,} count{'s' * (fit['links'] > 1)}"
    line = f"Today's flows against {counts}: {', '.join(measures)}."
    return [f"{line}\n{' '.join(_basis(result, fit))}"]


def share_in_words(share: float) -> str:
    """Rounded down, so that a near miss does not read as a standard that is met."""
    return f"{floor(100.0 * share + 1e-9)}%"


def _basis(result: Values, fit: Values) -> Iterator[str]:
    if (ratio := fit["flow_over_count"]) is not None:
        yield f"The flows add up to {ratio:.0%} of the counts."
        if not 1.0 / FAR_OFF < ratio < FAR_OFF:
            yield "Are the counts of another period, or of other vehicles or directions?"
    yield f"The period is taken as {number(fit['hours'])} hour{'s' * (fit['hours'] != 1.0)}."
    if len(result["scenarios"]) > 1:
        yield f"The scenario is '{fit['scenario']}'."
    if fit["demand_scale"] != 1.0:
        yield f"The trips are scaled by {fit['demand_scale']:g}, and the counts are not."
    if len(fit["classes"]) < len(result["classes"]):
        yield f"The flows are those of {', '.join(fit['classes'])}."
    if fit["buses"]:
        yield f"Buses are {fit['buses'].replace('_', ' ')}."
    if fit["left_out"]:
        yield f"Counts left out: {fit['left_out']:,}."
