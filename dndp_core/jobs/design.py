"""`design`: the best plan within a budget."""

from dataclasses import replace
from math import inf

from threadpoolctl import threadpool_limits

from dndp_core.city.candidates.rules import RuleReader
from dndp_core.city.checks.assumptions import warn_of_uncredited_connections
from dndp_core.city.checks.candidates import warn_of_candidates
from dndp_core.city.checks.clashes import find_clashes
from dndp_core.city.city import City
from dndp_core.city.lanes.aims import lane_limits, passengers_only
from dndp_core.design.evaluation.cluster import ClusterError
from dndp_core.design.methods import METHODS, load_method
from dndp_core.design.problem import DesignProblem
from dndp_core.design.ranking import Ranking
from dndp_core.design.settings import DesignSettings
from dndp_core.design.solve import solve_design
from dndp_core.jobs.run import Run
from dndp_core.jobs.warm_up import warm_up_design
from dndp_core.model.errors import StoppedError, listing, suggestion
from dndp_core.results.keys.design import DesignReport
from dndp_core.results.layers.design import design_layers
from dndp_core.results.result import Result
from dndp_core.results.words.summary import summarise_design
from dndp_core.study.study_file import Study

DEFAULT_TIME_LIMIT = 300.0


def design_city(city: City, run: Run) -> Result:
    files = city.files
    report = find_design(city, run, ("design",), DEFAULT_TIME_LIMIT)
    return Result(report.values, summarise_design, lambda: design_layers(report), files.paths)


def find_design(
    city: City, run: Run, sections: tuple[str, ...], seconds: float, seconds_spent: float = 0.0
) -> DesignReport:
    """The first of the study's `sections` asks the question; the rules and limits of all hold.

    `seconds` is the time limit if the study gives none.
    """
    problem, settings = pose_design(city, sections, run.threads, seconds)
    settings = replace(settings, time_limit=max(settings.time_limit - seconds_spent, 1e-9))
    city.files.diagnostics.raise_errors()
    journal = run.checkpoint.open(city)
    warm_up_design()
    try:
        # The warm-up has loaded SciPy's BLAS, which no earlier limit on threads can have reached.
        with threadpool_limits(1):
            design = solve_design(problem, settings, run.listener, run.is_cancelled, journal)
    except ClusterError as error:
        raise city.study.error(("solver", "scheduler"), *error.args) from None
    design.resumed_plans = journal.recalled_plans
    run.checkpoint.warn_of_failure(city)
    if design.rankings[0].best is None:
        run.checkpoint.finish(was_cancelled=design.stopped == "cancelled")
        raise _why_no_plan(city, sections[0], problem, design.rankings[0])
    return DesignReport(city, sections[0], problem, settings, design)


def pose_design(
    city: City,
    sections: tuple[str, ...],
    threads: int = 1,
    seconds: float = inf,
    are_all_known: bool = True,
) -> tuple[DesignProblem, DesignSettings]:
    """Solves nothing, and reports faults. Names wait for a check until all candidates are known."""
    study, diagnostics, name = city.study, city.files.diagnostics, sections[0]
    readers = [RuleReader(city, each) for each in sections]
    problem = _problem(city, readers, are_all_known)
    settings = _settings(city, readers[0], threads, seconds, are_all_known)
    if settings.method not in METHODS or not city.projects.faulty:
        diagnostics.attempt(_require_a_fitting_method, study, name, problem, settings)
    # A faulty option has no cost, so a share of all costs would be too low.
    is_share = (amount := study.section(name).budget) is not None and amount.is_share
    budget = inf if is_share and city.projects.faulty else settings.budget
    for clash in find_clashes(study, name, problem.candidates, problem.rules, budget):
        diagnostics.add(clash)
    warn_of_candidates(city)
    warn_of_uncredited_connections(city)
    return problem, settings


def _problem(city: City, readers: list[RuleReader], are_all_known: bool) -> DesignProblem:
    before = city.files.diagnostics.fault_count
    rules = [rule for reader in readers for rule in reader.rules()] if are_all_known else []
    # A rule that could not be read may be the one that keeps two projects apart.
    is_whole = are_all_known and city.files.diagnostics.fault_count == before
    sections = [city.study.section(reader.name) for reader in readers]
    if is_whole or not any(each.rule or each.must_not_build for each in sections):
        readers[0].require_conflicts_excluded(rules)
    limits = [limit for reader in readers for limit in reader.limits()]
    scenarios = city.scenarios
    if readers[0].name == "lanes":
        limits += lane_limits(city)
        if city.study.keys.lanes.accept_loss:
            scenarios = tuple(map(passengers_only, scenarios))
    candidates = city.projects.candidates
    return DesignProblem(city.network, scenarios, candidates, tuple(rules), tuple(limits))


def _require_a_fitting_method(
    study: Study, name: str, problem: DesignProblem, settings: DesignSettings
) -> None:
    method, solver = settings.method, study.keys.solver
    if method not in METHODS:
        raise study.error(
            (name, "method"), f"there is no method '{method}'", suggestion(method, METHODS)
        )
    if objection := load_method(method).objection(problem, settings):
        raise study.error((name, "method"), f"{method} cannot be used: {objection}", "Use auto.")
    cure = "Remove the key; it is for assign."
    if solver.altruism:
        raise study.error(("solver", "altruism"), "plans are judged at the user equilibrium", cure)
    if solver.queue_update == "published":
        raise study.error(("solver", "queue_update"), "that rule is too rough to rank plans", cure)


def _settings(
    city: City, reader: RuleReader, threads: int, seconds: float, are_all_known: bool
) -> DesignSettings:
    solver, section = city.study.keys.solver, city.study.section(reader.name)
    whole = city.projects.candidates.whole_cost
    return DesignSettings(
        budget=section.budget.of(whole) if section.budget else inf,
        method=section.method,
        gap=solver.gap,
        tolerance=section.tolerance,
        best_plans=section.best_plans,
        sweep=tuple(amount.of(whole) for amount in section.sweep),
        named_plans=reader.named_plans() if are_all_known else (),
        time_limit=solver.time_limit or seconds,
        ends_when_settled=solver.time_limit is None,
        max_equilibria=section.max_equilibria or inf,
        threads=threads,
        scheduler=solver.scheduler,
        alpha=section.alpha,
        epsilon=section.epsilon,
        segments=section.segments,
        iterations=section.iterations,
        refined=section.refined,
    )


def _why_no_plan(city: City, name: str, problem: DesignProblem, ranking: Ranking) -> Exception:
    if not ranking.is_infeasible:
        return StoppedError(
            "No plan that meets the rules and limits was found before the run ended, though one "
            "may exist. Allow more time or equilibria with the method auto, or relax a limit."
        )
    demands = [f"the budget of {ranking.constraints.budget:,.10g}"]
    demands += [rule.description for rule in problem.rules]
    caps = zip(problem.limits, ranking.caps, strict=True)
    demands += [f"{limit.name} at most {cap:,.10g}" for limit, cap in caps]
    what = f"no plan gives all trips a path and meets all of: {listing(demands, most=20)}"
    return city.study.error((name,), what, "Raise the budget, or relax a rule or limit.")
