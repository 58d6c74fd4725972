"""What a plan does where demand responds, in plain words."""

from collections.abc import Iterator

from dndp_core.results.words.plain_text import minutes
from dndp_core.results.words.rounding import Values, rounded


def response_in_words(result: Values) -> Iterator[str]:
    """In the place of the change in total time, which says nothing of whether a plan is good."""
    own, benefit = result["response"], result["benefit"]
    text = f"Travellers {'gain' if benefit >= 0 else 'lose'} {minutes(abs(benefit))} minutes"
    if (fixed := rounded(own["fixed_demand_benefit"], result["benefit_error"])) is not None:
        text += f"; with fixed demand they would {'gain' if fixed >= 0 else 'lose'} "
        text += minutes(abs(fixed))
    yield f"{text}."
    names = {"trips": "Vehicle trips", "vehicle_km": "Vehicle-km", "passengers": "Bus trips"}
    names |= {} if own["passengers"] else {"passenger_km": "Bus passenger-km"}
    changes = (_change(name, own[f"baseline_{key}"], own[key]) for key, name in names.items())
    yield " ".join(filter(None, changes)) or "The number of trips stays the same."
    if own["bus_share"] is not None:
        shares = own["baseline_bus_share"], own["bus_share"]
        yield "The bus's share goes from {:.2%} to {:.2%}.".format(*shares)
    times = map(minutes, (result["baseline_travel_time"], result["total_travel_time"]))
    yield "The time spent, by all who then travel, goes from {} to {} minutes.".format(*times)


def _change(name: str, before: float | None, after: float | None) -> str:
    if not before or after is None or abs(after / before - 1.0) < 1e-7:
        return ""
    verb = "rise" if after > before else "fall"
    size = abs(after - before)
    amount = minutes(round(size) if size >= 10.0 else size)
    return f"{name} {verb} by {amount} ({size / before:.2%})."
