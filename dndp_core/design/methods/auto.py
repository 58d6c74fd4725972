"""The default method: search for the best plan, then prove it if that can be done."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dndp_core.design.bounds.proof import Proof
from dndp_core.design.context import SolverContext
from dndp_core.design.ranking import Ranking
from dndp_core.design.search.search import Search
from dndp_core.design.stopping import StoppingCriteria, StopSignal

# Shares of the time left: for a first bound, and for searching on where a proof is out of reach.
BOUND_SHARE, FURTHER_SEARCH_SHARE = 0.15, 0.5


def auto(context: SolverContext) -> Callable[[Ranking], None]:
    proof, stopping, is_small = Proof(context), context.stopping, not context.problem.is_large
    search = Search(context, proof.first_bounds())

    def solve(ranking: Ranking) -> None:
        context.enter("search")
        with _for_a_share(stopping, 1.0):
            search.begin(ranking)
        # The bound is raised now, since the rest of the search may use all the time.
        with _for_a_share(stopping, BOUND_SHARE):
            proof.tighten(ranking, is_thorough=is_small)
        is_quick = proof.is_quick()
        if not is_quick:
            search.run(ranking)
            proof.tighten(ranking, is_thorough=False)
            if not proof.is_in_reach(ranking, search.overall_guess(ranking)):
                search.settle(ranking)
                if ranking.is_settled and context.settings.ends_when_settled:
                    return
                with _for_a_share(stopping, FURTHER_SEARCH_SHARE):
                    search.persist(ranking)
        context.enter("prove")
        if not (is_quick and is_small):
            proof.tighten(ranking, is_thorough=True)
        proof.complete(ranking, search.overall_guess(ranking).time)

    return solve


@contextmanager
def _for_a_share(stopping: StoppingCriteria, share: float) -> Iterator[None]:
    """End a step, and not the method, once it has had its share. Cancel ends both."""
    try:
        with stopping.using_share(share):
            yield
    except StopSignal as stop:
        if stop.reason == "cancelled":
            raise
