"""Reading a whole study and finding all its faults. Checks and runs both start here."""

from dataclasses import replace

from dndp_core.city.base_case import BaseCase
from dndp_core.city.base_case_reader import read_base_case
from dndp_core.city.candidates.rows import candidate_rows, project_rows, without_taken_names
from dndp_core.city.checks.assumptions import report_stranded, warn_of_defaults
from dndp_core.city.checks.buses import require_buses
from dndp_core.city.checks.habits import warn_of_habits
from dndp_core.city.checks.hidden_values import warn_of_hidden_values
from dndp_core.city.checks.lengths import warn_of_lengths
from dndp_core.city.checks.units import warn_of_units
from dndp_core.city.city import City, build_city
from dndp_core.city.counts.reader import read_counts
from dndp_core.city.demand import MatrixReader
from dndp_core.city.zone_groups import read_zone_groups
from dndp_core.io.candidates.table import read_candidates
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.errors import InputError
from dndp_core.study.study_file import Study


def budget_error(study: Study, command: str) -> InputError | None:
    if command == "assign" or study.section(command).budget is not None:
        return None
    cure = f'Give --budget, or add budget = "50%" or an amount to [{command}].'
    return study.error((command,), "there is no budget", cure)


def inspect_base_case(
    study: Study, commands: list[str], diagnostics: Diagnostics
) -> BaseCase | None:
    """None if the network cannot be read. The other files are then checked by themselves."""
    if base := diagnostics.attempt(read_base_case, study, diagnostics):
        report_stranded(base, diagnostics)
        return base
    matrices = MatrixReader(study, None, diagnostics)
    for index, scenario in enumerate(study.scenario_sections()):
        matrices.class_trips(index, scenario)
    for name in (name for command in commands for name in study.sections_of(command)):
        if (keys := study.section(name)).candidates:
            path = study.file(keys.candidates)
            diagnostics.attempt(read_candidates, path, keys.layer, keys.encoding, keys.decimal)
    return None


def inspect_city(base: BaseCase, command: str, diagnostics: Diagnostics, will_solve: bool) -> City:
    """The city that `command` starts from. Screened bus lanes are not in it yet."""
    if command == "assign":
        city = build_city(base, project_rows(base, False, diagnostics), diagnostics, will_solve)
    else:
        city = _inspect_design(base, command, diagnostics, will_solve)
    warn_of_defaults(city, diagnostics)
    warn_of_hidden_values(base, diagnostics)
    warn_of_habits(city, diagnostics)
    warn_of_units(city, diagnostics)
    warn_of_lengths(city, command, diagnostics)
    counts = read_counts(base, diagnostics)
    if base.study.keys.solver.skims:
        diagnostics.attempt(city.kilometres, "the skim of distance", diagnostics)
    return replace(city, counts=counts)


def _inspect_design(
    base: BaseCase, command: str, diagnostics: Diagnostics, will_solve: bool
) -> City:
    # An assignment need not wait for the design methods to load.
    from dndp_core.city.design_problem import pose_design

    study, before = base.study, diagnostics.fault_count
    has_projects = "design" in study.sections_of(command)
    rows = diagnostics.attempt(project_rows, base, has_projects, diagnostics) or []
    if command == "lanes":
        lanes = diagnostics.attempt(candidate_rows, base, study.keys.lanes, diagnostics) or []
        rows = without_taken_names(lanes, rows, diagnostics) + rows
    are_all_known = diagnostics.fault_count == before
    if command == "lanes":
        base = require_buses(base, diagnostics)
        are_all_known &= study.keys.lanes.candidates is not None
    elif are_all_known and not rows:
        cure = 'Add candidates = "FILE" to [design], or use a TNTP file with new links.'
        diagnostics.add(study.error(("design",), "there are no candidates", cure))
        are_all_known = False
    city = build_city(base, rows, diagnostics, will_solve)
    pose_design(city, command, diagnostics, are_all_known)
    read_zone_groups(base, diagnostics)
    return city
