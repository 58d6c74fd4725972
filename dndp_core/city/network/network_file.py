"""The network that a study names, in whichever format."""

from collections import Counter
from pathlib import Path

from dndp_core.io.candidates.row import Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.aequilibrae_project import read_project, scenario_folders
from dndp_core.io.network.link_table import LinkTable
from dndp_core.io.tntp import network as tntp
from dndp_core.model.errors import listing, suggestion
from dndp_core.study.study_file import Study


def read_network_file(
    study: Study, diagnostics: Diagnostics
) -> tuple[LinkTable, list[Row], list[Path]]:
    """The links, the candidates that the file itself lists, and the files read."""
    section = study.keys.network
    if section.project:
        table = read_project(_scenario_folder(study, diagnostics))
        return table, [], [table.path]
    path = study.file(section.tntp or "")
    nodes = study.file(section.nodes) if section.nodes else _node_file_beside(path)
    network = tntp.read_network(path, nodes, diagnostics.attempt(_checked_crs, study))
    for each in study.keys.classes if network.table.cost_factors else ():
        if each.bias:
            problem = f"its toll and distance factors give way to the bias of class '{each.name}'"
            diagnostics.warn(path, "", problem)
    return network.table, _tntp_rows(network), [path, nodes] if nodes else [path]


def _scenario_folder(study: Study, diagnostics: Diagnostics) -> Path:
    section = study.keys.network
    folders = scenario_folders(study.file(section.project or ""))
    name = section.project_scenario or "root"
    if name not in folders:
        problem = f"the project has no scenario '{name}'"
        raise study.error(("network", "project_scenario"), problem, suggestion(name, folders))
    if section.project_scenario is None and len(folders) > 1:
        problem = f"the project has the scenarios {listing(folders)}, and root is used"
        diagnostics.warn(
            study.path, "network", problem, 'Choose one with project_scenario = "root".'
        )
    return folders[name]


def _tntp_rows(network: tntp.TntpNetwork) -> list[Row]:
    """Each candidate link is a project of its own, named after its nodes."""
    rows, seen = [], Counter[str]()
    for line, values in zip(network.candidate_lines, network.candidates.tolist(), strict=True):
        cells = dict(zip(("a_node", "b_node", *tntp.COLUMNS, "cost"), values, strict=True))
        name = f"{cells['a_node']:.0f}-{cells['b_node']:.0f}"
        seen[name] += 1
        cells |= {"project": name if seen[name] == 1 else f"{name} ({seen[name]})"}
        # The format's speed limit has no fixed unit, so it must not pass for km/h.
        cells |= {"action": "new", "direction": 1, "speed": None}
        rows.append(Row(network.table.path, f"line {line}", cells, units="network"))
    return rows


def _node_file_beside(network: Path) -> Path | None:
    """Published networks come as NAME_net.tntp and NAME_node.tntp."""
    path = network.with_name(network.name.replace("_net.", "_node."))
    return path if path != network and path.is_file() else None


def _checked_crs(study: Study) -> str | None:
    crs = study.keys.network.crs
    if crs is not None:
        import pyproj

        try:
            pyproj.CRS(crs)
        except pyproj.exceptions.CRSError:
            cure = 'Give a code such as "EPSG:4326".'
            raise study.error(("network", "crs"), f"'{crs}' is unknown", cure) from None
    return crs
