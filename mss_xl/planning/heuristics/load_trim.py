"""Fine-tuning the loads of machines side by side, so that they just carry given lots."""

import numpy as np

from mss_xl.model.decisions import Decisions
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import ceil_to, floor_to
from mss_xl.model.rules.capacity import cost_of_rate, work_grain
from mss_xl.model.rules.loads import LoadOptions, repair_limits
from mss_xl.plant.failure import Floats

CELLS_PER_STEP = 60_000
MOST_STEPS = 40
REACH = 3


class Trim:
    """Steepest descent, changing two picks at a time, on an estimate of the cost.

    Capacity is paid for as unused. What it gets done ahead of the lots is held, and what it gets
    done behind them is owed.
    """

    def __init__(self, problem: Problem, options: LoadOptions, wished: Decisions) -> None:
        data, routing, capacity = problem.arrays, problem.routing, problem.capacity
        choices, self.cells = options.choices, 0
        self._owner = np.concatenate([np.full(len(c.loads), n) for n, c in enumerate(choices)])
        self._firsts = np.searchsorted(self._owner, np.arange(len(choices)))
        self._rate = np.zeros((len(self._owner), *capacity.length.shape))
        self._repair = np.zeros((len(self._owner), len(problem.periods)))
        for choice, first in zip(choices, self._firsts, strict=True):
            rows, machine = slice(first, first + len(choice.loads)), choice.machines[0]
            self._rate[rows, choice.line, choice.periods] = choice.gains
            self._repair[rows, choice.periods] = problem.machines[machine].repair_need(choice.loads)

        rates = problem.plant.line_throughputs(wished.loads)
        setup_time = capacity.setup_time(capacity.setups(wished.lots, wished.closing))
        use = capacity.use(wished.lots, setup_time, rates, wished.maintenance)
        self._grain = work_grain(routing)[:, None]
        self._time = capacity.room(np.ones(rates.shape), use.stopped_time, use.overtime)
        self._due = ceil_to(use.work.cumsum(axis=1) - 1e-6, self._grain)
        self._limits = repair_limits(problem)
        product, per_unit = routing.product[routing.step_route], routing.step_capacity[:, None]
        self._ahead_cost, self._behind_cost = np.full(rates.shape, np.inf), np.zeros(rates.shape)
        np.minimum.at(self._ahead_cost, routing.step_line, data.holding_cost[product] / per_unit)
        np.maximum.at(self._behind_cost, routing.step_line, data.backorder_cost[product] / per_unit)
        self._ahead_cost[np.isinf(self._ahead_cost)] = 0
        self._behind_cost += problem.settings.unused_capacity_cost
        self._behind_cost += 1e-5 * (self._behind_cost.max() or self._ahead_cost.max() or 1)
        self._idle_cost = cost_of_rate(problem, capacity.length)
        # Breaking the repair limit is priced at well over the output that it buys.
        self._breach_cost = 10 * self._behind_cost.sum() * capacity.length.max()
        self._output_per_repair = np.ptp(self._rate) / max(np.ptp(self._repair), 1e-12)

    def descend(self, picks: list[int]) -> list[int]:
        chosen, owner, tables = self._firsts + picks, self._owner, (self._rate, self._repair)
        for _ in range(MOST_STEPS):
            rate, repair = (table[chosen].sum(axis=0) for table in tables)
            moves = np.flatnonzero(np.abs(np.arange(len(owner)) - chosen[owner]) <= REACH)
            more_rate, more_repair = (t[moves] - t[chosen[owner[moves]]] for t in tables)
            singles = self._cost(rate + more_rate, repair + more_repair)
            leads = np.argsort(singles, kind="stable")[: max(2, CELLS_PER_STEP // more_rate.size)]
            pairs = self._cost(
                (rate + more_rate[leads])[:, None] + more_rate,
                (repair + more_repair[leads])[:, None] + more_repair,
            )
            pairs[owner[moves[leads]][:, None] == owner[moves]] = np.inf
            lead, second = np.unravel_index(pairs.argmin(), pairs.shape)
            if pairs[lead, second] >= self._cost(rate, repair) * (1 - 1e-12):
                break
            for move in moves[[leads[lead], second]]:
                chosen[owner[move]] = move
        return (chosen - self._firsts).tolist()

    def _cost(self, rate: Floats, repair: Floats) -> Floats:
        self.cells += rate.size
        ahead = floor_to(rate * self._time, self._grain).cumsum(axis=-1) - self._due
        costs = rate * self._idle_cost + np.maximum(
            ahead * self._ahead_cost, -ahead * self._behind_cost
        )
        breach = (repair - self._limits).clip(0).sum(axis=-1) * self._output_per_repair
        return costs.sum(axis=(-2, -1)) + self._breach_cost * (breach + (breach > 0))
