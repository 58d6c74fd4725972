"""Numbers as spreadsheets write them: either decimal mark, with or without thousands separators."""

import re
from collections.abc import Iterable

_SPACES = "[ \u00a0\u202f\u2009'\u2019]"
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?=.*[0-9])([0-9]*|[1-9][0-9]{{0,2}}(([{group}]|{_SPACES})[0-9]{{3}})+)"
        rf"([{mark}][0-9]*)?([eE][+-]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}


def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that makes sense of it."""
    text = text.strip().replace("\u2212", "-")
    values = {}
    for mark, pattern in _PATTERNS.items():
        if pattern.fullmatch(text) and re.match(r"[+-]?[.,]?[0-9]", text):
            digits = re.sub(f"[^0-9eE+{mark}-]", "", text)
            values[mark] = float(digits.replace(mark, "."))
    return values


def evident_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some of `texts` can only be read with."""
    return {next(iter(values)) for values in map(readings, texts) if len(values) == 1}
