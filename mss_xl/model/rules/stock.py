"""Stock: what is held, owed, late and given up. Parents are served first, then customers."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mss_xl.mip.program import every, shifted
from mss_xl.model.clock import DAY
from mss_xl.model.decisions import Decisions
from mss_xl.model.flows import Flows
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import ceil_to, slack
from mss_xl.model.rules import broken, priced
from mss_xl.model.rules.variables import Variables
from mss_xl.model.schedule import Schedule
from mss_xl.plant.failure import Floats


class Balance(NamedTuple):
    """The fields of a `Schedule` that follow from supply and demand."""

    inventory: Floats
    backorders: Floats
    missed: Floats
    days_late: float
    shortages: tuple[tuple[int, int], ...]
    shortfall: float


def wanted(problem: Problem, lost: Floats) -> Floats:
    """All that customers have asked for by each period's end, less what is given up."""
    return problem.arrays.backlog[:, None] + (problem.arrays.demand - lost).cumsum(axis=1)


def balance(problem: Problem, decisions: Decisions) -> Balance:
    """The stock and backorders that decisions lead to.

    Customers get what parents will never need, as soon as it is there.
    """
    data, needs = problem.arrays, problem.requirements
    supply, asked = needs.supply(decisions.lots), wanted(problem, decisions.lost)
    may_wait = data.most_owed.any(axis=1, keepdims=True)
    free = np.where(may_wait, np.minimum.accumulate(supply[:, ::-1], axis=1)[:, ::-1], supply)
    shortages = {(product, t) for product, t in np.argwhere(supply < 0).tolist()}
    noise, flows = slack(asked + needs.taken(decisions.lots).cumsum(axis=1)), None
    if decisions.runs is not None and problem.is_timed:
        due, followed = problem.order_book.due, needs.is_component.copy()
        followed[due.product] = True
        flows = Flows(problem, decisions, supply, followed, due)
        free, shortages = flows.free_at_ends(supply), flows.shortages()
    backorders = np.where(asked - free > noise, asked - free, 0.0)
    inventory = np.where(supply - asked + backorders > noise, supply - asked + backorders, 0.0)
    missed, days_late = np.zeros(supply.shape), 0.0
    if flows is not None:
        missed, days_late = _missed_days(problem, decisions.lost, flows, asked - backorders)
    shortfall = priced(data.shortfall_rate, backorders) + priced(data.lateness_rate, missed)
    return Balance(
        inventory, backorders, missed, days_late, tuple(sorted(shortages)), float(shortfall)
    )


def _missed_days(
    problem: Problem, lost: Floats, flows: Flows, delivered: Floats
) -> tuple[Floats, float]:
    """What is given up comes off a period's first orders, which leaves the fewest units late."""
    due, clock = problem.order_book.due, problem.capacity.clock
    at = due.product, due.period
    before = np.column_stack([np.zeros(len(lost)), wanted(problem, lost)[:, :-1]])[at]
    so_far = (problem.order_book.due_so_far - lost[at]).clip(0)
    level, quantity = before + so_far, np.minimum(due.quantity, so_far)
    late = np.clip(level - flows.free_when_asked, 0, quantity)
    late *= late > flows.noise[due.product]
    missed = np.zeros(lost.shape)
    within = late - np.clip(level - delivered[at], 0, quantity)
    np.add.at(missed, at, within * (within > flows.noise[due.product]))

    period, wall = flows.reaches(due.product, level)
    ready = np.where(period < 0, clock.begins[-1] + clock.span[-1], clock.begins[period] + wall)
    days = np.ceil((ready - clock.begins[due.period] - due.wall) / DAY - 1e-9)
    return missed, float(days[late > 0].sum())


def costs(problem: Problem, schedule: Schedule) -> dict[str, Floats]:
    return stock_costs(problem, schedule.inventory, schedule.late, schedule.backorders) | {
        "lost_sales": priced(problem.arrays.lost_sale_cost, schedule.decisions.lost)
    }


def stock_costs(problem: Problem, held: Floats, late: Floats, owed: Floats) -> dict[str, Floats]:
    """The costs of what is held, late and owed.

    The amounts are by product and period, of one plan or of many replays.
    """
    data = problem.arrays
    unsafe = np.maximum(data.safety_stock[:, None] - held * (owed <= 0), 0)
    return {
        "holding": priced(data.holding_cost, held),
        "backorder": priced(data.backorder_cost, late),
        "safety_stock": priced(data.safety_stock_cost, unsafe),
    }


def faults(problem: Problem, schedule: Schedule) -> Iterator[str]:
    data, lost = problem.arrays, schedule.decisions.lost
    products = [product.name for product in problem.products]
    is_short = schedule.late > data.most_owed * (1 + 1e-11)
    for item, t in schedule.shortages:
        if item < len(products):
            is_short[item, t] = True
    rules = {
        "it is late but may never be": is_short,
        "there is more than Max stock": overstock(problem, schedule) > 0,
        "that demand can't be given up": (lost < 0)
        | (lost > data.most_lost + slack(data.most_lost)),
    }
    yield from broken(problem, products, rules)


def space(problem: Problem, lots: Floats, net_stock: Floats) -> Floats:
    """By product and period: how much more Max stock allows. It is negative past the limit."""
    return problem.requirements.stock_limit(lots) - net_stock


def overstock(problem: Problem, schedule: Schedule) -> Floats:
    """By product and period: how far the stock passes its limit, beyond rounding."""
    excess = -space(problem, schedule.decisions.lots, schedule.inventory)
    return np.where(excess > 100 * slack(schedule.inventory), excess, 0.0)


def most_owed(model: Variables) -> Floats:
    """The most that a solution can owe. Parents may take all of a component from its customers."""
    data, needs = model.problem.arrays, model.problem.requirements
    asked = wanted(model.problem, 0 * data.demand)
    most = np.where(needs.is_component[:, None], asked, needs.open_demand.clip(0))
    return np.minimum(most, data.most_owed) * ((data.shortfall_rate == 0) | (model.shortfall > 0))


def add_rows(model: Variables, owed: Floats) -> None:
    """Add the rows of the stock rules to a program. `owed` is what `most_owed` gives."""
    data, program, needs = model.problem.arrays, model.program, model.problem.requirements
    shape, uses = data.demand.shape, needs.use_route
    most_stock, is_first = needs.stock_limit(needs.fixed_lots), np.arange(shape[1]) == 0
    least = np.minimum(_left_by_whole_lots(model.problem) * (owed == 0), most_stock)
    model.stock = program.variables(shape, lower=least, upper=most_stock, cost=data.holding_cost)
    model.owed = program.variables(shape, upper=owed, cost=data.backorder_cost)
    model.lost = program.variables(shape, upper=data.most_lost, cost=data.lost_sale_cost)
    program.equate(
        "stock balance",
        *((1, model.stock), (-1, shifted(model.stock, 1))),
        *((-1, model.owed), (1, shifted(model.owed, 1))),
        (-1, model.lost),
        model.arrivals(-1, every(model.lot)),
        (needs.use_quantity[:, None] * model.unit[uses], model.lot[uses], needs.use_component),
        to=data.initial_stock[:, None] * is_first + data.receipts - data.demand,
        where=every(model.stock),
    )
    program.require(
        "parents can't take back what customers have got",
        *((1, model.owed), (-1, shifted(model.owed, 1)), (1, model.lost)),
        at_most=data.backlog[:, None] * is_first + data.demand,
        where=needs.is_component[:, None] & (owed > 0),
    )
    program.require(
        "shortfall",
        (data.shortfall_rate, model.owed),
        at_most=model.shortfall * (1 + 1e-10),
        where=data.shortfall_rate.any() and 0 < model.shortfall < math.inf,
        linking=True,
    )
    _add_safety_stock(model)
    _add_max_stock(model)


def _left_by_whole_lots(problem: Problem) -> Floats:
    """The least stock of an end product that owes nothing, since its lots come in steps."""
    needs = problem.requirements
    left = ceil_to(needs.open_demand, needs.lot_step[:, None]) - needs.open_demand
    is_plain = ~needs.is_component & ~problem.arrays.may_give_up.any(axis=1)
    return np.where(is_plain[:, None] & (left > 1e-6 * needs.lot_step[:, None]), left, 0)


def _add_safety_stock(model: Variables) -> None:
    data, program, rule = model.problem.arrays, model.program, "Safety stock"
    safety, most = data.safety_stock[:, None] * every(model.stock), program.upper[model.owed]
    model.unsafe = program.variables(safety.shape, upper=safety, cost=data.safety_stock_cost)
    program.require(rule, (1, model.stock), (1, model.unsafe), at_least=safety, where=safety > 0)
    # Stock is no safety stock while anything is owed. That needs saying where holding both would
    # pay, and for a component, which may be held for its parents.
    is_component = model.problem.requirements.is_component[:, None]
    tempting = data.safety_stock_cost > (data.holding_cost + data.backorder_cost) * ~is_component
    tempting &= (safety > 0) & (most > 0)
    late = program.variables(safety.shape, upper=tempting, integer=tempting)
    program.require(rule, (1, model.owed), (-most, late), at_most=0, where=tempting)
    program.require(rule, (1, model.unsafe), (-safety, late), at_least=0, where=tempting)


def _add_max_stock(model: Variables) -> None:
    """A component's unavoidable stock may pass the limit only while none of its lots arrive."""
    routing, needs = model.problem.routing, model.problem.requirements
    limit, max_stock = model.program.upper[model.stock], model.problem.arrays.max_stock[:, None]
    is_over = needs.is_component[:, None] & (limit > max_stock)
    allowance = np.where(is_over, needs.unavoidable_stock, 0) - np.where(is_over, max_stock, 0)
    model.program.require(
        "Max stock",
        (1, model.stock[routing.product]),
        (allowance[routing.product], shifted(model.setups.has_lot, routing.lead_time)),
        at_most=limit[routing.product],
        where=is_over[routing.product] & (shifted(needs.is_free, routing.lead_time) > 0),
    )
