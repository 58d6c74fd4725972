"""The network that a study names, in whichever format."""

from collections import Counter
from pathlib import Path

from dndp_core.io import tntp
from dndp_core.io.aequilibrae_project import read_project
from dndp_core.io.candidate_table import Row
from dndp_core.io.link_table import LinkTable
from dndp_core.io.problems import Problems
from dndp_core.study.study_file import Study


def read_network_file(study: Study, problems: Problems) -> tuple[LinkTable, list[Row], list[Path]]:
    """The links, the candidates that the file itself lists, and the files read."""
    section = study.keys.network
    if section.project:
        table = read_project(study.file(section.project))
        return table, [], [table.path]
    path = study.file(section.tntp or "")
    nodes = study.file(section.nodes) if section.nodes else _node_file_beside(path)
    network = tntp.read_network(path, nodes, problems.attempt(_checked_crs, study))
    for warning in network.warnings:
        problems.relay(warning, [path])
    return network.table, _tntp_rows(network), [path, nodes] if nodes else [path]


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
        rows.append(Row(network.table.path, f"line {line}", cells))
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
