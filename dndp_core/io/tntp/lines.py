"""What all TNTP files share: metadata in angle brackets, then lines of data."""

import re
from pathlib import Path

import numpy as np

from dndp_core.io.text.decoding import read_text
from dndp_core.model.errors import InputError

_FACTORS = {"TOLL FACTOR": "toll", "DISTANCE FACTOR": "length"}
Line = tuple[int, str]


def split_file(path: Path) -> tuple[dict[str, str], list[Line]]:
    """The metadata, and the numbered lines of data without comments and semicolons."""
    metadata, lines = {}, []
    # Only comments can hold letters beyond ASCII, so any one-byte code page reads the same.
    for number, line in enumerate(read_text(path, "latin-1").split("\n"), start=1):
        text = line.partition("~")[0].partition("#")[0].replace(";", " ").strip()
        if tag := re.match(r"<([^>]*)>(.*)", text):
            metadata[" ".join(tag[1].upper().split())] = tag[2].strip()
        elif text:
            lines.append((number, text))
    return metadata, lines


def cost_factors(path: Path, metadata: dict[str, str]) -> dict[str, float]:
    factors: dict[str, float] = {}
    for tag, column in _FACTORS.items():
        factor = read_number(path, f"<{tag}>", metadata.get(tag) or "0")
        if not 0.0 <= factor < np.inf:
            raise InputError(path, f"<{tag}>", f"it is {factor:g}", "Give a number from 0 up.")
        factors |= {column: factor} if factor else {}
    return factors


def read_number(path: Path, place: str, word: str) -> float:
    try:
        return float(word)
    except ValueError:
        cure = "Write numbers with a point for decimals, and start comments with ~."
        raise InputError(path, place, f"{word[:40]!r} is not a number", cure) from None
