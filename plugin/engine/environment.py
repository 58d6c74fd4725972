"""The environment variables that the engine starts with."""

import os

# QGIS's launchers set these to its own Python, GDAL, PROJ and Qt. The engine has other versions.
_QGIS_PREFIXES = (
    "PYTHON",
    "__PYVENV_LAUNCHER__",
    "GDAL_",
    "OGR_",
    "GEOTIFF_",
    "PROJ_",
    "QT_PLUGIN_PATH",
)


def engine_environment() -> dict[str, str]:
    inherited = {
        name: value for name, value in os.environ.items() if not name.startswith(_QGIS_PREFIXES)
    }
    return {
        **inherited,
        "PYTHONIOENCODING": "utf-8",
        "PYTHONUNBUFFERED": "1",
        # Otherwise `python -m` imports from QGIS's working folder first.
        "PYTHONSAFEPATH": "1",
    }
