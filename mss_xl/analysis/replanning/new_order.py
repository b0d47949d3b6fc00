"""A problem with one more order, and what a plan for it does to the others."""

from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from mss_xl.model.clock import DAY
from mss_xl.model.decisions import Decisions
from mss_xl.model.deliveries import NEVER, Deliveries, deliveries
from mss_xl.model.evaluate import evaluate
from mss_xl.model.factory import Line, Order
from mss_xl.model.orders import UNNAMED
from mss_xl.model.plan import Plan
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import Schedule, shortfall_tolerance

LATE_UNIT = 10
"""How many lots' cost one late unit is worth, where nothing is to be late."""
BARRED = 1e3
"""How many times dearer overtime gets where a plan is to do without it."""


class Due(NamedTuple):
    """A period, and in a dated plan a day in it."""

    period: int
    day: date | None


def possible_dues(problem: Problem) -> list[Due]:
    """The times at which a new order may be due: every day from Plan from on.

    Without dates, or under Rough cut, every period's end.
    """
    if not problem.is_dated or problem.settings.rough_cut:
        return [Due(t, period.last_day) for t, period in enumerate(problem.periods)]
    clock, dues = problem.capacity.clock, list[Due]()
    for t, period in enumerate(problem.periods):
        assert period.first_day
        days = range(int(clock.now // DAY) * (t == 0), round(clock.span[t] / DAY))
        dues += [Due(t, period.first_day + timedelta(day)) for day in days]
    return dues


def with_order(problem: Problem, product: str, quantity: float, due: Due) -> Problem:
    """The problem with one more order, which is its last."""
    products = list(problem.products)
    p = problem.routing.product_numbers[product]
    demand = problem.arrays.demand[p].tolist()
    demand[due.period] += quantity
    products[p] = replace(products[p], demand=demand)
    order = Order(product, quantity, due.day, period=problem.periods[due.period].name)
    return replace(problem, products=products, orders=[*problem.orders, order])


def as_promised(plan: Plan) -> Problem:
    """The plan's problem, in which no order may be later than the plan has it, at any price.

    A late order is due when the plan has it ready, and what the plan gives up is no demand.
    """
    problem, served = plan.problem, plan.deliveries
    queue, last = served.queue, len(problem.periods) - 1
    units = queue.quantity - served.given_up
    owed = plan.schedule.backorders[:, -1].copy()
    for n in np.flatnonzero(served.ready_period == NEVER)[::-1]:
        never = min(units[n], owed[queue.product[n]])
        units[n], owed[queue.product[n]] = units[n] - never, owed[queue.product[n]] - never
    demand, orders = np.zeros(problem.arrays.demand.shape), []
    for n in np.flatnonzero(units > 1e-9).tolist():
        t, day = queue.period[n], served.due_day(n)
        if served.is_late[n]:
            t, day = served.ready_period[n], served.ready_day(n)
            t = last if t == NEVER else t
        demand[queue.product[n], t] += units[n]
        name = problem.products[queue.product[n]].name
        orders.append(Order(name, float(units[n]), day, period=problem.periods[t].name))
    lots = max(int(np.count_nonzero(plan.schedule.decisions.lots)), 1)
    per_lot = abs(plan.total_cost) / lots + problem.stability.replanning_cost + 1
    products = [
        replace(
            product,
            demand=demand[p].tolist(),
            initial_stock=max(product.initial_stock, 0),
            backorders=True,
            backorder_cost=LATE_UNIT * per_lot + float(problem.arrays.backorder_cost[p].max()),
            lost_sale_cost=None,
            safety_stock_cost=problem.arrays.safety_stock_cost[p].tolist(),
        )
        for p, product in enumerate(problem.products)
    ]
    settings = replace(problem.settings, meet_all_demand=True)
    return replace(problem, products=products, orders=orders, settings=settings)


def without_more_overtime(problem: Problem, base: Schedule) -> Problem:
    """The problem in which no line works more overtime than in `base`.

    Where Shifts offer the overtime, its limit can't be lowered, so it gets a price instead.
    """
    lines = {(line.name, line.period): line for line in problem.lines}
    capacity = problem.capacity
    for line, t in np.argwhere(capacity.overtime_limit > 0).tolist():
        key, used = (problem.routing.line_names[line], problem.periods[t].name), base.lines.overtime
        cost = None if used[line, t] else BARRED * (1 + float(capacity.overtime_cost[line, t]))
        row = lines.get(key, Line(*key))
        lines[key] = replace(
            row, overtime_limit=float(used[line, t]), overtime_cost=cost or row.overtime_cost
        )
    return replace(problem, lines=list(lines.values()))


def keeps_every_promise(problem: Problem, schedule: Schedule, base: Plan) -> bool:
    """Whether the new order is on time, no other is later, and what is locked is kept."""
    before = base.timed
    if schedule.violations or schedule.unkept > before.unkept * (1 + 1e-9):
        return False
    owed = schedule.backorders[:, -1] - before.backorders[:, -1]
    if owed.max() > shortfall_tolerance(before.backorders[:, -1].max()):
        return False
    was, now = _outcomes(base.deliveries), _outcomes(deliveries(problem, schedule))
    return all(
        days <= earlier[0] and given_up <= earlier[1] + 1e-6
        for key, (days, given_up) in now.items()
        for earlier in [was.get(key, (0, 0))]
    )


def pays_to_be_on_time(problem: Problem, decisions: Decisions, base: Plan) -> bool:
    """Whether the new order is on time, and lateness as a whole has not grown."""
    schedule = evaluate(problem, decisions)
    served, before = deliveries(problem, schedule), base.timed
    own = served.order == len(problem.orders) - 1
    was, now = (each.costs.backorder + each.costs.lost_sales for each in (before, schedule))
    return not (
        schedule.violations
        or (served.late + served.given_up)[own].any()
        or schedule.shortfall > before.shortfall + shortfall_tolerance(before.shortfall)
        or now > was * (1 + 1e-9)
    )


def _outcomes(served: Deliveries) -> dict[tuple[int, ...], tuple[float, float]]:
    """The days late and the units given up, of the orders that have either."""
    queue, found = served.queue, dict[tuple[int, ...], tuple[float, float]]()
    for n in np.flatnonzero((served.days_late > 0) | (served.given_up > 0)).tolist():
        own = int(served.order[n])
        key = (own,) if own != UNNAMED else (int(queue.product[n]), int(queue.period[n]))
        days, given_up = found.get(key, (0, 0))
        found[key] = max(days, served.days_late[n]), given_up + served.given_up[n]
    return found
