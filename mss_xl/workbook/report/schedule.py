"""Schedule: every run in one plain table, for filters and for the ERP."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from mss_xl.model.orders import UNNAMED
from mss_xl.model.plan import Plan
from mss_xl.model.quantities import slack
from mss_xl.workbook.drawing import Area, Content, ResultSheet, Style, serial_of
from mss_xl.workbook.report.figures import (
    DAY,
    DAY_AND_TIME,
    listed,
    number_format,
    padded,
    time_format,
)
from mss_xl.workbook.report.page import Column
from mss_xl.workbook.report.tables import plain_table
from mss_xl.workbook.report.timetable import Entry, days_of, moment_at

SCHEDULE = "Schedule"
_MOST_ORDERS = 40


def schedule_sheet(plan: Plan, entries: Sequence[Entry]) -> ResultSheet:
    """The sheet Schedule.

    Start and End are dates and times where there are Shifts, and working time otherwise.
    """
    problem, routing = plan.problem, plan.problem.routing
    quantities = [None if e.is_maintenance else e.quantity for e in entries]
    hours = time_format(float(problem.capacity.length.max())).partition(";")[0]
    starts: list[Content] = [e.start for e in entries]
    ends: list[Content] = [e.end for e in entries]
    days = [list(map(serial_of, days_of(problem, e))) for e in entries] if problem.is_dated else []
    has_shifts = problem.capacity.clock.has_shifts
    for row, e in enumerate(entries if has_shifts.any() else ()):
        moments = (serial_of(moment_at(problem, e.period, w)) for w in (e.start_wall, e.end_wall))
        starts[row], ends[row] = moments if has_shifts[e.line] else days[row]
    times = DAY_AND_TIME if has_shifts.any() else hours
    routes = ["Maintenance" if e.is_maintenance else routing.names[e.route] for e in entries]
    columns = [
        Column("Line", [routing.line_names[e.line] for e in entries], is_text=True),
        Column("Period", [problem.periods[e.period].name for e in entries], is_text=True),
        Column("Product", [e.name for e in entries], is_text=True),
        Column("Route", routes, is_text=True),
        Column("Quantity", quantities, number_format([e.quantity for e in entries])),
        Column("Setup", [e.setup_time for e in entries], hours),
        Column("Start", starts, times),
        Column("End", ends, times),
        Column("Orders", _served(plan, entries), is_text=True),
    ]
    if days and not has_shifts.any():
        columns.append(Column("Start day", [first for first, _ in days], DAY))
        columns.append(Column("End day", [last for _, last in days], DAY))
    if (routing.step_started != 1).any():
        started = [e.quantity * float(routing.step_started[e.step]) or None for e in entries]
        columns.append(Column("Started", started, number_format([s or 0 for s in started])))
    sheet = plain_table(SCHEDULE, columns, keys=3)
    only_days = Style(align="right", number_format=padded(DAY))
    for row, e in enumerate(entries if has_shifts.any() else (), 2):
        sheet.styles += [(Area(row, 7, row, 8), only_days)] * int(not has_shifts[e.line])
    return sheet


def _served(plan: Plan, entries: Sequence[Entry]) -> list[str]:
    """For each run, the orders that get its units. A product's units go out as they come in."""
    problem, orders, routing = plan.problem, plan.deliveries, plan.problem.routing
    supply = problem.requirements.supply(plan.timed.decisions.lots)
    arriving: dict[tuple[int, int], list[int]] = defaultdict(list)
    texts = [""] * len(entries)
    for row, e in enumerate(entries):
        if e.quantity and routing.is_last_step[e.step]:
            arriving[e.product, e.period + int(routing.lead_time[e.route])].append(row)
        elif e.quantity:
            texts[row] = f"Goes on to {routing.line_names[routing.step_line[e.step + 1]]}"
    kept, noise = orders.queue.quantity - orders.given_up, 100 * slack(orders.level)
    firsts = np.searchsorted(orders.queue.product, range(len(problem.products) + 1)).tolist()
    for (product, t), rows in arriving.items():
        first, beyond = firsts[product], firsts[product + 1]
        level, own = orders.level[first:beyond], kept[first:beyond]
        there = supply[product, t] if t < len(problem.periods) else np.inf
        there -= sum(entries[row].quantity for row in rows)
        for row in sorted(rows, key=lambda row: entries[row].end_wall):
            before, there = there, there + entries[row].quantity
            units = np.minimum(level, there) - np.maximum(level - own, before)
            served = first + np.flatnonzero(units > noise[first:beyond])
            names = list(dict.fromkeys(_order_name(plan, n) for n in served.tolist()))
            rest = "For other products" if problem.requirements.is_component[product] else "Stock"
            texts[row] = listed(names, _MOST_ORDERS) or rest
    return texts


def _order_name(plan: Plan, n: int) -> str:
    problem, orders = plan.problem, plan.deliveries
    if orders.order[n] != UNNAMED:
        order = problem.orders[orders.order[n]]
        if name := order.name or order.customer or (order.due and f"Due {order.due:%Y-%m-%d}"):
            return str(name)
    return f"Demand of {problem.periods[orders.queue.period[n]].name}"
