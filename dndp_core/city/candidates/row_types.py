"""The type, and so the delay function, of the link that a candidate's row builds or edits."""

from dndp_core.city.network.delay_types import DelayTypes, type_name
from dndp_core.io.candidates.row import Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.errors import suggestion

# A row for one direction keeps its link's type in this cell. No column has a name in capitals.
TYPE_CELL = "TYPE"


def given_type(types: DelayTypes, row: Row, suffix: str, diagnostics: Diagnostics) -> str:
    """For the direction whose columns end in `suffix`. Empty if the row gives none."""
    if types.field is None:
        return ""
    own, plain = (type_name(row.text(types.field + end)) for end in (suffix, ""))
    if own and plain and own != plain:
        problem = f"'{types.field}' is not used, as '{types.field}{suffix}' says otherwise"
        _warn(row, problem, "Empty the one that is not meant.", diagnostics)
    return own or plain


def settled_type(
    types: DelayTypes, row: Row, given: str, link: int | None, diagnostics: Diagnostics
) -> str:
    """A new link has the `given` type, and an existing one keeps its own."""
    if link is None:
        if given and given not in types.known_names:
            problem = f"no link has the {types.field} '{given}', so the new one gets the function "
            problem += "of [network.delay]"
            _warn(row, problem, suggestion(given, types.known_names), diagnostics)
        return given
    today: str = types.names[link]
    if given in ("", today) or row.text("action").lower() == "close":
        return today
    if types.section_of(given) is not types.section_of(today):
        problem = f"the row changes {types.field} from '{today}' to '{given}', "
        problem += "which has another delay function"
        raise row.error(
            problem, "Empty the cell, or close the link and add a new one in its place."
        )
    if not types.goes_by_lanes:
        problem = f"{types.field} is not used, as only a new link takes its type from the row"
        _warn(row, problem, "Empty the cell.", diagnostics)
    return today


def _warn(row: Row, problem: str, cure: str, diagnostics: Diagnostics) -> None:
    diagnostics.warn(row.file, row.place, problem, cure, row.feature)
