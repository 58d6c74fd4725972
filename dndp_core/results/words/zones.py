"""Who gains and who loses, in plain words."""

from collections.abc import Iterator

from dndp_core.results.words.labels import aims_at_passengers
from dndp_core.results.words.plain_text import minutes, number
from dndp_core.results.words.rounding import Values, rounded
from dndp_core.results.zone_benefits import SLIGHT_CHANGE

# A group that loses less than this share of its time may owe that to the equilibrium's rounding.
_ROUNDING = 1e-6


def who_gains_in_words(result: Values) -> str:
    """Empty if nothing is built."""
    if not (result["selected"] and result["who_gains"]["zones"]):
        return ""
    fields = dict.fromkeys(each["field"] for each in result["group_benefits"])
    whose = ["This counts everyone, by car and by bus."] * aims_at_passengers(result)
    zones = " ".join([*_zones(result["who_gains"]), *whose])
    return "\n".join([zones, *(_groups(result, field) for field in fields)])


def _zones(own: Values) -> Iterator[str]:
    def part(name: str, verb: str) -> str:
        if not (count := own[f"zones_{name}"]):
            return f"none {verb}s"
        share = own[f"share_of_trips_{name}"]
        # Rounding must make neither nobody nor everybody of a few.
        percent = "under 1%" if share < 0.01 else "over 99%" if 0.99 < share < 1 else f"{share:.0%}"
        return f"{count:,} {verb}{'s' * (count == 1)} ({percent} of trips)"

    yield (
        f"Of {own['zones']:,} zone{'s' * (own['zones'] > 1)} where trips start, "
        f"{part('gaining', 'gain')} and {part('losing', 'lose')} "
        f"more than {SLIGHT_CHANGE} minutes a trip."
    )
    if worst := own["worst_zone"]:
        loss = number(-worst["benefit_per_trip"])
        yield f"Zone {worst['zone_id']} loses most: {loss} minutes a trip."


def _groups(result: Values, field: str) -> str:
    """Groups differ in size, so the worst is the one that loses the largest share of its time."""
    groups = [each for each in result["group_benefits"] if each["field"] == field]
    # The bus operator's has no travel time.
    groups = [each for each in groups if each["baseline_travel_time"]] or groups
    worst = min(groups, key=_share_saved)
    losers = sum(_share_saved(each) < -_ROUNDING for each in groups)
    tally = f"{losers:,} of {len(groups):,} groups lose{'s' * (losers == 1)}"
    return (
        f"By {field}, {tally if losers else 'no group loses'}; "
        f"{worst['group']} fares worst, and {_change(result, worst)}."
    )


def _share_saved(group: Values) -> float:
    return float(group["share_of_time_saved"] or 0.0)


def _change(result: Values, group: Values) -> str:
    if (share := abs(_share_saved(group))) <= _ROUNDING:
        return "gains nothing"
    size = rounded(abs(group["benefit"]), result["benefit_error"])
    of_time = f"{share:.2%}" if share >= 1e-4 else "under 0.01%"
    verb = "gains" if group["benefit"] > 0.0 else "loses"
    return f"{verb} {minutes(size)} minutes, {of_time} of its time"
