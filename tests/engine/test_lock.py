"""The lock keeps up with pyproject.toml. `make test-wheels` checks it against the index."""

import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from scripts.lock_engine import LIBRARIES, REPOSITORY

MACHINES = [("win32", "AMD64"), ("darwin", "arm64"), ("darwin", "x86_64"), ("linux", "x86_64")]


@pytest.mark.parametrize(("platform", "machine"), MACHINES)
def test_every_dependency_is_locked_within_its_range(platform, machine):
    def applying(lines):
        system = {"sys_platform": platform, "platform_machine": machine}
        return [r for r in map(Requirement, lines) if not r.marker or r.marker.evaluate(system)]

    project = tomllib.loads((REPOSITORY / "pyproject.toml").read_text("utf-8"))["project"]
    locked = {
        each.name: str(each.specifier).removeprefix("==")
        for each in applying(LIBRARIES.read_text("utf-8").splitlines()[1:])
    }
    for needed in applying(project["dependencies"] + project["optional-dependencies"]["cluster"]):
        assert locked[canonicalize_name(needed.name)] in needed.specifier, "Run `make lock`."
    assert ("aequilibrae" in locked) == (platform != "darwin")
