"""The third phase: loads that carry given lots at the least change and unused-capacity cost."""

import numpy as np

from mss_xl.model.problem import Problem
from mss_xl.model.quantities import ratio
from mss_xl.model.rules.capacity import cost_of_rate
from mss_xl.model.rules.loads import change_prices, repair_limits
from mss_xl.model.schedule import Schedule
from mss_xl.plant.failure import Floats
from mss_xl.plant.response import Response


def rates_needed(schedule: Schedule) -> Floats:
    """The least G that still carries each line's lots, without more overtime."""
    lines = schedule.lines
    return lines.throughput * np.minimum(ratio(lines.work, lines.room), 1)


def by_flexibility(problem: Problem) -> list[int]:
    """Machines, from those that shed most output for the price of a change."""
    data = problem.arrays
    spans = [
        np.ptp(m.output(loads))
        for m, loads in zip(problem.machines, data.allowed_loads, strict=True)
    ]
    price = data.change_cost.mean(axis=1) / np.maximum(spans, 1e-12)
    return np.argsort(price, kind="stable").tolist()


class LoadDescent:
    """Gives one machine at a time its best loads over the whole horizon, by dynamic programming.

    With `only_lower`, no machine runs above its starting load, unless at its current one.
    """

    def __init__(self, problem: Problem, schedule: Schedule, *, only_lower: bool = False) -> None:
        self._problem, self._response = problem, Response(problem.plant)
        self._highest = schedule.loads if only_lower else np.full(schedule.loads.shape, np.inf)
        self.loads = schedule.loads.copy()
        self._spare_rate = schedule.lines.throughput - rates_needed(schedule)
        self._time = schedule.lines.planned_time
        self._spare_repair = repair_limits(problem) - schedule.repair
        self._change_prices = change_prices(problem)
        self._noise = 1e-12 * abs(schedule.costs.total) or 1e-12

    def settle(self, order: list[int], sweeps: int = 4) -> Floats:
        """Give the machines their best loads in this order, and return all loads.

        Slack that lasts the whole horizon goes first to the machines that are dear to change.
        """
        for machine in reversed(order):
            self._improve(machine, reluctance=1e6)
        for _ in range(sweeps):
            if not sum(self._improve(machine) for machine in order):
                break
        return self.loads

    def _improve(self, m: int, reluctance: float = 1.0) -> bool:
        problem, data = self._problem, self._problem.arrays
        machine, present = problem.machines[m], self.loads[m]
        if len(options := np.union1d(data.allowed_loads[m], present)) == 1:
            return False
        gains = self._response.gains_by_period(self.loads, m, options)
        line = problem.plant.line_of[m]
        time = self._time[line, :, None]
        extra_repair = machine.repair_need(options) - machine.repair_need(present)[:, None]
        allowed = (
            np.isin(options, data.allowed_loads[m])
            & np.isnan(data.fixed_load[m])[:, None]
            & ((options <= self._highest[m][:, None]) | (options == data.current_load[m]))
            & (gains >= -self._spare_rate[line, :, None] - 1e-12 / time.clip(1e-3))
            & (extra_repair <= self._spare_repair[:, None])
        )
        idle = cost_of_rate(problem, time) * gains
        costs = np.where(allowed | (options == present[:, None]), idle, np.inf)
        change = self._change_prices[m]
        costs[0] += change[0] * reluctance * (options != data.current_load[m])

        old = np.searchsorted(options, present)
        new = _cheapest_path(costs, change * reluctance + self._noise)  # none without a reason
        periods = np.arange(len(old))

        def worth(path: np.ndarray) -> tuple[float, int]:
            changes = path[1:] != path[:-1]
            first = change[0] * (reluctance - 1) * (options[path[0]] != data.current_load[m])
            total = costs[periods, path].sum() - first + change[1:] @ changes
            return round(float(total) / (100 * self._noise)), int(changes.sum())

        if worth(new) >= worth(old):
            return False
        self.loads[m] = options[new]
        self._spare_rate[line] += gains[periods, new]
        self._spare_repair -= extra_repair[periods, new]
        return True


def _cheapest_path(costs: Floats, change: Floats) -> np.ndarray:
    """One option for each period (row), paying `change` wherever it differs from the one before."""
    totals = costs.copy()
    for t in range(1, len(totals)):
        totals[t] += np.minimum(totals[t - 1], totals[t - 1].min() + change[t])
    path = np.full(len(totals), totals[-1].argmin())
    for t in range(len(totals) - 1, 0, -1):
        stays = totals[t - 1, path[t]] <= totals[t - 1].min() + change[t]
        path[t - 1] = path[t] if stays else totals[t - 1].argmin()
    return path
