"""Plan evaluations on a Dask cluster. Dask is imported only once a scheduler is named."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from time import monotonic
from typing import Any
from uuid import uuid4

from dndp_core.design.evaluation.equilibria import Evaluation, Target
from dndp_core.design.problem import DesignProblem
from dndp_core.design.stopping import StoppingCriteria
from dndp_core.model.errors import listing
from dndp_core.model.projects import Plan

SECONDS_TO_CONNECT = 10.0
# A cluster may be without workers for this long, as while it restarts one.
SECONDS_WITHOUT_WORKERS = 30.0
_SECONDS_BETWEEN_LOOKS = 0.2
_SAME_VERSION = "Install this version of the engine on the scheduler and on every worker."


class ClusterError(Exception):
    """The cluster cannot be used at all. Its arguments are the problem and the cure."""


class Cluster:
    """Dask reruns the plans of a worker that dies. If a batch fails twice, the cluster is left."""

    def __init__(self, client: Any, model_name: str) -> None:
        self._client, self._model_name = client, model_name
        self.solved_plans, self.trouble = 0, ""
        self._threads, self._counted_at, self._staffed_at = 0, -1e9, monotonic()

    @property
    def threads(self) -> int:
        """Of all workers; zero once the cluster has failed."""
        if not self.trouble and monotonic() > self._counted_at + 1.0:
            self._count_threads()
        return 0 if self.trouble else max(self._threads, 1)

    def start(
        self, plans: Sequence[Plan], target: Target, most_solves: float, stopping: StoppingCriteria
    ) -> Callable[[], list[Evaluation]]:
        """What is returned gathers the plans that were solved in time and without a failure."""
        from dndp_core.design.evaluation.cluster_worker import evaluate

        def submit() -> list[Any]:
            given = self._model_name, target, most_solves, stopping.seconds_left
            return [self._client.submit(evaluate, plan, *given, pure=False) for plan in plans]

        futures = []
        with self._noting_trouble():
            futures = submit()
        return lambda: self._gather(futures, submit, stopping)

    def _gather(
        self, futures: list[Any], submit: Callable[[], list[Any]], stopping: StoppingCriteria
    ) -> list[Evaluation]:
        evaluations: list[Evaluation] = []
        with self._noting_trouble():
            try:
                evaluations = self._results(futures, stopping)
            except Exception:  # a worker's death can also surface here, and that passes
                evaluations = self._results(submit(), stopping)
        self.solved_plans += len(evaluations)
        return evaluations

    def _results(self, futures: list[Any], stopping: StoppingCriteria) -> list[Evaluation]:
        for future in futures:
            while not future.done() and self.threads and not stopping.is_time_up():
                with suppress(TimeoutError):
                    future.result(_SECONDS_BETWEEN_LOOKS)
        # Futures that are dropped unfinished are cancelled.
        done = [future for future in futures if future.done() and not self.trouble]
        return list(filter(None, self._client.gather(done)))

    def _count_threads(self) -> None:
        with self._noting_trouble():
            self._threads, self._counted_at = sum(self._client.nthreads().values()), monotonic()
            if self._threads:
                self._staffed_at = monotonic()
            elif monotonic() > self._staffed_at + SECONDS_WITHOUT_WORKERS:
                self.trouble = "it had no workers"

    @contextmanager
    def _noting_trouble(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # a fault of our own shows again when the plan is solved here
            difference = _version_difference(self._client)
            self.trouble = difference or f"{type(error).__name__}: {error}"[:200]


def _version_difference(client: Any) -> str:
    """Says who has another version of the engine than ours. Empty if none has, or none answers."""

    # A local function travels as its code, so it also runs where this module does not exist.
    def installed_version() -> str:
        try:
            from dndp_core.version import __version__
        except ImportError:
            return "no engine"
        return f"version {__version__}"

    with suppress(Exception):
        found = {f"the worker {at}": own for at, own in client.run(installed_version).items()}
        found["the scheduler"] = client.run_on_scheduler(installed_version)
        ours = installed_version()
        if others := [f"{who} has {own}" for who, own in found.items() if own != ours]:
            return f"this computer has {ours}, but {listing(others)}"
    return ""


@contextmanager
def joined(
    address: str | None, problem: DesignProblem, budget: float, gap: float
) -> Iterator[Cluster | None]:
    """Each worker, present or future, gets the model once, and forgets it when the run ends."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client

        from dndp_core.design.evaluation.cluster_worker import Caretaker, Model
    except ImportError:
        cure = "Install the engine with its extra 'cluster', or run without a scheduler."
        raise ClusterError("Dask is not installed", cure) from None
    try:
        client = Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        cure = "Start the scheduler, and give its address as tcp://HOST:PORT."
        raise ClusterError(f"no scheduler answers at {address} ({error})", cure) from None
    with client:
        name = f"dndp-{uuid4().hex}"
        if difference := _version_difference(client):
            raise ClusterError(difference, _SAME_VERSION)
        try:
            client.register_plugin(Caretaker(name, client.id), name=f"{name}-caretaker")
            client.register_plugin(Model(problem, budget, gap), name=name)
        except Exception as error:
            fault = f"the cluster cannot load the model ({error})"
            raise ClusterError(fault, _SAME_VERSION) from None
        yield Cluster(client, name)
