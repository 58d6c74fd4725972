"""The default method: search for the best plan, then prove it."""

from collections.abc import Callable

from dndp_core.design.bounds.proof import Proof
from dndp_core.design.ranking import Ranking
from dndp_core.design.search.search import Search
from dndp_core.design.session import Session


def auto(session: Session) -> Callable[[Ranking], None]:
    search, proof = Search(session), Proof(session)
    hopes = proof.first_bounds()

    def solve(ranking: Ranking) -> None:
        session.enter("search")
        # The bound is raised before the search too, which may use up the allowance.
        proof.tighten(ranking)
        search.run(ranking, hopes)
        proof.tighten(ranking)
        search.polish(ranking)
        session.enter("prove")
        proof.complete(ranking, search.fit(ranking).time)

    return solve
