"""From a program's fractional lots to a valid plan: round them, and leave room where that fails.

A MILP solver takes seconds over a few hundred whole lots. Rounding takes a moment, but it can
overfill a line or a store, or use up a component. The linear program is then solved again with a
margin in those places.
"""

from dataclasses import replace

import numpy as np

from mss_xl.model.evaluate import evaluate
from mss_xl.model.problem import Problem
from mss_xl.model.rules.stock import overstock
from mss_xl.model.schedule import Schedule
from mss_xl.planning.formulation.lot_sizing import LotModel
from mss_xl.planning.heuristics.rounding import rounded, rounded_up
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.plant.failure import Floats


def offer_with_margins(
    worker: Worker, model: LotModel, values: Floats, loads: Floats
) -> Schedule | None:
    """Offer a solution, rounded. Returns the best valid plan that it gave. It changes the model."""
    problem, program, best, found = worker.problem, model.program, worker.best, None
    decided = np.flatnonzero(program.integer)
    program.fix(decided, values[decided].round())
    cost, objective = program.cost.copy(), float(program.cost @ values)
    for _ in range(worker.parameters.rounds_of_margins):
        wished = model.decisions(values, loads)
        plan = worker.offer(rounded(problem, wished))
        worker.spend(worker.parameters.effort_to_round_a_lot * plan.decisions.lots.size)
        found = plan if plan.beats(found) else found
        if found and not _has_lost_much(worker, found, objective, best):
            break
        upward = evaluate(problem, replace(wished, lots=rounded_up(problem, wished)))
        price = worker.parameters.price_of_a_margin * abs(objective)
        if not _add_margins(model, values, upward, plan, price):
            break
        if (solution := worker.solve(program, linear=True).values) is None:
            break
        values = solution
        if best and found and cost @ values[: len(cost)] >= to_beat(problem, best):
            break
    return found


def shortfall_price(problem: Problem, best: Schedule) -> float:
    """A price on shortfall at which all of a plan's shortfall outweighs its whole cost."""
    least = 1e-4 * (problem.arrays.shortfall_rate * problem.arrays.demand).sum()
    return 10 * (abs(best.costs.total) or 1) / max(best.shortfall, least) if best.shortfall else 0.0


def to_beat(problem: Problem, best: Schedule) -> float:
    """The objective that a solution must be under to be a better plan."""
    value = _objective_of(problem, best, best)
    return value - 1e-7 * abs(value)


def _objective_of(problem: Problem, plan: Schedule, best: Schedule) -> float:
    cost = plan.costs.total - plan.costs.load_change
    return cost + shortfall_price(problem, best) * plan.shortfall


def _has_lost_much(worker: Worker, plan: Schedule, objective: float, best: Schedule | None) -> bool:
    """Whether rounding has lost much of what a solution would gain on the best plan."""
    if best is None:
        return plan.shortfall > 0
    gain = to_beat(worker.problem, best) - objective
    loss = _objective_of(worker.problem, plan, best) - objective
    falls_short = plan.shortfall > best.shortfall
    return gain > 0 and (falls_short or loss > worker.parameters.worth_a_margin * gain)


def _add_margins(
    model: LotModel, values: Floats, upward: Schedule, plan: Schedule, price: float
) -> bool:
    """Move the solution away from each limit by as much as rounding passes it. False if none is.

    `upward` has its lots rounded up, and `plan` has them cut back to fit. A margin that can't be
    kept is given up, at the price.
    """
    program, needs, lines = model.program, model.problem.requirements, upward.lines
    overload = (lines.work - lines.room) * lines.is_overloaded
    work = model.problem.capacity.work(values[model.lot] * model.unit)
    lack = (-needs.supply(upward.decisions.lots)).clip(0)
    surplus = overstock(model.problem, plan)
    stock, rows = values[model.stock], program.row_count
    for term, now, excess in (
        (model.work, work, overload),
        ((-1, model.stock), -stock, lack),
        ((1, model.stock), stock, surplus),
    ):
        is_passed = excess > 0
        given_up = program.variables(excess.shape, upper=is_passed, cost=price * is_passed)
        terms = term, (-excess, given_up)
        program.require("margin", *terms, at_most=now - excess, where=is_passed)
    return program.row_count > rows
