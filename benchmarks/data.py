"""Where the public networks and design instances are."""

import os
from pathlib import Path

DEFAULT_FOLDER = Path(__file__).resolve().parents[2] / "shared"

SAMPLE = Path(__file__).parent.parent / "sample_project"
# For the sample, where the cost of its turns is not what is measured.
WITHOUT_TURNS = {"network": {"turns": False}}


class MissingDataError(Exception):
    """A file or case that a benchmark was asked to run is not there."""


def data_folder() -> Path:
    return _existing(Path(os.environ.get("DNDP_DATA") or DEFAULT_FOLDER) / "benchmarks")


def data_file(name: str) -> Path:
    return _existing(data_folder() / name)


def case_file(name: str) -> Path:
    return _existing(data_folder().with_name("cases") / name)


def _existing(path: Path) -> Path:
    if not path.exists():
        raise MissingDataError(
            f"{path} does not exist. The benchmarks' data is not part of this repository: set "
            "DNDP_DATA to a folder laid out as docs/performance.md describes."
        )
    return path
