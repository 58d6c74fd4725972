"""The plans that a study asks to see beside the best one."""

from dndp_core.city.candidates.names import OptionNames
from dndp_core.city.checks.conflicts import describe_conflict
from dndp_core.city.city import City
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.conflicts import find_conflicts
from dndp_core.model.errors import listing
from dndp_core.model.projects import Plan, with_choice
from dndp_core.study.study_file import Location


def read_named_plans(city: City, section_name: str, diagnostics: Diagnostics) -> tuple[Plan, ...]:
    """Those that can be read. The others are reported."""
    names = OptionNames(city.study, city.projects)
    plans = (
        diagnostics.attempt(_plan, city, names, each.build, (section_name, "plan", index))
        for index, each in enumerate(city.study.section(section_name).plan)
    )
    return tuple(plan for plan in plans if plan is not None)


def _plan(city: City, names: OptionNames, build: list[str], at: Location) -> Plan:
    build = names.rejoined(build)
    names.marks(build, at)
    candidates = city.projects.candidates
    plan = candidates.nothing
    for name in build:
        (project, choice), *others = names.choices(name, at)
        owner = candidates.projects[project]
        if others or plan[project] not in (0, choice):
            labels = listing(f"'{owner.label(k + 1)}'" for k in range(len(owner.options)))
            problem = f"'{owner.name}' has several options"
            raise city.study.error(at, problem, f"Name one of: {labels}.")
        plan = with_choice(plan, project, choice)
    for conflict in find_conflicts(candidates):
        if conflict.arises_in(plan):
            raise city.study.error(at, describe_conflict(city, conflict), "Leave one out.")
    return plan
