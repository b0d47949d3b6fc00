"""By when the released plan has each order ready: the dates that a new plan should keep."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from mss_xl.model.arrays import Arrays
from mss_xl.model.clock import DAY, Clock, day_of
from mss_xl.model.inputs import Inputs
from mss_xl.model.orders import Dated, OrderBook, OrderKey
from mss_xl.model.plan_rows import PlanRow, moment_of
from mss_xl.model.stability import Stability
from mss_xl.plant.failure import Floats

DaysLate = dict[OrderKey, float]


def days_late_in(rows: Sequence[PlanRow], inputs: Inputs) -> tuple[DaysLate, DaysLate]:
    """How late a plan's rows have each order.

    The second holds those of past periods without dates, which are due anew in the first period.
    """
    periods = {period.name for period in inputs.periods}
    current, overdue = DaysLate(), DaysLate()
    for row in rows:
        if row.kind == "days late":
            due = moment_of(row.start).date() if isinstance(row.start, date) else row.period
            known = current if isinstance(due, date) or due in periods else overdue
            key = row.name, row.product or "", due if known is current else inputs.periods[0].name
            known[key] = max(known.get(key, 0), row.quantity)
    return current, overdue


def given_up_in(rows: Sequence[PlanRow], inputs: Inputs) -> Floats:
    """The demand that a plan's rows give up, by product and period."""
    products = {product.name: p for p, product in enumerate(inputs.products)}
    periods = {period.name: t for t, period in enumerate(inputs.periods)}
    lost = np.zeros((len(products), len(periods)))
    for row in rows:
        if row.kind == "given up" and row.product in products and row.period in periods:
            lost[products[row.product], periods[row.period]] += row.quantity
    return lost


class ReleasedDates:
    """What a plan must deliver, and may give up, so that no order fares worse than released.

    An order that has come since the release counts as released on time.
    """

    def __init__(
        self, inputs: Inputs, data: Arrays, book: OrderBook, clock: Clock, stability: Stability
    ) -> None:
        """Without a Delay cost, nothing is asked of a plan."""
        is_priced = stability.is_released & bool(stability.delay_cost)
        self.most_lost = np.where(is_priced, given_up_in(inputs.released, inputs), np.inf)
        """By product and period."""
        self.ready = book.due.only(np.zeros(0, dtype=int))
        """A row for each product and day; the wall time is infinite at a period's end. The quantity
        is how much of that period's demand is to be ready by then, and below 0 if some earlier
        demand may still be owed."""
        if is_priced.any():
            self.ready = _ready(inputs, data, book, clock, self.most_lost)


def _ready(inputs: Inputs, data: Arrays, book: OrderBook, clock: Clock, most_lost: Floats) -> Dated:
    """The released date of each order that is due in a released period.

    A period in which some demand was given up has none, since the rows don't say whose that was.
    """
    queue, days = book.queue[0], _days_late(inputs, book)
    hour = (day_of(book.due_hours) + days + 1) * DAY
    later = (np.searchsorted(clock.begins, hour - 1e-9) - 1).clip(queue.period)
    period = np.where(days > 0, later, queue.period)
    wall = np.where(days > 0, hour - clock.begins[period], queue.wall)
    wall[(wall >= clock.span[period]) | (len(book.due.wall) == 0)] = np.inf
    asked = np.column_stack([0 * data.backlog, data.backlog[:, None] + data.demand.cumsum(axis=1)])
    so_far = queue.so_far - (asked[queue.product, period] - asked[queue.product, queue.period])

    counts = (
        (most_lost[queue.product, queue.period] == 0) & (queue.quantity > 0) & (hour > clock.now)
    )
    # An order that the released plan never completes is late up to that plan's end.
    counts &= (days == 0) | (hour < (clock.begins + clock.span)[np.isfinite(most_lost[0])].max())
    rows = Dated(queue.product, period, wall, so_far).only(counts)
    rows = rows.only(np.lexsort(rows[::-1]))
    is_last_of_its_day = np.ones(len(rows.wall), dtype=bool)
    is_last_of_its_day[:-1] = np.any([each[1:] != each[:-1] for each in rows[:3]], axis=0)
    return rows.only(is_last_of_its_day)


def _days_late(inputs: Inputs, book: OrderBook) -> Floats:
    """By row of the queue."""
    current, overdue = days_late_in([*inputs.past.rows, *inputs.released], inputs)
    late, product = {key[1] for key in (*current, *overdue)}, book.queue[0].product
    days = np.zeros(len(product))
    for n in np.flatnonzero(np.array([p.name in late for p in inputs.products])[product]).tolist():
        key = book.key(n)
        days[n] = max(current.get(key, 0), overdue.get(key, 0))
    return days
