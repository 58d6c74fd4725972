"""Newton's step for the penalties, by conjugate gradients.

If each merge chose by itself, the Hessian would be Cᵀ·V·C, with C the cycles' links and V their
variances. That is sparse, and near enough to be the preconditioner.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from dndp_core.assignment.ties.choices import Choices
from dndp_core.assignment.ties.logit import Loading, cycle_variances, response
from dndp_core.model.arrays import Flags, Floats, Ints

# The equations are solved to this share of their first residual.
ENOUGH, MAX_ITERATIONS = 0.01, 50
# A sparse factorisation is dear, and serves further steps until one takes so many iterations.
STALE = 12
# Up to so many cells of C, dense matrices are quicker.
MOST_DENSE = 20_000
# Each diagonal entry is raised by this share, as cycles depend on each other.
GIVE = 1e-13


class NewtonSteps:
    def __init__(self, choices: Choices, is_held: Flags) -> None:
        self._choices, self._is_held = choices, is_held
        self._solve: Callable[[Floats], Floats] | None = None

    def at(self, loading: Loading, damping: float) -> Floats:
        """The change of penalties that would end the surplus of the held links."""
        if self._solve is None:
            self._solve = self._preconditioner(loading, damping)
        links, solve = self._links, self._solve
        step, rise = np.zeros(len(self._is_held)), np.zeros(len(self._is_held))
        residual = loading.surplus[links]
        direction = solve(residual)
        first = size = residual @ direction
        for iteration in range(MAX_ITERATIONS):
            if size <= ENOUGH**2 * first:
                break
            if iteration == STALE or isinstance(self._cycles, np.ndarray):
                self._solve = None
            rise[links] = direction
            change = response(self._choices, loading, rise)[links] + damping * direction
            length = size / (direction @ change)
            step += length * rise
            residual -= length * change
            solved, before = solve(residual), size
            size = residual @ solved
            direction = solved + size / before * direction
        return step

    @cached_property
    def _cycle_of_slot(self) -> Ints:
        lengths = np.diff(self._choices.first_link)
        return np.repeat(np.arange(len(lengths)), lengths)

    @cached_property
    def _links(self) -> Ints:
        """Held links that lie on just the same cycles have the same surplus: one stands for all."""
        choices = self._choices
        marks = np.random.default_rng(0).integers(2**62, size=len(choices.first_link))
        keys = np.zeros(len(self._is_held), np.int64)
        np.add.at(keys, choices.links, marks[self._cycle_of_slot] * choices.signs.astype(np.int64))
        links = np.flatnonzero(self._is_held & (keys != 0))
        return links[np.unique(np.abs(keys[links]), return_index=True)[1]]

    @cached_property
    def _cycles(self) -> Any:
        """C, by cycle and chosen link."""
        choices, column = self._choices, np.full(len(self._is_held), -1)
        column[self._links] = np.arange(len(self._links))
        kept, shape = column[choices.links] >= 0, (len(choices.first_link) - 1, len(self._links))
        places = self._cycle_of_slot[kept], column[choices.links[kept]]
        if shape[0] * shape[1] > MOST_DENSE:
            from scipy.sparse import csr_array

            return csr_array((choices.signs[kept], places), shape=shape)
        cycles = np.zeros(shape)
        cycles[places] = choices.signs[kept]
        return cycles

    def _preconditioner(self, loading: Loading, damping: float) -> Callable[[Floats], Floats]:
        cycles, variances = self._cycles, cycle_variances(self._choices, loading)
        matrix = cycles.T @ (cycles * variances[:, None])
        diagonal = damping + GIVE * matrix.diagonal()
        if isinstance(matrix, np.ndarray):
            return np.linalg.inv(matrix + np.diag(diagonal)).dot
        from scipy.sparse import diags_array
        from scipy.sparse.linalg import splu

        symmetric = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0.0}
        options = {"SymmetricMode": True}
        return splu((matrix + diags_array(diagonal)).tocsc(), options=options, **symmetric).solve
