"""QGIS rewrites the databases that it has open. Only a change of their data is a change."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from dndp_core import run_design
from dndp_core.io.data_digest import data_digest
from dndp_core.jobs.apply.chosen import chosen_links
from dndp_core.model.errors import InputError

TOWN = Path(__file__).parents[2] / "released/0.1.0/town"
MODEL = "project_database.sqlite"
HOUSEKEEPING = "PRAGMA journal_mode = WAL; CREATE TABLE layer_styles (qml); ANALYZE; VACUUM"
EDIT = "UPDATE links SET capacity = capacity + 1e-9"


@pytest.fixture
def town(tmp_path):
    return shutil.copytree(TOWN, tmp_path / "São Tomé #1")


def rewrite(path, script):
    before = path.read_bytes()
    with closing(sqlite3.connect(path)) as database:
        # The model's own triggers need SpatiaLite.
        for (name,) in database.execute(
            "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        ).fetchall():
            database.execute(f'DROP TRIGGER "{name}"')
        database.executescript(script)
    assert path.read_bytes() != before


def test_a_result_is_applied_until_the_data_change(town):
    run_design(town / "study.toml", out=town / "out")
    rewrite(town / MODEL, HOUSEKEEPING)
    assert chosen_links(town / "study.toml", town / "out/result.json", 1).breaks == []
    rewrite(town / MODEL, EDIT)
    with pytest.raises(InputError, match="was not made from this file"):
        chosen_links(town / "study.toml", town / "out/result.json", 1)


@pytest.mark.parametrize(("script", "is_resumed"), [(HOUSEKEEPING, True), (EDIT, False)])
def test_a_checkpoint_resumes_until_the_data_change(town, script, is_resumed, monkeypatch):
    monkeypatch.setattr("dndp_core.io.output.checkpoint.SECONDS_BEFORE_WRITING", 0.0)

    def crash(progress):
        if progress.stage == "write":
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        run_design(town / "study.toml", out=town / "out", on_progress=crash)
    rewrite(town / MODEL, script)
    if is_resumed:
        assert run_design(town / "study.toml", out=town / "out")["resumed_plans"] > 0
    else:
        with pytest.raises(InputError, match=f"before a change to {MODEL}"):
            run_design(town / "study.toml", out=town / "out")


def test_rows_that_are_still_in_the_log_count(town):
    path = town / MODEL
    rewrite(path, HOUSEKEEPING)
    before = data_digest(path)
    with closing(sqlite3.connect(path)) as database:
        database.executescript(EDIT)
        while_open = data_digest(path)
    assert before != while_open == data_digest(path)
    assert not list(town.glob(f"{MODEL}-*"))
    assert data_digest(town / "candidates.csv") is None
