"""From a study's [design] or [lanes] section to rules on a plan's projects."""

from collections.abc import Iterator

import numpy as np

from dndp_core.city.candidates.names import OptionNames
from dndp_core.city.candidates.projects import ReadProjects
from dndp_core.city.candidates.sizes import least_cost
from dndp_core.io.candidates.row import Row, column_key
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.text.decoding import composed
from dndp_core.model.errors import listing, suggestion
from dndp_core.model.rules import Rule
from dndp_core.study.design_schema import RuleSection
from dndp_core.study.study_file import Location, Study


def read_rules(
    study: Study, section_name: str, projects: ReadProjects, diagnostics: Diagnostics
) -> list[Rule]:
    """Those that can be read. The others are reported."""
    keys, names, rules = study.section(section_name), OptionNames(study, projects), []
    for name in keys.must_build:
        with diagnostics.gathering():
            marks = names.marks([name], (section_name, "must_build"))
            rules.append(Rule(f"must build {name}", -marks, -1.0))
    for name in keys.must_not_build:
        with diagnostics.gathering():
            marks = names.marks([name], (section_name, "must_not_build"))
            rules.append(Rule(f"must not build {name}", marks, 0.0))
    for index, rule in enumerate(keys.rule):
        with diagnostics.gathering():
            at = section_name, "rule", index
            named = [rule.project, *(rule.requires or ()), *(rule.excludes or ())]
            names.marks(list(filter(None, named)), at)
            if rule.project:
                rules += _between_projects(rule, names, at)
            else:
                _require_known_columns(study, rule, projects, at)
                rules.append(_on_a_group(rule, projects, names, at))
    return rules


def _between_projects(rule: RuleSection, names: OptionNames, at: Location) -> Iterator[Rule]:
    own = names.marks([rule.project or ""], at)
    for name in rule.requires or ():
        usage = own - names.marks([name], at)
        yield Rule(f"{rule.project} requires {name}", usage, 0.0, is_precedence=True)
    for name in rule.excludes or ():
        yield Rule(f"{rule.project} excludes {name}", own + names.marks([name], at), 1.0)


def _require_known_columns(
    study: Study, rule: RuleSection, projects: ReadProjects, at: Location
) -> None:
    where, all_rows = rule.where or {}, [row for rows in projects.rows.values() for row in rows]
    known = sorted({column for row in all_rows for column in row.cells})
    for column in filter(None, (rule.sum, *where)):
        if column_key(column) not in known:
            problem = f"no candidate has a value in a column '{column}'"
            raise study.error(at, problem, suggestion(column, known))
    for column, value in where.items():
        if not any(_matches(row, {column: value}) for row in all_rows):
            cure = suggestion(value, sorted({row.text(column) for row in all_rows}))
            raise study.error(at, f"no row has {column} '{value}'", cure)


def _on_a_group(
    rule: RuleSection, projects: ReadProjects, names: OptionNames, at: Location
) -> Rule:
    """`where` picks rows, so a project in two districts counts in each with its rows there."""
    where, usage = rule.where or {}, projects.candidates.empty_table()
    per_capacity = projects.candidates.empty_table()
    for choice, rows in projects.rows.items():
        rows = [row for row in rows if _matches(row, where)]
        amounts = np.reshape([_amounts(row, rule.sum or "") for row in rows], (-1, 2))
        usage[choice], per_capacity[choice] = amounts.sum(axis=0) if rule.sum else (bool(rows), 0)
    description = f"at most {rule.at_most:g} {rule.sum or 'projects'}"
    if rule.of is not None:
        usage *= names.marks(rule.of, at)
        per_capacity *= names.marks(rule.of, at)
        description += f" of {listing(rule.of)}"
    description += "".join(f" where {column} is {value}" for column, value in where.items())
    is_money = column_key(rule.sum or "") == "cost"
    return Rule(description, usage, rule.at_most or 0.0, False, per_capacity, is_money)


def _amounts(row: Row, column: str) -> tuple[float, float]:
    """At the row's least capacity, and for each unit over that."""
    if column_key(column) == "cost":
        return least_cost(row), row.number("cost_per_capacity") or 0.0
    grows = column_key(column) == "capacity" and row.number("capacity_max") is not None
    return row.number(column) or 0.0, float(grows)


def _matches(row: Row, where: dict[str, str]) -> bool:
    def texts(column: str) -> set[str]:
        former = row.former_project if column_key(column) == "project" else None
        return {row.text(column).casefold(), (former or row.text(column)).casefold()}

    return all(composed(value).casefold() in texts(column) for column, value in where.items())
