"""Small trials of what the engine takes from its libraries. Each says what it found, or raises.

They import inside, so that one broken library leaves the other checks running.
"""

import os
import sys
from collections.abc import Callable
from contextlib import closing
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

from dndp_core.io.gdal import load_pyogrio

# Along the equator.
_METRES_PER_DEGREE = 111_319.49


def _expect(found: float, expected: float) -> None:
    if not abs(found - expected) <= 1e-6 * abs(expected):
        raise ArithmeticError(f"it computed {found} in place of {expected}")


def _sqlite() -> str:
    import sqlite3

    with closing(sqlite3.connect(":memory:")) as database:
        return str(database.execute("SELECT sqlite_version()").fetchone()[0])


def _openssl() -> str:
    import ssl

    return ssl.OPENSSL_VERSION


def _matrices() -> str:
    import h5py
    import numpy as np
    import openmatrix

    with TemporaryDirectory() as folder:
        with openmatrix.open_file(Path(folder, "trips.omx"), "w") as file:
            file["cars"] = np.full((2, 2), 2.5)
        with openmatrix.open_file(Path(folder, "trips.omx")) as file:
            _expect(np.array(file["cars"]).sum(), 10.0)
    return f"HDF5 {h5py.version.hdf5_version}"


def _geopackages() -> str:
    import numpy as np
    import shapely

    from dndp_core.io.output.geopackage import Layer, write_geopackage

    pyogrio, road = load_pyogrio(), shapely.LineString([(0, 0), (3, 4)])
    layer = Layer({"id": (int, [1])}, np.array([road]), "LineString", "EPSG:4326")
    with TemporaryDirectory() as folder:
        write_geopackage(Path(folder, "roads.gpkg"), {"roads": layer})
        _expect(shapely.from_wkb(pyogrio.raw.read(Path(folder, "roads.gpkg"))[2][0]).length, 5.0)
    return f"GDAL {pyogrio.__gdal_version_string__}, GEOS {shapely.geos_version_string}"


def _spatialite() -> str:
    import sqlite3

    from dndp_core.jobs.apply.spatial_database import editing

    with TemporaryDirectory() as folder:
        with closing(sqlite3.connect(Path(folder, "roads.sqlite"))) as plain:
            plain.execute("CREATE TABLE roads (id)")
        with editing(Path(folder, "roads.sqlite")) as database:
            database.execute("SELECT InitSpatialMetaData('WGS84')")
            length = "SELECT GeodesicLength(GeomFromText('LINESTRING(0 0, 1 0)', 4326))"
            _expect(float(database.execute(length) or "nan"), _METRES_PER_DEGREE)
            return str(database.execute("SELECT spatialite_version()"))


def _projections() -> str:
    import pyproj

    _expect(pyproj.Transformer.from_crs(4326, 3857).transform(0, 1)[0], _METRES_PER_DEGREE)
    return f"PROJ {pyproj.proj_version_str}"


def _linear_programs() -> str:
    import highspy

    solver = highspy.Highs()
    solver.silent()
    solver.minimize(3 * solver.addVariable(lb=2))
    _expect(solver.getObjectiveValue(), 6.0)
    return f"HiGHS {solver.version()}"


def _compiler() -> str:
    import numba
    from llvmlite import binding

    _expect(numba.njit(lambda flow: 1.0 + 0.15 * flow**4)(2.0), 3.4)
    return f"for the processor {binding.get_host_cpu_name()}"


def _kernel_cache() -> str:
    from dndp_core.model import jit

    folder = jit.cache_folder()
    compiled = len(list(folder.glob(f"*.py{sys.version_info[0]}{sys.version_info[1]}*.nbi")))
    existing = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    try:
        TemporaryFile(dir=existing).close()
    except OSError:
        return f"{folder} is read-only, so numba keeps them in the user's own cache"
    return f"{compiled} in {folder} ({len(os.path.abspath(folder))} characters)"


def _modules() -> str:
    for name in ("jobs.api", "jobs.design", "jobs.lanes", "results.report.page"):
        import_module(f"dndp_core.{name}")
    for name in ("matplotlib.figure", "openpyxl", "scipy.linalg", "scipy.spatial"):
        import_module(name)
    return "all load"


CHECKS: dict[str, Callable[[], str]] = {
    "SQLite": _sqlite,
    "OpenSSL": _openssl,
    "OMX matrices": _matrices,
    "GeoPackages": _geopackages,
    "SpatiaLite": _spatialite,
    "Projections": _projections,
    "Linear programs": _linear_programs,
    "Compiler": _compiler,
    "Compiled kernels": _kernel_cache,
    "Engine modules": _modules,
}
