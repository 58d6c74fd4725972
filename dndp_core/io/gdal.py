"""Loading pyogrio, through which GIS files are read and written."""

import sys
from importlib import import_module
from typing import Any

# Set by a program in which nothing asks pyogrio for data frames. It then loads in a fifth the time.
may_omit_data_frames = False
_DATA_FRAMES = ("pandas", "geopandas", "pyarrow")


def load_pyogrio() -> Any:
    is_lean = may_omit_data_frames and not any(name in sys.modules for name in _DATA_FRAMES)
    hidden: dict[str, Any] = dict.fromkeys(_DATA_FRAMES if is_lean else ())
    sys.modules.update(hidden)
    try:
        return import_module("pyogrio")
    finally:
        for name in hidden:
            del sys.modules[name]
