"""From a study's [design] or [lanes] section to rules, limits and named plans."""

from collections.abc import Iterator

import numpy as np

from dndp_core.city.candidates.sizes import least_cost
from dndp_core.city.city import City
from dndp_core.io.candidates.row import Row, column_key
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.text.decoding import composed
from dndp_core.model.arrays import Floats
from dndp_core.model.conflicts import Conflict, find_conflicts
from dndp_core.model.errors import listing, suggestion
from dndp_core.model.projects import Plan, with_choice
from dndp_core.model.rules import Limit, Rule
from dndp_core.study.design_schema import LimitSection, RuleSection
from dndp_core.study.study_file import Location


class RuleReader:
    def __init__(self, city: City, section_name: str) -> None:
        self._city, self._study, self.name = city, city.study, section_name
        self._design = city.study.section(section_name)
        self._candidates, self._diagnostics = city.projects.candidates, city.files.diagnostics
        # A project's name means any of its options; "project: option" means that one.
        self._choices: dict[str, list[tuple[int, int]]] = {}
        for project, choice, option in self._candidates.options():
            if option.name:
                name = self._candidates.projects[project].name
                self._choices[f"{name}: {option.name}"] = [(project, choice)]
        for index, each in enumerate(self._candidates.projects):
            self._choices[each.name] = [(index, k + 1) for k in range(len(each.options))]

    def rules(self) -> tuple[Rule, ...]:
        """Those that can be read. The others, like faulty limits and plans, are reported."""
        design, rules, gathering = self._design, [], self._diagnostics.gathering
        for name in design.must_build:
            with gathering():
                marks = self._marks([name], ("must_build",))
                rules.append(Rule(f"must build {name}", -marks, -1.0))
        for name in design.must_not_build:
            with gathering():
                marks = self._marks([name], ("must_not_build",))
                rules.append(Rule(f"must not build {name}", marks, 0.0))
        for index, section in enumerate(design.rule):
            with gathering():
                named = [section.project, *(section.requires or ()), *(section.excludes or ())]
                self._marks(list(filter(None, named)), ("rule", index))
                read = self._between if section.project else self._group
                rules += read(section, ("rule", index))
        return tuple(rules)

    def limits(self) -> tuple[Limit, ...]:
        sections, attempt = enumerate(self._design.limit), self._diagnostics.attempt
        limits = (attempt(self._limit, each, (self.name, "limit", i)) for i, each in sections)
        return tuple(filter(None, limits))

    def named_plans(self) -> tuple[Plan, ...]:
        sections, attempt = enumerate(self._design.plan), self._diagnostics.attempt
        plans = (attempt(self._plan, each.build, ("plan", index)) for index, each in sections)
        return tuple(plan for plan in plans if plan is not None)

    def _between(self, section: RuleSection, at: Location) -> Iterator[Rule]:
        own = self._marks([section.project or ""], at)
        for name in section.requires or ():
            usage = own - self._marks([name], at)
            yield Rule(f"{section.project} requires {name}", usage, 0.0, is_precedence=True)
        for name in section.excludes or ():
            yield Rule(f"{section.project} excludes {name}", own + self._marks([name], at), 1.0)

    def _group(self, section: RuleSection, at: Location) -> Iterator[Rule]:
        """`where` picks rows, so a project in two districts counts in each with its rows there."""
        where, usage = section.where or {}, self._candidates.empty_table()
        per_capacity = self._candidates.empty_table()
        all_rows = [row for rows in self._city.projects.rows.values() for row in rows]
        known = sorted({column for row in all_rows for column in row.cells})
        for column in filter(None, (section.sum, *where)):
            if column_key(column) not in known:
                problem = f"no candidate has a value in a column '{column}'"
                raise self._study.error((self.name, *at), problem, suggestion(column, known))
        for column, value in where.items():
            if not any(_matches(row, {column: value}) for row in all_rows):
                cure = suggestion(value, sorted({row.text(column) for row in all_rows}))
                raise self._study.error((self.name, *at), f"no row has {column} '{value}'", cure)
        for choice, rows in self._city.projects.rows.items():
            rows = [row for row in rows if _matches(row, where)]
            amounts = np.reshape([_amounts(row, section.sum or "") for row in rows], (-1, 2))
            usage[choice], per_capacity[choice] = (
                amounts.sum(axis=0) if section.sum else (bool(rows), 0)
            )
        description = f"at most {section.at_most:g} {section.sum or 'projects'}"
        if section.of is not None:
            usage *= self._marks(section.of, at)
            per_capacity *= self._marks(section.of, at)
            description += f" of {listing(section.of)}"
        description += "".join(f" where {column} is {value}" for column, value in where.items())
        yield Rule(description, usage, section.at_most or 0.0, per_capacity=per_capacity)

    def _limit(self, section: LimitSection, at: Location) -> Limit:
        city, link_weights = self._city, None
        if section.field:
            link_weights = city.link_values(section.field, "a limit", is_required=True)
        elif section.total == "vehicle_km":
            link_weights = city.kilometres("a limit")
        names = [each.name for each in self._study.keys.classes]
        chosen = section.classes or names
        factors = chosen if isinstance(chosen, dict) else dict.fromkeys(chosen, 1.0)
        scenarios = {each.name: each.weight for each in city.scenarios}
        weights = {section.scenario: 1.0} if section.scenario else scenarios
        for kind, given, known in (("class", factors, names), ("scenario", weights, scenarios)):
            for name in given.keys() - known:
                raise self._study.error(at, f"there is no {kind} '{name}'", suggestion(name, known))
        of_whom = f" of {listing(factors)}" if section.classes else ""
        return Limit(
            name=section.name or f"{section.field or section.total}{of_whom}",
            class_factors=np.array([factors.get(name, 0.0) for name in names]),
            link_weights=link_weights,
            scenario_weights=np.array([weights.get(name, 0.0) for name in scenarios]),
            at_most=section.at_most.of(0.0),
            plus_share_of_today=section.at_most.share,
        )

    def _plan(self, names: list[str], at: Location) -> Plan:
        self._marks(names, at)
        plan = self._candidates.nothing
        for name in names:
            (project, choice), *others = self._named(name, at)
            owner = self._candidates.projects[project]
            if others or plan[project] not in (0, choice):
                labels = listing(f"'{owner.label(k + 1)}'" for k in range(len(owner.options)))
                problem = f"'{owner.name}' has several options"
                raise self._study.error((self.name, *at), problem, f"Name one of: {labels}.")
            plan = with_choice(plan, project, choice)
        for conflict in find_conflicts(self._candidates):
            if conflict.arises_in(plan):
                raise self._study.error(
                    (self.name, *at), self._describe(conflict), "Leave one out."
                )
        return plan

    def require_conflicts_excluded(self, rules: list[Rule]) -> None:
        """Some one rule must forbid each conflicting pair, whatever else is built."""
        pairs = {(c.first, c.second): c for c in reversed(list(find_conflicts(self._candidates)))}
        for (first, second), conflict in sorted(pairs.items()):
            if not any(
                rule.usage.min() >= 0.0
                and rule.usage[first] + rule.usage[second] > rule.at_most + 1e-9
                for rule in rules
            ):
                cure = (
                    "Make them options of one project, or add a rule that one excludes the other."
                )
                rows = self._city.projects.rows[second]
                link_id = int(self._city.network.link_ids[conflict.link])
                row = next((each for each in rows if link_id in each.feature.link_ids), rows[0])
                self._diagnostics.add(row.error(self._describe(conflict), cure))

    def _describe(self, conflict: Conflict) -> str:
        first, second = (
            self._candidates.projects[p].label(c) for p, c in (conflict.first, conflict.second)
        )
        link = self._city.network.describe_link(conflict.link)
        return f"'{first}' and '{second}' edit {link} in conflicting ways"

    def _marks(self, names: list[str], at: Location) -> Floats:
        marks, diagnostics = self._candidates.empty_table(), Diagnostics()
        for name in names:
            for choice in diagnostics.attempt(self._named, name, at) or ():
                marks[choice] = 1.0
        diagnostics.raise_errors()
        return marks

    def _named(self, name: str, at: Location) -> list[tuple[int, int]]:
        name = composed(name)
        if name not in self._choices:
            problem = f"there is no project '{name}'"
            raise self._study.error((self.name, *at), problem, suggestion(name, self._choices))
        return self._choices[name]


def _amounts(row: Row, column: str) -> tuple[float, float]:
    """At the row's least capacity, and for each unit over that."""
    if column_key(column) == "cost":
        return least_cost(row), row.number("cost_per_capacity") or 0.0
    grows = column_key(column) == "capacity" and row.number("capacity_max") is not None
    return row.number(column) or 0.0, float(grows)


def _matches(row: Row, where: dict[str, str]) -> bool:
    return all(
        row.text(column).casefold() == composed(value).casefold() for column, value in where.items()
    )
