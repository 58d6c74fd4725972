"""Text files, however they were saved."""

import codecs
import unicodedata
from pathlib import Path

from dndp_core.model.errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def composed(text: str) -> str:
    """macOS keeps accents as separate characters; names that look alike must compare alike."""
    return unicodedata.normalize("NFC", text)


def require_file(path: Path) -> None:
    if not path.is_file():
        problem = "this is a folder, not a file" if path.is_dir() else "there is no such file"
        raise InputError(
            path, "", problem, "Check the path; in a study it is relative to the study."
        )


def read_text(path: Path, encoding: str | None = None, cure: str = "Save it as UTF-8.") -> str:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-8. Lines end in \\n."""
    require_file(path)
    try:
        data = path.read_bytes()
    except OSError as error:
        cure = "Close it in other programs and check its permissions."
        raise InputError(path, "", f"cannot be read ({error.strerror})", cure) from None
    marked = (name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark))
    encoding = next(marked, "utf-8" if data.startswith(codecs.BOM_UTF8) else encoding or "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            path, f"line {line}", f"the text is not {encoding.upper()}", cure
        ) from None
    if "\0" in text:
        raise InputError(path, "", "this is not a text file of a known encoding", cure)
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
