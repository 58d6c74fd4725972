"""The options that a name in a study stands for."""

from dndp_core.city.candidates.projects import ReadProjects
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.text.decoding import composed
from dndp_core.model.arrays import Floats
from dndp_core.model.errors import suggestion
from dndp_core.model.projects import Choice
from dndp_core.study.study_file import Location, Study


class OptionNames:
    """A project's name means any of its options; "project: option" means that one."""

    def __init__(self, study: Study, projects: ReadProjects) -> None:
        candidates, self._former_names = projects.candidates, projects.former_names
        self._study, self._candidates = study, candidates
        self._choices: dict[str, list[Choice]] = {}
        for project, choice, option in candidates.options():
            if option.name:
                name = candidates.projects[project].name
                self._choices[f"{name}: {option.name}"] = [(project, choice)]
        for index, each in enumerate(candidates.projects):
            self._choices[each.name] = [(index, k + 1) for k in range(len(each.options))]

    def choices(self, name: str, at: Location) -> list[Choice]:
        """`at` is the key in which the name stands, for an error."""
        name = self._current(name)
        if name not in self._choices:
            problem = f"there is no project '{name}'"
            raise self._study.error(at, problem, suggestion(name, self._choices))
        return self._choices[name]

    def rejoined(self, names: list[str]) -> list[str]:
        """With any name made whole again that a list typed without quotes has cut at its commas."""
        whole, rest = [], names
        while rest:
            is_known = self._current(rest[0]) in self._choices
            joins = () if is_known else range(2, len(rest) + 1)
            count = next((k for k in joins if composed(", ".join(rest[:k])) in self._choices), 1)
            whole.append(", ".join(rest[:count]))
            rest = rest[count:]
        return whole

    def _current(self, name: str) -> str:
        name = composed(name)
        return name if name in self._choices else self._former_names.get(name, name)

    def marks(self, names: list[str], at: Location) -> Floats:
        """[project, choice]: 1 for those named. Raises one error for all unknown names."""
        marks, diagnostics = self._candidates.empty_table(), Diagnostics()
        for name in names:
            for choice in diagnostics.attempt(self.choices, name, at) or ():
                marks[choice] = 1.0
        diagnostics.raise_errors()
        return marks
