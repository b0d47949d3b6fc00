"""Orders: when each order is ready, late ones first."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, time
from functools import cache

import numpy as np

from mss_xl.analysis.explanation import Explanation
from mss_xl.analysis.explanation.wording import order_reasons
from mss_xl.model.deliveries import NEVER
from mss_xl.model.factory import Order
from mss_xl.model.orders import UNNAMED
from mss_xl.model.plan import Plan
from mss_xl.model.quantities import Flags, Indices
from mss_xl.plant.failure import Floats
from mss_xl.workbook.drawing import Area, Content, ResultSheet, serial_of
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.figures import DAY, DAY_AND_TIME, number_format, padded
from mss_xl.workbook.report.page import Column
from mss_xl.workbook.report.tables import plain_table
from mss_xl.workbook.report.timetable import moment_at

ORDERS = "Orders"
NOT_IN_PLAN = "Not in this plan"
_SAFE = 0.9
"""An order with a lower chance of being on time is at risk."""
_MOST_ROWS = 1_048_575
_NO_ORDER = Order("", 0)


def orders_sheet(plan: Plan, explanation: Explanation) -> ResultSheet:
    """The sheet Orders.

    Demand that is no order of a list counts as one order for each product and period.
    """
    shown = worst_first(plan)[:_MOST_ROWS]
    columns = _columns(plan, explanation, shown)
    if any(order.priority is not None for order in plan.problem.orders):
        columns.append(Column("Priority", [o.priority for o in _given(plan, shown)], "General"))
    sheet = plain_table(ORDERS, columns, keys=0)
    if failing := int(falls_short(plan)[shown].sum()):
        late = replace(theme.FIGURE, number_format=padded(columns[6].number_format), **theme.LATE)
        sheet.styles.append((Area(2, 7, 1 + failing, 7), late))
    risky = replace(theme.FIGURE, number_format=padded("0%"), fill=theme.FULL)
    for row in (2 + np.flatnonzero(is_at_risk(plan)[shown])).tolist():
        sheet.styles.append((Area(row, 8, row, 8), risky))
    return replace(sheet, key_headers=("Order", "Customer", "Product", "Due"))


def falls_short(plan: Plan) -> Flags:
    """By order: whether it is late, or some of it is given up."""
    return plan.deliveries.is_late | (plan.deliveries.given_up > 0)


def is_at_risk(plan: Plan) -> Flags:
    """By order: whether it is on time in the plan, but breakdowns may well make it late."""
    is_kept, shares = ~falls_short(plan), chances(plan)
    return is_kept & (shares is not None and shares < _SAFE)


def chances(plan: Plan) -> Floats | None:
    """By order: the chance of being on time, if machines fail and the plan was simulated.

    It is rounded down to a whole percent, so that only a sure thing shows as 100%.
    """
    shares = plan.outlook.order_on_time if plan.outlook else None
    return None if shares is None else np.floor(shares * 100 + 1e-9) / 100


def worst_first(plan: Plan) -> Indices:
    """The orders' numbers, the worst first.

    That is what is never delivered, then the latest, then all that is on time by its due date.
    """
    orders = plan.deliveries
    is_lost = (orders.ready_period == NEVER) | (orders.given_up > 0)
    keys = orders.queue.wall, orders.queue.period, -orders.days_late, ~is_lost
    return np.lexsort((*keys, ~falls_short(plan)))


def _columns(plan: Plan, explanation: Explanation, shown: Indices) -> list[Column]:
    """The sheet's columns, for the orders with these numbers."""
    problem, orders, given = plan.problem, plan.deliveries, _given(plan, shown)
    quantities, has_times = orders.queue.quantity[shown], _has_times(plan)
    products = [problem.products[p].name for p in orders.queue.product[shown].tolist()]
    days = DAY if problem.is_dated else "General"
    if problem.is_dated:
        lateness = Column("Days late", orders.days_late[shown].tolist(), '0;-0;"–"')
    else:
        ready = np.where(orders.ready_period == NEVER, len(problem.periods), orders.ready_period)
        periods = (ready - orders.queue.period).clip(1) * orders.is_late
        lateness = Column("Periods late", periods[shown].astype(float).tolist(), '0;-0;"–"')
    columns = [
        Column("Order", [order.name for order in given], is_text=True),
        Column("Customer", [order.customer for order in given], is_text=True),
        Column("Product", products, is_text=True),
        Column("Quantity", quantities.tolist(), number_format(quantities)),
        Column("Due", _due(plan, shown, given), days),
        Column("Ready", _ready(plan, shown), DAY_AND_TIME if has_times else days),
        lateness,
    ]
    if (on_time := chances(plan)) is not None:
        columns.append(Column("Chance on time", on_time[shown].tolist(), "0%"))
    reasons = order_reasons(plan, explanation)
    return [
        *columns,
        Column("Why it is late", [reasons[n] or None for n in shown.tolist()], is_text=True),
    ]


def _given(plan: Plan, shown: Indices) -> list[Order]:
    places = plan.deliveries.order[shown].tolist()
    return [_NO_ORDER if place == UNNAMED else plan.problem.orders[place] for place in places]


def _has_times(plan: Plan) -> bool:
    problem = plan.problem
    return bool(problem.capacity.clock.has_shifts.all()) and not problem.settings.rough_cut


def _due(plan: Plan, shown: Indices, given: Sequence[Order]) -> list[Content]:
    periods = [plan.problem.periods[t] for t in plan.deliveries.queue.period[shown].tolist()]
    if not plan.problem.is_dated:
        return [period.name for period in periods]
    serial = cache(lambda day: serial_of(datetime.combine(day, time())))
    return [serial(o.due or period.last_day) for o, period in zip(given, periods, strict=True)]


def _ready(plan: Plan, shown: Indices) -> list[Content]:
    problem, orders, has_times = plan.problem, plan.deliveries, _has_times(plan)

    def ready(n: int) -> Content:
        if orders.given_up[n] >= orders.queue.quantity[n] > 0:
            return "Given up"
        if (t := int(orders.ready_period[n])) == NEVER:
            return NOT_IN_PLAN
        if not (day := orders.ready_day(n)):
            return problem.periods[t].name
        midnight = datetime.combine(day, time())
        if not has_times:
            return serial_of(midnight)
        # What is ready at midnight would seem to be a day late.
        moment = moment_at(problem, t, float(orders.ready_wall[n]))
        return serial_of(min(moment, midnight.replace(hour=23, minute=59)))

    return list(map(ready, shown.tolist()))
