"""The command that builds the zip for plugins.qgis.org, with its real scanners."""

import configparser
import subprocess
import sys
from zipfile import ZipFile

from scripts.build_plugin import REPOSITORY
from scripts.plugin_scans import scan


def release(out, tracker):
    given = ["--repository", "https://example.org/a%20b", "--tracker", tracker]
    command = ["-m", "scripts.release_plugin", *given, "--email", "a@example.org", "--out", out]
    return subprocess.run(
        [sys.executable, *command], cwd=REPOSITORY, capture_output=True, text=True
    )


def test_the_zip_passes_and_has_the_addresses(tmp_path):
    run = release(tmp_path, "https://example.org/faults")
    assert run.returncode == 0, run.stderr
    metadata = configparser.ConfigParser()
    with ZipFile(next(tmp_path.glob("dndp-*.zip"))) as archive:
        metadata.read_string(archive.read("dndp/metadata.txt").decode())
    assert metadata["general"]["homepage"] == "https://example.org/a%20b"


def test_a_zip_that_would_be_refused_is_not_kept(tmp_path):
    run = release(tmp_path, "http://bugs")
    assert (run.returncode, "tracker must be" in run.stderr) == (1, True)
    assert not list(tmp_path.iterdir())


def test_both_scanners_find_what_they_are_for(tmp_path):
    with ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("dndp/a.py", "eval(input())\nproxy = 'http://me:hidden@proxy.invalid'\n")
    found = "\n".join(scan(tmp_path / "a.zip").blocking)
    assert "dndp/a.py:1: Bandit's B307" in found
    assert "dndp/a.py:2: Basic Auth" in found
