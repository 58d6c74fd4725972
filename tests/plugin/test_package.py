"""What the zip holds."""

import ast
import configparser
import zipfile

import pytest
from plugin_support import REPOSITORY


@pytest.fixture(scope="module")
def files(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_zip_is_one_plugin_folder_with_its_licences(files):
    assert {name.split("/")[0] for name in files} == {"dndp"}
    assert files["dndp/LICENSE"] == (REPOSITORY / "LICENSE").read_bytes()
    assert b"GENERAL PUBLIC LICENSE" in files["dndp/qgis_plugin_tools/LICENSE"]
    assert not [name for name in files if name.endswith(".pyc")]


def test_metadata_matches_the_zip_and_the_engine(files, plugin_zip):
    metadata = configparser.ConfigParser()
    metadata.read_string(files["dndp/metadata.txt"].decode())
    version = metadata["general"]["version"]
    assert plugin_zip.name == f"dndp-{version}.zip"
    assert f'"{version}"' in (REPOSITORY / "dndp_core/version.py").read_text()
    assert f"dndp/{metadata['general']['icon']}" in files


def test_every_module_suits_python_3_9(files):
    for name, source in files.items():
        if not name.endswith(".py"):
            continue
        nodes = list(ast.walk(ast.parse(source, name, feature_version=(3, 9))))
        annotations = [
            getattr(node, part, None) for node in nodes for part in ("annotation", "returns")
        ]
        if any(" | " in ast.unparse(annotation) for annotation in annotations if annotation):
            assert b"from __future__ import annotations" in source, name
