"""Builds the plugin's zip file, with qgis-plugin-tools inside. Needs no QGIS."""

import argparse
import ast
import configparser
import importlib.util
import zipfile
from collections.abc import Iterator
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parent.parent
PLUGIN_FOLDER = "dndp"
TOOLKIT = "qgis_plugin_tools"
TOOLKIT_DEVELOPER_FOLDERS = ("infrastructure", "testing")

# The toolkit's releases for Qt6 write `str | None`, which Python 3.9 cannot evaluate.
# Many QGIS 3 installers for Windows and macOS ship that Python.
POSTPONE_ANNOTATIONS = (
    "from __future__ import annotations  # Added by DNDP Planner's build, for Python 3.9.\n"
)


def build_plugin(folder: Path) -> Path:
    """Writes `dndp-VERSION.zip` into the folder. The same sources give the same bytes."""
    contents = dict(_plugin_files()) | dict(_toolkit_files())
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{PLUGIN_FOLDER}-{_version()}.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in sorted(contents.items()):
            entry = zipfile.ZipInfo(f"{PLUGIN_FOLDER}/{name}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return path


def _version() -> str:
    metadata = configparser.ConfigParser()
    metadata.read(REPOSITORY / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def _plugin_files() -> Iterator[tuple[str, bytes]]:
    yield from _files_under(REPOSITORY / "plugin")
    for name in ("metadata.txt", "LICENSE"):
        yield name, (REPOSITORY / name).read_bytes()


def _toolkit_files() -> Iterator[tuple[str, bytes]]:
    spec = importlib.util.find_spec(TOOLKIT)
    if spec is None or spec.origin is None:
        raise SystemExit("qgis-plugin-tools is missing. Install it: pip install -e '.[dev]'")
    for name, content in _files_under(Path(spec.origin).parent):
        if name.split("/")[0] in TOOLKIT_DEVELOPER_FOLDERS:
            continue
        is_module = name.endswith(".py")
        yield f"{TOOLKIT}/{name}", _postpone_annotations(content) if is_module else content


def _files_under(folder: Path) -> Iterator[tuple[str, bytes]]:
    for path in folder.rglob("*"):
        name = path.relative_to(folder)
        is_clutter = any(part == "__pycache__" or part.startswith(".") for part in name.parts)
        if path.is_file() and not is_clutter:
            yield name.as_posix(), path.read_bytes()


def _postpone_annotations(source: bytes) -> bytes:
    module = ast.parse(source)
    docstring_end = module.body[0].end_lineno if ast.get_docstring(module) else 0
    lines = source.splitlines(keepends=True)
    lines.insert(docstring_end or 0, POSTPONE_ANNOTATIONS.encode())
    return b"".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=REPOSITORY / "dist", help="folder for the zip")
    print(build_plugin(parser.parse_args().out))


if __name__ == "__main__":
    main()
