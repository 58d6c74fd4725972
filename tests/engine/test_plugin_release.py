"""The release command's checks find what they should. `make test-install` runs it whole."""

from zipfile import ZipFile

import pytest

from scripts.build_plugin import REPOSITORY
from scripts.plugin_rules import package_faults

GIVEN = "".join(
    f"{key}=https://example.org/{key}\n" for key in ("homepage", "repository", "tracker")
)
METADATA = f"{(REPOSITORY / 'metadata.txt').read_text('utf-8')}{GIVEN}email=a@example.org\n"
SOUND = {"dndp/__init__.py": "", "dndp/LICENSE": "", "dndp/metadata.txt": METADATA}


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({}, None),
        ({"dndp/LICENSE": None}, "LICENSE is missing"),
        ({"other/a.txt": ""}, "one folder"),
        ({"dndp/__pycache__/a.pyc": ""}, "left by a tool"),
        ({"dndp/a..b": ""}, "plain relative path"),
        ({"dndp/sqlite3.dll": ""}, "a program"),
        ({"dndp/metadata.txt": METADATA.replace("tracker=", "bugs=")}, "tracker is missing"),
        ({"dndp/metadata.txt": METADATA.replace("example.org/tracker", "bugs")}, "web address"),
        ({"dndp/metadata.txt": METADATA.replace("a@", "")}, "e-mail"),
        ({"dndp/metadata.txt": METADATA + "changelog=5% quicker"}, "'%' must be"),
    ],
)
def test_each_rule_of_the_site(tmp_path, change, fault):
    with ZipFile(tmp_path / "a.zip", "w") as archive:
        for name, text in (SOUND | change).items():
            if text is not None:
                archive.writestr(name, text)
    found = package_faults(tmp_path / "a.zip")
    assert [fault in each for each in found] == ([True] if fault else [])
