"""The largest inputs that are read. Each is checked before memory is taken for what it counts."""

from pathlib import Path
from typing import NamedTuple

from dndp_core.model.errors import InputError

_MEGABYTE = 1_000_000


class Ceiling(NamedTuple):
    most: int
    what: str
    cure: str

    def require(self, count: float, file: Path, place: str = "") -> None:
        if count > self.most:
            problem = f"there are {count:,.0f} {self.what}, and the limit is {self.most:,}"
            raise InputError(file, place, problem, self.cure)


_CLIP = "Cut the model down to the study area."
_FEWER = "Make a shortlist, or split the study by district."

ZONES = Ceiling(20_000, "zones", "Merge zones, or cut the model down to the study area.")
PAIRS = Ceiling(100_000_000, "or more pairs of zones with trips", "Merge zones.")
NODES = Ceiling(3_000_000, "nodes", _CLIP)
LINKS = Ceiling(3_000_000, "links", _CLIP)
CANDIDATE_ROWS = Ceiling(100_000, "rows of candidates", _FEWER)
OPTIONS = Ceiling(5_000, "options of projects", _FEWER)
STUDY_BYTES = Ceiling(10 * _MEGABYTE, "bytes", "Check that this is the study file.")
TABLE_BYTES = Ceiling(100 * _MEGABYTE, "bytes of data", "Keep only the candidates in this file.")
TEXT_BYTES = Ceiling(1000 * _MEGABYTE, "bytes", "Use an OMX matrix or an AequilibraE project.")
