"""What a run has worked out, as plain values, so that another can pick up where it was killed.

A resumed run starts from the top. It asks for the same plans in the same order, and is given the
recorded evaluations at no cost until they run out. Each is a fact about its plan, so it stays
true if the order differs.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from typing import Any

from dndp_core.design.evaluation.equilibria import Evaluation, Target
from dndp_core.model.appraisal import Accounts
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Plan

Entry = dict[str, Any]
_NUMBERS = ("time", "floor", "gap", "is_final", "solves")


class Journal:
    def __init__(
        self, earlier: Iterable[Entry] = (), write: Callable[[list[Entry]], None] | None = None
    ) -> None:
        self._write, self.recalled_plans = write, 0
        self._earlier: dict[tuple[Any, ...], deque[Entry]] = defaultdict(deque)
        for entry in earlier:
            self._earlier[entry["kind"], entry["plan"], entry["given"]].append(entry)

    def recall(self, plan: Plan, budget: float | None, target: Target) -> Evaluation | None:
        """`budget` is given if the plan's sizes depend on it."""
        entries = self._earlier.get(("evaluation", plan.hex(), budget))
        while entries:
            entry = entries.popleft()
            known = Evaluation(
                plan,
                outcomes=tuple(entry["outcomes"]),
                sizes=dict(entry["sizes"]),
                error_scale=entry.get("error_scale"),
                spreads=tuple(entry.get("spreads", ())),
                charge=entry.get("charge", 0.0),
                accounts=tuple(Accounts(*each) for each in entry.get("accounts", ())),
                minutes=tuple(entry.get("minutes", ())),
                **{name: entry[name] for name in _NUMBERS},
            )
            if target.is_met_by(known):
                self.recalled_plans += 1
                return known
        return None

    def note(self, evaluations: Iterable[Evaluation], budget: float | None) -> None:
        if self._write:
            entries = [
                {"kind": "evaluation", "plan": each.plan.hex(), "given": budget}
                | {name: getattr(each, name) for name in _NUMBERS}
                | {"outcomes": each.outcomes, "sizes": list(each.sizes.items())}
                | ({} if each.error_scale is None else {"error_scale": each.error_scale})
                | ({"spreads": each.spreads} if each.spreads else {})
                | ({"charge": each.charge, "accounts": each.accounts} if each.accounts else {})
                | ({"minutes": each.minutes} if each.minutes else {})
                for each in evaluations
            ]
            self._write(entries)

    def recall_cut(self, plan: Plan, gap: float) -> tuple[float, list[list[float]]] | None:
        if entries := self._earlier.get(("cut", plan.hex(), gap)):
            entry = entries.popleft()
            return entry["constant"], entry["terms"]
        return None

    def note_cut(self, plan: Plan, gap: float, constant: float, terms: Floats) -> None:
        if self._write:
            entry = {"kind": "cut", "plan": plan.hex(), "given": gap, "constant": constant}
            self._write([entry | {"terms": terms.tolist()}])
