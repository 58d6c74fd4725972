"""Checks against AequilibraE itself. They need a Python that can load SpatiaLite."""

import os
import shutil
from pathlib import Path

import pytest

# Read when AequilibraE is imported. Its progress bars would bury a failure's report.
os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"


@pytest.fixture(scope="session")
def repository():
    return Path(__file__).parents[2]


@pytest.fixture(scope="session")
def sample(repository):
    return repository / "sample_project"


@pytest.fixture(scope="session")
def sample_without_turns(sample, tmp_path_factory):
    """AequilibraE 1.7 knows no turns. Any plan here has the bypass, and so its new junctions."""
    folder = shutil.copytree(sample, tmp_path_factory.mktemp("sample") / "city")
    text = (folder / "study.toml").read_text("utf-8").replace('"turns.csv"', "false")
    rules = 'must_build = ["Old Town bypass"]\nmust_not_build = ["Castle Gate left turn"]\n'
    (folder / "study.toml").write_text(text.replace("[design]\n", f"[design]\n{rules}"), "utf-8")
    return folder
