"""`cores`: the names of the matrices in one file."""

from pathlib import Path
from typing import Any

from dndp_core.io.matrices.aem import list_aem_cores
from dndp_core.io.matrices.omx import list_cores
from dndp_core.model.errors import InputError


class CoreList(dict[str, Any]):
    def __str__(self) -> str:
        return "\n".join(self["cores"])


def cores_of(path: Path) -> CoreList:
    names_in = list_aem_cores if path.suffix.lower() == ".aem" else list_cores
    if not (path.is_file() and (names := names_in(path))):
        raise InputError(path, "", "no matrices were found", "Give an OMX or AEM file.")
    return CoreList(cores=names, warnings=[])
