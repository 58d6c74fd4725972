"""A study file's text, as valid TOML where it was typed on Windows."""

import re
from pathlib import Path

from dndp_core.io.ceilings import STUDY_BYTES
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.text.decoding import read_text

_PATH = re.compile(
    r"(\b(?:project|tntp|nodes|matrix|candidates|timetable|turns|table|stop_table)[ \t]*=[ \t]*)"
    r'"([^"\n]*)"(?=[ \t]*(?:[#,}]|$))',
    re.MULTILINE,
)
_MEANT_ESCAPE = re.compile(r"\\\\|\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8}")


def read_study_text(path: Path, diagnostics: Diagnostics) -> str:
    return _PATH.sub(
        _with_plain_backslashes, read_text(path, None, diagnostics, ceiling=STUDY_BYTES)
    )


def _with_plain_backslashes(match: re.Match[str]) -> str:
    """TOML would refuse a pasted Windows path, or read a tab into one with a folder `trips`."""
    if "\\" not in _MEANT_ESCAPE.sub("", match[2]):
        return match[0]
    return '{}"{}"'.format(match[1], match[2].replace("\\", "\\\\"))
