"""What the panel asks about, and the form of the answer."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dndp_core.io.text.decoding import require_file
from dndp_core.model.errors import InputError


@dataclass(frozen=True)
class Request:
    study: Path  # need not be saved: `keys` are its content
    keys: dict[str, Any]
    file: dict[str, Any]  # `candidates`, and any of `layer`, `encoding` and `decimal`


class Description(dict[str, Any]):
    def __str__(self) -> str:
        """An event carries this summary beside the values, which can be megabytes."""
        return f"Described: {', '.join(self)}."


def read_request(path: Path) -> Request:
    require_file(path)
    try:
        given = json.loads(path.read_bytes())
        return Request(Path(given["study"]), given["keys"], given.get("file", {}))
    except (ValueError, KeyError, TypeError):
        cure = "Use `dndp check` to examine a study."
        raise InputError(path, "", "this is no request of the panel", cure) from None
