"""A result's lists of single options: what each is worth, and the order to build them in."""

from math import inf
from typing import Any

from dndp_core.design.worth import benefit_per_cost
from dndp_core.results.keys.appraisal import option_values, present_values
from dndp_core.results.solved_design import SolvedDesign

Entry = dict[str, Any]


def candidates(solved: SolvedDesign) -> list[Entry]:
    steps = {step.option: rank for rank, step in enumerate(solved.answer.build_order, start=1)}
    entries = []
    for project, choice, option in solved.candidates.options():
        worth = solved.answer.worth[project, choice]
        values = [value for value in (worth.alone, worth.in_plan) if value is not None]
        per_cost = None if worth.in_plan is None else benefit_per_cost(worth.in_plan, option.cost)
        entries.append(
            _option(solved, project, choice)
            | {
                "capacity": option.sizing.least if option.sizing else None,
                "action": ", ".join(option.actions),
                "selected": solved.best.plan[project] == choice,
                "benefit_alone": worth.alone,
                "benefit_in_plan": worth.in_plan,
                "benefit_per_cost": per_cost,
                "benefit_error": worth.error if values else None,
                "makes_worse": worth.makes_worse if values else None,
                "cuts_off_trips": -inf in values if values else None,
                "build_order": steps.get((project, choice)),
            }
            | option_values(solved, (project, choice), worth)
        )
    return entries


def build_order(solved: SolvedDesign) -> list[Entry]:
    return [
        {"step": rank}
        | _option(solved, *step.option)
        | {
            "cumulative_cost": solved.candidates.cost(step.evaluation.plan),
            "total_travel_time": solved.total_time(step.evaluation),
            "cumulative_benefit": solved.benefit(step.evaluation),
            "benefit_error": solved.benefit_error(step.evaluation),
        }
        | solved.passenger_benefit(step.evaluation)
        | present_values(solved, step.evaluation, is_step=True)
        for rank, step in enumerate(solved.answer.build_order, start=1)
    ]


def _option(solved: SolvedDesign, project: int, choice: int) -> Entry:
    owner = solved.candidates.projects[project]
    option = owner.options[choice - 1]
    return {"project": owner.name, "option": option.name or None, "cost": option.cost}
