"""The Run tab's forms: what is asked, and how it is solved."""

from __future__ import annotations

from ...provider.flags import METHODS
from ...toolkit import tr
from ..forms.form import Keys, StudyForm
from ..forms.sections import Fold
from ..forms.shared_rows import link_fields
from ..notation import AMOUNT, NUMBER, WHOLE, several
from ..workbench import Workbench


def _methods() -> dict[str, str]:
    names = {
        "auto": tr("Automatic"),
        "enumerate": tr("Try every plan"),
        "greedy": tr("Rank by benefit per cost"),
        "bb-alpha": tr("Published: branch and bound with alpha"),
        "gbd": tr("Published: generalised Benders decomposition"),
        "bb-benders": tr("Published: branch and bound with Benders"),
        "oa": tr("Published: outer approximation"),
        "sobb": tr("Published: system optimum, branch and bound"),
        "soic": tr("Published: system optimum, interdiction cuts"),
        "mkkt": tr("Published: one program of optimality conditions"),
        "rlt": tr("Published: reformulation and linearisation"),
    }
    return {code: names.get(code, code) for code in METHODS}


def plan_form(bench: Workbench, question: Keys) -> StudyForm:
    form = StudyForm(bench.document, question)
    form.number(tr("Budget"), "budget", tr("An amount, or such as 50%"), AMOUNT).tip(
        tr("An amount in the unit of the costs, or a share of the cost of building everything.")
    )
    aims = {None: tr("Money if valued, else time"), "npv": tr("Net present value")}
    aims["time"] = tr("Travel time")
    form.choice(tr("Choose by"), "objective", lambda: aims).when(
        lambda: bench.document.get("appraisal") is not None
    ).tip(tr("A plan that is chosen by time is still valued in money."))
    form.number(tr("Budget curve at"), "sweep", tr("Such as 25%; 50%"), several(AMOUNT)).tip(
        tr("Further budgets to solve, with ; between them.")
    )
    form.number(tr("Best plans to find"), "best_plans", "1", WHOLE)
    form.choice(tr("Method"), "method", _methods, default="auto").tip(
        tr("The automatic one suits most studies. The published ones are for comparison.")
    )
    return form


def search_form(bench: Workbench, question: Keys) -> StudyForm:
    form = StudyForm(bench.document, question)
    form.number(tr("Most equilibria"), "max_equilibria", tr("No limit"), WHOLE).tip(
        tr("Stops after this many traffic assignments, with the best plan so far.")
    )
    form.text(tr("Unit of costs"), "cost_label", tr("Such as million EUR")).tip(
        tr("Words for the results. Values in money name their own unit.")
    )
    return form


def lanes_form(bench: Workbench) -> StudyForm:
    form = StudyForm(bench.document, lambda: ("lanes",))
    form.number(tr("Cost of a km of lane"), "cost_per_km", tr("1: the budget is in km"))
    form.number(tr("Most added car time"), "max_added_car_time", tr("Minutes or %"), AMOUNT).tip(
        tr("No plan may add more than this to the time of other road users.")
    )
    form.number(tr("Accepted overall loss"), "accept_loss", tr("Minutes or %"), AMOUNT).tip(
        tr("Helps passengers as much as possible, while total time grows by at most this.")
    )
    form.tick(tr("Join links into corridors"), "corridors").tip(
        tr("Consecutive links are chosen together, as a city would paint them.")
    )
    return form


def lane_folds(bench: Workbench) -> list[Fold]:
    document, fields = bench.document, link_fields(bench)
    room, more = (StudyForm(document, lambda: ("lanes",)) for _ in range(2))
    where = tr("A link field that is above 0 where a bus lane need not take a traffic lane.")
    price = tr("In the unit of the cost of a km of lane, which must then be given too.")
    room.name(tr("Parking"), "parking", fields).tip(where)
    room.number(tr("Cost of a km from parking"), "parking_cost_per_km").tip(price)
    room.name(tr("Shoulder"), "shoulder", fields).tip(where)
    room.number(tr("Cost of a km from a shoulder"), "shoulder_cost_per_km").tip(price)
    more.tick(tr("Share the budget with roads"), "with_projects")
    more.text(tr("Classes that may use the lanes"), "shared_with", tr("Only buses"), ",")
    more.note(tr("Without a file of bus lanes, the network is screened for candidates:"))
    more.number(tr("Most candidates"), "max_candidates", "60", WHOLE)
    ranks = {None: tr("Automatic"), "merit": tr("Merit index")}
    ranks["minutes_lost"] = tr("Passenger minutes lost")
    more.choice(tr("Rank by"), "rank_by", lambda: ranks).tip(
        tr("Automatic is by minutes lost if bus times are observed, and else by merit.")
    )
    more.number(tr("Least volume/capacity"), "min_volume_capacity", NUMBER.show(0.85))
    more.number(tr("Fewest lanes"), "min_lanes", "2", WHOLE)
    more.number(tr("Fewest buses (PCE)"), "min_buses", "0")
    more.number(tr("Least observed delay"), "min_bus_delay", NUMBER.show(0.25)).tip(
        tr("As a share of the free-flow time. Buses this slow pass at any volume/capacity.")
    )
    more.number(tr("Longest corridor (km)"), "corridor_km", "2")
    more.number(tr("Longest gap in it (km)"), "corridor_gap_km", NUMBER.show(0.3))
    return [
        Fold(document, tr("Parking and shoulders"), room),
        Fold(document, tr("More about bus lanes"), more),
    ]


def solver_form(bench: Workbench) -> StudyForm:
    form = StudyForm(bench.document, lambda: ("solver",))
    form.number(tr("Time limit (s)"), "time_limit", tr("Automatic")).tip(
        tr("With one, a design that has settled goes on to seek a proof.")
    )
    form.tick(tr("Hard capacities, with queues"), "capacitated").tip(
        tr("No link carries more than its capacity. Shows queues and unserved trips.")
    )
    return form


def solver_details(bench: Workbench) -> StudyForm:
    form = StudyForm(bench.document, lambda: ("solver",))
    form.number(tr("Factor on all trips"), "demand_scale", "1").tip(
        tr("On top of each scenario's, today's too. For growth, add a future year instead.")
    )
    form.number(tr("Relative gap"), "gap", tr("Automatic")).tip(
        tr("How close to equilibrium the traffic must be. Smaller is slower.")
    )
    form.number(tr("Threads"), "threads", tr("All cores"), WHOLE)
    form.number(tr("Minutes of an unserved trip"), "unserved_minutes", tr("Automatic")).when(
        lambda: form.value("capacitated")
    )
    form.tick(tr("Write skims between zones"), "skims")
    return form
