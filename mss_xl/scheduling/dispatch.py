"""Makes any decisions into runs that the lines can follow, without a search."""

import math
from dataclasses import replace

import numpy as np

from mss_xl.model.decisions import Decisions, decide, decide_runs, with_every_job
from mss_xl.model.evaluate import evaluate
from mss_xl.model.problem import Problem
from mss_xl.model.rules.changeovers import least_run
from mss_xl.model.rules.lots import LotSizes
from mss_xl.model.rules.timing import laid_out
from mss_xl.model.runs import Runs
from mss_xl.model.schedule import Schedule
from mss_xl.planning import greedy_loads, quick_plans, rounded, rounded_up, trimmed
from mss_xl.plant.failure import Floats
from mss_xl.timing.timetable import Row, Steps, Timetable
from mss_xl.timing.worklist import overtime_worked, timed, worklist_of

LEAST_SHARE, PRECISION = 2**-16, 2**-30
"""Of what is wanted: the least that is worth making, and how exactly a lot is fitted."""
NEIGHBOURS = 40
"""Of so many lots that are alike in rank, the one with the cheapest changeover goes next."""
ROUNDINGS = 3
"""Lots that are cut leave parts over, which are trimmed before the next try."""


def first_plan(problem: Problem) -> Schedule:
    """The first of the quick plans that can be made valid, or else only the fixed lots.

    Where even those break a rule, it is the last of the quick plans.
    """
    loads = greedy_loads(problem, rough=True)
    for decisions in quick_plans(problem.totals, loads):
        if not (schedule := runnable(problem, decisions)).violations:
            return schedule
    idle = runnable(problem, decide(problem, problem.requirements.fixed_lots, loads))
    return schedule if idle.violations else idle


def topped_up(problem: Problem, plan: Schedule) -> Schedule:
    """The plan with larger lots for what it still owes at the end, as far as they fit."""
    totals = replace(plan.decisions, runs=None)
    lots = rounded_up(problem.totals, totals, more=plan.backorders[:, -1:])
    return runnable(problem, rounded(problem.totals, replace(totals, lots=lots)))


def dispatched(problem: Problem, decisions: Decisions) -> Decisions:
    """The decisions of `runnable`."""
    return runnable(problem, decisions).decisions


def runnable(problem: Problem, decisions: Decisions) -> Schedule:
    """Runs in the decisions' own order if that is valid. Else what doesn't fit waits a period.

    The result may still break a rule, such as a product that may never be late.
    """
    schedule = in_order(problem, decisions)
    if not schedule.violations:
        return schedule
    decisions = with_every_job(problem, decisions)
    opened = overtime_worked(problem, decisions)
    for _ in range(ROUNDINGS):
        cut = _Dispatcher(problem, decisions, opened).decisions()
        if not (schedule := _with_late_given_up(problem, cut)).violations:
            break
        lots = trimmed(problem, cut.lots, cut.lost)
        decisions = rounded(problem.totals, replace(cut, lots=lots, runs=None))
        opened = problem.capacity.clock.work
    return schedule


def in_order(problem: Problem, decisions: Decisions) -> Schedule:
    """The same lots as timed runs, in the decisions' own order. They may not fit."""
    decisions = with_every_job(problem, decisions)
    may_hold = decisions.runs is not None or not problem.is_sequenced
    if may_hold and not (schedule := evaluate(problem, laid_out(problem, decisions))).violations:
        return schedule
    worklist = worklist_of(problem, decisions)
    schedule = _with_late_given_up(problem, timed(problem, worklist))
    if problem.requirements.is_component[problem.order_book.due.product].any():
        parents_first = replace(worklist, first_call=0 * worklist.first_call)
        other = _with_late_given_up(problem, timed(problem, parents_first))
        return other if other.beats(None if schedule.violations else schedule) else schedule
    return schedule


def _with_late_given_up(problem: Problem, decisions: Decisions) -> Schedule:
    """Demand that may be lost, but never late, is lost as soon as it would be late."""
    data, schedule = problem.arrays, evaluate(problem, decisions)
    for t in np.flatnonzero((schedule.late * data.cannot_wait).any(axis=0)):
        lost = schedule.decisions.lost.copy()
        lost[:, t] = np.minimum(lost + schedule.late * data.cannot_wait, data.demand)[:, t]
        schedule = evaluate(problem, replace(decisions, lost=lost))
    return schedule


class _Dispatcher:
    """Goes period by period, components first, and gives each lot the largest size that fits."""

    def __init__(self, problem: Problem, wished: Decisions, opened: Floats) -> None:
        routing, needs = problem.routing, problem.requirements
        self._problem, self._wished, self._opened = problem, wished, opened
        self._steps, self._sizes = Steps(problem, wished.loads), LotSizes(problem)
        self._lots = wished.lots * routing.is_bought[:, None]
        self._behind = np.zeros(len(problem.products))
        """By product: what was wished for so far, and not made."""
        self._last_route: dict[int, int] = {}
        self._first_due = np.full(problem.arrays.demand.shape, np.inf)
        due = problem.order_book.due
        np.minimum.at(self._first_due, (due.product, due.period), due.wall)
        self._level = needs.level[routing.product].tolist()
        self._route_steps = [routing.steps_of(route) for route in range(len(routing.product))]

    def decisions(self) -> Decisions:
        problem, wished = self._problem, self._wished
        data, routing, needs = problem.arrays, problem.routing, problem.requirements
        set_up, rows = routing.current_setup.tolist(), list[Row]()
        held, owed = data.initial_stock.clip(0), data.backlog.copy()
        for t in range(len(problem.periods)):
            made_in = t - routing.lead_time
            arriving = routing.by_product(self._lots[range(len(made_in)), made_in] * (made_in >= 0))
            opening = held + data.receipts[:, t] - self._steps.dated_receipts[:, t] + arriving
            owed += data.demand[:, t] - wished.lost[:, t]
            promised = owed * needs.is_component * (data.most_owed[:, t] < owed)
            self._table = Timetable(self._steps, t, self._opened[:, t], set_up, opening - promised)
            self._fill(t)
            rows += self._table.rows
            if problem.carries_setups:
                set_up = [line.set_up for line in self._table.lines]
            held = np.array([self._table.left(p) for p in range(len(held))]) + promised
            delivered = np.minimum(held, owed)
            held, owed = held - delivered, owed - delivered
        return decide_runs(problem, Runs.of(rows), wished.loads, self._lots, wished.lost)

    def _fill(self, t: int) -> None:
        routing, needs = self._problem.routing, self._problem.requirements
        for job in np.flatnonzero(self._wished.maintenance == t).tolist():
            self._table.stop(job)
        routes = set(np.flatnonzero((self._wished.lots[:, t] > 0) & ~routing.is_bought).tolist())
        has_lot = set(routing.product[list(routes)].tolist())
        routes |= {
            route
            for product, route in self._last_route.items()
            if self._behind[product] > 1e-9
            and product not in has_lot
            and needs.may_be_made[route, t]
        }
        for route in sorted(routes):
            goes_on = self._is_set_up(self._route_steps[route][0])
            if goes_on and self._has_parts(route, self._wished.lots[route, t]):
                self._run(route, t)
                routes.remove(route)
        alike: dict[tuple, list[int]] = {}
        for route in sorted(routes, key=lambda route: self._rank(route, t)):
            line = self._steps.line[self._route_steps[route][0]]
            alike.setdefault((*self._rank(route, t)[:3], line), []).append(route)
        for own in alike.values():
            while own:
                nearest = own[:NEIGHBOURS] if self._problem.changeovers else own[:1]
                route = min(nearest, key=lambda route: self._changeover(route, t))
                own.remove(route)
                self._run(route, t)

    def _rank(self, route: int, t: int) -> tuple[int, bool, float, bool, int]:
        """Components first, then what can't wait, then by due day. A carried setup is last."""
        problem, step = self._problem, self._route_steps[route][0]
        product = problem.routing.product[route]
        can_wait = problem.arrays.may_be_late[product] and problem.requirements.is_free[route, t]
        is_carried = self._wished.closing[self._steps.line[step], t] == self._steps.setup[step]
        return -self._level[route], can_wait, self._first_due[product, t], is_carried, route

    def _changeover(self, route: int, t: int) -> tuple[bool, float, float]:
        """Whether any of the route's changeovers is barred, and their cost and time."""
        steps, lines = self._steps, self._table.lines
        each = [
            steps.changeover(lines[steps.line[s]].set_up, s, t) for s in self._route_steps[route]
        ]
        time, cost, allowed = zip(*each, strict=True)
        return not all(allowed), sum(cost), sum(time)

    def _is_set_up(self, step: int) -> bool:
        return self._table.lines[self._steps.line[step]].set_up == self._steps.setup[step]

    def _has_parts(self, route: int, quantity: float) -> bool:
        return self._most_by_parts(route) >= quantity * (1 - 1e-12)

    def _most_by_parts(self, route: int) -> float:
        takes = self._steps.takes[self._route_steps[route][0]]
        return min((self._table.left(item) / n for item, n in takes), default=math.inf)

    def _run(self, route: int, t: int) -> None:
        problem, steps, table = self._problem, self._route_steps[route], self._table
        routing, product = problem.routing, int(problem.routing.product[route])
        quantity = self._wished.lots[route, t]
        if problem.requirements.is_free[route, t]:
            self._behind[product] += quantity
            self._last_route[product] = route
            quantity = 0.0 if self._changeover(route, t)[0] else self._largest(route)
            self._behind[product] -= quantity
        if quantity > 0:
            for step in steps:
                table.place(step, quantity)
            self._lots[route, t] = quantity * (routing.lead_time[route] > 0)

    def _largest(self, route: int) -> float:
        """The largest allowed lot that fits, up to what the product is behind by."""
        steps, table, sizes = self._route_steps[route], self._table, self._sizes
        wanted = self._behind[self._problem.routing.product[route]]
        if wanted <= 1e-7 * self._wished.lots[route].max():
            return 0.0
        by_runs = (
            least_run(self._problem, self._steps.setup[s], self._is_set_up(s)) for s in steps
        )
        low = sizes.up(route, max(*map(float, by_runs), LEAST_SHARE * wanted))
        high = max(sizes.up(route, wanted), low)
        if (parts := self._most_by_parts(route) * (1 + 1e-12)) < high:
            high = sizes.down(route, parts)
        if high >= low and table.fits(steps, high):
            return high
        if high < low or not table.fits(steps, low):
            return 0.0
        while (middle := sizes.down(route, (low + high) / 2)) > low + PRECISION * wanted:
            low, high = (middle, high) if table.fits(steps, middle) else (low, middle)
        return low
