"""Every state that a plan can put an edited link in."""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np

from dndp_core.model.arrays import Indices, Ints, Record, Records
from dndp_core.model.bus_lanes import LANES, LAYOUT, become_lane, become_road
from dndp_core.model.bus_times import PIVOT
from dndp_core.model.jit import allocating_kernel, kernel
from dndp_core.model.network import Network
from dndp_core.model.projects import Candidates, Choices, Edit

MAX_VARIANTS_PER_LINK = 4096


class Variants(NamedTuple):
    """A site is an edited link, and its editors are the projects that edit it.

    A site has one variant per combination of its editors' choices, numbered like the digits of
    an odometer, so variant 0 is the link as it is today.
    """

    site_link: Indices
    first_variant: Ints  # by site
    first_editor: Ints  # by site
    editor_project: Ints
    editor_stride: Ints
    records: Records  # by variant


def edits_by_link(candidates: Candidates) -> dict[int, dict[int, dict[int, list[Edit]]]]:
    """[link][project][choice]."""
    edits: dict[int, dict[int, dict[int, list[Edit]]]] = defaultdict(dict)
    for project, choice, option in candidates.options():
        for edit in option.edits:
            edits[edit.link].setdefault(project, {}).setdefault(choice, []).append(edit)
    return dict(edits)


def list_variants(network: Network, links: Records, candidates: Candidates) -> Variants:
    sites = edits_by_link(candidates)
    road_of = dict(zip(network.lane_links.tolist(), network.lane_roads.tolist(), strict=True))
    sites |= {lane: sites[road] for lane, road in road_of.items()}
    first_variant, first_editor = [0], [0]
    projects: list[int] = []
    strides: list[int] = []
    records = []
    for link, editors in sites.items():
        counts = [int(candidates.choice_counts[project]) for project in editors]
        projects += editors
        strides += [int(np.prod(counts[position + 1 :])) for position in range(len(counts))]
        road = road_of.get(link, link)
        for choices in product(*map(range, counts)):
            chosen = zip(editors.values(), choices, strict=True)
            edits = [edit for by_choice, choice in chosen for edit in by_choice.get(choice, ())]
            record, layout = _edited(links[road], edits)
            layout.setdefault(LANES, candidates.lanes_today.get(road, 0.0))
            (become_road if link == road else become_lane)(record, layout)
            # A lane's buses keep to the observations in another way than its road's do.
            for name in PIVOT:
                record[name] = links[name][link]
            records.append(record)
        first_variant.append(len(records))
        first_editor.append(len(projects))
    return Variants(
        site_link=np.array(list(sites), np.uint32),
        first_variant=np.array(first_variant, np.int64),
        first_editor=np.array(first_editor, np.int64),
        editor_project=np.array(projects, np.int64),
        editor_stride=np.array(strides, np.int64),
        records=np.array(records, links.dtype),
    )


def _edited(today: Record, edits: list[Edit]) -> tuple[Record, dict[str, float]]:
    """The record of the whole direction, and what the edits say of its lanes."""
    record, layout = today.copy(), dict[str, float]()
    for edit in edits:
        for name, value in edit.values.items():
            (layout if name in LAYOUT else record)[name] = value
    return record, layout


@kernel
def variant_in(variants: Variants, site: int, choices: Choices) -> int:
    variant = variants.first_variant[site]
    for editor in range(variants.first_editor[site], variants.first_editor[site + 1]):
        variant += variants.editor_stride[editor] * choices[variants.editor_project[editor]]
    return variant


@allocating_kernel
def links_under(links: Records, variants: Variants, choices: Choices) -> Records:
    """A copy of today's `links` with a plan carried out."""
    edited = links.copy()
    for site, link in enumerate(variants.site_link):
        edited[link] = variants.records[variant_in(variants, site, choices)]
    return edited
