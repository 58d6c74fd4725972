"""Errors that the user can act on."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class InputError(ValueError):
    """Something is wrong with an input. Says in which file, where, what, and how to mend it."""

    def __init__(self, file: Path | str, place: str, problem: str, cure: str) -> None:
        super().__init__(file, place, problem, cure)
        self.file, self.place, self.problem, self.cure = str(file), place, problem, cure

    def __str__(self) -> str:
        where = f"{self.file}, {self.place}" if self.place else self.file
        return f"{where}: {self.problem}. {self.cure}"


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
