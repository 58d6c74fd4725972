"""Text files, however they were saved."""

import codecs
import locale
import re
import unicodedata
from pathlib import Path

from dndp_core.io.ceilings import TEXT_BYTES, Ceiling
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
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


def read_text(
    path: Path,
    encoding: str | None = None,
    diagnostics: Diagnostics | None = None,
    cure: str = "Save it as UTF-8.",
    ceiling: Ceiling = TEXT_BYTES,
) -> str:
    """Decode as the file shows, else by `encoding`, else as UTF-8. Lines end in \\n.

    Failing that it is taken for Windows text. Code pages differ in letters alone, so a wrong one
    can garble a name but no number, and `diagnostics` gets a warning.
    """
    data = _read_bytes(path, ceiling)
    encoding = _evident_encoding(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        place = "line {}".format(data.count(b"\n", 0, error.start) + 1)
        if encoding or diagnostics is None:
            problem = f"the text is not {(encoding or 'utf-8').upper()}"
            raise InputError(path, place, problem, cure) from None
        page = _windows_code_page()
        text = read_text(path, page, None, cure, ceiling)
        word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
        problem = f"the text is not UTF-8, and was read as {page}: {word and word[0]!r}"
        diagnostics.warn_of_guess(path, place, problem, f"Does that look wrong? {cure}")
    if "\0" in text:
        raise InputError(path, "", "this is not a text file of a known encoding", cure)
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _read_bytes(path: Path, ceiling: Ceiling) -> bytes:
    require_file(path)
    try:
        ceiling.require(path.stat().st_size, path)
        return path.read_bytes()
    except OSError as error:
        cure = "Close it in other programs and check its permissions."
        raise InputError(path, "", f"cannot be read ({error.strerror})", cure) from None


def _evident_encoding(data: bytes) -> str | None:
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    if re.match(rb"([^\0]\0){2}", data):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){2}", data) else None


def _windows_code_page() -> str:
    """This computer's, which its Excel and Notepad write; elsewhere the Western one."""
    own = locale.getencoding().lower()
    return own if re.fullmatch(r"cp[0-9]{3,4}", own) else "cp1252"
