"""Study keys given with `--set`."""

import tomllib
from functools import reduce
from typing import Any

from dndp_core.model.errors import InputError


def read_settings(lines: list[str] | None, flags: dict[str, Any]) -> dict[str, Any]:
    """Later lines override earlier ones, and flags override all."""
    from dndp_core.study.study_file import merged

    return reduce(merged, (*map(_read_setting, lines or ()), flags), dict[str, Any]())


def _read_setting(line: str) -> dict[str, Any]:
    try:
        return tomllib.loads(line)
    except tomllib.TOMLDecodeError as error:
        cure = "Write it as in a study file, such as: --set 'design.tolerance = 0.001'"
        raise InputError("--set", line, f"this is not TOML: {error}", cure) from None
