"""An answer that reads like its JSON file."""

from collections.abc import Iterator, Mapping
from typing import Any


class JsonMapping(Mapping[str, Any]):
    _values: dict[str, Any]

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)
