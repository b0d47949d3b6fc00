"""Mends what cutting lots leaves behind: parts that nobody takes, and demand that can't be met."""

import itertools

import numpy as np

from mss_xl.model.problem import Problem
from mss_xl.model.rules.lots import NEGLIGIBLE, LotSizes, needless
from mss_xl.model.rules.stock import space
from mss_xl.plant.failure import Floats


def trimmed(problem: Problem, lots: Floats, lost: Floats) -> Floats:
    """The lots, less the components that nobody takes or that would pass Max stock."""
    needs, sizes, lots = problem.requirements, LotSizes(problem), lots.copy()
    for level in range(1, needs.level.max() + 1):
        is_own = needs.level == level
        overstock = -space(problem, lots, needs.net_stock(lots, lost))
        for product in np.flatnonzero(is_own & (overstock > NEGLIGIBLE).any(axis=1)).tolist():
            _cut_to_max_stock(problem, sizes, lots, product, overstock[product])
        excess = needless(problem, lots) * is_own
        for product in np.flatnonzero(excess).tolist():
            _cut_last_lots(problem, sizes, lots, product, excess[product])
    return lots


def _cut_to_max_stock(
    problem: Problem, sizes: LotSizes, lots: Floats, product: int, excess: Floats
) -> None:
    routing = problem.routing
    for t, route in itertools.product(range(lots.shape[1]), routing.routes_of(product)):
        made_in = t - routing.lead_time[route]
        if made_in >= 0 and excess[t] > 0 and problem.requirements.is_free[route, made_in]:
            lot = sizes.down(route, lots[route, made_in] - excess[t])
            excess[t:] -= lots[route, made_in] - lot
            lots[route, made_in] = lot


def _cut_last_lots(
    problem: Problem, sizes: LotSizes, lots: Floats, product: int, excess: float
) -> None:
    own = (lots > 0) & problem.requirements.is_free & (problem.routing.product == product)[:, None]
    for t, route in np.argwhere(own.T)[::-1]:
        # The excess is beyond the need plus a smallest lot, so one that small can go.
        lot = sizes.down(route, lots[route, t] - excess)
        excess, lots[route, t] = excess - (lots[route, t] - lot), lot
        if excess <= 1e-9:
            break


def lost_sales(problem: Problem, lots: Floats, wished: Floats) -> Floats:
    """Give up what was wished, and as late as possible whatever else may not be owed."""
    data = problem.arrays
    if not data.may_give_up.any():
        return wished
    lost, most = wished.copy(), data.most_lost
    may_owe = (data.most_owed > 0) & (data.shortfall_rate == 0)
    owed = (-problem.requirements.net_stock(lots, lost)).clip(0) * ~may_owe
    for t in np.flatnonzero(owed.any(axis=0)):
        left = (owed[:, t] - (lost - wished)[:, : t + 1].sum(axis=1)).clip(0)
        room = (most - lost)[:, t::-1]
        lost[:, t::-1] += (left[:, None] - (room.cumsum(axis=1) - room)).clip(0, room)
    return lost
