"""`design`: the best plan within a budget."""

from math import inf

from dndp_core.assignment.equilibrium import Equilibrium
from dndp_core.design.methods import METHODS, load_method
from dndp_core.design.problem import DesignProblem
from dndp_core.design.ranking import Ranking
from dndp_core.design.settings import DesignSettings
from dndp_core.design.solve import solve_design
from dndp_core.model.errors import StoppedError, listing, suggestion
from dndp_core.study.city import City
from dndp_core.study.city_files import CityFiles
from dndp_core.study.design_layers import design_layers
from dndp_core.study.design_report import DesignReport
from dndp_core.study.lanes.aims import lane_limits, passengers_only
from dndp_core.study.result import Result
from dndp_core.study.rules import RuleReader
from dndp_core.study.run import Run
from dndp_core.study.schema import Amount
from dndp_core.study.study_file import Study
from dndp_core.study.summary import summarise_design
from dndp_core.study.warm_up import warm_up_design

DEFAULT_GAP = 1e-10
DEFAULT_TIME_LIMIT = 300.0


def design_city(files: CityFiles, run: Run) -> Result:
    city = City(files, files.project_rows(True))
    if len(city.projects.candidates) == 0:
        cure = 'Add candidates = "FILE" to [design], or use a TNTP file with new links.'
        raise files.study.error(("design",), "there are no candidates", cure)
    report = find_design(city, run, ("design",), DEFAULT_TIME_LIMIT)
    return Result(report.values, summarise_design, lambda: design_layers(report), files.paths)


def find_design(city: City, run: Run, sections: tuple[str, ...], seconds: float) -> DesignReport:
    """The first of the study's `sections` asks the question; the rules and limits of all hold."""
    readers = [RuleReader(city, name) for name in sections]
    problem = _problem(city, readers)
    settings = _settings(city, readers[0], run.threads, seconds)
    _require_a_fitting_method(city.study, sections[0], problem, settings)
    for scenario, model in zip(city.scenarios, problem.models, strict=True):
        today = Equilibrium(model.assignment, model.today)
        today.step(settings.gap, passes=1)
        city.require_paths(scenario, today)
    warm_up_design()
    design = solve_design(problem, settings, run.listener, run.is_cancelled)
    if design.rankings[0].best is None:
        raise _why_no_plan(city, sections[0], problem, design.rankings[0])
    return DesignReport(city, sections[0], problem, settings, design)


def require_budget(study: Study, name: str) -> Amount:
    budget: Amount | None = study.question(name).budget
    if budget is None:
        cure = f'Give --budget, or add budget = "50%" or an amount to [{name}].'
        raise study.error((name,), "there is no budget", cure)
    return budget


def _problem(city: City, readers: list[RuleReader]) -> DesignProblem:
    rules = [rule for reader in readers for rule in reader.rules()]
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


def _settings(city: City, reader: RuleReader, threads: int, seconds: float) -> DesignSettings:
    solver, section = city.study.keys.solver, city.study.question(reader.name)
    whole = city.projects.candidates.whole_cost
    return DesignSettings(
        budget=require_budget(city.study, reader.name).of(whole),
        method=section.method,
        gap=solver.gap or DEFAULT_GAP,
        tolerance=section.tolerance,
        best_plans=section.best_plans,
        sweep=tuple(amount.of(whole) for amount in section.sweep),
        named_plans=reader.named_plans(),
        time_limit=solver.time_limit or seconds,
        max_equilibria=section.max_equilibria or inf,
        threads=threads,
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
