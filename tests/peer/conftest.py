"""Checks against AequilibraE itself. They need a Python that can load SpatiaLite."""

import os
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
