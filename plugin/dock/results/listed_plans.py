"""The plans that a result lists, and how to ask the engine about one."""

from __future__ import annotations

import json
from typing import Any, NamedTuple

from ...toolkit import tr
from ..widgets import number


class ListedPlan(NamedTuple):
    title: str
    values: dict[str, Any]
    flags: dict[str, Any]  # by which `apply` finds it

    @property
    def is_own(self) -> bool:
        """Whether the run's flows, words and report are of this plan."""
        return self.values.get("rank") == 1


def option_label(project: str, option: str | None) -> str:
    return f"{project}: {option}" if option else project


def listed_plans(result: dict[str, Any]) -> list[ListedPlan]:
    """The run's own plan comes first. An assignment has none."""
    if result.get("status") == "evaluated":
        own = result["plans"][0] | {"breaks": result["named_plans"][0]["breaks"]}
        return [ListedPlan(tr("Yours"), own, {"rank": 1})]
    plans = [
        ListedPlan(tr("No. {}", each["rank"]), each, {"rank": each["rank"]})
        for each in result.get("plans", ())
    ]
    for each in result.get("named_plans", ()):
        plans.append(ListedPlan(each["name"], each, {"plan": each["name"]}))
    for each in result.get("budget_sweep", ()):
        # Without a budget, the sweep ends with the run's own plan.
        if each["selected"] is not None and each["budget"] is not None:
            title = tr("Budget {}", number(each["budget"]))
            plans.append(ListedPlan(title, each, {"budget": each["budget"]}))
    return plans


def evaluation_flags(command: str, labels: list[str]) -> dict[str, str]:
    """For a run that solves only today and this plan. JSON's strings and lists are also TOML's."""
    name, build = (json.dumps(each, ensure_ascii=False) for each in (tr("Yours"), labels))
    return {"set": f"{command} = {{search = false, plan = [{{name = {name}, build = {build}}}]}}"}
