"""The released plan as arrays: what a new plan should stay close to, and what it must keep."""

from datetime import date

import numpy as np

from mss_xl.model.inputs import Inputs
from mss_xl.model.numbering import Numbering, Placed
from mss_xl.model.plan_rows import end_of, moment_of
from mss_xl.model.quantities import Flags
from mss_xl.model.routing import Routing
from mss_xl.model.runs import NONE
from mss_xl.plant.failure import Floats

SAME_LOT = 1e-6
"""Lots that differ by less than this share are the same."""
DELAY_IN_LOTS = 30
"""The default Delay cost, in default Replanning costs: few savings are worth a broken promise."""
LAST_SHARES, FIRM_PERIODS = (1 / 2, 1 / 4, 1 / 8), 2
"""Of the default Replanning cost: what a change pays in the last released periods, once demand
follows them. Their lots were sized without it. The first periods always pay in full."""


class Stability:
    """The released and the locked lots.

    Rows are routes unless it says otherwise, and columns are periods.
    """

    def __init__(self, inputs: Inputs, routing: Routing, default_cost: float) -> None:
        self._inputs, shape = inputs, routing.fixed_lot.shape
        lot, delay = inputs.settings.replanning_cost, inputs.settings.delay_cost
        self.replanning_cost = default_cost if lot is None else lot
        self.delay_cost = DELAY_IN_LOTS * default_cost * (lot is None) if delay is None else delay
        self.released = np.full(shape, np.nan)
        """NaN in the periods beyond the released ones."""
        self.locked = np.zeros(shape)
        """The least that the lot must be."""
        self.locked_place = np.full((len(routing.step_route), shape[1]), NONE)
        """By step: the place of its first locked run among its line's in that period, or NONE."""
        self.locked_period = np.full(len(inputs.maintenance), NONE)
        """By maintenance job: the period that it must keep, or NONE."""
        self.locked_rows: list[Placed] = []
        if inputs.released:
            self._add_rows(routing, Numbering(inputs, routing))
        self.change_prices = np.full(shape[1], float(self.replanning_cost))
        """By period: what a changed lot must save."""
        if lot is None and self.applies:
            self._ease_last_periods()

    @property
    def is_released(self) -> Flags:
        """By period."""
        return np.asarray(~np.isnan(self.released).all(axis=0))

    @property
    def applies(self) -> bool:
        return bool(self.is_released.any())

    def changed(self, lots: Floats) -> Flags:
        """Whether each lot is another quantity than was released."""
        return np.abs(lots - self.released) > SAME_LOT * np.maximum(lots, self.released)

    def missing(self, lots: Floats) -> Floats:
        """What each lot lacks of the locked quantity."""
        return np.where(lots < self.locked * (1 - SAME_LOT), self.locked - lots, 0.0)

    def _ease_last_periods(self) -> None:
        end = int(self.is_released.sum())
        if self._inputs.by_period(p.demand for p in self._inputs.products)[:, end:].any():
            first = max(end - len(LAST_SHARES), FIRM_PERIODS)
            self.change_prices[first:end] *= LAST_SHARES[len(LAST_SHARES) - (end - first) :]

    def _add_rows(self, routing: Routing, numbering: Numbering) -> None:
        rows = self._inputs.released
        last = max(numbering.periods.get(row.period, NONE) for row in rows)
        self.released[:, : last + 1] = 0.0
        placed = numbering.placed(rows)
        for row, t, _, route, step, job in placed:
            if job == NONE and (step == NONE or routing.is_last_step[step]):
                self.released[route, t] += row.quantity

        self.locked_rows = [each for each in placed if self._is_locked(each, numbering)]
        by_step = np.zeros(self.locked_place.shape)
        for place, (row, t, _, route, step, job) in enumerate(self.locked_rows):
            if job != NONE:
                self.locked_period[job] = t
            elif step == NONE:
                self.locked[route, t] += row.quantity
            elif row.quantity > 0:
                if not by_step[step, t] and row.start is not None:
                    self.locked_place[step, t] = place
                by_step[step, t] += row.quantity
        np.maximum.at(self.locked, routing.step_route, by_step)

    def _is_locked(self, placed: Placed, numbering: Numbering) -> bool:
        until, start = self._inputs.settings.frozen_until, placed.row.start
        if placed.row.locked or until is None:
            return placed.row.locked
        if isinstance(until, str):
            return placed.period < numbering.periods.get(until, 0)
        period = self._inputs.periods[placed.period]
        assert period.first_day and period.last_day
        begins = moment_of(period.first_day)
        if isinstance(start, date) and begins <= moment_of(start) < end_of(period.last_day):
            begins = moment_of(start)
        return begins < moment_of(until)
