"""What a run returns."""

from collections.abc import Callable, Mapping
from math import isfinite
from os import PathLike
from pathlib import Path
from typing import Any

from dndp_core.io.output.folder import check_folder, check_skim_file, write_results
from dndp_core.io.output.geopackage import Layer
from dndp_core.results.json_mapping import JsonMapping
from dndp_core.results.skims.matrices import Skims
from dndp_core.results.words.answer import assignment_in_words, design_in_words
from dndp_core.results.words.counts import counts_in_words
from dndp_core.results.words.plain_text import paragraphs
from dndp_core.version import __version__

RESULT_FORMAT = 1


class Result(JsonMapping):
    """Reads like `result.json`: `result["total_travel_time"]`. `str(result)` is its summary."""

    def __init__(
        self,
        values: Mapping[str, Any],
        summarise: Callable[[Mapping[str, Any]], str],
        make_layers: Callable[[], dict[str, Layer]],
        inputs: list[Path],
        skims: Skims | None = None,
    ) -> None:
        self._values = _as_json({"format": RESULT_FORMAT, "version": __version__, **values})
        if skims:
            self._values["skims"] = skims.described()
        is_design = values["command"] != "assign"
        answer = design_in_words(self) if is_design else [assignment_in_words(self)]
        self._values["in_words"] = [*answer, *counts_in_words(self)]
        self._summarise, self._make_layers, self._inputs = summarise, make_layers, inputs
        self._skims = skims

    def __str__(self) -> str:
        warnings = [paragraphs(f"Warning: {warning}") for warning in self["warnings"]]
        return "\n\n".join(filter(None, [self._summarise(self), "\n".join(warnings)]))

    def _record(self, facts: Mapping[str, Any]) -> None:
        """Used by the API, to add where the result came from."""
        self._values |= _as_json(facts)

    def write(self, folder: str | PathLike[str]) -> None:
        """Write the results, the report, and any workbook and skims, over earlier ones."""
        from dndp_core.results.report.page import render_report
        from dndp_core.results.workbook import result_sheets

        check_folder(Path(folder), self._inputs)
        if self._skims:
            check_skim_file(Path(folder), self._inputs)
        facts = [
            {"key": key, "value": value}
            for key, value in self.items()
            if not isinstance(value, list | dict)
        ]
        facts += [{"key": "warning", "value": warning} for warning in self["warnings"]]
        metadata = Layer.of_rows({"key": str, "value": str}, facts)
        layers = self._make_layers() | {"metadata": metadata}
        report = render_report(self._values, layers)
        skims = self._skims.file() if self._skims else None
        sheets = None if self["command"] == "assign" else result_sheets(self._values, layers)
        write_results(Path(folder), self._values, layers, report, skims, sheets)


def _as_json(value: Any) -> Any:
    """Plain types only, and null for numbers that JSON cannot hold."""
    if isinstance(value, Mapping):
        return {key: _as_json(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(each) for each in value]
    if hasattr(value, "item"):
        value = value.item()
    return None if isinstance(value, float) and not isfinite(value) else value
