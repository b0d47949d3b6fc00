"""Loads that suit what time on each line costs while a plan is annealed."""

import numpy as np

from mss_xl.annealing.kernel.crowding import time_cost
from mss_xl.annealing.kernel.state import KEPT
from mss_xl.annealing.layout import Layout
from mss_xl.model.problem import Problem
from mss_xl.model.rules.capacity import cost_of_rate
from mss_xl.model.rules.loads import changes, spare_repair
from mss_xl.plant.failure import Floats
from mss_xl.plant.knapsack import Options, pack
from mss_xl.plant.response import Response

LOTS_FOLLOW = 0.25
"""The share of a line's stiffness that a load meets, since lots will move out of its way."""


class PricedLoads:
    """Revises the loads of a layout."""

    def __init__(self, problem: Problem, layout: Layout) -> None:
        self._problem, self._layout, self._response = problem, layout, Response(problem.plant)

    def revised(self, random: np.random.Generator) -> Floats:
        """One machine of each line, so that their effects add up. They share the spare repairs."""
        problem, plant, loads = self._problem, self._problem.plant, self._layout.loads.copy()
        machines = random.permutation(problem.arrays.adjustable)
        machines = machines[np.unique(plant.line_of[machines], return_index=True)[1]]
        rates, work = plant.line_throughputs(loads), self._layout.work()
        rows, options = zip(*(self._options(m, rates, work) for m in machines), strict=True)
        spare = spare_repair(problem, loads).min()
        chosen = pack(options, max(spare, 0), most_states=200).chosen
        loads[machines] = [own[n] for own, n in zip(rows, chosen, strict=True)]
        return loads

    def _options(self, m: int, rates: Floats, work: Floats) -> tuple[Floats, Options]:
        """Its present loads, or one load throughout; with the repairs and the saving of each."""
        problem, data, loads = self._problem, self._problem.arrays, self._layout.loads
        number, allowed = problem.plant.line_of[m], data.allowed_loads[m]
        line, is_free = self._layout.state.lines[KEPT, number].copy(), np.isnan(data.fixed_load[m])
        line.stiffness *= LOTS_FOLLOW
        rows = np.vstack([loads[m], np.where(is_free, allowed[:, None], loads[m])])
        gains = self._response.gains_by_period(loads, m, allowed).T * is_free
        gains = np.vstack([0 * loads[m], gains])

        end = line.end - work[number] * gains / (rates[number] + gains).clip(1e-9)
        cost = time_cost(line, end) + changes(problem, rows, m) * data.change_cost[m]
        cost += cost_of_rate(problem, line.length) * gains
        need = problem.machines[m].repair_need(rows)
        return rows, Options((need - need[0]).max(axis=1), -cost.sum(axis=1))
