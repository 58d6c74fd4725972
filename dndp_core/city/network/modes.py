"""The cell `modes` of a candidate or a turn."""

import re
from typing import NamedTuple

from dndp_core.io.candidates.row import Row
from dndp_core.io.network.link_table import LinkTable
from dndp_core.model.errors import listing
from dndp_core.study.study_file import Study


class Modes(NamedTuple):
    letters: str  # given as such, or by the names in the project's table of modes
    classes: list[int]  # given by name


def known_letters(study: Study, table: LinkTable) -> set[str]:
    return {*table.mode_letters, *filter(None, (each.mode for each in study.keys.classes))}


def read_modes(study: Study, table: LinkTable, row: Row) -> Modes:
    """A word is a letter if it can be, else a class's name, a mode's name, or several letters."""
    text, known = row.text("modes"), known_letters(study, table)
    classes = {each.name.casefold(): k for k, each in enumerate(study.keys.classes)}
    names = {mode.name.casefold(): letter for letter, mode in table.listed_modes.items()}
    is_one_name = text.casefold() in classes or text.casefold() in names
    letters, named = "", []
    for word in [text] if is_one_name else re.findall(r"[^\s,;+/|]+", text):
        if word not in known and word.casefold() in classes:
            named.append(classes[word.casefold()])
        elif word not in known and word.casefold() in names:
            letters += names[word.casefold()]
        elif unknown := sorted(set(word) - known):
            choices = [*sorted(known), *(each.name for each in study.keys.classes)]
            cure = f"Give some of: {listing(choices, 30)}."
            cure = cure if known else "Empty the cell: this network has no modes."
            raise row.error(f"modes is '{text}', but '{unknown[0]}' is no mode", cure)
        else:
            letters += word
    return Modes(letters, named)
