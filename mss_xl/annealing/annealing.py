"""Simulated annealing on runs. As it cools, capacity hardens and lasting faults get dearer."""

from collections.abc import Iterable

import numpy as np

from mss_xl.annealing.kernel import metropolis
from mss_xl.annealing.kernel.crowding import price_and_overtime
from mss_xl.annealing.kernel.state import BEST, KEPT, UNLIMITED, Table
from mss_xl.annealing.layout import Layout
from mss_xl.annealing.loads import PricedLoads
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import ratio
from mss_xl.model.schedule import shortfall_tolerance
from mss_xl.timing.worklist import Worklist

RISE, FALL, LAST_RISE = 1.25, 0.98, 1.6
"""By what a weight changes after a sweep: with a fault, without one, and with one near the end."""
SHORT_GOODS, SHORT_PARTS, NEVER_LATE = 0.03, 1.2, 3.0
"""The least weight of a shortage that is not allowed, in setups for a period's need.

Where the order is free, a light one on goods would hide a lack of time from its price.
"""
SOFT_SHARE, LAST_SHARE = 0.62, 0.2
"""Of a cooling. In the first, a line's overrun has only a price, and is no fault."""
OVERRUN = 0.4
"""About how far a line overruns at a heat of 1, as a share of a period."""
DEAREST_PERIOD = 1e4
"""In setups. The price stops there on a line that can't help overrunning."""
PRICE_STEPS = 45
"""How often in a cooling the price of time can catch up with what it is worth."""
HASTE = 4
"""How much faster a price of time moves while it keeps being too low, or too high."""
RECENT = 0.1
"""The weight of a price's last error in the mean of its errors."""
SHARED = 0.1
"""The part of a rise that each fault brings to all places."""
STEEPEST_DELAY = 30
"""At first, in Delay costs for a period's need that misses its released date."""
HEAVIEST = 1e6
PRICES_SETTLED = 0.5
"""The share of a cooling after which a plan without shortfall shows that it can be avoided."""
PRESSURE_RISE, HARD_PRESSURE_RISE = 1.05, 1.15
"""How the price of shortfall rises after a sweep with some: usually, and as capacity hardens."""
MOST_PRESSURE, MOST_HARD_PRESSURE = 30, 1000
"""How many times its first price the shortfall may reach: usually, and if it can be avoided."""


class Annealing:
    """One cooling from a worklist."""

    def __init__(
        self,
        problem: Problem,
        start: Worklist,
        seed: int,
        least_shortfall: float = 0.0,
        is_reached: bool = False,
    ) -> None:
        """`least_shortfall` is a proven bound, and `is_reached` says that a valid plan meets it."""
        self._layout = layout = Layout(problem, start)
        self._state, self._sums = layout.state, layout.state.sums[0]
        self._least_shortfall, self._is_in_reach, self._pressure = least_shortfall, is_reached, 1.0
        self.lot_cost = _lot_cost(problem, layout.period_need)
        """About what one setup more or less changes. Temperatures are shares of it."""
        self._problem, self._done = problem, 0.0
        self.prices = np.zeros(problem.capacity.length.shape)
        """By line and period: what a unit of time is worth."""
        self._errors = np.zeros((2, *self.prices.shape))
        """The prices' recent errors: their mean, and their mean size."""
        self._set_prices(problem)
        metropolis.seed(seed)

    @property
    def result(self) -> Worklist:
        """The best valid plan that it has passed, or else the one that it ended on."""
        return self._layout.worklist(BEST) if self._sums.best_cost < UNLIMITED else self.present

    @property
    def present(self) -> Worklist:
        return self._layout.worklist(KEPT)

    @property
    def standing(self) -> tuple[float, float, bool]:
        """The present plan's cost and shortfall, and whether it is valid, by the kernel's count."""
        return self._sums.cost, self._sums.shortfall, not self._sums.faults

    @property
    def size(self) -> int:
        """The runs and purchases that the plan has now."""
        state = self._state
        is_bought = state.routes.first_step == state.routes.last_step
        return 1 + int(
            state.cells[KEPT].count.sum() + np.count_nonzero(state.lots[KEPT].quantity[is_bought])
        )

    def sweep(self, moves: int, heat: float, done: float) -> None:
        """Try so many moves. `heat` is the temperature, and `done` the share of the cooling."""
        self._reweigh(done)
        self._list_troubled()
        self._price_time(heat, done)
        metropolis.sweep(self._state, moves, heat * self.lot_cost)

    def revise_loads(self, random: np.random.Generator) -> None:
        """Choose loads by what time costs now. The best plan so far had others, and is dropped."""
        loads = PricedLoads(self._problem, self._layout).revised(random)
        if not np.array_equal(loads, self._layout.loads):
            self._layout.set_loads(loads)
            self._sums.best_cost = self._sums.best_shortfall = UNLIMITED

    def _price_time(self, heat: float, done: float) -> None:
        """The method of multipliers: a price settles where its line is just full on average.

        The dearer a line's time, the stiffer its penalty, or the price would take too long to rise.
        """
        lines, kept = self._state.lines, self._state.lines[KEPT]
        step, self._done = min(PRICE_STEPS * (done - self._done), 0.5), done
        marginal = price_and_overtime(kept, kept.end)[0]
        dearest = DEAREST_PERIOD * self.lot_cost / kept.usual_length
        error = marginal.clip(0) - self.prices
        self._errors += RECENT * (np.array([error, abs(error)]) - self._errors)
        haste = HASTE * ratio(*self._errors) ** 2 * (done < SOFT_SHARE)
        change = np.minimum(step * (1 + haste), 1.5) * (marginal - self.prices)
        lines.price = self.prices = (self.prices + change).clip(0, dearest)
        by_heat = self.lot_cost / heat / (OVERRUN * kept.usual_length) ** 2
        by_price = 1.5 * self.prices.mean(axis=1, keepdims=True) / kept.usual_length
        lines.stiffness = by_heat + by_price
        self._sums.firmness = max((done - SOFT_SHARE) / (1 - SOFT_SHARE), 1e-3) ** 2

    def _set_prices(self, problem: Problem) -> None:
        data, state, sums = problem.arrays, self._state, self._sums
        need = self._layout.period_need[:, None]
        per_unit = data.backorder_cost + data.lost_sale_cost + data.holding_cost
        by_product = (3 * self.lot_cost + 2 * per_unit * need).max(axis=1, keepdims=True)
        making = np.zeros(len(need))
        np.maximum.at(making, problem.routing.product, problem.routing.unit_cost.max(axis=1))
        by_product += 2 * making[:, None] * need
        # Being short for a while must be cheap enough to pass through; never making it must not.
        goods = np.where(data.may_be_late | problem.is_sequenced, SHORT_GOODS, NEVER_LATE)
        setups = np.where(problem.requirements.is_component, SHORT_PARTS, goods)[:, None]
        by_period = setups * self.lot_cost + 2 * per_unit * need
        by_period[:, -1] = by_product[:, 0]
        floors = (
            (state.stock, by_period),
            (state.products, by_product[:, 0]),
            (state.lots, by_product[state.routes.product]),
        )
        self._weights = [_Weights(each, floor, moves_on=False) for each, floor in floors]
        self._cells = _Weights(state.cells, 3 * self.lot_cost, moves_on=True)

        dearest = (by_product / need)[:, 0]
        self._shortfall_price = _most(dearest / data.shortfall_weight, data.most_owed[:, -1] > 0)
        rate = data.lateness_rate.max(axis=1)
        self._lateness_price = _most(ratio(dearest, rate), rate > 0)
        sums.best_cost = sums.best_shortfall = UNLIMITED
        sums.shortfall_noise = 1e-9 * (data.shortfall_rate * need).max() + shortfall_tolerance(
            self._least_shortfall
        )
        sums.tie_price = 1e-4 * self.lot_cost
        sums.unkept_price = 100 * by_product.max()
        setup_times = np.append(state.changeovers.time, problem.routing.setup_time)
        sums.time_price = 0.3 * self.lot_cost / _mean_of_positive([setup_times], 1.0)

    def _list_troubled(self) -> None:
        state = self._state
        penalty = np.abs(state.stock[KEPT].penalty).sum(axis=1) + state.products[KEPT].penalty
        np.add.at(penalty, state.routes.product, state.lots[KEPT].penalty.sum(axis=1))
        troubled = np.flatnonzero(penalty > 0)
        state.troubled[: len(troubled)], self._sums.troubled = troubled, len(troubled)

    def _reweigh(self, done: float) -> None:
        is_last, sums = done > 1 - LAST_SHARE, self._sums
        for weights in self._weights:
            weights.follow_faults(is_last)
        self._cells.follow_faults(is_last, is_counted=done >= SOFT_SHARE)
        self._press_on_shortfall(done)
        sums.shortfall_price = self._pressure * self._shortfall_price
        sums.lateness_price = self._pressure * self._lateness_price
        # At first only late units count, so that lateness can pass from one order to the next.
        sums.delay_relief = max(1 - 2 * done, 0.0)
        sums.delay_slope = STEEPEST_DELAY**sums.delay_relief

    def _press_on_shortfall(self, done: float) -> None:
        """Make a shortfall that can be avoided very dear. On any other, that only adds faults."""
        sums = self._sums
        falls_short = sums.shortfall > self._least_shortfall + sums.shortfall_noise
        self._is_in_reach |= not falls_short and PRICES_SETTLED < done < SOFT_SHARE
        must_yield = done > 1 - LAST_SHARE and sums.faults and self._pressure > MOST_PRESSURE
        rise = HARD_PRESSURE_RISE if self._is_in_reach and done > SOFT_SHARE else PRESSURE_RISE
        self._pressure *= rise if falls_short and not must_yield else FALL
        most = MOST_HARD_PRESSURE if self._is_in_reach else MOST_PRESSURE
        self._pressure = np.clip(self._pressure, 1, most)


class _Weights:
    """What the faults of one table cost.

    Each place's weight rises while it has a fault. Near the end, all rise a little with any. They
    do so throughout where a fault `moves_on`, as an overrun does from one line to its twin.
    """

    def __init__(self, table: Table, least: np.ndarray | float, moves_on: bool) -> None:
        self._weight, self._faults, self._least = table.weight, table.faults[KEPT], least
        self._own, self._shared = np.ones(self._faults.shape), 1.0
        self._moves_on = moves_on

    def follow_faults(self, is_last: bool, is_counted: bool = True) -> None:
        rise, fall = (LAST_RISE, 1.0) if is_last else (RISE if is_counted else 1.0, FALL)
        self._own = np.clip(self._own * np.where(self._faults, rise, fall), 1, HEAVIEST)
        count = self._faults.sum() * (is_last or self._moves_on)
        shared = rise ** min(SHARED * count, 1) if count else fall
        self._shared = np.clip(self._shared * shared, 1, HEAVIEST)
        self._weight[:] = self._least * self._own * self._shared


def _lot_cost(problem: Problem, period_need: np.ndarray) -> float:
    data, routing = problem.arrays, problem.routing
    changeovers = problem.matrices.cost[problem.matrices.row]
    setups = [changeovers] if (changeovers > 0).any() else [routing.setup_cost, routing.order_cost]
    holding = (data.holding_cost.mean(axis=1) * period_need).mean() / 4
    others = data.backorder_cost.mean(axis=1) * period_need / 40, problem.capacity.overtime_cost
    return max(_mean_of_positive(setups, 0.0), holding) or _mean_of_positive(others, 1.0)


def _mean_of_positive(arrays: Iterable[np.ndarray], otherwise: float) -> float:
    figures = np.concatenate([each[each > 0] for each in arrays])
    return float(figures.mean()) if len(figures) else otherwise


def _most(figures: np.ndarray, counts: np.ndarray) -> float:
    return float(figures[counts].max(initial=0.0))
