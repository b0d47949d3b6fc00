"""One run of annealing. As it cools, capacity and stock limits harden, and get their prices.

Its figures belong to the kernel: they were tuned together with the chances of the proposals.
"""

import math

import numpy as np

from mss_xl.model.decisions import Decisions
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Flags
from mss_xl.model.schedule import Schedule
from mss_xl.planning.annealing.loads import PricedLoads
from mss_xl.planning.annealing.metropolis import begin, empty_chain, sweep
from mss_xl.planning.annealing.shifts import TINY
from mss_xl.planning.annealing.state import Layout, State, Table
from mss_xl.planning.portfolio.worker import Worker

ROUNDS, ROUNDS_FOR_A_PART = 400, 60
EFFORT_PER_ROUND, EFFORT_PER_SHIFT = 5e-4, 8e-7
TEMPERATURES = 0.4, 0.03
"""When hot and when cold, as shares of what a lot costs."""
OVERLOADS = 0.25, 0.008
"""The overload that a line's penalty lets through then, as shares of a period."""
LOAD_ROUNDS, COLDEST_FOR_LOADS = range(20, ROUNDS // 2, 8), 0.6
"""Loads are revised once there are prices, and while the lots can still follow."""
TO_MEASURE = 10
"""The rounds after which its speed is known."""
LAST_SHARE = 0.1
"""Of the rounds. In these, what is left of any overload is pressed out."""


def annealed(
    worker: Worker,
    start: Schedule,
    heat: float,
    effort: float,
    random: np.random.Generator,
    part: Flags | None = None,
) -> Decisions:
    """The decisions that annealing ends on. They may break rules.

    `heat` runs from 0 to 1, at which little of `start` remains.
    With a `part`, by product and period, the other lots and all loads stay as they are.
    """
    problem, layout = worker.problem, Layout(worker.problem, start.decisions.maintenance)
    state, chain = layout.empty_state(start.lines.throughput), empty_chain()
    begin(state, layout.quantities(start.decisions), int(random.integers(2**31)))
    rounds, loads_are_free = ROUNDS, bool(problem.arrays.adjustable)
    if part is not None:
        state.lots.most[:, :-1] *= part[state.routes.product]
        rounds, loads_are_free = ROUNDS_FOR_A_PART, False
    loads = PricedLoads(problem, start.loads, state.lines)
    penalties = _Penalties(problem, state, rounds)
    tries, tried, began = math.ceil(effort / EFFORT_PER_SHIFT / rounds), 0, worker.now()
    for number, cold in enumerate(np.linspace(1 - heat, 1, rounds)):
        into_last = max(number / rounds - (1 - LAST_SHARE), 0) / LAST_SHARE
        if not into_last and worker.is_out_of_time():
            continue
        temperature = penalties.lot_cost * _geometric(*TEMPERATURES, cold)
        penalties.price_time(temperature, _geometric(*OVERLOADS, cold), 50**into_last)
        penalties.price_stock(temperature)
        if number in LOAD_ROUNDS and cold < COLDEST_FOR_LOADS and loads_are_free:
            loads.revise(random)
        # On a slow computer, all rounds get shorter: cooling at a stroke would spoil the plan.
        per_second = tried / max(worker.now() - began, 1e-9) if number >= TO_MEASURE else math.inf
        fitting = per_second * max(worker.seconds_left, 1e-9) / (rounds - number)
        if fitting < tries:
            worker.cut_short()
        shifts = sweep(state, chain, int(min(tries, 1 + fitting)), temperature)
        worker.spend(EFFORT_PER_ROUND + EFFORT_PER_SHIFT * shifts)
        tried += shifts
    return layout.decisions(state, loads.loads)


class _Penalties:
    def __init__(self, problem: Problem, state: State, rounds: int) -> None:
        data, routing = problem.arrays, problem.routing
        self._lines, self._stock, self._data = state.lines, state.stock, data
        self._period_need = problem.requirements.most_ever_made()[:, None] / len(problem.periods)
        setup_cost = np.vstack([routing.setup_cost, routing.order_cost[routing.is_bought]]).mean()
        self.lot_cost = max(setup_cost, (data.holding_cost * self._period_need).mean() / 4) or TINY
        """About what a lot more or less changes, even where setups take only time."""
        self._is_barred = (data.most_owed == 0) | (data.shortfall_rate > 0)
        self._weights, self._rounds = np.ones(self._is_barred.shape), rounds

    def price_time(self, temperature: float, overload: float, pressure: float) -> None:
        """The method of multipliers: a price settles where its line is just full on average.

        The dearer a line's time, the stiffer its penalty, or the price would take too long to rise.
        """
        lines, length = self._lines, max(self._lines.length.mean(), TINY)
        by_price = 1.5 * lines.price.mean(axis=1, keepdims=True) / length
        lines.stiffness = pressure * (temperature / (overload * length) ** 2 + by_price)
        lines.price = (0.9 * lines.price + 0.1 * _marginal_price(lines)).clip(0)

    def price_stock(self, temperature: float) -> None:
        """A shortage that is barred gets dearer for as long as it lasts."""
        stock, data = self._stock, self._data
        is_short = stock.level < np.where(self._is_barred, 0, stock.least) - TINY
        self._weights = (self._weights * np.exp((50 * is_short - 3) / self._rounds)).clip(1, 1e6)
        per_unit = 1.6 * self.lot_cost**2 / temperature / self._period_need.clip(TINY)
        stock.excess_cost = self._weights * (per_unit + data.lost_sale_cost)
        owing_cost = data.backorder_cost * (data.most_owed > 0)
        stock.shortage_cost = owing_cost + self._is_barred * stock.excess_cost


def _marginal_price(lines: Table) -> np.ndarray:
    """The slope of `time_cost`, but negative where a line has time to spare."""
    price = lines.price + lines.stiffness * (lines.work + lines.setup_time - lines.length)
    return price - (price - lines.overtime_cost).clip(0, lines.stiffness * lines.overtime_limit)


def _geometric(first: float, last: float, share: float) -> float:
    return first * (last / first) ** share
