"""Study keys given with `--set`."""

import tomllib
from typing import Any

from dndp_core.model.errors import InputError


def read_setting(line: str) -> dict[str, Any]:
    try:
        return tomllib.loads(line)
    except tomllib.TOMLDecodeError as error:
        cure = "Write it as in a study file, such as: --set 'design.tolerance = 0.001'"
        raise InputError("--set", line, f"this is not TOML: {error}", cure) from None
