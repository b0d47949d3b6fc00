"""Mends what cutting lots leaves behind: parts that nobody takes, and demand that can't be met."""

import itertools
from dataclasses import replace

import numpy as np

from mss_xl.model.decisions import Decisions
from mss_xl.model.problem import Problem
from mss_xl.model.rules.lots import LotSizes, needless
from mss_xl.model.rules.stock import space
from mss_xl.plant.failure import Floats


def without_needless_stock(problem: Problem, lots: Floats) -> Floats:
    """Where a parent got less than was wished, its components' last lots shrink too."""
    routing, needs, sizes = problem.routing, problem.requirements, LotSizes(problem)
    for level in range(1, needs.level.max() + 1):
        excess = needless(problem, lots) * (needs.level == level)
        for product in np.flatnonzero(excess):
            left = excess[product]
            own = (lots > 0) & needs.is_free & (routing.product == product)[:, None]
            for t, route in np.argwhere(own.T)[::-1]:
                # The excess is beyond the need plus a smallest lot, so one that small can go.
                lot = sizes.down(route, lots[route, t] - left)
                left, lots[route, t] = left - (lots[route, t] - lot), lot
                if left <= 1e-9:
                    break
    return lots


def within_max_stock(problem: Problem, totals: Decisions) -> Decisions:
    """Make less of the components that a parent's cut has left over, where they pass Max stock."""
    routing, needs, sizes = problem.routing, problem.requirements, LotSizes(problem)
    lots = totals.lots.copy()
    for level in range(1, needs.level.max() + 1):
        excess = -space(problem, lots, needs.net_stock(lots, totals.lost))
        for product in np.flatnonzero((needs.level == level) & (excess > 0).any(axis=1)).tolist():
            for t, route in itertools.product(range(lots.shape[1]), routing.routes_of(product)):
                made_in = t - routing.lead_time[route]
                if made_in >= 0 and excess[product, t] > 0 and needs.is_free[route, made_in]:
                    lot = sizes.down(route, lots[route, made_in] - excess[product, t])
                    excess[product, t:] -= lots[route, made_in] - lot
                    lots[route, made_in] = lot
    return replace(totals, lots=lots)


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
