"""What the zip holds."""

import ast
import configparser
import importlib
import re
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
        if not name.endswith(".py") or name.startswith("dndp/engine_source/"):
            continue
        nodes = list(ast.walk(ast.parse(source, name, feature_version=(3, 9))))
        annotations = [
            getattr(node, part, None) for node in nodes for part in ("annotation", "returns")
        ]
        if any(" | " in ast.unparse(annotation) for annotation in annotations if annotation):
            assert b"from __future__ import annotations" in source, name


@pytest.fixture(scope="module")
def own_modules(files):
    carried = ("qgis_plugin_tools", "tomlkit", "engine_source")
    return {
        name: source.decode()
        for name, source in files.items()
        if name.endswith(".py") and name.split("/")[1] not in carried
    }


def test_zip_is_small_and_carries_the_engine_as_source(files, plugin_zip):
    assert plugin_zip.stat().st_size < 25e6
    assert "dndp/engine_source/dndp_core/__main__.py" in files
    assert "dndp/sample_project/study.toml" in files
    assert "dndp/tomlkit/LICENSE" in files
    assert not [name for name in files if re.search(r"\.(so|dll|pyd|dylib|exe|whl|nb[ci])$", name)]


def test_no_api_that_qt6_removed(own_modules):
    removed = r"\b(PyQt[56]|exec_|QRegExp|QDesktopWidget|QTextCodec|qApp|setMargin|toTime_t)\b"
    found = [(name, use) for name, text in own_modules.items() for use in re.findall(removed, text)]
    assert not found


def test_enums_are_scoped(own_modules):
    classes = {}
    for module in ("core", "gui", "PyQt.QtCore", "PyQt.QtGui", "PyQt.QtWidgets", "PyQt.QtNetwork"):
        classes |= vars(importlib.import_module(f"qgis.{module}"))
    unscoped = []
    for name, text in own_modules.items():
        for owner, member in re.findall(r"\b(Q\w+)\.([A-Z]\w*)", text):
            value = getattr(classes.get(owner), member, None)
            if isinstance(value, int) and type(value) is not int:
                unscoped.append(f"{name}: {owner}.{member}")
    assert not unscoped


def test_strings_can_be_extracted_for_translation(own_modules):
    calls = [
        (name, node)
        for name, text in own_modules.items()
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "tr"
    ]
    assert calls
    assert not [(n, call.lineno) for n, call in calls if not isinstance(call.args[0], ast.Constant)]


def test_carried_tomlkit_stands_alone():
    from dndp.toolkit import tomlkit

    assert tomlkit.dumps(tomlkit.parse("a = 1  # kept\n")) == "a = 1  # kept\n"
    assert type(tomlkit.parse("")).__module__.startswith("dndp.tomlkit")
