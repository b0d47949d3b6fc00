"""All demand as orders, in the order in which they are served."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mss_xl.model.arrays import Arrays
from mss_xl.model.clock import DAY, Clock
from mss_xl.model.factory import Order
from mss_xl.model.inputs import Inputs
from mss_xl.model.quantities import Flags, Indices, ratio, slack
from mss_xl.plant.failure import Floats

UNNAMED = -1
OrderKey = tuple[str | None, str, date | str]
"""What tells an order from one plan to the next: its name, its product, and its day or period."""


class Dated(NamedTuple):
    """Quantities of products at moments within periods, sorted by product, period and moment."""

    product: Indices
    period: Indices
    wall: Floats
    quantity: Floats

    def only(self, rows: np.ndarray) -> "Dated":
        return Dated._make(each[rows] for each in self)

    @property
    def so_far(self) -> Floats:
        """Each quantity, with those before it of its product and period."""
        is_first = (np.diff(self.product, prepend=-1) != 0) | (
            np.diff(self.period, prepend=-1) != 0
        )
        sums: list[float] = []
        for starts, quantity in zip(is_first.tolist(), self.quantity.tolist(), strict=True):
            sums.append(quantity if starts else sums[-1] + quantity)  # cumsum would mix magnitudes
        return np.array(sums)


class OrderBook:
    """Orders and receipts that have a day, set against the periods' totals.

    The totals rule. Demand that no order covers is due at its period's end, and orders that add up
    to more than the demand are scaled down to it. Receipts are treated alike.
    """

    def __init__(self, inputs: Inputs, data: Arrays, clock: Clock) -> None:
        self._inputs, self._data, self._clock = inputs, data, clock
        self._products = {product.name: p for p, product in enumerate(inputs.products)}
        self._periods = {period.name: t for t, period in enumerate(inputs.periods)}
        self._first_days = [period.first_day or date.min for period in inputs.periods]
        orders, is_timed = inputs.orders, inputs.is_dated and not inputs.settings.rough_cut
        self._given = self._dated(
            [(order.product, order.period, order.due, order.quantity) for order in orders],
            data.demand,
        )
        receipts = [(name, None, day, units) for (name, day), units in inputs.receipt_days.items()]
        self.due = _by_day(self._given, is_timed)
        """The demand that is due before its period's end, a row for each day."""
        self.due_so_far = self.due.so_far
        self.arriving = _by_day(self._dated(receipts, data.receipts, ends=False), is_timed)
        """The receipts that come after their period's start, a row for each day."""

    @cached_property
    def queue(self) -> tuple[Dated, Indices]:
        """Every order as it is served, and its place in the problem's orders, or UNNAMED.

        What is due at its period's end has an infinite wall time.
        """
        given, orders, rest = self._given, self._inputs.orders, self._data.demand.copy()
        np.subtract.at(rest, (given.product, given.period), given.quantity)
        product, period = np.nonzero(rest > 100 * slack(self._data.demand))
        owed = np.flatnonzero(self._data.initial_stock < 0)
        unnamed = (
            (owed, 0 * owed, np.full(len(owed), np.inf), -self._data.initial_stock[owed]),
            (product, period, np.full(len(product), np.inf), rest[product, period]),
        )
        if self._inputs.settings.rough_cut:
            given = given._replace(wall=np.full(len(orders), np.inf))
        rows = Dated._make(map(np.concatenate, zip(given, *unnamed, strict=True)))
        last = np.full(len(product), np.inf)
        day = [order.due.toordinal() if order.due else np.inf for order in orders]
        priority = [np.inf if order.priority is None else order.priority for order in orders]
        keys = np.concatenate([priority, 0 * owed, last]), np.concatenate([day, 0 * owed, last])
        order = np.lexsort((*keys, rows.wall, rows.period, rows.product))
        return rows.only(order), np.where(order < len(orders), order, UNNAMED)

    @property
    def is_backlog(self) -> Flags:
        """By row of the queue: whether it is a negative Initial stock, which can't be given up."""
        queue, order = self.queue
        unnamed = np.flatnonzero(order == UNNAMED)
        products, firsts = np.unique(queue.product[unnamed], return_index=True)
        return np.isin(range(len(order)), unnamed[firsts[self._data.backlog[products] > 0]])

    @cached_property
    def overdue(self) -> Flags:
        """By row of the queue: whether it was late before the plan begins."""
        orders = self._inputs.orders
        return np.array([n != UNNAMED and self.is_overdue(orders[n]) for n in self.queue[1]], bool)

    @cached_property
    def due_hours(self) -> Floats:
        """By row of the queue: when it is due, or was, in hours from the first period's start."""
        (queue, order), clock = self.queue, self._clock
        due = clock.begins[queue.period] + np.minimum(queue.wall, clock.span[queue.period])
        for n in np.flatnonzero(self.overdue):
            due[n] = clock.wall_at(0, self._inputs.orders[order[n]].due) + DAY
        return due

    def due_day(self, n: int) -> date | None:
        """The day on which a row of the queue is due; None in an undated plan."""
        queue, order = self.queue
        own = self._inputs.orders[order[n]].due if order[n] != UNNAMED else None
        return own or self._inputs.periods[queue.period[n]].last_day

    def key(self, n: int) -> OrderKey:
        (queue, order), inputs = self.queue, self._inputs
        name = None if order[n] == UNNAMED else inputs.orders[order[n]].name
        due = self.due_day(n) or inputs.periods[queue.period[n]].name
        return name, inputs.products[queue.product[n]].name, due

    def is_overdue(self, order: Order) -> bool:
        """Whether an order's day was over before the plan begins."""
        is_dated = order.due is not None and self._inputs.is_dated
        return is_dated and self._day_end(0, order.due) <= self._clock.now

    def _dated(
        self,
        rows: Sequence[tuple[str, str | None, date | None, float]],
        totals: Floats,
        ends: bool = True,
    ) -> Dated:
        """Unsorted. With `ends`, a day outside its period stands for the period's end."""
        known: dict[tuple[str | None, date | None], tuple[int, float]] = {}
        for _, period, day, _ in rows:
            if (period, day) not in known:
                known[period, day] = self._when(period, day, ends)
        product = np.array([self._products[row[0]] for row in rows], dtype=np.intp)
        periods, wall = np.array([known[row[1:3]] for row in rows]).reshape(-1, 2).T
        at, quantity = (product, periods.astype(np.intp)), np.array([row[3] for row in rows], float)
        sums = np.zeros(totals.shape)
        np.add.at(sums, at, quantity)
        return Dated(*at, wall, quantity * ratio(totals, sums, 1.0).clip(max=1)[at])

    def _when(self, period: str | None, day: date | None, ends: bool) -> tuple[int, float]:
        if period is None and day is not None:
            t = max(bisect_right(self._first_days, day) - 1, 0)
        else:
            t = self._periods[str(period)]
        if day is None or not self._inputs.is_dated:
            return t, np.inf
        wall, span = self._day_end(t, day), self._clock.span[t]
        has_passed = wall <= (self._clock.now if t == 0 else 0)
        return t, np.inf if has_passed or (ends and wall >= span) else min(wall, span)

    def _day_end(self, period: int, day: date | None) -> float:
        assert day
        return self._clock.wall_at(period, day + timedelta(days=1))


def _by_day(rows: Dated, is_timed: bool) -> Dated:
    kept = np.isfinite(rows.wall) & (rows.quantity > 0) & is_timed
    keys, index = np.unique(np.column_stack(rows[:3])[kept], axis=0, return_inverse=True)
    quantity = np.bincount(index.ravel(), rows.quantity[kept], len(keys)).astype(float)
    return Dated(keys[:, 0].astype(np.intp), keys[:, 1].astype(np.intp), keys[:, 2], quantity)
