"""`design`: the best plan within a budget."""

from collections.abc import Callable
from math import inf

from dndp_core.assignment.equilibrium import Equilibrium
from dndp_core.design.methods import METHODS
from dndp_core.design.problem import DesignProblem
from dndp_core.design.ranking import Ranking
from dndp_core.design.solve import DesignSettings, solve_design
from dndp_core.model.errors import StoppedError, listing, suggestion
from dndp_core.model.progress import ProgressListener
from dndp_core.study.city import City
from dndp_core.study.design_layers import design_layers
from dndp_core.study.design_report import DesignReport
from dndp_core.study.result import Result
from dndp_core.study.rules import RuleReader
from dndp_core.study.summary import summarise_design
from dndp_core.study.warm_up import warm_up_design

DEFAULT_GAP = 1e-10
DEFAULT_TIME_LIMIT = 300.0


def design_city(
    city: City, threads: int, listener: ProgressListener, is_cancelled: Callable[[], bool]
) -> Result:
    _require_a_question(city)
    reader = RuleReader(city)
    candidates = city.projects.candidates
    problem = DesignProblem(
        city.network, city.scenarios, candidates, reader.rules(), reader.limits()
    )
    settings = _settings(city, reader, threads)
    for scenario, model in zip(city.scenarios, problem.models, strict=True):
        today = Equilibrium(model.assignment, model.today)
        today.step(settings.gap, passes=1)
        city.require_paths(scenario, today)
    warm_up_design()
    design = solve_design(problem, settings, listener, is_cancelled)
    if design.rankings[0].best is None:
        raise _why_no_plan(city, problem, design.rankings[0])
    report = DesignReport(city, problem, settings, design)
    return Result(report.values, summarise_design, lambda: design_layers(report), city.files)


def _require_a_question(city: City) -> None:
    study, section = city.study, city.study.keys.design
    if len(city.projects.candidates) == 0:
        cure = 'Add candidates = "FILE" to [design], or use a TNTP file with new links.'
        raise study.error(("design",), "there are no candidates", cure)
    if section.method not in METHODS:
        problem = f"there is no method '{section.method}'"
        raise study.error(("design", "method"), problem, suggestion(section.method, METHODS))
    if study.keys.solver.altruism:
        problem = "plans are judged at the user equilibrium"
        raise study.error(("solver", "altruism"), problem, "Remove the key; it is for assign.")


def _settings(city: City, reader: RuleReader, threads: int) -> DesignSettings:
    solver, section = city.study.keys.solver, city.study.keys.design
    if section.budget is None:
        cure = 'Give --budget, or add budget = "50%" or an amount to [design].'
        raise city.study.error(("design",), "there is no budget", cure)
    candidates = city.projects.candidates
    whole = candidates.cost(candidates.everything)
    return DesignSettings(
        budget=section.budget.of(whole),
        method=section.method,
        gap=solver.gap or DEFAULT_GAP,
        tolerance=section.tolerance,
        best_plans=section.best_plans,
        sweep=tuple(amount.of(whole) for amount in section.sweep),
        named_plans=reader.named_plans(),
        time_limit=solver.time_limit or DEFAULT_TIME_LIMIT,
        max_equilibria=section.max_equilibria or inf,
        threads=threads,
    )


def _why_no_plan(city: City, problem: DesignProblem, ranking: Ranking) -> Exception:
    if not ranking.is_complete:
        return StoppedError(
            "No plan that meets the rules and limits was found before the run ended, though one "
            "may exist. Allow more time or equilibria with the method auto, or relax a limit."
        )
    demands = [f"the budget of {ranking.constraints.budget:,.10g}"]
    demands += [rule.description for rule in problem.rules]
    caps = zip(problem.limits, ranking.caps, strict=True)
    demands += [f"{limit.name} at most {cap:,.10g}" for limit, cap in caps]
    what = f"no plan gives all trips a path and meets all of: {listing(demands, most=20)}"
    return city.study.error(("design",), what, "Raise the budget, or relax a rule or limit.")
