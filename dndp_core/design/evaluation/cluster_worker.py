"""What runs on a Dask cluster's workers and its scheduler."""

import asyncio
from contextlib import suppress
from dataclasses import replace
from threading import Lock
from typing import Any

from distributed import SchedulerPlugin, WorkerPlugin, get_worker

from dndp_core import version
from dndp_core.design.evaluation.equilibria import Evaluation, Target
from dndp_core.design.evaluation.plan_solver import PlanSolver
from dndp_core.design.problem import DesignProblem
from dndp_core.design.stopping import StoppingCriteria, StopSignal
from dndp_core.model.projects import Plan


class Model(WorkerPlugin):
    """One run's problem. A worker restarts each plan from the nearest that it has solved itself."""

    def __init__(self, problem: DesignProblem, budget: float, gap: float) -> None:
        # A fresh copy leaves behind what a worker can derive.
        self._given, self._version = (replace(problem), budget, gap), version.__version__

    def setup(self, worker: Any) -> None:
        if self._version != version.__version__:
            raise RuntimeError(f"a worker has version {version.__version__}, not {self._version}")
        self._solver, self._lock, self._is_over = PlanSolver(*self._given), Lock(), False

    def teardown(self, worker: Any) -> None:
        self._is_over = True

    def evaluate(
        self, plan: Plan, target: Target, most_solves: float, seconds: float
    ) -> Evaluation | None:
        check_clock = StoppingCriteria(seconds, is_cancelled=lambda: self._is_over).check_clock
        with self._lock:
            starts = self._solver.warm_starts.nearest(plan)
        with suppress(StopSignal):
            solved = self._solver.solve(plan, starts, check_clock, target, most_solves)
            with self._lock:
                self._solver.remember(solved)
            return solved[0]
        return None


def evaluate(
    plan: Plan, model_name: str, target: Target, most_solves: float, seconds: float
) -> Evaluation | None:
    """None if the time ran out."""
    model: Any = get_worker().plugins[model_name]
    return model.evaluate(plan, target, most_solves, seconds)


class Caretaker(SchedulerPlugin):
    """Takes a model off the workers when its client leaves, even if that client was killed."""

    def __init__(self, model_name: str, client_id: str) -> None:
        self._model_name, self._client_id = model_name, client_id

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client_id:
            self._task = asyncio.ensure_future(self._clear_up(scheduler))

    async def _clear_up(self, scheduler: Any) -> None:
        scheduler.remove_plugin(f"{self._model_name}-caretaker")
        with suppress(ValueError):
            await scheduler.unregister_worker_plugin(None, self._model_name)
