"""The folders of QGIS for Windows and macOS, built here as their packaging scripts build them."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest
from plugin_support import ENGINE_PYTHON, write_stand_in_engine

USER = "María José Peñalosa de Ñáñez Ü"
VERSION = f"python3.{sys.version_info.minor}"

# Windows's rule: SQLite and OpenSSL load only from folders that were named to add_dll_directory.
WINDOWS_ENVIRONMENTS_PYTHON = """
import pathlib, site
folders = []
os.add_dll_directory = folders.append
site.addsitedir(str(pathlib.Path(sys.argv[0]).parents[1] / "Lib/site-packages"))
class Loader:
    def find_spec(self, name, *_):
        dll = {"_sqlite3": "sqlite3.dll", "_ssl": "libssl-3-x64.dll"}.get(name)
        if dll and not any(pathlib.Path(each, dll).exists() for each in folders):
            raise ImportError(f"DLL load failed while importing {name}")
sys.meta_path.insert(0, Loader())
if sys.argv[1] == "-c":
    exec(sys.argv[2])
"""
OSGEO4W_PYTHON = """
import pathlib, shutil
if sys.argv[1] == "-c":
    facts = dict(version=[3, 12], wide=True, machine="AMD64", modules=sys.argv[3:])
    print("DNDP" + json.dumps(facts))
else:
    folder = pathlib.Path(sys.argv[-1])
    (folder / "Lib/site-packages").mkdir(parents=True)
    shutil.copytree(pathlib.Path(sys.argv[0]).parent / "Lib/venv/scripts/nt", folder / "Scripts")
"""
LONGEST_KERNEL = """
import gc, os, pkgutil, dndp_core
from numba.core.dispatcher import Dispatcher

for module in pkgutil.walk_packages(dndp_core.__path__, "dndp_core."):
    if not module.name.endswith("__main__"):
        __import__(module.name)
kernels = [each for each in gc.get_objects() if isinstance(each, Dispatcher)]
caches = [k._cache._cache_file for k in kernels if k.py_func.__module__.startswith("dndp_core")]
assert len(caches) > 50
path = max((each._data_path(each._data_name(10)) for each in caches), key=len)
with caches[0]._open_for_write(path) as file:
    print(os.path.relpath(file.name, os.path.dirname(dndp_core.__path__[0])))
os.remove(path)
"""


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


@pytest.fixture
def as_qgis(monkeypatch):
    """Gives the installer what `sys` says within QGIS on another system, which has no PATH."""
    from dndp.install import layouts

    def pretend(platform, executable, prefix, minor):
        facts = {"executable": str(executable), "base_prefix": str(prefix)}
        own = SimpleNamespace(platform=platform, version_info=SimpleNamespace(minor=minor), **facts)
        monkeypatch.setattr(layouts, "sys", own)
        monkeypatch.setenv("PATH", "")

    return pretend


@pytest.fixture
def osgeo4w(tmp_path, as_qgis, monkeypatch):
    root = tmp_path / USER / "QGIS 3.40.5"
    prefix = root / "apps/Python312"
    touch(root, "bin/python.exe", "bin/sqlite3.dll", "bin/libssl-3-x64.dll", "bin/qgis-ltr-bin.exe")
    touch(root, "apps/Python39/python.exe", "apps/Python312/Lib/site-packages/sitecustomize.py")
    write_stand_in_engine(prefix / "python.exe", OSGEO4W_PYTHON)
    write_stand_in_engine(prefix / "Lib/venv/scripts/nt/python.exe", WINDOWS_ENVIRONMENTS_PYTHON)
    as_qgis("win32", root / "bin/qgis-ltr-bin.exe", prefix, 12)
    monkeypatch.setenv("PYTHONHOME", str(prefix))
    return root


def test_osgeo4ws_environment_is_told_where_its_dlls_are(osgeo4w, tmp_path):
    from dndp.install.commands import Runner
    from dndp.install.interpreters import find_interpreter
    from dndp.install.virtual_environment import make_environment

    base = find_interpreter(Runner())
    assert (base.path, base.variables) == (osgeo4w / "apps/Python312/python.exe", {})
    assert find_interpreter(Runner(), str(osgeo4w / "bin/python.exe")) == base

    python = make_environment(tmp_path / "env", base, Runner())

    assert python == tmp_path / "env/Scripts/python.exe"
    show = "import sqlite3, ssl; print(json.dumps([folders, os.environ.get('PYTHONHOME')]))"
    assert json.loads(Runner().run([python, "-c", show])[1]) == [[str(osgeo4w / "bin")], None]


@pytest.mark.parametrize("dll", ["sqlite3.dll", "libssl-3-x64.dll"])
def test_a_dll_that_the_environment_lacks_ends_the_installation(osgeo4w, tmp_path, dll):
    from dndp.engine.errors import UnfitPythonError
    from dndp.install.commands import Runner
    from dndp.install.interpreters import find_interpreter
    from dndp.install.virtual_environment import make_environment

    (osgeo4w / "bin" / dll).unlink()
    with pytest.raises(UnfitPythonError, match=r"(?s)standard library.*DLL load failed"):
        make_environment(tmp_path / "env", find_interpreter(Runner()), Runner())


def test_python_orgs_python_is_sought_next_and_needs_no_dll_folder(osgeo4w, tmp_path, monkeypatch):
    from dndp.install.layouts import dll_folders, likely_pythons

    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path))
    second = list(likely_pythons())[1]
    assert (second, dll_folders(second)) == (tmp_path / "Programs/Python/Python312/python.exe", [])


@pytest.mark.parametrize("program", ["QGIS", "qgis_process.app/Contents/MacOS/qgis_process"])
def test_the_mac_bundles_environment_starts_without_pythonhome(tmp_path, as_qgis, program):
    """With a real Python, moved away from its standard library as the bundle's is."""
    from dndp.install.commands import Runner
    from dndp.install.interpreters import find_interpreter
    from dndp.install.virtual_environment import make_environment

    contents = tmp_path / USER / "QGIS LTR.app/Contents"
    home = contents / "Frameworks"
    touch(contents, f"MacOS/{program}", "MacOS/python", "Frameworks/lib/libpython.dylib")
    shutil.copy(os.path.realpath(sys.executable), contents / "MacOS" / VERSION)
    (home / "lib" / VERSION).symlink_to(Path(os.__file__).parent)
    as_qgis("darwin", contents / "MacOS" / program, home, sys.version_info.minor)

    base = find_interpreter(Runner())
    assert (base.path, base.variables) == (contents / "MacOS" / VERSION, {"PYTHONHOME": str(home)})
    assert find_interpreter(Runner(), str(contents / "MacOS/python")) == base

    without_pip = base._replace(modules=base.modules - {"ensurepip"})
    python = make_environment(tmp_path / "env", without_pip, Runner())

    show = "import os, sys; print(sys.prefix, os.__file__, os.getenv('PYTHONHOME'), sep='\\n')"
    expected = [str(tmp_path / "env"), str(home / "lib" / VERSION / "os.py"), "None"]
    assert Runner().run([python, "-c", show])[1].splitlines() == expected


def test_an_older_mac_bundle_can_only_fetch_another_python(tmp_path, as_qgis):
    from dndp.engine.errors import UnfitPythonError
    from dndp.install.commands import Runner
    from dndp.install.interpreters import find_interpreter
    from dndp.install.python_download import _any_python_with_pip

    folder = tmp_path / "QGIS-LTR.app/Contents/MacOS"
    python = write_stand_in_engine(folder / "bin/python3", OSGEO4W_PYTHON.replace("12]", "9]"))
    as_qgis("darwin", folder / "QGIS", folder, 9)

    with pytest.raises(UnfitPythonError, match=r"bin/python3: it is Python 3\.9"):
        find_interpreter(Runner())
    assert _any_python_with_pip(Runner()).path == python


@pytest.fixture
def windows_environment():
    """Where a new environment would lie, by user and profile."""
    from dndp.install import record, steps

    record.engines_folder().mkdir(parents=True, exist_ok=True)
    folder = steps.new_environment_folder().relative_to(record.engines_folder().parents[1])
    shutil.rmtree(record.engines_folder())
    profiles = PureWindowsPath("C:/Users", USER, "AppData/Roaming/QGIS/QGIS3/profiles")
    return lambda profile: profiles / profile / folder


def test_the_longest_path_fits_windows_for_a_long_user_name(windows_environment, monkeypatch):
    from dndp.install import record, systems

    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    kernel = subprocess.check_output([ENGINE_PYTHON, "-c", LONGEST_KERNEL], text=True).strip()
    facts = json.loads((record.ENGINE_SOURCE / "systems.json").read_text())["systems"]
    source = record.ENGINE_SOURCE
    own = [path.relative_to(source) for path in (source / "dndp_core").rglob("*")]

    site_packages = windows_environment("default") / "Lib/site-packages"
    paths = [site_packages / each for each in (kernel, facts["win32-x86_64"]["longest_path"], *own)]
    longest = max(len(str(path)) for path in paths)
    assert (len(USER), ".nbc.tmp." in kernel) == (30, True)
    assert longest <= systems.longest_windows_path(windows_environment("default")) <= 259


def test_a_profile_too_deep_for_windows_is_refused_beforehand(windows_environment, monkeypatch):
    from dndp.engine.errors import InstallError
    from dndp.install import systems

    monkeypatch.setattr(systems, "sys", SimpleNamespace(platform="win32"))
    systems.require_short_paths(windows_environment("default"))
    with pytest.raises(InstallError, match="too long for Windows"):
        systems.require_short_paths(windows_environment("Metropolitan transport plan 2040"))
