"""A bus-lane study of Coquimbo and La Serena, from the data that AequilibraE ships."""

import sqlite3
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, distribution
from io import BytesIO
from pathlib import Path
from shutil import rmtree
from tempfile import TemporaryDirectory
from zipfile import BadZipFile, ZipFile

from dndp_core.io.network.aequilibrae_project import DATABASE
from dndp_core.io.output.folder import require_empty_folder
from dndp_core.jobs.example.coquimbo_demand import derive_trips, write_trips
from dndp_core.jobs.example.coquimbo_roads import fill_roads
from dndp_core.jobs.example.coquimbo_texts import STUDY, readme
from dndp_core.model.errors import InputError, OutputError

_ARCHIVE = "aequilibrae/reference_files/coquimbo.zip"
_STUDY_FILE = "study.toml"
_HOW_TO_GET_A_WHEEL = (
    "Get one with: python -m pip download --no-deps --only-binary :all: --platform win_amd64 "
    "aequilibrae==1.7.2, and name it with --wheel. It is only read, so any system's will do."
)


def write_coquimbo(folder: Path, wheel: Path | None = None) -> Path:
    """Fills a new or empty folder, or else leaves it as it was. Returns the study file."""
    try:
        require_empty_folder(folder)
        _fill(folder, _project_archive(wheel))
    except (OSError, sqlite3.OperationalError) as error:
        raise OutputError(
            f"{folder}: the example cannot be written ({error}). "
            "Free some space, or choose another folder."
        ) from error
    return folder / _STUDY_FILE


def _project_archive(wheel: Path | None) -> bytes:
    """From the installed AequilibraE, or from a wheel of it where it cannot be installed."""
    try:
        if wheel is None:
            return Path(str(distribution("aequilibrae").locate_file(_ARCHIVE))).read_bytes()
        with ZipFile(wheel) as archive:
            return archive.read(_ARCHIVE)
    except PackageNotFoundError:
        problem = "its data is in AequilibraE's wheels, and none is installed"
        raise InputError("coquimbo", "", problem, _HOW_TO_GET_A_WHEEL) from None
    except (OSError, BadZipFile, KeyError):
        problem = f"{_ARCHIVE} cannot be read from it"
        raise InputError(wheel or "AequilibraE", "", problem, _HOW_TO_GET_A_WHEEL) from None


def _fill(folder: Path, project: bytes) -> None:
    new_folders = [each for each in (folder, *folder.parents) if not each.exists()]
    moved = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".dndp-", dir=folder) as staging:
            _build(Path(staging), project)
            for entry in sorted(Path(staging).iterdir()):
                moved.append(entry.rename(folder / entry.name))
    except BaseException:
        for entry in moved:
            if entry.is_dir():
                rmtree(entry)
            else:
                entry.unlink()
        for each in new_folders:
            with suppress(OSError):
                each.rmdir()
        raise


def _build(folder: Path, project: bytes) -> None:
    with ZipFile(BytesIO(project)) as archive:
        archive.extractall(folder)
    fill_roads(folder / DATABASE)
    trips = derive_trips(folder)
    write_trips(folder, trips)
    (folder / "README.md").write_text(readme(trips), encoding="utf-8")
    (folder / _STUDY_FILE).write_text(STUDY, encoding="utf-8")
