"""Gathering an input's faults, so that one reading finds them all."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import ParamSpec, TypeVar

from dndp_core.model.errors import Feature, InputError, InputErrors, listing

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")
# A fault of more features than this is one of the whole file, and is listed once.
MOST_PARTS = 200
# So many problems that differ only in their numbers and names have one cause.
ALIKE = 4


def by_cause(problems: Iterable[InputError]) -> list[InputError]:
    """Problems with one cause become one, which has them as its parts."""
    groups: dict[tuple[str, ...], list[InputError]] = {}
    for each in problems:
        shape = re.sub(r"'[^']*'|-?[0-9][0-9.,]*", "", each.problem)
        groups.setdefault((each.file, shape, re.sub(r"[0-9]+", "", each.cure)), []).append(each)
    merged = []
    for own in groups.values():
        first, places = own[0], list(dict.fromkeys(each.place for each in own[1:]))
        if len(own) < ALIKE:
            merged += own
            continue
        problem = f"{first.problem} (and {len(own) - 1:,} more like it: {listing(places, 4)})"
        parts = [part for each in own for part in each.parts or [each]]
        merged.append(
            InputError(first.file, first.place, problem, first.cure, first.feature, parts)
        )
    return merged


class Diagnostics:
    """The errors and warnings about an input. Errors forbid a run, and warnings go into its result.

    Each is kept once. Whoever adds an error carries on with a stand-in that can cause no further
    one.
    """

    def __init__(self) -> None:
        self._errors: dict[str, InputError] = {}
        self._warnings: dict[str, InputError] = {}
        self._guesses: dict[str, InputError] = {}
        self.fault_count = 0  # counts repeats too, so it rises whenever a step fails

    @property
    def errors(self) -> list[InputError]:
        return by_cause(self._errors.values())

    @property
    def warnings(self) -> list[InputError]:
        return by_cause(self._warnings.values())

    def add(self, error: InputError) -> None:
        self.fault_count += 1
        for each in error.errors:
            self._errors.setdefault(str(each), each)

    def warn(
        self,
        file: Path | str,
        place: str,
        problem: str,
        cure: str = "",
        feature: Feature | None = None,
        parts: Sequence[InputError] = (),
    ) -> None:
        warning = InputError(file, place, problem, cure, feature, parts)
        self._warnings.setdefault(str(warning), warning)

    def warn_of_guess(self, file: Path, place: str, problem: str, cure: str) -> None:
        """A wrong guess can be the cause of errors, so it is also raised beside any."""
        self.warn(file, place, problem, cure)
        self._guesses[str(file)] = InputError(file, place, problem, cure)

    def take_warnings(self, warnings: Iterable[InputError]) -> None:
        self._warnings = {**self._warnings, **{str(each): each for each in warnings}}

    def relay(self, text: str, files: Sequence[Path]) -> None:
        """Take a reader's warning, which starts with the name of one of `files`."""
        file = next((each for each in files if text.startswith(f"{each.name}: ")), files[0])
        self.warn(file, "", text.removeprefix(f"{file.name}: ").removesuffix("."))

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """A fault ends the block, and nothing more."""
        try:
            yield
        except InputError as error:
            self.add(error)

    def attempt(
        self, step: Callable[Arguments, Value], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Value | None:
        with self.gathering():
            return step(*args, **kwargs)
        return None

    def raise_errors(self) -> None:
        if self.errors:
            errors = [*self.errors, *self._guesses.values()]
            raise errors[0] if len(errors) == 1 else InputErrors(errors)

    def warning_texts(self) -> tuple[str, ...]:
        """A result may be passed on, so its warnings name files without their folders."""
        return tuple(
            str(InputError(Path(each.file).name, each.place, each.problem, each.cure)).rstrip()
            for each in self.warnings
        )
