"""The rules of one project, among the study's."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..study.document import StudyDocument

DUTIES = ("must_build", "must_not_build")
RELATIONS = ("requires", "excludes")


class ProjectRules:
    def __init__(self, document: StudyDocument, section: str, name: str) -> None:
        self._document, self._section, self._name = document, section, name

    def duty(self) -> str:
        return next((key for key in DUTIES if self._name in self._list(key)), "")

    def set_duty(self, duty: str) -> None:
        for key in DUTIES:
            names = [name for name in self._list(key) if name != self._name] + [self._name] * (
                key == duty
            )
            self._document.set(self._section, key, value=names or None)

    def others(self, relation: str) -> list[str]:
        """Those that it `requires` or `excludes`."""
        own = (rule for rule in self._list("rule") if rule.get("project") == self._name)
        return [name for rule in own for name in rule.get(relation, ())]

    def set_others(self, relation: str, names: list[str]) -> None:
        rules = self._list("rule")
        for rule in rules:
            if rule.get("project") == self._name:
                rule.pop(relation, None)
        rules += [{"project": self._name, relation: names}] * bool(names)
        self._document.set(
            self._section, "rule", value=[r for r in rules if list(r) != ["project"]] or None
        )

    def forget(self) -> Callable[[], None]:
        """Gives the way back. Other rules that name it stay, and the check points them out."""
        duty, others = self.duty(), {relation: self.others(relation) for relation in RELATIONS}

        def put(duty: str, others: dict[str, list[str]]) -> None:
            self.set_duty(duty)
            for relation in RELATIONS:
                if others.get(relation, []) != self.others(relation):
                    self.set_others(relation, others.get(relation, []))

        put("", {})
        return lambda: put(duty, others)

    def _list(self, key: str) -> list[Any]:
        return self._document.get(self._section, key, default=[])
