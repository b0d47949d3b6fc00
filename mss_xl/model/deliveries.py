"""When each order is ready under a plan."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from mss_xl.model.clock import day_of
from mss_xl.model.flows import Flows
from mss_xl.model.orders import Dated
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Flags, Indices
from mss_xl.model.rules.stock import wanted
from mss_xl.model.rules.timing import laid_out
from mss_xl.model.schedule import Schedule
from mss_xl.plant.failure import Floats

NEVER = -1


@dataclass(frozen=True, eq=False)
class Deliveries:
    """When each order is ready, and how much of it is late or given up.

    Arrays have an element for each order, by product and in the order of serving. Demand that no
    order covers, such as a grid's, is one unnamed order for its product and period.
    """

    problem: Problem
    queue: Dated
    """Product, period and wall time at which it is due (infinite at the period's end), quantity."""
    order: Indices
    """Its place in the problem's orders, or UNNAMED."""
    given_up: Floats
    level: Floats
    """What its product's customers must have had in all, for this order to be complete."""
    late: Floats
    """Its units that miss the time for which they are priced."""
    ready_period: Indices
    """NEVER where it is not complete by the end of the plan."""
    ready_wall: Floats
    is_overdue: Flags
    """Whether it was late before the plan begins."""
    days_late: Floats
    """Whole days from its day to the day on which it is ready, or to the end of the plan."""

    @property
    def is_late(self) -> Flags:
        return (self.late > 0) | self.is_overdue

    def due_day(self, n: int) -> date | None:
        """The day on which an order is due; None in an undated plan."""
        return self.problem.order_book.due_day(n)

    def ready_day(self, n: int) -> date | None:
        """The day on which an order is complete; None if never, or in an undated plan."""
        first = self.problem.periods[self.ready_period[n]].first_day
        if first is None or self.ready_period[n] == NEVER:
            return None
        return first + timedelta(days=int(day_of(self.ready_wall[n])))


def deliveries(problem: Problem, schedule: Schedule) -> Deliveries:
    """When each order is ready under a schedule.

    Under Rough cut, what a period makes is ready at its end.
    """
    book, clock = problem.order_book, problem.capacity.clock
    (queue, order), decisions = book.queue, laid_out(problem, schedule.decisions)
    at, is_timed = (queue.product, queue.period), np.isfinite(queue.wall)
    supply = problem.requirements.supply(decisions.lots)
    asked = queue.only(is_timed)
    flows = Flows(problem, decisions, supply, np.isin(range(len(supply)), queue.product), asked)
    noise, by_end = flows.noise[queue.product], wanted(problem, decisions.lost)
    delivered = by_end - schedule.backorders

    there = delivered[at]
    there[is_timed] = np.minimum(flows.free_when_asked, there[is_timed])
    before = np.column_stack([np.zeros(len(supply)), by_end[:, :-1]])[at]
    may_go = queue.quantity * ~book.is_backlog
    given_up = _given_up(queue, may_go, decisions.lost, there - before)
    kept = queue._replace(quantity=queue.quantity - given_up)
    level = before + kept.so_far
    late = np.clip(level - there, 0, kept.quantity)
    late *= late > noise

    period, wall = flows.reaches(queue.product, level)
    if problem.settings.rough_cut:
        period, wall = _reached_at_ends(problem, schedule, queue.product, level - noise)
    wall = np.minimum(np.maximum(wall, (clock.now + 1e-6) * (period == 0)), clock.span[period])
    is_overdue = book.overdue
    # What arrives as a period begins is ready on that day, not on the one before.
    ready = clock.begins[period] + np.where(period == NEVER, clock.span[-1], wall.clip(1e-6))
    days = np.maximum(day_of(ready) - day_of(book.due_hours), 1) * ((late > 0) | is_overdue)
    return Deliveries(problem, queue, order, given_up, level, late, period, wall, is_overdue, days)


def _given_up(queue: Dated, may_go: Floats, lost: Floats, there: Floats) -> Floats:
    """A period's lost sales fall first on what would be late, and then on its last orders."""
    given_up = np.zeros(len(there))
    for product, t in np.argwhere(lost > 0).tolist():
        first, last = np.searchsorted(queue.product, [product, product + 1])
        own = first + np.flatnonzero(queue.period[first:last] == t)
        left, kept = lost[product, t], 0.0
        for n in own:
            given_up[n] = np.clip(kept + queue.quantity[n] - there[n], 0, min(left, may_go[n]))
            left, kept = left - given_up[n], kept + queue.quantity[n] - given_up[n]
        for n in own[::-1]:
            more = min(left, may_go[n] - given_up[n])
            given_up[n], left = given_up[n] + more, left - more
    return given_up


def _reached_at_ends(
    problem: Problem, schedule: Schedule, product: Indices, level: Floats
) -> tuple[Indices, Floats]:
    supply = problem.requirements.supply(schedule.decisions.lots)
    free = np.minimum.accumulate(supply[:, ::-1], axis=1)[:, ::-1]
    period = np.full(len(product), NEVER)
    for t in reversed(range(free.shape[1])):
        period[free[product, t] >= level] = t
    return period, problem.capacity.clock.span[period]
