"""What the matrices in a project's folder hold, as far as their names and cells show."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.matrices.aem import list_aem_cores, read_aem
from dndp_core.io.matrices.omx import list_cores, read_omx
from dndp_core.io.network.link_table import LinkTable
from dndp_core.model.arrays import Floats
from dndp_core.model.errors import InputError

# The peak that a design is usually for comes first. None stands for a name that gives no period.
PERIODS = (
    *("am", "morning", "peak", None, "pm", "afternoon", "md", "midday", "ip", "op", "offpeak"),
    *("ea", "ev", "evening", "nt", "night", "day", "daily", "weekday", "24h", "aadt"),
)
_SKIM_WORDS = {
    *("skim", "skims", "time", "times", "tt", "fftime", "minutes", "dist", "distance", "length"),
    *("km", "miles", "cost", "costs", "impedance", "blended"),
}
# Cells are compared among so many zones.
SAMPLED_ZONES = 60


@dataclass(frozen=True, eq=False)
class Core:
    path: Path
    name: str
    table: LinkTable

    def __str__(self) -> str:
        return f"{self.path.name}: {self.name}"

    @cached_property
    def words(self) -> list[str]:
        """Those of its own name, then those of its file's."""
        return words_of(self.name) + words_of(self.path.stem)

    @property
    def period(self) -> str | None:
        return next((word for word in self.words if word in PERIODS), None)

    @property
    def year(self) -> int:
        return next((int(w) for w in self.words if re.fullmatch(r"(19|20)[0-9]{2}", w)), 0)

    def is_named_as_skim(self, record: str) -> bool:
        """`record` is what the project's table says of its file."""
        if re.search(r"(?i)skim|assignment|select link", record):
            return True
        # AequilibraE names a skim after its link field.
        field = self.name.removesuffix("_final")
        if field != self.name and self.table.has_field(field):
            return True
        return not _SKIM_WORDS.isdisjoint(words_of(self.name)) or "skim" in "".join(self.words)

    @cached_property
    def cells(self) -> Floats:
        """Between the first zones. NaN if the core cannot be read, which its trial will tell."""
        zones = self.table.node_ids[self.table.is_zone]
        sample = zones[:SAMPLED_ZONES]
        try:
            if self.path.suffix.lower() == ".aem":
                read = read_aem(self.path, self.name, None)
            else:
                read = read_omx(self.path, self.name, None, zones, Diagnostics())
        except InputError:
            return np.full((len(sample), len(sample)), np.nan)
        cells = np.zeros((len(sample), len(sample)))
        kept = np.isin(read.origin, sample) & np.isin(read.destination, sample)
        ends = (sample.searchsorted(each[kept]) for each in (read.origin, read.destination))
        cells[tuple(ends)] = np.nan_to_num(read.trips[kept])
        return cells

    @property
    def looks_like_skim(self) -> bool:
        """Every pair has a value, and hardly any way over a third zone has less."""
        cells, is_pair = self.cells, ~np.eye(len(self.cells), dtype=bool)
        if len(cells) < 3 or not (cells[is_pair] > 0.0).all() or np.ptp(cells[is_pair]) == 0.0:
            return False
        over_third = np.where(is_pair, cells, np.inf)
        over_third = (over_third[:, :, None] + over_third[None]).min(axis=1)
        return bool(np.mean((cells <= 1.05 * over_third)[is_pair]) > 0.95)


def words_of(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=(19|20)[0-9]{2})", "_", name)
    return re.findall(r"[^\W_]+", spaced.lower())


def find_cores(table: LinkTable) -> list[Core]:
    """OMX comes before AequilibraE's older format."""
    paths = sorted(table.path.parent.glob("matrices/*"))
    return [
        Core(path, name, table)
        for suffix, names_in in ((".omx", list_cores), (".aem", list_aem_cores))
        for path in paths
        if path.suffix.lower() == suffix
        for name in names_in(path)
    ]
