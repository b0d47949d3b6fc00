"""Costs that every plan of a problem pays."""

import numpy as np

from mss_xl.model.problem import Problem
from mss_xl.model.quantities import sum_by
from mss_xl.plant.failure import Floats


def unavoidable_cost(problem: Problem, shortfall: float) -> float:
    """The production cost that every plan with this shortfall or less pays; 0 if in doubt."""
    unit_cost, fixed_lots = problem.routing.unit_cost, problem.requirements.fixed_lots
    if (unit_cost < 0).any():
        return 0.0
    return float(unavoidable_by_product(problem, shortfall).sum() + (unit_cost * fixed_lots).sum())


def unavoidable_by_product(problem: Problem, shortfall: float) -> Floats:
    """The same for each product's lots that are not fixed, where no unit costs less than 0."""
    data, routing, needs = problem.arrays, problem.routing, problem.requirements
    may_owe = shortfall / data.shortfall_weight if problem.settings.meet_all_demand else np.inf
    due = needs.open_demand[:, -1] - data.most_lost.sum(axis=1)
    due += needs.taken(needs.fixed_lots).sum(axis=1) - np.minimum(data.most_owed[:, -1], may_owe)
    is_never_bought = (routing.by_product(routing.is_bought) == 0)[needs.parent]
    units = due.clip(0)
    for _ in range(needs.level.max()):
        taken = needs.quantity * units[needs.parent] * is_never_bought
        units = (due + sum_by(needs.component, taken, len(due))).clip(0)
    cheapest = np.full(len(due), np.inf)
    np.minimum.at(cheapest, routing.product, routing.unit_cost.min(axis=1))
    return cheapest * units


def lowest_conceivable_cost(problem: Problem) -> float:
    """A bound that needs no search: 0, unless an Extra cost makes some unit cost less than that."""
    routing, needs = problem.routing, problem.requirements
    most = np.where(needs.is_free, needs.most_ever_made()[routing.product, None], needs.fixed_lots)
    return float((np.minimum(routing.unit_cost, 0) * most).sum()) + 0.0
