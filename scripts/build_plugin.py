"""Builds the plugin's zip file, with its libraries, the engine's source and the sample."""

import argparse
import ast
import configparser
import hashlib
import importlib.metadata
import importlib.util
import re
import zipfile
from collections.abc import Iterator, Mapping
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


def build_plugin(folder: Path, more_metadata: Mapping[str, str] | None = None) -> Path:
    """Writes `dndp-VERSION.zip` into the folder. The same sources give the same bytes."""
    contents = dict(_plugin_files()) | dict(_toolkit_files())
    contents |= dict(_tomlkit_files()) | dict(_sample_files()) | _engine_files()
    for key, value in (more_metadata or {}).items():
        # Its readers take a single % for the start of a reference.
        contents["metadata.txt"] += f"{key}={value.replace('%', '%%')}\n".encode()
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


def _sample_files() -> Iterator[tuple[str, bytes]]:
    for name, content in _files_under(REPOSITORY / "sample_project"):
        if not name.endswith(("-wal", "-shm", "-journal")):
            yield f"sample_project/{name}", content


def _engine_files() -> dict[str, bytes]:
    """The source, what it needs, and a fingerprint by which the plugin notices an update."""
    source = _files_under(REPOSITORY / "dndp_core")
    files = {f"dndp_core/{name}": content for name, content in source}
    # The lock includes Dask, as a user of the plugin has no ready way to add it later.
    files |= dict(_files_under(REPOSITORY / "lock"))
    files["fingerprint.txt"] = (
        hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest().encode()
    )
    return {f"engine_source/{name}": content for name, content in files.items()}


def _tomlkit_files() -> Iterator[tuple[str, bytes]]:
    """Its imports become relative, so that it cannot clash with another plugin's copy."""
    for name, content in _files_under(_package_folder("tomlkit")):
        yield f"tomlkit/{name}", re.sub(rb"(?m)^( *from )tomlkit\.?", rb"\1.", content)
    for file in importlib.metadata.files("tomlkit") or ():
        if file.name == "LICENSE":
            yield "tomlkit/LICENSE", file.read_binary()


def _package_folder(package: str) -> Path:
    spec = importlib.util.find_spec(package)
    if spec is None or spec.origin is None:
        raise SystemExit(f"{package} is missing. Install it: pip install -e '.[dev]'")
    return Path(spec.origin).parent


def _toolkit_files() -> Iterator[tuple[str, bytes]]:
    for name, content in _files_under(_package_folder(TOOLKIT)):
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
