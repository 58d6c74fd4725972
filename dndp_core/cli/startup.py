"""Starting quickly, in ways that only a program may take, and a library may not."""

import gc

from dndp_core.io import gdal

# New objects between collections. Python's usual 700 has it scan the libraries again and again.
_GARBAGE_THRESHOLD = 200_000


def start_lean() -> None:
    gc.set_threshold(_GARBAGE_THRESHOLD)
    gdal.may_omit_data_frames = True
