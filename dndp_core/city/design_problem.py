"""From a city to the design problem and the settings that a method gets."""

from dataclasses import replace
from math import inf

from dndp_core.city.appraisal import firmness_settings, read_appraisal, seeks_npv
from dndp_core.city.candidates.rules import read_rules
from dndp_core.city.checks.assumptions import warn_of_uncredited_connections
from dndp_core.city.checks.candidates import warn_of_candidates
from dndp_core.city.checks.clashes import find_clashes
from dndp_core.city.checks.conflicts import require_conflicts_excluded
from dndp_core.city.city import City
from dndp_core.city.lanes.aims import lane_limits, passengers_only
from dndp_core.city.limits import read_limits
from dndp_core.city.named_plans import read_named_plans
from dndp_core.city.response import read_response
from dndp_core.design.methods import GENERAL_METHODS, METHODS, load_method
from dndp_core.design.problem import DesignProblem
from dndp_core.design.settings import DesignSettings
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.errors import suggestion
from dndp_core.model.projects import Plan
from dndp_core.model.rules import Rule
from dndp_core.study.study_file import Study

# Seconds by command, for a study that gives no time limit.
DEFAULT_TIME_LIMITS = {"design": 300.0, "lanes": 90.0}


def time_limit_of(study: Study, command: str) -> float:
    return study.keys.solver.time_limit or DEFAULT_TIME_LIMITS[command]


def pose_design(
    city: City, command: str, diagnostics: Diagnostics, are_all_known: bool = True
) -> tuple[DesignProblem, DesignSettings]:
    """Solves nothing, and reports faults. Names wait for a check until all candidates are known."""
    study, projects = city.study, city.projects
    problem = _problem(city, command, diagnostics, are_all_known)
    named_plans = read_named_plans(city, command, diagnostics) if are_all_known else ()
    settings = _settings(study, command, projects.candidates.whole_cost, named_plans)
    # The other methods leave too much unsolved, and a plan's free sizes depend on the case.
    is_searched = settings.method in ("auto", "enumerate") and not problem.candidates.has_free_sizes
    if problem.seeks_npv and study.keys.appraisal and is_searched and settings.search:
        settings = replace(settings, firmness=firmness_settings(study.keys.appraisal))
    if settings.method not in METHODS or not projects.faulty:
        diagnostics.attempt(_require_a_fitting_method, study, command, problem, settings)
    # A faulty option has no cost, so a share of all costs would be too low.
    is_share = (amount := study.section(command).budget) is not None and amount.is_share
    budget = inf if is_share and projects.faulty else settings.budget
    for clash in find_clashes(study, command, problem.candidates, problem.rules, budget):
        diagnostics.add(clash)
    warn_of_candidates(city, diagnostics)
    warn_of_uncredited_connections(city, diagnostics)
    return problem, settings


def _problem(
    city: City, command: str, diagnostics: Diagnostics, are_all_known: bool
) -> DesignProblem:
    study, before = city.study, diagnostics.fault_count
    names, rules = study.sections_of(command), list[Rule]()
    for name in names if are_all_known else ():
        rules += read_rules(study, name, city.projects, diagnostics)
    # A rule that could not be read may be the one that keeps two projects apart.
    is_whole = are_all_known and diagnostics.fault_count == before
    if is_whole or not any(each.rule or each.must_not_build for each in map(study.section, names)):
        require_conflicts_excluded(city, rules, diagnostics)
    limits = [limit for name in names for limit in read_limits(city, name, diagnostics)]
    scenarios = city.scenarios
    if command == "lanes":
        limits += lane_limits(city)
        if study.keys.lanes.accept_loss:
            scenarios = tuple(map(passengers_only, scenarios))
    appraisal = diagnostics.attempt(read_appraisal, city, command, diagnostics)
    aim = appraisal, bool(appraisal and diagnostics.attempt(seeks_npv, study, command))
    response = diagnostics.attempt(read_response, city, command, appraisal)
    given = city.network, scenarios, city.projects.candidates, tuple(rules), tuple(limits)
    return DesignProblem(*given, *aim, response)


def _require_a_fitting_method(
    study: Study, name: str, problem: DesignProblem, settings: DesignSettings
) -> None:
    method, solver = settings.method, study.keys.solver
    if method not in METHODS:
        raise study.error(
            (name, "method"), f"there is no method '{method}'", suggestion(method, METHODS)
        )
    if problem.response and method not in GENERAL_METHODS:
        what = f"{method} cannot be used: it needs fixed demand"
        raise study.error((name, "method"), what, "Use auto.")
    if problem.seeks_npv and method not in GENERAL_METHODS:
        what = f"{method} cannot be used: it seeks the least travel time, and knows no money"
        raise study.error((name, "method"), what, 'Use auto, or set objective = "time".')
    if objection := load_method(method).objection(problem, settings):
        raise study.error((name, "method"), f"{method} cannot be used: {objection}", "Use auto.")
    cure = "Remove the key; it is for assign."
    if solver.altruism:
        raise study.error(("solver", "altruism"), "plans are judged at the user equilibrium", cure)
    if solver.queue_update == "published":
        raise study.error(("solver", "queue_update"), "that rule is too rough to rank plans", cure)


def _settings(
    study: Study, command: str, whole_cost: float, named_plans: tuple[Plan, ...]
) -> DesignSettings:
    solver, section = study.keys.solver, study.section(command)
    return DesignSettings(
        budget=section.budget.of(whole_cost) if section.budget else inf,
        method=section.method,
        gap=solver.gap,
        tolerance=section.tolerance,
        best_plans=section.best_plans,
        sweep=tuple(amount.of(whole_cost) for amount in section.sweep if section.search),
        search=section.search,
        named_plans=named_plans,
        time_limit=time_limit_of(study, command),
        ends_when_settled=solver.time_limit is None,
        max_equilibria=section.max_equilibria or inf,
        scheduler=solver.scheduler,
        alpha=section.alpha,
        epsilon=section.epsilon,
        segments=section.segments,
        iterations=section.iterations,
        refined=section.refined,
    )
