"""How plans and options are named in words and tables."""

from dndp_core.results.words.rounding import Values


def aims_at_passengers(result: Values) -> bool:
    """With an accepted loss. Bounds, ranks and the projects' worth then count no one else."""
    return bool(result.get("objective") == "transit_travel_time")


def saving_columns(result: Values) -> dict[str, str]:
    """A plan's keys by their headings, the aim first."""
    if aims_at_passengers(result):
        return {"Passengers save": "passenger_benefit", "Everyone saves": "benefit"}
    return {"Minutes gained" if "response" in result else "Minutes saved": "benefit"}


def difference_from(chosen: Values, plan: Values, same: str = "the chosen plan") -> str:
    own, other = plan_labels(chosen), plan_labels(plan)
    changes = {
        "drop": [each for each in own if each not in other],
        "add": [each for each in other if each not in own],
    }
    return "; ".join(f"{verb} {', '.join(e)}" for verb, e in changes.items() if e) or same


def plan_labels(plan: Values) -> list[str]:
    options = plan["selected_options"]
    return [f"{name}: {options[name]}" if name in options else name for name in plan["selected"]]


def option_label(candidate: Values) -> str:
    return ": ".join(filter(None, (candidate["project"], candidate["option"])))


def plan_in_a_cell(plan: Values) -> str:
    """Empty where no plan was found."""
    return "" if plan["selected"] is None else "; ".join(plan_labels(plan)) or "none"
