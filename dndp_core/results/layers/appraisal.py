"""An appraisal, as tables of a GeoPackage."""

from collections.abc import Mapping
from typing import Any

from dndp_core.io.output.geopackage import Layer
from dndp_core.results.words.appraisal import case_in_words
from dndp_core.results.words.labels import plan_labels

_CASE: dict[str, type] = {"case": str, "projects": str}
_CASE |= dict.fromkeys(("cost", "present_benefits", "present_costs", "npv"), float)
_CASE |= {"benefit_cost_ratio": float, "npv_of_chosen_plan": float}
_CASE |= {"chosen_plan_fits": int, "settled": int}


def appraisal_tables(appraisal: Mapping[str, Any]) -> dict[str, Layer]:
    years = appraisal["by_year"]
    types: dict[str, type] = dict.fromkeys(years[0], float)
    tables = {"appraisal_years": Layer.of_rows(types | {"year": int}, years)}
    if cases := (appraisal["firmness"] or {}).get("cases"):
        rows = [each | {"case": case_in_words(each), "projects": _projects(each)} for each in cases]
        tables["firmness"] = Layer.of_rows(_CASE, rows)
    return tables


def _projects(case: Mapping[str, Any]) -> str | None:
    return None if case["selected"] is None else "; ".join(plan_labels(case))
