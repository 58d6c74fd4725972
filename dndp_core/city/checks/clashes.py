"""Rules that no plan can meet together."""

from collections.abc import Iterator, Sequence
from math import inf

from dndp_core.design.linear_model import NoPlanError, cheapest_plan
from dndp_core.design.problem import Constraints
from dndp_core.model.errors import InputError, listing
from dndp_core.model.projects import Candidates
from dndp_core.model.rules import Rule
from dndp_core.study.study_file import Study


def find_clashes(
    study: Study, section: str, candidates: Candidates, rules: Sequence[Rule], budget: float
) -> Iterator[InputError]:
    """Each error names rules that clash, of which none can be spared."""
    left = list(rules)
    money = Rule(f"the budget of {budget:,.10g}", candidates.costs, budget)
    for given in ([], [money]) if budget < inf else ([],):
        while _has_no_plan(candidates, given + left):
            clash = list(left)
            for rule in left:
                if _has_no_plan(candidates, given + (rest := [r for r in clash if r is not rule])):
                    clash = rest
            names = listing((rule.description for rule in given + clash), most=30)
            problem, cure = f"no plan meets all of: {names}", "Remove or relax one of these rules."
            if given:
                plan = cheapest_plan(candidates, Constraints(tuple(clash)))
                least = "" if plan is None else f" to {candidates.cost(plan):,.10g} or more"
                cure = f"Raise the budget{least}, or relax a rule."
            yield study.error((section,), problem, cure)
            left = [rule for rule in left if rule not in clash]


def _has_no_plan(candidates: Candidates, rules: list[Rule]) -> bool:
    if all(rule.at_most >= 0.0 for rule in rules):
        return False
    try:
        cheapest_plan(candidates, Constraints(tuple(rules)))
    except NoPlanError:
        return True
    return False
