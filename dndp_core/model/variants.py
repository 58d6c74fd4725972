"""Every state that a plan can put an edited link in."""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np

from dndp_core.model.arrays import Indices, Ints, Records
from dndp_core.model.jit import allocating_kernel, kernel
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


def list_variants(links: Records, candidates: Candidates) -> Variants:
    sites = edits_by_link(candidates)
    first_variant, first_editor = [0], [0]
    projects: list[int] = []
    strides: list[int] = []
    records = []
    for link, editors in sites.items():
        counts = [int(candidates.choice_counts[project]) for project in editors]
        projects += editors
        strides += [int(np.prod(counts[position + 1 :])) for position in range(len(counts))]
        for choices in product(*map(range, counts)):
            record = links[link].copy()
            for by_choice, choice in zip(editors.values(), choices, strict=True):
                for edit in by_choice.get(choice, ()):
                    for name, value in edit.values.items():
                        record[name] = value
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
