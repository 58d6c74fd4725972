"""Fields of zones, as a project's table, a CSV file, a workbook or a GIS layer has them."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dndp_core.io.ceilings import TABLE_BYTES
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.gdal import load_pyogrio
from dndp_core.io.text.decoding import composed, read_text, require_file
from dndp_core.io.text.numbers import whole_number
from dndp_core.io.text.sheet import Sheet, heading_key, read_csv
from dndp_core.io.text.workbook import read_workbook
from dndp_core.model.errors import InputError, listing, suggestion

# "NA" is not among them, since a district may be called that.
_MISSING = ("", "nan", "n/a", "#n/a", "null", "-")
_ENCODING_CURE = 'Save it as "CSV UTF-8", or name its code page: encoding = "cp1250", say.'
_SIZE = TABLE_BYTES._replace(cure="Keep only the zones in this file.")


def open_zone_table(
    path: Path, id_field: str, layer: str | None, encoding: str | None, diagnostics: Diagnostics
) -> Sheet:
    cure = (
        f"Head the zones' ids with '{id_field}', or name their column with 'id_field' in [zones]."
    )

    def is_header(cells: Sequence[str], _below: Sequence[str]) -> bool:
        return heading_key(id_field) in map(heading_key, cells)

    if path.suffix.lower() in (".csv", ".tsv", ".txt"):
        text = read_text(path, encoding, diagnostics, _ENCODING_CURE, _SIZE)
        return read_csv(path, text, is_header, cure)
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        sheets = read_workbook(path, is_header, cure)
        return sheets[_chosen(path, layer, list(sheets))]
    return _read_layer(path, layer, encoding)


def zone_values(
    sheet: Sheet, id_field: str, fields: Sequence[str], diagnostics: Diagnostics
) -> dict[int, tuple[str, ...]]:
    """By zone id: each field as text, which is empty where the zone has no value.

    Raises InputError for a fault of the whole table. Those of a row go to `diagnostics`.
    """
    id_column = _column(sheet, id_field, "id_field")
    columns = [_column(sheet, field, "group_by") for field in fields]
    values: dict[int, tuple[str, ...]] = {}
    for place, cells in sheet.rows:
        with diagnostics.gathering():
            zone = _zone_id(sheet.path, place, _text(cells[id_column]))
            own = tuple(_text(cells[column]) for column in columns)
            # A zone in several parts may have a row for each.
            if values.setdefault(zone, own) != own:
                problem = f"zone {zone} is listed again, with another value"
                raise InputError(sheet.path, place, problem, "Keep one row for each zone.")
    return values


def _column(sheet: Sheet, field: str, key: str) -> int:
    names, wanted = list(map(heading_key, sheet.header)), heading_key(field)
    if wanted not in names:
        problem = f"the zones have no field '{field}', which '{key}' in [zones] names"
        raise InputError(sheet.path, "header", problem, suggestion(field, sheet.header))
    if names.count(wanted) > 1:
        raise InputError(sheet.path, "header", f"the column '{field}' appears twice", "Remove one.")
    return names.index(wanted)


def _text(cell: Any) -> str:
    """Values that look alike are alike: 3 and 3.0, or names that differ in their spaces."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = " ".join(composed("" if cell is None else str(cell)).replace("\u200b", "").split())
    return "" if text.lower() in _MISSING else re.sub(r"^(-?[0-9]+)[.,]0{1,2}$", r"\1", text)


def _zone_id(path: Path, place: str, text: str) -> int:
    # With a thousands separator, 1.000 would pass for 1.
    zone = None if re.search(r"\.[0-9]{3}$", text) else whole_number(text.replace("\u2212", "-"))
    if zone is None:
        problem = f"the zone's id is {repr(text) if text else 'empty'}"
        cure = "Give a whole number without separators, and remove any totals."
        raise InputError(path, place, problem, cure)
    return zone


def _read_layer(path: Path, layer: str | None, encoding: str | None) -> Sheet:
    pyogrio = load_pyogrio()
    require_file(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            layers = [name for name in pyogrio.list_layers(path)[:, 0] if name != "layer_styles"]
            layer = _chosen(path, layer, layers)
            key = pyogrio.read_info(path, layer=layer).get("fid_column")
            meta, ids, _, fields = pyogrio.raw.read(
                path, layer=layer, encoding=encoding, return_fids=True, read_geometry=False
            )
    except (RuntimeError, UnicodeError) as error:
        cure = "Save the zones as a GeoPackage, an .xlsx workbook or a CSV file."
        raise InputError(path, "", f"cannot be read as a layer ({error})", cure) from None
    columns = dict(zip(meta["fields"], fields, strict=True))
    if key:
        # GDAL gives a table's primary key apart from its fields, and the zones' ids may be that.
        columns.setdefault(key, ids)
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    places = (f"feature {feature}" for feature in ids)
    return Sheet(path, list(columns), zip(places, rows, strict=False), is_point_usual=True)


def _chosen(path: Path, wanted: str | None, layers: list[str]) -> str:
    name = wanted or (layers[0] if len(layers) == 1 else "zones")
    if name in layers:
        return name
    if wanted:
        problem = f"there is no layer or sheet '{wanted}' with zones"
        raise InputError(path, "", problem, suggestion(wanted, layers))
    problem = f"the file holds {len(layers)} tables: {listing(layers)}"
    raise InputError(path, "", problem, "Name one with 'layer' in [zones].")
