"""`design`: the best plan within a budget."""

from dataclasses import replace

from threadpoolctl import threadpool_limits

from dndp_core.city.city import City
from dndp_core.city.design_problem import pose_design
from dndp_core.city.zone_groups import read_zone_groups
from dndp_core.design.evaluation.cluster import ClusterError
from dndp_core.design.problem import DesignProblem
from dndp_core.design.ranking import Ranking
from dndp_core.design.solve import solve_design
from dndp_core.jobs.run import Run
from dndp_core.jobs.warm_up import warm_up_design, warm_up_ties
from dndp_core.model.errors import StoppedError, listing
from dndp_core.results.count_fit import fit_counts
from dndp_core.results.keys.cost_label import cost_label
from dndp_core.results.keys.counts import count_keys
from dndp_core.results.keys.design import design_keys
from dndp_core.results.keys.operation import operation_change_keys
from dndp_core.results.keys.zones import zone_keys
from dndp_core.results.layers.counts import count_layers
from dndp_core.results.layers.design import design_layers
from dndp_core.results.layers.zones import zone_layers
from dndp_core.results.result import Result
from dndp_core.results.skims.matrices import skims_of
from dndp_core.results.solved_design import SolvedDesign
from dndp_core.results.words.summary import summarise_design
from dndp_core.results.zone_benefits import zone_benefits
from dndp_core.study.study_file import Study


def design_city(city: City, run: Run) -> Result:
    solved = find_design(city, "design", run)
    fit = fit_counts(city, solved.before)
    skims = skims_of(city, run.diagnostics, before=solved.before, after=solved.after)
    zones = zone_benefits(solved, read_zone_groups(city.base, run.diagnostics))
    keys = design_keys(solved, run.diagnostics.warning_texts()) | count_keys(city, fit)
    keys |= zone_keys(zones) | operation_change_keys(solved) | {"cost_label": cost_label(solved)}
    keys["seconds"] += run.seconds_spent
    return Result(
        keys,
        summarise_design,
        lambda: (
            design_layers(solved, keys) | zone_layers(city, zones, keys) | count_layers(city, fit)
        ),
        city.base.inputs_of("design"),
        skims,
    )


def find_design(city: City, command: str, run: Run, seconds_spent: float = 0.0) -> SolvedDesign:
    """`seconds_spent` are taken off the time limit."""
    problem, settings = pose_design(city, command, run.diagnostics)
    run.diagnostics.raise_errors()
    seconds = max(settings.time_limit - run.seconds_spent - seconds_spent, 1e-9)
    settings = replace(settings, threads=run.threads, time_limit=seconds)
    journal = run.checkpoint.open(city, run.diagnostics)
    warm_up_design()
    warm_up_ties(bool(city.network.capacities))
    try:
        # The warm-up has loaded SciPy's BLAS, which no earlier limit on threads can have reached.
        with threadpool_limits(1):
            answer = solve_design(problem, settings, run.listener, run.is_cancelled, journal)
    except ClusterError as error:
        raise city.study.error(("solver", "scheduler"), *error.args) from None
    answer.resumed_plans = journal.recalled_plans
    run.checkpoint.warn_of_failure(run.diagnostics)
    if answer.rankings[0].best is None:
        run.checkpoint.finish(was_cancelled=answer.stopped == "cancelled")
        raise _why_no_plan(city.study, command, problem, answer.rankings[0])
    return SolvedDesign(city, command, problem, settings, answer)


def _why_no_plan(study: Study, command: str, problem: DesignProblem, ranking: Ranking) -> Exception:
    if not study.section(command).search:
        what = "this plan leaves trips without a path"
        return study.error((command, "plan", 0), what, "Leave out a closure.")
    if ranking.is_complete and ranking.is_held_up_by_doubt:
        what = "no plan is known to meet the limits, but some outcomes are ambiguous or inexact"
        cure = "Relax a limit, and read the warnings of that run."
        return study.error((command, "limit"), what, cure)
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
    return study.error((command,), what, "Raise the budget, or relax a rule or limit.")
