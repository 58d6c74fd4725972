"""The two scans by which plugins.qgis.org can block an upload: Bandit and detect-secrets."""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from zipfile import ZipFile

# Importing subprocess, which the site does not look for.
_NOT_RUN = "B404"
# Rules that the site lets an uploader skip, and why we do. Any other finding stops a release.
SKIPPED = {
    "B101": "asserts narrow types, and guard nothing",
    "B110": "a carried library ignores an error of its logger",
    "B311": "the search's random numbers are seeded, and are no secrets",
    "B608": "only the names of tables and fields are put into SQL, as constants or quoted",
}


class Findings(NamedTuple):
    blocking: list[str]
    to_skip: dict[str, list[str]]  # places, by rule


def scan(path: Path) -> Findings:
    with TemporaryDirectory() as folder, ZipFile(path) as archive:
        archive.extractall(folder)
        bandit = _report(folder, "bandit", "--quiet", "--skip", _NOT_RUN, "-f", "json", "-r", ".")
        secrets = _report(
            folder, "detect_secrets", "--cores", "1", "scan", "--all-files", "-n", "."
        )
    findings = Findings([], defaultdict(list))
    findings.blocking.extend(f"{e['filename']}: {e['reason']}" for e in bandit["errors"])
    for each in bandit["results"]:
        place, rule = f"{Path(each['filename']).as_posix()}:{each['line_number']}", each["test_id"]
        if rule in SKIPPED:
            findings.to_skip[rule].append(place)
        else:
            findings.blocking.append(f"{place}: Bandit's {rule}: {each['issue_text']}")
    for name, found in secrets["results"].items():
        findings.blocking.extend(f"{name}:{e['line_number']}: {e['type']}" for e in found)
    return findings


def _report(folder: str, tool: str, *arguments: str) -> dict[str, Any]:
    command = [sys.executable, "-m", tool, *arguments]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    try:
        return json.loads(run.stdout)
    except ValueError:
        raise SystemExit(f"{tool} gave no report. {run.stderr}") from None
