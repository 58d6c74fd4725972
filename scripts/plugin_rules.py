"""What plugins.qgis.org asks of a zip's files and metadata, as its validator's source has it."""

import configparser
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlparse
from zipfile import ZipFile, ZipInfo

_MOST_BYTES = 25_000_000
_LINKS = ("homepage", "repository", "tracker")
_REQUIRED = ("name", "description", "version", "qgisMinimumVersion", "author", "about", *_LINKS)
_FORBIDDEN_FOLDERS = {"__MACOSX", ".git", "__pycache__"}
_PROGRAMS = (".exe", ".dll", ".so", ".dylib", ".bat", ".cmd", ".sh", ".ps1")


def package_faults(path: Path) -> list[str]:
    faults = ["it is larger than 25 MB"] * (path.stat().st_size > _MOST_BYTES)
    with ZipFile(path) as archive:
        names = archive.namelist()
        top, *others = sorted({name.split("/")[0] for name in names})
        if others or not re.fullmatch(r"[A-Za-z]\w+", top, re.ASCII):
            faults.append("it must hold one folder, named as a Python package")
        faults += [
            f"{e.filename}: {fault}" for e in archive.infolist() for fault in _file_faults(e)
        ]
        needed = (f"{top}/{name}" for name in ("__init__.py", "metadata.txt", "LICENSE"))
        faults += [f"{name} is missing" for name in needed if name not in names]
        if (name := f"{top}/metadata.txt") in names:
            text = archive.read(name).decode()
            faults += [f"metadata.txt: {fault}" for fault in _metadata_faults(text)]
    return faults


def _file_faults(entry: ZipInfo) -> Iterator[str]:
    name = entry.filename
    if re.search(r"\.\.|^/|\\|^[A-Za-z]:", name):
        yield "the name is no plain relative path"
    if ".pyc" in name or _FORBIDDEN_FOLDERS & set(name.split("/")):
        yield "this was left by a tool"
    if name.lower().endswith(_PROGRAMS) or (
        entry.external_attr >> 16 & 0o111 and not entry.is_dir()
    ):
        yield "this is a program"


def _metadata_faults(text: str) -> Iterator[str]:
    parser = configparser.ConfigParser()
    parser.optionxform = str  # type: ignore[assignment, method-assign]
    try:
        parser.read_string(text)
        values = dict(parser.items("general"))
    except configparser.Error as error:
        yield str(error)
        return
    yield from (f"{key} is missing" for key in _REQUIRED if not values.get(key))
    for key in filter(values.get, _LINKS):
        address = urlparse(values[key])
        if address.scheme not in ("http", "https") or "." not in address.netloc:
            yield f"{key} must be a public web address, not {values[key]}"
    if not re.fullmatch(r"[^@\s]+@[^@\s]+\.[^@\s]+", values.get("email", "")):
        yield "email must be an e-mail address"
    if "/" in values.get("author", ""):
        yield "author must have no slash"
