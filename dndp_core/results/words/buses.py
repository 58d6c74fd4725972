"""Buses in words and tables: the operator's gain, the routes, and the lanes that nearly paid."""

from collections.abc import Iterator

from dndp_core.results.words.appraisal_tables import TextTable
from dndp_core.results.words.labels import option_label
from dndp_core.results.words.money import MoneyColumn
from dndp_core.results.words.plain_text import number
from dndp_core.results.words.rounding import Values, rounded

_NOTABLE_MINUTES = 0.05  # of a run
ROUTES_NOTE = (
    "Bus-hours are those driven in the period. Buses needed is a run's time over the headway, for "
    "all directions, without layover or spares, and not rounded up."
)


def operation_in_words(result: Values) -> Iterator[str]:
    """Of an assignment, or of a design that builds something."""
    if (hours := result.get("bus_hours")) is None or result.get("selected") == []:
        return
    fleet = result["buses_needed"]
    if "selected" not in result:
        yield f"Bus-hours: {number(hours)}" + f", by {number(fleet)} buses at a time" * bool(fleet)
        return
    saved = result["baseline_bus_hours"] - hours
    text = f"The operator {'saves' if saved >= 0 else 'needs another'} {number(abs(saved))} "
    text += f"bus-hours, of {number(result['baseline_bus_hours'])} today"
    if fleet:
        text += f"; the buses needed go from {number(result['baseline_buses_needed'])} to "
        text += number(fleet)
    yield f"{text}."


def by_route(result: Values) -> TextTable:
    """A design's cells go from today to the plan, unless it builds nothing."""
    measures = {"Minutes a run": "run_minutes", "Boardings": "boardings"}
    measures |= {"Bus-hours": "bus_hours", "Buses needed": "buses_needed"}
    is_compared = bool(result.get("selected"))

    def cell(route: Values, key: str) -> str:
        keys = [key] if key in route else [f"{key}_before", f"{key}_after"][: 1 + is_compared]
        return " to ".join(f"{route[each]:,.{0 if key == 'boardings' else 2}f}" for each in keys)

    rows = [
        [
            _route_name(result, each),
            *(cell(each, key) for key in measures.values()),
            *([f"{round(each['passenger_minutes_saved']):,}"] if is_compared else []),
        ]
        for each in result.get("routes", ())
    ]
    return TextTable(["Route", *measures, *["Passenger-minutes saved"] * is_compared], rows)


def routes_in_words(result: Values) -> str:
    """Those whose passengers gain most, and the one whose passengers lose most."""
    routes = sorted(result["routes"], key=lambda each: -each["passenger_minutes_saved"])

    def quicker(route: Values) -> float:
        return float(route["run_minutes_before"] - route["run_minutes_after"])

    def named(route: Values) -> str:
        change = f"{abs(quicker(route)):.1f} minutes a run"
        return f"{_route_name(result, route)} ({change} {'less' if quicker(route) > 0 else 'more'})"

    gaining = [named(e) for e in routes[:3] if quicker(e) >= _NOTABLE_MINUTES]
    losing = [named(e) for e in routes[-1:] if quicker(e) <= -_NOTABLE_MINUTES]
    lists = {"Passengers gain most on": gaining, "They lose most on": losing}
    lists = lists if gaining else {"Passengers lose most on": losing}
    return " ".join(f"{lead} {'; '.join(own)}." for lead, own in lists.items() if own)


def route_savings(result: Values) -> TextTable:
    """Narrow enough for a terminal. The routes whose passengers gain or lose most come first."""
    routes = sorted(result["routes"], key=lambda each: -abs(each["passenger_minutes_saved"]))
    keys = "run_minutes", "bus_hours", "buses_needed"
    rows = [
        [
            _route_name(result, each),
            _figure(each["passenger_minutes_saved"]),
            *(f"{round(each[f'{k}_before'] - each[f'{k}_after'], 2) + 0.0:,.2f}" for k in keys),
        ]
        for each in routes
    ]
    headings = ["Saved on route", "Passenger-min", "Min a run", "Bus-hours", "Buses"]
    return TextTable(headings, rows)


def _route_name(result: Values, route: Values) -> str:
    scenario = f" ({route['scenario']})" * (len(result["scenarios"]) > 1)
    return f"{route['route']} {route['name']}".strip() + scenario


def _figure(value: float, error: float | None = None) -> str:
    return f"{round(rounded(value, error) or 0.0, 0 if abs(value) >= 10 else 1) + 0.0:,.10g}"


def _roughly(passengers: float) -> str:
    return _figure(float(f"{passengers:.3g}"))


def misses_in_words(result: Values) -> str:
    if not (misses := result.get("nearest_misses")):
        return ""
    first, tried = misses[0], result["misses_tried"]
    nearest = "The nearest miss"
    if tried < sum("bus_lane" in each["action"] for each in result["candidates"]):
        nearest = f"Of the {tried:,} likeliest, the nearest miss"
    keys = "passenger_minutes_saved", "road_minutes_lost"
    saved, lost = (_figure(abs(first[key]), first["benefit_error"]) for key in keys)
    text = (
        f"{nearest} is {option_label(first)}. Bus passengers would "
        f"{'save' if first[keys[0]] >= 0 else 'lose'} {saved} minutes, and other road users "
        f"{'lose' if first[keys[1]] >= 0 else 'save'} {lost}. "
    )
    factor, needed = first["break_even_factor"], first["break_even_passengers"]
    if factor is None:
        text += "No ridership would make it pay, as passengers gain nothing on the whole."
    elif factor < 1.0:
        text += "It would pay at today's ridership."
    else:
        text += f"It would break even at {factor:,.2f} times today's ridership"
        if needed is not None:
            text += f": about {_roughly(needed)} passengers on its busiest link, where there are "
            text += _figure(first["passengers"])
        text += f". {break_even_note(result)}"
    return text + f" It does not fit: {'; '.join(first['breaks'])}." * bool(first["breaks"])


def break_even_note(result: Values) -> str:
    what = "net present value is zero" if result["objective"] == "npv" else "gains equal its losses"
    return (
        f"A lane breaks even where its {what}. That ridership assumes that all bus trips in the "
        "network grow alike, with the same buses and the same cars."
    )


def by_miss(result: Values) -> TextTable:
    rows = [
        [
            option_label(each) + f" (breaks {'; '.join(each['breaks'])})" * bool(each["breaks"]),
            _figure(each["passenger_minutes_saved"], each["benefit_error"]),
            _figure(each["road_minutes_lost"], each["benefit_error"]),
            *([MoneyColumn(result)(each["npv"])] if "npv" in each else []),
            _figure(each["passengers"]),
            _break_even(each),
        ]
        for each in result.get("nearest_misses", ())
    ]
    money = [f"NPV ({MoneyColumn(result).unit})"] if result["objective"] == "npv" else []
    headings = ["Nearest miss", "Riders gain", "Cars lose", *money, "Riders", "Break-even"]
    return TextTable(headings, rows)


def _break_even(miss: Values) -> str:
    if (factor := miss["break_even_factor"]) is None:
        return "never"
    needed = miss["break_even_passengers"]
    return f"x{factor:,.2f}" if needed is None else f"{_roughly(needed)} (x{factor:,.2f})"
