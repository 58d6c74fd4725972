"""What the operator runs in one period: how often each hop is driven, and between which stops."""

from dataclasses import dataclass

from dndp_core.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Schedule:
    """Its hops are those of the period's `Transit`: each pattern's in a row, in driving order."""

    period_minutes: float
    hop_headway: Floats  # minutes
    hop_stops: Ints  # [hop, (from, to)]
    stop_ids: tuple[str, ...]
    stop_names: tuple[str | None, ...]
    stop_points: Floats  # x and y
    crs: str | None

    @property
    def hop_runs(self) -> Floats:
        """Buses in the period, by the headway.

        A count of trips would overstate them: it has those on both ends of the period, and may have
        those that only reach into it.
        """
        return self.period_minutes / self.hop_headway
