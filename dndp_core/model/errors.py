"""Errors that the user can act on."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

_MOST_SHOWN = 30


class Feature(NamedTuple):
    """What a problem is about, on the map. The first of these that can be found is shown."""

    shape: Any = None  # a Shapely geometry
    crs: str | None = None  # of `shape`
    link_ids: Sequence[int] = ()
    ends: Sequence[int] = ()  # the node ids of a link that may not exist
    node_ids: Sequence[int] = ()


class InputError(ValueError):
    """Something is wrong with an input. Says in which file, where, what, and how to mend it.

    One that sums up a fault of several features has each of them in `parts`.
    """

    def __init__(
        self,
        file: Path | str,
        place: str,
        problem: str,
        cure: str,
        feature: Feature | None = None,
        parts: Sequence["InputError"] = (),
    ) -> None:
        super().__init__(file, place, problem, cure)
        self.file, self.place, self.problem, self.cure = str(file), place, problem, cure
        self.feature, self.parts = feature, parts

    @property
    def errors(self) -> Sequence["InputError"]:
        """Every independent fault that was found."""
        return (self,)

    def __str__(self) -> str:
        where = f"{self.file}, {self.place}" if self.place else self.file
        return f"{where}: {self.problem}. {self.cure}"


class InputErrors(InputError):
    """Several faults at once. Its own fields are those of the first."""

    def __init__(self, errors: Sequence[InputError]) -> None:
        first = errors[0]
        super().__init__(first.file, first.place, first.problem, first.cure, first.feature)
        self.args = (tuple(errors),)

    @property
    def errors(self) -> Sequence[InputError]:
        return self.args[0]

    def __str__(self) -> str:
        lines = [f"The input has {len(self.errors):,} errors."]
        lines += [f"- {error}" for error in self.errors[:_MOST_SHOWN]]
        if len(self.errors) > _MOST_SHOWN:
            lines.append("Check the study (dndp check) to see the rest.")
        return "\n".join(lines)


class OutputError(OSError):
    """The results could not be written."""


class StoppedError(RuntimeError):
    """The run was cancelled, or reached its limits, before it had any result."""


def listing(items: Iterable[object], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def suggestion(word: str, known: Iterable[str]) -> str:
    """A cure for an unknown name: the nearest known one, or else all of them."""
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    return f"Choose from: {listing(by_folded.values(), most=30)}."
