"""The engine's problems in the panel's words: controls in the place of the study's keys."""

from __future__ import annotations

import re
from typing import Any

from ...toolkit import tr
from .controls import Controls, address
from .rows import Row

_SECTION = r"\[\[?([a-z_.]+)\]\]?"
_MENTION = re.compile(
    r"\[(?P<section>[a-z_.]+)\] (?P<its_key>[a-z][a-z_0-9]*)"
    r"|(?<![\w'\[.-])(?P<quote>'?)(?P<key>[a-z][a-z_0-9]*)(?P=quote)(?![\w'\]])"
    r'(?: = (?P<value>"[^"]*"|true|false))?'
)


class Advice:
    """One problem of a check. `row` is the control to go to, if any, for the value at `keys`."""

    def __init__(self, problem: dict[str, Any], controls: Controls, study_name: str) -> None:
        self._controls = controls
        self._named: list[Row] = []
        file = problem["file"].replace("\\", "/").split("/")[-1]
        keys = _location(problem["place"]) if file == study_name else ()
        # A place may go on past its key, into a list or a table.
        starts = (keys[:end] for end in range(len(keys), 1, -1))
        own = next(filter(None, map(controls.find, starts)), None)
        section = controls.find_section(keys) if keys and not own else None
        # Only a fault of a whole section quotes keys. Elsewhere, quotes hold the user's names.
        self._section = keys if section or (file == study_name and not keys) else None
        cure = self._reworded(_for_the_panel(problem["cure"]), is_cure=True)
        fault = self._reworded(problem["problem"], is_cure=False)
        self.row = own or next(iter(self._named), section)
        self.keys = keys
        if self.row is not None and self.row.keys[:1] != keys[:1]:
            self.keys = self.row.keys
        place = ", ".join(filter(None, (file, problem["place"])))
        if at := own or section:
            place = address(at, is_section=not own)
            place += "".join(tr(", no. {}", key + 1) for key in keys if isinstance(key, int))
        if own and fault == "this key is missing":
            fault, cure = tr("this is empty"), tr("Fill it in.")
        kind = tr("Error") if problem["severity"] == "error" else tr("Warning")
        self.text = f"{kind} ({place}): {fault}. {cure}"

    def _reworded(self, text: str, *, is_cure: bool) -> str:
        sections = [tuple(name.split(".")) for name in re.findall(_SECTION, text)]
        covered = set()

        def mention(match: re.Match) -> str:
            if match["section"]:
                row = self._controls.find((*match["section"].split("."), match["its_key"]))
            else:
                row = self._row_of(match, sections, is_cure)
            if row is None:
                return match[0]
            self._named.append(row)
            covered.add(".".join(key for key in row.keys[:-1] if isinstance(key, str)))
            return _quoted(address(row)) + _setting(row, match["value"])

        def section(match: re.Match) -> str:
            if match[1] and match[2] in covered:
                return ""
            row = self._controls.find_section(tuple(match[2].split(".")))
            if row is None:
                return match[0]
            self._named.append(row)
            name = _quoted(address(row, is_section=bool(row.keys)))
            return f"{match[1] or ''}{name}{match[3] or ''}"

        text = _MENTION.sub(mention, text)
        text = re.sub(rf"( (?:in|to|of|under) |^In )?{_SECTION}((?<=\]), (?=set))?", section, text)
        return text[:1].upper() + text[1:] if is_cure else text

    def _row_of(self, match: re.Match, sections: list[tuple], is_cure: bool) -> Row | None:
        key, before, after = (
            match["key"],
            match.string[: match.start()],
            match.string[match.end() :],
        )
        is_code = "_" in key or match["quote"] or match["value"]
        if not is_code:
            return None
        if beside := re.match(rf" (?:in|to|of) {_SECTION}", after):
            return self._controls.find((*beside[1].split("."), key))
        if not is_cure:
            return None
        if self._section is not None:
            sections = [*sections, self._section]
        elif match["quote"]:
            return None
        for table in sections:
            if row := self._controls.find((*table, key)):
                return row
        if match["value"] or re.search(r"(?i)\b(check|give|set|add|no) $", before):
            rows = [row for row in self._controls.rows() if row.keys[-1] == key]
            return rows[0] if len({row.keys for row in rows}) == 1 else None
        return None


def _location(place: str) -> tuple:
    """From the engine's `class no. 2, pce` or `network.delay.alpha`."""
    parts = re.findall(r" no\. ([0-9]+)(?:, )?|((?:(?! no\. [0-9])[^.])+)", place)
    return tuple(name or int(number) - 1 for number, name in parts)


def _for_the_panel(cure: str) -> str:
    """Without the command line's flags, which the panel has no use for."""
    return re.sub(r"^Give --[a-z-]+, or add ", "Set ", cure)


def _quoted(text: str) -> str:
    return tr("\N{LEFT DOUBLE QUOTATION MARK}{}\N{RIGHT DOUBLE QUOTATION MARK}", text)


def _setting(row: Row, written: str | None) -> str:
    if written is None:
        return ""
    value = {"true": True, "false": False}.get(written, written.strip('"'))
    return f" = {_quoted(row.name_of(value) or str(value))}"
