"""Projects that give one link's field different values, and so cannot both be built."""

from dndp_core.city.city import City
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.conflicts import Conflict, find_conflicts
from dndp_core.model.rules import Rule


def require_conflicts_excluded(city: City, rules: list[Rule], diagnostics: Diagnostics) -> None:
    """Some one rule must forbid each conflicting pair, whatever else is built."""
    conflicts = reversed(list(find_conflicts(city.projects.candidates)))
    for (first, second), conflict in sorted({(c.first, c.second): c for c in conflicts}.items()):
        if not any(
            rule.usage.min() >= 0.0 and rule.usage[first] + rule.usage[second] > rule.at_most + 1e-9
            for rule in rules
        ):
            cure = "Make them options of one project, or add a rule that one excludes the other."
            rows, link_id = city.projects.rows[second], int(city.network.link_ids[conflict.link])
            row = next((each for each in rows if link_id in each.feature.link_ids), rows[0])
            diagnostics.add(row.error(describe_conflict(city, conflict), cure))


def describe_conflict(city: City, conflict: Conflict) -> str:
    projects = city.projects.candidates.projects
    first, second = (projects[p].label(c) for p, c in (conflict.first, conflict.second))
    link = city.network.describe_link(conflict.link)
    return f"'{first}' and '{second}' edit {link} in conflicting ways"
