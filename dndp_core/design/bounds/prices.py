"""Link prices from a system optimum."""

from typing import NamedTuple

import numpy as np

from dndp_core.design.bounds.conjugate import idle_profit, link_cost, price_for_profit, profit
from dndp_core.model.arrays import Floats, Record, Records
from dndp_core.model.delay import delay
from dndp_core.model.jit import allocating_kernel, kernel
from dndp_core.model.links import admits


class Market(NamedTuple):
    weights: Floats  # by class, per PCE
    mean_weight: float
    most: float  # all trips together, in PCE: no link carries more
    charges: Floats  # [class, link]: paid by each PCE on top of the price, and earned by no link


@allocating_kernel
def price_links(
    links: Records, flow: Floats, marginal: Floats, market: Market
) -> tuple[Floats, Floats]:
    """[class, link] prices, infinite where closed, and each link's profit at those prices.

    `marginal` is the marginal cost of a system optimum in which all classes have the mean weight.
    For a given total flow a link earns most from a single class, so its profit is the highest
    over the classes; each class gets the price at which it earns the link as much as the others.
    """
    prices = np.empty((len(market.weights), len(links)))
    profits = np.empty(len(links))
    for index, link in enumerate(links):
        mean_price = market.mean_weight * marginal[index]
        profits[index] = _price_link(link, flow[index], mean_price, market, prices[:, index])
    return prices, profits


@kernel
def _price_link(
    link: Record, flow: float, mean_price: float, market: Market, prices: Floats
) -> float:
    time = delay(link, flow + link.background)[0]
    wanted = mean_price * flow - link_cost(link, market.mean_weight, flow, time)
    highest = idle_profit(link)
    for vehicle_class, weight in enumerate(market.weights):
        price = np.inf
        if admits(link, vehicle_class):
            price = max(mean_price + (weight - market.mean_weight) * time, 0.0)
            if weight != market.mean_weight:
                price = price_for_profit(link, weight, wanted, price, market.most, flow)
            highest = max(highest, profit(link, weight, price, market.most, flow)[0])
        prices[vehicle_class] = price
    return highest
