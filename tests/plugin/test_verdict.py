import pytest
from plugin_support import SAMPLE, run

SETTLED = {"status": "feasible", "settled": True, "optimality_gap": 0.03}
FOR_PASSENGERS = {"objective": "transit_travel_time"}
IN_MONEY = {"currency": "EUR", "estimated_npv_regret": None, "npv_bound": 900.0}


def verdict_of(values):
    from dndp.dock.results.verdict import verdict
    from dndp.engine.events import Result

    return verdict(Result("", values))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"status": "optimal", "settled": True, "estimated_regret": 0.2}, "Proven best."),
        (
            SETTLED | {"estimated_regret": 437.2, "stopped": "time_limit"},
            "Settled: more time is unlikely to find a better plan. "
            "By our estimate, one could save up to 440 minutes more.",
        ),
        (
            SETTLED | {"estimated_regret": 0.0},
            "Settled: more time is unlikely to find a better plan. "
            "That is an estimate, not a guarantee.",
        ),
        (
            SETTLED | {"settled": False, "estimated_regret": None, "stopped": "cancelled"},
            "Cut short: more time may find a better plan. The best is at most 3% quicker.",
        ),
        (
            SETTLED | {"objective": "npv", "appraisal": IN_MONEY | {"estimated_npv_regret": 437.2}},
            "Settled: more time is unlikely to find a better plan. "
            "By our estimate, one could be worth up to EUR 440 more.",
        ),
        (
            SETTLED | {"objective": "npv", "settled": False, "appraisal": IN_MONEY},
            "Not proven best. The best is worth at most EUR 900.",
        ),
        (
            SETTLED | {"objective": "npv", "appraisal": IN_MONEY | {"npv_bound": 70_061_000.0}},
            "Settled: more time is unlikely to find a better plan. "
            "The best is worth at most EUR 70.07 million.",
        ),
        (
            SETTLED | FOR_PASSENGERS | {"settled": False, "optimality_gap": 0.03001},
            "Not proven best. The best is at most 3.01% quicker for bus passengers.",
        ),
        (
            SETTLED | FOR_PASSENGERS | {"settled": False, "optimality_gap": 0.9966},
            "Not proven best. No useful bound is known.",
        ),
        (FOR_PASSENGERS | {"status": "optimal"}, "Proven best for bus passengers."),
        # As release 0.1.0 wrote it.
        ({"status": "feasible", "optimality_gap": None, "stopped": None}, "Not proven best."),
        (
            {"status": "feasible", "optimality_gap": 0.1, "response": {"user_benefit_bound": 11.2}},
            "Not proven best. The best gains travellers at most 12 minutes.",
        ),
        ({"command": "assign"}, ""),
    ],
)
def test_the_verdict_says_proven_settled_or_cut_short(values, words):
    assert verdict_of(values) == words


def test_with_an_accepted_loss_the_passengers_saving_comes_first():
    from dndp.dock.results.figures import saving_columns

    columns = saving_columns(FOR_PASSENGERS | {"passenger_benefit": 1.0})
    assert list(columns.values()) == ["Passengers save (min)", "Everyone saves (min)"]
    assert list(saving_columns(FOR_PASSENGERS)) == ["benefit"]


def test_savings_are_rounded_to_their_error():
    from dndp.dock.results.figures import saving

    plans = {"benefit": 456.78, "benefit_error": 12.0}, {"benefit": 456.0}, {"benefit": None}
    assert [saving(plan) for plan in plans] == ["460", "456", "-"]


def test_the_headline_is_in_money_whatever_the_unit_of_costs():
    from dndp.dock.results.figures import headline

    values = {"objective": "npv", "budget": 2500.0, "cost_label": "EUR thousand"}
    values["appraisal"] = {"currency": "EUR", "cost_unit": 1000.0}
    plan = {"selected": ["A"], "cost": 950.0, "npv": 7_006_254_200.0, "benefit": 29_478.2}
    assert headline(values, plan).splitlines() == [
        "Build 1 project for EUR 950,000.",
        "Net present value: EUR 7.006 billion",
        "Saves (min): 29,478",
        "Budget: EUR 2.5 million",
    ]
    assert headline(values, plan | {"selected": []}) == "Build nothing.\nBudget: EUR 2.5 million"
    assert "29,478 over 2 scenarios" in headline(values | {"scenarios": [{}, {}]}, plan)


@pytest.mark.usefixtures("qgis_new_project")
def test_processing_says_whether_the_plan_has_settled(tmp_path):
    study = str(SAMPLE / "study.toml")
    cut_short = run("design", tmp_path / "a", STUDY=study, MAX_EQUILIBRIA=5)
    assert (cut_short["SETTLED"], cut_short["ESTIMATED_REGRET"]) == (False, None)
    whole = run("design", tmp_path / "b", STUDY=study, BUDGET="10%", OBJECTIVE="time")
    assert whole["SETTLED"] and whole["ESTIMATED_REGRET"] < 10
    assert whole["NPV"] > 0 and whole["BENEFIT_COST_RATIO"] > 1
