"""Reading a whole study and finding all its problems. Checks and runs both start here."""

from dndp_core.city.base_case import CityFiles
from dndp_core.city.checks.assumptions import report_stranded, warn_of_defaults
from dndp_core.city.checks.units import warn_of_units
from dndp_core.city.city import City
from dndp_core.city.demand import MatrixReader
from dndp_core.io.candidates.row import Row
from dndp_core.io.candidates.table import read_candidates
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.errors import InputError
from dndp_core.study.study_file import Study


def budget_error(study: Study, command: str) -> InputError | None:
    if command == "assign" or study.section(command).budget is not None:
        return None
    cure = f'Give --budget, or add budget = "50%" or an amount to [{command}].'
    return study.error((command,), "there is no budget", cure)


def read_files(study: Study, commands: list[str], diagnostics: Diagnostics) -> CityFiles | None:
    """None if the network cannot be read. The other files are then checked by themselves."""
    if files := diagnostics.attempt(CityFiles, study, diagnostics):
        report_stranded(files)
        return files
    matrices = MatrixReader(study, None, diagnostics)
    for index, scenario in enumerate(study.scenario_sections()):
        matrices.class_trips(index, scenario)
    for name in (name for command in commands for name in study.sections_of(command)):
        if (keys := study.section(name)).candidates:
            path = study.file(keys.candidates)
            diagnostics.attempt(read_candidates, path, keys.layer, keys.encoding, keys.decimal)
    return None


def inspect_city(files: CityFiles, command: str, will_solve: bool) -> City:
    """The city that `command` starts from. Screened bus lanes are not in it yet."""
    if command == "assign":
        city = City(files, files.project_rows(False), will_solve)
    else:
        city = _inspect_question(files, command, will_solve)
    warn_of_defaults(city)
    warn_of_units(city)
    return city


def _inspect_question(files: CityFiles, command: str, will_solve: bool) -> City:
    # An assignment need not wait for the design methods to load.
    from dndp_core.jobs.design import pose_design
    from dndp_core.jobs.lanes import require_buses, without_taken_names

    study, diagnostics = files.study, files.diagnostics
    sections, before = study.sections_of(command), diagnostics.fault_count
    rows: list[Row] = diagnostics.attempt(files.project_rows, "design" in sections) or []
    if command == "lanes":
        lanes = diagnostics.attempt(files.candidate_rows, study.keys.lanes) or []
        rows = without_taken_names(lanes, rows, diagnostics) + rows
    are_all_known = diagnostics.fault_count == before
    if command == "lanes":
        require_buses(files)
        are_all_known &= study.keys.lanes.candidates is not None
    elif are_all_known and not rows:
        cure = 'Add candidates = "FILE" to [design], or use a TNTP file with new links.'
        diagnostics.add(study.error(("design",), "there are no candidates", cure))
        are_all_known = False
    city = City(files, rows, will_solve)
    pose_design(city, sections, are_all_known=are_all_known)
    return city
