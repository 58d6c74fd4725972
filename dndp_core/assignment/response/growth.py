"""Demand of constant elasticity, as a function of cost over today's cost."""

import numpy as np

from dndp_core.model.arrays import Floats

# The formula has no end as a cost falls to nothing, so trips grow this many times at most.
MOST_GROWTH = 100.0


def growth(ratio: Floats, elasticity: float) -> Floats:
    """Trips over today's trips."""
    if elasticity == 0.0:
        return np.ones(len(ratio))
    return np.maximum(ratio, _least_ratio(elasticity)) ** elasticity


def area_under_growth(ratio: Floats, elasticity: float) -> Floats:
    """From a ratio of 0. It is concave, and what it falls by is the gain in consumer surplus."""
    if elasticity == 0.0:
        return ratio
    least = _least_ratio(elasticity)
    curved = _antiderivative(np.maximum(ratio, least), elasticity)
    flat = least**elasticity * np.minimum(ratio, least)
    return flat + curved - _antiderivative(np.array([least]), elasticity)


def ratio_to(cost: Floats, today: Floats) -> Floats:
    """1 where there is no cost today, since nothing can pivot on that."""
    return np.divide(cost, today, np.ones(len(cost)), where=today > 0.0)


def _least_ratio(elasticity: float) -> float:
    return float(max(MOST_GROWTH ** (1.0 / elasticity), 1e-300))


def _antiderivative(ratio: Floats, elasticity: float) -> Floats:
    """In a form that keeps its digits near an elasticity of −1."""
    logarithm, power = np.log(ratio), 1.0 + elasticity
    return np.asarray(np.expm1(power * logarithm) / power if power else logarithm)
