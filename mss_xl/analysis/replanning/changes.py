"""How a plan differs from the released one: later orders, and locked rows that it can't keep."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from mss_xl.model.deliveries import Deliveries
from mss_xl.model.findings import Finding
from mss_xl.model.numbering import Placed
from mss_xl.model.plan import Plan
from mss_xl.model.plan_rows import PlanRow
from mss_xl.model.problem import Problem
from mss_xl.model.ranges import show
from mss_xl.model.released_dates import DaysLate, days_late_in
from mss_xl.model.rules.changeovers import time_to_add
from mss_xl.model.rules.stability import moved_jobs, out_of_order
from mss_xl.model.rules.stock import space
from mss_xl.model.runs import NONE
from mss_xl.model.validation.factory import cell


class Lateness(NamedTuple):
    """An order's days late in an earlier plan, and now. `due` is a day, or else a period."""

    order: str | None
    product: str
    due: date | str
    was: float
    now: float


def released_rows(problem: Problem) -> list[PlanRow]:
    """All released rows, those before Plan from too.

    The past ones say how late today's overdue orders were to be.
    """
    return [*problem.past.rows, *problem.released]


def lateness_changes(deliveries: Deliveries, earlier: Sequence[PlanRow]) -> list[Lateness]:
    """The orders whose days late differ from those that an earlier plan's rows give."""
    problem, queue = deliveries.problem, deliveries.queue
    was, overdue = days_late_in(earlier, problem)
    late = {key[1] for key in was}
    was_late = np.array([product.name in late for product in problem.products])
    now = DaysLate()
    for n in np.flatnonzero((deliveries.days_late > 0) | was_late[queue.product]).tolist():
        key = problem.order_book.key(n)
        now[key] = max(now.get(key, 0), float(deliveries.days_late[n]))
    # Without dates, an overdue order is due anew in the first period, which makes it less late.
    return [
        Lateness(*key, was.get(key, 0), days)
        for key, days in now.items()
        if days != was.get(key, 0) and not was.get(key, 0) < days <= overdue.get(key, 0)
    ]


def unkept_locks(plan: Plan) -> Iterator[Finding]:
    """A warning for each locked row that the plan departs from, with the reason."""
    problem, decisions = plan.problem, plan.timed.decisions
    if not plan.timed.unkept or decisions.runs is None:
        return
    stability, runs = problem.stability, decisions.runs
    missing, moved = stability.missing(decisions.lots), moved_jobs(problem, decisions)
    late = out_of_order(problem, runs)
    overtaken = set(zip(runs.step[late].tolist(), runs.period[late].tolist(), strict=True))
    numbers = {id(row): number for number, row in enumerate(problem.released)}
    for placed in stability.locked_rows:
        row, t, _, route, step, job = placed
        where = f" on {row.line}" if row.line else ""
        if job in moved:
            period = problem.periods[decisions.maintenance[job]].name
            text = f"{row.name}{where} is locked in {row.period}, but was moved to {period}, since "
            text += "the line lacks the time."
        elif job == NONE and missing[route, t]:
            text = f"{show(stability.locked[route, t])} of {row.product}{where} are locked in "
            text += f"{row.period}, but the plan has {show(decisions.lots[route, t])}, since "
            text += f"{_reason(plan, placed, missing[route, t])}."
            missing[route, t] = 0
        elif (step, t) in overtaken:
            text = f"{row.product}{where} is locked in {row.period}, but now runs later in that "
            text += "period, since no timing was found for the released order of runs."
            overtaken.remove((step, t))
        else:
            continue
        place = cell(problem, "released", numbers[id(row)], "quantity")
        yield Finding(text, "Tell the floor, or remove the cause and solve again.", place)


def _reason(plan: Plan, placed: Placed, missing: float) -> str:
    problem, schedule, (_, t, _, route, _, _) = plan.problem, plan.timed, placed
    routing, needs, product = problem.routing, problem.requirements, problem.routing.product[route]
    if not needs.is_free[route, t]:
        return f"that lot is fixed at {show(routing.fixed_lot[route, t])}"
    if not needs.may_be_made[route, t]:
        return "it would arrive after the last period"
    lines, capacity = schedule.lines, problem.capacity
    spare = (capacity.room(lines.throughput, lines.stopped_time) - lines.work).clip(0)
    speed, setting_up = capacity.speed(lines.throughput), time_to_add(problem, schedule)
    for step in routing.steps_of(route):
        line, setup = routing.step_line[step], setting_up[routing.step_setup[step], t]
        needed = capacity.step_work(step, missing) + setup * speed[line, t] if setup < np.inf else 0
        if spare[line, t] < needed:
            offered = capacity.offered[line, t]
            unit = problem.settings.time_unit
            return f"{routing.line_names[line]} is full: it has {offered:,.4g} {unit}"
    supply = needs.supply(schedule.decisions.lots)
    uses = np.flatnonzero(needs.use_route == route)
    names = [problem.products[component].name for component in needs.use_component[uses]]
    for use, name in zip(uses, names, strict=True):
        if supply[needs.use_component[use], t] < missing * needs.use_quantity[use]:
            return f"there is too little {name} by then"
    free = space(problem, schedule.decisions.lots, schedule.inventory)
    if missing > free[product, t + routing.lead_time[route] :].min():
        return f"more would pass its Max stock of {show(problem.arrays.max_stock[product])}"
    if names:
        return f"its components ({', '.join(names)}) are not there early enough in that period"
    return "no plan was found that keeps it beside the rules for lots and changeovers"
