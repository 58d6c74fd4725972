"""One of the plans that a result lists: by rank, by name, or by a budget of its sweep."""

import json
from math import isclose
from pathlib import Path
from typing import Any, NamedTuple

from dndp_core.io.text.decoding import composed, read_text
from dndp_core.model.errors import InputError, listing

# A budget that was given as a share has more digits than anyone types.
_BUDGET_TOLERANCE = 1e-4

Entry = dict[str, Any]


class AtBudget(NamedTuple):
    amount: float


Wanted = int | str | AtBudget  # a rank, a name or a budget


def listed_plan(path: Path, which: Wanted) -> tuple[Entry, Entry]:
    """The whole result, and that plan."""
    text = read_text(path)
    try:
        result: Entry = json.loads(text)
        result["inputs"], result["settings"]
        if isinstance(which, AtBudget):
            return result, _at_budget(path, result["budget_sweep"], which.amount)
        if isinstance(which, str):
            return result, _named(path, result["named_plans"], which)
        return result, result["plans"][which - 1]
    except InputError:
        raise
    except (ValueError, LookupError, TypeError):
        what = f"plan of rank {which}" if isinstance(which, int) else "such plan"
        cure = "Give the result.json of a design or lanes run, and a plan that it lists."
        raise InputError(path, "", f"there is no {what} here", cure) from None


def _named(path: Path, plans: list[Entry], name: str) -> Entry:
    found = [each for each in plans if composed(each["name"]) == composed(name)]
    if len(found) > 1:
        cure = "Give each its own name, and run the study again."
        raise InputError(path, "", f"several plans are named '{name}'", cure)
    if not found:
        names = listing(f"'{each['name']}'" for each in plans) if plans else "none"
        raise InputError(path, "", f"there is no plan named '{name}' here", f"It has {names}.")
    return found[0]


def _at_budget(path: Path, sweep: list[Entry], amount: float) -> Entry:
    # An unlimited budget is written as null.
    sweep = [each for each in sweep if each["budget"] is not None]
    nearest = min(sweep, key=lambda each: abs(each["budget"] - amount), default=None)
    is_near = nearest and isclose(nearest["budget"], amount, rel_tol=_BUDGET_TOLERANCE)
    if nearest and is_near and nearest["selected"] is not None:
        return nearest
    amounts = [f"{each['budget']:.10g}" for each in sweep if each["selected"] is not None]
    cure = f"It has plans for {listing(amounts)}." if amounts else "Run it with --sweep."
    raise InputError(path, "", f"there is no plan for a budget of {amount:.10g} here", cure)
