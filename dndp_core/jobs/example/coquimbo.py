"""A bus-lane study of Coquimbo and La Serena, from the data that AequilibraE ships."""

import sqlite3
from contextlib import suppress
from importlib.metadata import distribution
from pathlib import Path
from shutil import rmtree
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from dndp_core.io.network.aequilibrae_project import DATABASE
from dndp_core.io.output.folder import require_empty_folder
from dndp_core.jobs.example.coquimbo_demand import derive_trips, write_trips
from dndp_core.jobs.example.coquimbo_roads import fill_roads
from dndp_core.jobs.example.coquimbo_texts import STUDY, readme
from dndp_core.model.errors import OutputError

_ARCHIVE = "aequilibrae/reference_files/coquimbo.zip"
_STUDY_FILE = "study.toml"


def write_coquimbo(folder: Path) -> Path:
    """Fills a new or empty folder, or else leaves it as it was. Returns the study file."""
    try:
        require_empty_folder(folder)
        _fill(folder)
    except (OSError, sqlite3.OperationalError) as error:
        raise OutputError(
            f"{folder}: the example cannot be written ({error}). "
            "Free some space, or choose another folder."
        ) from error
    return folder / _STUDY_FILE


def _fill(folder: Path) -> None:
    new_folders = [each for each in (folder, *folder.parents) if not each.exists()]
    moved = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".dndp-", dir=folder) as staging:
            _build(Path(staging))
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


def _build(folder: Path) -> None:
    with ZipFile(str(distribution("aequilibrae").locate_file(_ARCHIVE))) as archive:
        archive.extractall(folder)
    fill_roads(folder / DATABASE)
    trips = derive_trips(folder)
    write_trips(folder, trips)
    (folder / "README.md").write_text(readme(trips), encoding="utf-8")
    (folder / _STUDY_FILE).write_text(STUDY, encoding="utf-8")
