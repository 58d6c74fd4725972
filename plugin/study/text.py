"""A study file's text as Notepad may have saved it, read as the engine reads it."""

from __future__ import annotations

import codecs
import re
import sys
from pathlib import Path

_PATH = re.compile(
    r"(\b(?:project|tntp|nodes|matrix|candidates|timetable|turns|table|stop_table)[ \t]*=[ \t]*)"
    r'"([^"\n]*)"(?=[ \t]*(?:[#,}]|$))',
    re.MULTILINE,
)
_MEANT_ESCAPE = re.compile(r"\\\\|\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8}")


def read_study_text(path: Path) -> str:
    is_wide = path.read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = path.read_text("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = path.read_text("mbcs" if sys.platform == "win32" else "cp1252")
    return _PATH.sub(_with_forward_slashes, text)


def _with_forward_slashes(match: re.Match[str]) -> str:
    is_pasted = "\\" in _MEANT_ESCAPE.sub("", match[2])
    return match[0].replace("\\", "/") if is_pasted else match[0]
