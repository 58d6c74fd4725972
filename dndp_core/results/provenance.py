"""What a result was made from."""

from datetime import date
from hashlib import sha256
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from platform import python_version
from typing import Any

from dndp_core.io.data_digest import data_digest
from dndp_core.study.study_file import Study

_LIBRARIES = ("numpy", "numba", "scipy", "highspy", "aequilibrae")
_SHAPEFILE_PARTS = (".dbf", ".prj", ".cpg")


def provenance(study: Study, inputs: list[Path]) -> dict[str, Any]:
    return {
        "date": date.today().isoformat(),
        "inputs": [_input(path) for path in dict.fromkeys(inputs)],
        "settings": study.keys.model_dump(by_alias=True, exclude_unset=True, warnings=False),
        "versions": {"python": python_version()} | {name: _version(name) for name in _LIBRARIES},
    }


def _input(path: Path) -> dict[str, str]:
    keys = {"path": str(path.absolute()), "sha256": sha256_of(path)}
    return keys | ({"data_sha256": digest} if (digest := data_digest(path)) else {})


def is_among(path: Path, inputs: list[dict[str, str]]) -> bool:
    """Whether the file holds what one of a result's inputs held."""
    if sha256_of(path) in {each["sha256"] for each in inputs}:
        return True
    return data_digest(path) in {each["data_sha256"] for each in inputs if "data_sha256" in each}


def of_question(facts: dict[str, Any], study: Study) -> dict[str, Any]:
    """Without what only adds to the outputs, and so may change while a run is interrupted."""
    aside = {"counts": study.count_files(), "report": []}
    limits = *study.keys.design.limit, *study.keys.lanes.limit
    if not any(each.total == "group_loss" for each in limits):
        aside["zones"] = study.zone_files()
    files = {str(path.absolute()) for paths in aside.values() for path in paths}
    settings = {name: keys for name, keys in facts["settings"].items() if name not in aside}
    settings["solver"] = {k: v for k, v in settings.get("solver", {}).items() if k != "skims"}
    inputs = [each for each in facts["inputs"] if each["path"] not in files]
    return facts | {"inputs": inputs, "settings": settings}


def _version(library: str) -> str | None:
    """AequilibraE is only installed where it has wheels."""
    try:
        return version(library)
    except PackageNotFoundError:
        return None


def sha256_of(path: Path) -> str:
    """Of the file, followed by any that hold a part of its data."""
    parts = [path, Path(f"{path}-wal")]
    if path.suffix.lower() == ".shp":
        parts += [path.with_suffix(end) for own in _SHAPEFILE_PARTS for end in (own, own.upper())]
    digest = sha256()
    for part in filter(Path.is_file, parts):
        with part.open("rb") as file:
            while block := file.read(2**20):
                digest.update(block)
    return digest.hexdigest()
