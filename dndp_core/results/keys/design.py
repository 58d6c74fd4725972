"""A finished design, as the keys of a result."""

from dataclasses import replace
from functools import cached_property
from math import inf
from typing import Any

from dndp_core.assignment.traffic import Traffic
from dndp_core.city.checks.assumptions import UNCONVERGED_CURE, assumption_values
from dndp_core.city.city import City
from dndp_core.city.transit.service import route_rows
from dndp_core.design.evaluation.equilibria import EXACT_GAP, Evaluation
from dndp_core.design.evaluation.evaluator import Traffics
from dndp_core.design.problem import DesignProblem
from dndp_core.design.ranking import SHOWN_PLANS, Ranking
from dndp_core.design.settings import DesignSettings
from dndp_core.design.solve import Answer
from dndp_core.design.worth import benefit_per_cost
from dndp_core.model.projects import built
from dndp_core.results.layers.links import totals
from dndp_core.results.layers.queues import queue_values

Record = dict[str, Any]


class DesignReport:
    """The design must have a best plan."""

    def __init__(
        self,
        city: City,
        command: str,
        problem: DesignProblem,
        settings: DesignSettings,
        design: Answer,
    ) -> None:
        self.city, self.command, self.problem = city, command, problem
        self.settings, self.design = settings, design
        self.ranking, self.best = design.rankings[0], design.rankings[0].plans[0]
        # As appraised: the chosen options at their sizes, and the others at their least.
        self.candidates = problem.candidates.at_sizes(
            self.best.evaluation.plan, self.best.evaluation.sizes
        )
        self._favours_transit = command == "lanes" and bool(city.study.keys.lanes.accept_loss)
        self.plan, self.today = self.best.evaluation.plan, self._total(design.today)
        self.before = self._with_own_weights(design.today_traffic)
        self.after = self._with_own_weights(design.best_traffic)

    @cached_property
    def values(self) -> Record:
        design, settings, bound = self.design, self.settings, self.ranking.lower_bound
        before, after = totals(self.city, self.before), totals(self.city, self.after)
        for own, today in zip(after["classes"], before["classes"], strict=True):
            own["baseline_vehicle_minutes"] = today["vehicle_minutes"]
        queued_today = queue_values(self.city, self.before)
        return {
            "command": self.command,
            "objective": "transit_travel_time" if self._favours_transit else "total_travel_time",
            "method": settings.method,
            **_standing(self.ranking),
            "evidence": self._evidence(),
            **after,
            **self._describe(self.best.evaluation),
            "budget": settings.budget,
            "baseline_travel_time": self.today,
            "baseline_road_travel_time": before["road_travel_time"],
            "baseline_transit_travel_time": before["transit_travel_time"],
            **queue_values(self.city, self.after),
            **{
                f"baseline_{key}": value
                for key, value in queued_today.items()
                if key != "unserved_minutes"
            },
            "lower_bound": bound,
            "optimality_gap": None if bound is None else 1.0 - bound / (self.best.time or 1.0),
            "tolerance": settings.tolerance,
            "relative_gap": self.best.evaluation.gap,
            "equilibria": design.equilibria,
            "resumed_plans": design.resumed_plans,
            "cluster_plans": design.cluster_plans,
            "iterations": design.iterations,
            "history": [milestone._asdict() for milestone in design.history],
            "seconds": design.seconds,
            "stopped": design.stopped,
            "intrazonal_trips": self.city.files.intrazonal_trips,
            **assumption_values(self.city),
            "candidates": self._candidates(),
            "build_order": self._build_order(),
            "plans": self._plans(),
            "named_plans": self._named_plans(),
            "budget_sweep": self._sweep(),
            "scenarios": self._scenarios(),
            "routes": self._routes(),
            "limits": self._limits(),
            "warnings": [*self.city.files.warnings, *self._warnings()],
        } | ({} if self.best.time else {"optimality_gap": 0.0})

    def _with_own_weights(self, traffic: Traffics) -> list[Traffic]:
        pairs = zip(self.city.scenarios, traffic, strict=True)
        return [replace(own, demand=scenario.demand) for scenario, own in pairs]

    def _total(self, evaluation: Evaluation) -> float:
        """Where the aim is the passengers' time alone, the total is the last limit's outcome."""
        return (
            evaluation.outcomes[-1]
            if self._favours_transit and evaluation.outcomes
            else evaluation.time
        )

    def _describe(self, evaluation: Evaluation) -> Record:
        candidates = self.problem.candidates
        chosen = {
            candidates.projects[p].name: candidates.option(p, c).at_size(evaluation.sizes.get(p))
            for p, c in built(evaluation.plan)
        }
        return {
            "selected": list(chosen),
            "selected_options": {name: each.name for name, each in chosen.items() if each.name},
            "selected_capacities": {
                n: each.sizing.least for n, each in chosen.items() if each.sizing
            },
            "cost": candidates.cost(evaluation.plan, evaluation.sizes),
            "total_travel_time": self._total(evaluation),
            "benefit": self.today - self._total(evaluation),
            "benefit_error": self._benefit_error(evaluation),
        }

    def _benefit_error(self, evaluation: Evaluation) -> float:
        if not any(evaluation.plan) or evaluation.time == inf:
            return 0.0
        share_off = self.design.precision.share_off
        return sum(share_off(each) * self._total(each) for each in (self.design.today, evaluation))

    def _evidence(self) -> Record | None:
        if (evidence := self.ranking.standing_evidence) is None:
            return None
        names = "plans_tried", "plans_since_gain", "forecasts_checked"
        return {name: getattr(evidence, name) for name in names}

    def _option(self, project: int, choice: int) -> Record:
        owner = self.candidates.projects[project]
        option = owner.options[choice - 1]
        return {"project": owner.name, "option": option.name or None, "cost": option.cost}

    def _candidates(self) -> list[Record]:
        steps = {step.option: rank for rank, step in enumerate(self.design.build_order, start=1)}
        records = []
        for project, choice, option in self.candidates.options():
            worth = self.design.worth[project, choice]
            values = [value for value in (worth.alone, worth.in_plan) if value is not None]
            per_cost = (
                None if worth.in_plan is None else benefit_per_cost(worth.in_plan, option.cost)
            )
            records.append(
                self._option(project, choice)
                | {
                    "capacity": option.sizing.least if option.sizing else None,
                    "action": ", ".join(option.actions),
                    "selected": self.plan[project] == choice,
                    "benefit_alone": worth.alone,
                    "benefit_in_plan": worth.in_plan,
                    "benefit_per_cost": per_cost,
                    "benefit_error": worth.error if values else None,
                    "makes_worse": worth.makes_worse if values else None,
                    "cuts_off_trips": -inf in values if values else None,
                    "build_order": steps.get((project, choice)),
                }
            )
        return records

    def _build_order(self) -> list[Record]:
        return [
            {"step": rank}
            | self._option(*step.option)
            | {
                "cumulative_cost": self.candidates.cost(step.evaluation.plan),
                "total_travel_time": self._total(step.evaluation),
                "cumulative_benefit": self.today - self._total(step.evaluation),
                "benefit_error": self._benefit_error(step.evaluation),
            }
            for rank, step in enumerate(self.design.build_order, start=1)
        ]

    def _plans(self) -> list[Record]:
        ranking = self.ranking
        return [
            {"rank": rank + 1}
            | self._describe(each.evaluation)
            | {"proven": rank < ranking.wanted and ranking.is_proven(rank)}
            for rank, each in enumerate(ranking.plans[: max(ranking.wanted, SHOWN_PLANS)])
        ]

    def _named_plans(self) -> list[Record]:
        records = []
        sections = self.city.study.section(self.command).plan
        for section, known in zip(sections, self.design.named, strict=True):
            broken = [rule.description for rule in self.ranking.constraints.broken_by(known.plan)]
            broken += [self.problem.limits[i].name for i in self.ranking.broken_limits(known)]
            broken += ["a path for every trip"] if known.time == inf else []
            behind = known.time - self.best.time
            records.append(
                {
                    "name": section.name,
                    **self._describe(known),
                    "behind_best": behind,
                    "breaks": broken,
                }
            )
        return records

    def _sweep(self) -> list[Record]:
        records, bound = [], None
        asked = {self.settings.budget, *self.settings.sweep} if self.settings.sweep else ()
        rankings = [each for each in self.design.rankings if each.constraints.budget in asked]
        for ranking in sorted(rankings, key=lambda each: each.constraints.budget):
            record: Record = dict.fromkeys(self._describe(self.best.evaluation))
            if ranking.best:
                record, bound = self._describe(ranking.best.evaluation), ranking.lower_bound
            records.append(
                {"budget": ranking.constraints.budget, **record}
                | {"lower_bound": bound if ranking.best else None}
                | _standing(ranking)
            )
        return records

    def _scenarios(self) -> list[Record]:
        times = ([each.total_time for each in state] for state in (self.before, self.after))
        return [
            {
                "name": scenario.name,
                "weight": scenario.weight,
                "baseline_travel_time": before,
                "total_travel_time": after,
                "benefit": before - after,
            }
            for scenario, before, after in zip(self.problem.scenarios, *times, strict=True)
        ]

    def _routes(self) -> list[Record]:
        return [
            {"scenario": scenario.name} | row
            for scenario, old, new in zip(self.city.scenarios, self.before, self.after, strict=True)
            if scenario.transit and old.rides and new.rides
            for row in route_rows(scenario.transit, old.rides, new.rides)
        ]

    def _limits(self) -> list[Record]:
        outcomes = self.ranking.caps, self.design.today.outcomes, self.best.evaluation.outcomes
        return [
            {"name": limit.name, "at_most": cap, "baseline": before, "value": after}
            for limit, cap, before, after in zip(self.problem.limits, *outcomes, strict=True)
        ]

    def _warnings(self) -> list[str]:
        warnings = []
        loosest = self.design.precision.loosest_gap
        gaps = [
            each.gap
            for each in (self.best.evaluation, self.design.today, *self.design.named)
            if each.gap > (EXACT_GAP if each.is_final else loosest)
        ]
        if gaps:
            warnings.append(
                f"An equilibrium did not converge: its relative gap is {max(gaps):.1e}. "
                + UNCONVERGED_CURE
            )
        if self.design.are_flows_rough:
            warnings.append(
                "The run ended while the chosen plan's flows were solved once more. Its saving "
                "holds, but the flows and the figures by class are rough."
            )
        if trouble := self.design.cluster_trouble:
            warnings.append(f"The cluster failed ({trouble}), and this computer solved the rest.")
        if not self.design.is_worth_complete:
            warnings.append("The run ended before the projects' worth and order were all known.")
        if self.ranking.rest_bound == inf and len(self.ranking.plans) < self.ranking.wanted:
            warnings.append(f"Only {len(self.ranking.plans)} plans meet the budget and the rules.")
        return warnings


def _standing(ranking: Ranking) -> Record:
    return {
        "status": _status(ranking),
        "settled": ranking.is_settled,
        "estimated_regret": ranking.estimated_regret,
    }


def _status(ranking: Ranking) -> str:
    if ranking.best is None:
        return "infeasible" if ranking.is_infeasible else "unknown"
    return "optimal" if ranking.is_proven() else "feasible"
