"""Threads share plans, and the searches within one equilibrium. No result depends on that."""

from functools import partial

import numpy as np
import pytest

from dndp_core import run_assignment, run_design
from dndp_core.assignment import equilibrium
from dndp_core.assignment.threads import ThreadPool


@pytest.fixture
def every_search_is_worth_sharing(monkeypatch):
    monkeypatch.setattr(equilibrium, "WORK_PER_STEP", 1)
    monkeypatch.setattr(equilibrium, "WORK_PER_THREAD", 1)
    runs, search = set(), equilibrium.search_routes
    monkeypatch.setattr(equilibrium, "search_routes", lambda *a: runs.add(a[-2:]) or search(*a))
    return runs


@pytest.mark.parametrize("run", [run_assignment, partial(run_design, budget="10%", best_plans=3)])
def test_results_are_the_same_to_the_last_digit(sample, every_search_is_worth_sharing, run):
    one, five = (dict(run(sample / "study.toml", threads=threads)) for threads in (1, 5))
    assert len(every_search_is_worth_sharing) > 2
    for key in one.keys() - {"seconds", "history", "settings", "in_words"}:
        assert one[key] == five[key], key


@pytest.mark.parametrize("threads", [1, 2, 7])
def test_jobs_within_jobs(threads):
    with ThreadPool(threads) as pool:

        def row(first):
            return pool.start([partial(pow, first, power) for power in range(4)])()

        table = pool.start([partial(row, first) for first in range(50)])()
        assert table == np.vander(range(50), 4, increasing=True).tolist()
        with pytest.raises(ZeroDivisionError):
            pool.start([partial(divmod, 1, divisor) for divisor in (1, 0, 2)])()
