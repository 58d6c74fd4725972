"""The candidates' rows that a study names."""

from dataclasses import replace

from dndp_core.city.base_case import BaseCase
from dndp_core.city.candidates.directed_rows import STANDARD_COLUMNS, SUFFIXES
from dndp_core.io.candidates.row import Row, column_key
from dndp_core.io.candidates.table import read_candidates, unused_columns
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.errors import listing
from dndp_core.study.design_schema import DesignSection

# Columns that describe a candidate, and that no one expects to steer a result.
_NOTE_COLUMNS = {"name", "note", "notes", "comment", "description", "fid", "id", "ogc_fid"}


def project_rows(base: BaseCase, are_wanted: bool, diagnostics: Diagnostics) -> list[Row]:
    """The candidates of [design] and of a TNTP network, or none."""
    if are_wanted:
        return base.tntp_rows + candidate_rows(base, base.study.keys.design, diagnostics)
    if base.tntp_rows:
        problem = f"its {len(base.tntp_rows)} candidate links are left unbuilt"
        diagnostics.warn(base.table.path, "", problem)
    return []


def candidate_rows(base: BaseCase, section: DesignSection, diagnostics: Diagnostics) -> list[Row]:
    if section.candidates is None:
        return []
    path, used = base.study.file(section.candidates), _columns_named_by_study(base)
    hints = section.layer, section.encoding, section.decimal
    table = read_candidates(path, *hints, also_used=used, diagnostics=diagnostics)
    if unused := unused_columns(table, used | _NOTE_COLUMNS, base.table.columns):
        diagnostics.warn(path, "", f"columns not used: {listing(unused, 30)}")
    return [replace(row, crs=table.crs, units=section.units) for row in table.rows]


def without_taken_names(
    lanes: list[Row], projects: list[Row], diagnostics: Diagnostics
) -> list[Row]:
    names = {row.text("project") for row in projects}
    for row in lanes:
        if row.text("project") in names:
            problem = f"'{row.text('project')}' is also among the candidates of [design]"
            diagnostics.add(row.error(problem, "Rename one, or list it only once."))
    return [row for row in lanes if row.text("project") not in names]


def _columns_named_by_study(base: BaseCase) -> set[str]:
    keys = base.study.keys
    rules = [*keys.design.rule, *keys.lanes.rule]
    fields = [
        *STANDARD_COLUMNS,
        keys.network.lanes,
        base.delay_types.field,
        *(source for each in base.delay_types.sections for source in each.sources.values()),
        base.table.default_fields["length"],
        *base.table.cost_factors,
        *(each.bias for each in keys.classes),
        *(limit.field for limit in (*keys.design.limit, *keys.lanes.limit)),
        *(keys.appraisal.link_fields if keys.appraisal else ()),
    ]
    names = [column_key(field) for field in fields if isinstance(field, str)]
    ruled = (name for rule in rules for name in (rule.sum, *(rule.where or ())) if name)
    appraised = ("life", "upkeep") if keys.appraisal else ()
    directed = {name + end for name in names for end in ("", *SUFFIXES.values())}
    return directed | {*map(column_key, ruled), *appraised}
