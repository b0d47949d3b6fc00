"""The rules about time that can be relaxed: hours, setups, changeovers, maintenance and due days.

As in `relaxations`, each comes as edits that go as far as could matter.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import numpy as np

from mss_xl.analysis.conflicts.relaxations import route_edits
from mss_xl.analysis.editing import Edit, goes_by_shifts, period_of, whole_periods
from mss_xl.analysis.wording import rounded_up
from mss_xl.model.clock import HOURS_IN
from mss_xl.model.factory import Changeover, Order
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import ratio
from mss_xl.plant.failure import Floats

MOST_OVERTIME = 2
"""In Lengths: from one shift to three. More than that is no advice."""


def shorten_setups(problem: Problem) -> list[Edit]:
    """Edits that shorten setup times and changeover times, the longest first."""
    edits = [e for p in problem.products for e in route_edits(problem, p, "setup_time", 0)]
    edits += [_changeover(row, "time", row.time, 0) for row in problem.changeovers if row.time]
    return sorted(edits, key=lambda edit: -edit.old)


def allow_changeovers(problem: Problem) -> list[Edit]:
    return [_changeover(r, "allowed", False, True) for r in problem.changeovers if not r.allowed]


def shorten_maintenance(problem: Problem) -> list[Edit]:
    return [
        Edit("maintenance", "duration", (job.title, job.line), job.duration, 0, (job,))
        for job in sorted(problem.maintenance, key=lambda job: -job.duration)
    ]


def widen_maintenance(problem: Problem) -> Iterator[Edit]:
    """Edits that let each job be done later, and then those that let it be done earlier."""
    for attribute, period in ("to", problem.periods[-1]), ("from_", problem.periods[0]):
        for job in problem.maintenance:
            if (old := getattr(job, attribute)) not in (None, period.name):
                owners = job.title, job.line
                yield Edit("maintenance", attribute, owners, old, period.name, (job,))


def postpone_orders(problem: Problem) -> list[Edit]:
    """Edits that move the orders that may not be late to the last day of their period."""
    if not problem.is_timed or not problem.is_dated:
        return []
    numbers, may_be_late = problem.routing.product_numbers, problem.arrays.may_be_late
    by_day: dict[tuple[date, str], list[Order]] = defaultdict(list)
    for order in problem.orders:
        is_urgent = not may_be_late[numbers[order.product]]
        if order.due and is_urgent and not problem.order_book.is_overdue(order):
            by_day[order.due, order.product].append(order)
    edits = []
    for (day, name), orders in sorted(by_day.items()):
        last = problem.periods[period_of(problem, day, orders[0].period)].last_day
        if last and day < last:
            edits.append(Edit("orders", "due", (name,), day, last, tuple(orders)))
    return edits


def lengthen_periods(problem: Problem, rates: Floats) -> Iterator[Edit]:
    """Edits that make each period long enough for everything, the last period first."""
    whole, names = whole_periods(problem), problem.routing.line_names
    enough = np.minimum(_ample_time(problem, rates), _all_hours(problem))
    has_lines = problem.routes or problem.lines or problem.shifts
    has_overtime = problem.settings.overtime_limit or any(r.overtime_limit for r in problem.lines)
    for t, line in np.argwhere((enough > whole.length).T)[::-1].tolist():
        old, new = whole.length[line, t], rounded_up(enough[line, t])
        owners = names[line], problem.periods[t].name
        if not old and has_overtime and not goes_by_shifts(problem, names[line], "length"):
            # Any Length at all would reopen its overtime too, so the least would be next to none.
            old = whole.overtime_limit[line, t]
            yield Edit("lines", "overtime_limit", owners, old, max(old, new))
        elif has_lines:
            yield Edit("lines", "length", owners, old, new)
        else:
            yield Edit("periods", "length", owners[1:], old, new)


def lengthen_usual_period(problem: Problem, lengthened: list[Edit]) -> list[Edit]:
    """An edit to the setting Period length, if several periods go by it."""
    usual = {(period.name,) for period in problem.periods if period.length is None}
    lengths = [edit.new or 0 for edit in lengthened if edit.owners in usual]
    if len(lengths) < 2:
        return []
    return [Edit("settings", "period_length", (), problem.settings.period_length, max(lengths))]


def raise_overtime_limits(problem: Problem, rates: Floats) -> Iterator[Edit]:
    """Edits to each line's usual Overtime limit, or to the setting where there are no lines."""
    whole = whole_periods(problem)
    ample = np.minimum(_ample_time(problem, rates), _all_hours(problem))
    lacking = np.minimum(ample - whole.length, MOST_OVERTIME * whole.length).max(axis=1)
    usual = {row.name: row.overtime_limit for row in problem.lines if row.period is None}
    for line, name in enumerate(problem.routing.line_names):
        own, most = usual.get(name), float(lacking[line])
        old = problem.settings.overtime_limit if own is None else own
        if goes_by_shifts(problem, name, "overtime_limit"):
            old = whole.overtime_limit[line].max()
        if most > old and (problem.routes or problem.lines or problem.shifts):
            yield Edit("lines", "overtime_limit", (name,), old, rounded_up(most))
        elif most > old:
            yield Edit("settings", "overtime_limit", (), old, rounded_up(most))


def _changeover(row: Changeover, attribute: str, old: object, new: object) -> Edit:
    owners = tuple(filter(None, (row.from_, row.to, row.line)))
    return Edit("changeovers", attribute, owners, old, new, (row,))


def _all_hours(problem: Problem) -> Floats | float:
    """By period: the time that its days have. An undated one may have any."""
    if not problem.is_dated:
        return np.inf
    return problem.capacity.clock.span / HOURS_IN[problem.settings.time_unit]


def _ample_time(problem: Problem, rates: Floats) -> Floats:
    """By line and period: what it would take to make everything there; 0 where it stands still."""
    routing, capacity, needs = problem.routing, problem.capacity, problem.requirements
    work = capacity.work(needs.most_ever_made()[routing.product] + needs.fixed_lots.sum(axis=1))
    longest = max((row.time or 0 for row in problem.changeovers), default=0)
    each = np.maximum(routing.setup_time, longest) * (1 + capacity.carries_setups)
    stops = np.bincount(routing.setup_line, each, len(work))
    stops += np.bincount(capacity.job_line, capacity.job_duration, len(work))
    time = stops[:, None] + ratio(work[:, None], capacity.speed(rates))
    if problem.is_timed or problem.settings.plan_from:
        # Only a part of a period may lie before a due day, or after the parts have come.
        time = time * capacity.clock.span / 24
    return time * (rates > 0)
