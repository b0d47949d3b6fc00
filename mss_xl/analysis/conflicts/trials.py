"""Whether variants of a problem have a plan, within a deadline, and narrowing them by trial."""

import math
import time
from collections.abc import Callable
from typing import TypeVar

from mss_xl.analysis.conflicts.obvious import lot_conflicts, repair_conflicts
from mss_xl.analysis.obligations import for_whole_problem, obligations, obliged_products
from mss_xl.annealing.preparing import is_compiled
from mss_xl.model.decisions import Decisions, decide
from mss_xl.model.evaluate import evaluate
from mss_xl.model.monitor import Monitor, Progress
from mss_xl.model.problem import Problem
from mss_xl.planning import (
    HighestRates,
    LotSearch,
    Worker,
    greedy_loads,
    highest_rates,
    prove_shortfall,
    safe_ceilings,
)
from mss_xl.plant.failure import Floats
from mss_xl.scheduling import dispatched, improved

Item = TypeVar("Item")

EFFORT = 0.2
MOST_MACHINES_IN_SERIES = 20
SECONDS_FOR_RUNS = 0.1
"""For a search of runs, where the totals can't be run as they are."""
LONGEST_TRIAL = 2.0
"""Seconds. A request to stop is heard between trials."""


class Trials:
    """Quick tests of whether a changed problem has a plan.

    A yes is certain, but a no may be for lack of time.
    """

    def __init__(self, monitor: Monitor, seconds: float) -> None:
        self._monitor, self._seconds = monitor, seconds
        self._end = self._deadline = time.monotonic() + seconds
        self._rates: dict[tuple[bytes, float], HighestRates] = {}

    def allot(self, share: float) -> None:
        """Give the trials that follow this share of the time that is left."""
        left = max(self._end - time.monotonic(), 0)
        self._deadline = self._end - left * (1 - share)
        done = 1 - left / self._seconds
        self._monitor.report(Progress("No plan exists. Looking for what would help", done))

    @property
    def is_over(self) -> bool:
        return self._monitor.stop.is_set() or time.monotonic() >= self._deadline

    def best_loads(self, problem: Problem) -> Floats | None:
        """The loads with the best chance of a plan; None where none keep the repair limit."""
        if any(repair_conflicts(problem)):
            return None
        if is_large(problem) or not obliged_products(problem):
            return greedy_loads(problem, rough=True)
        if problem.plant.line_names[1:]:
            return greedy_loads(problem)
        return self._highest_rates(problem, EFFORT / 10).loads

    def finds_plan(self, problem: Problem) -> bool:
        """Whether a plan was found that passes `evaluate`."""
        rows = obliged_products(problem)
        part = obligations(problem, rows, len(problem.periods)) if rows else problem
        if self.is_over or (loads := self.best_loads(part)) is None:
            return False
        if lot_conflicts(problem, problem.plant.line_throughputs(loads)):
            return False
        if self._can_be_run(problem, decide(problem, problem.requirements.fixed_lots, loads)):
            return True
        search = LotSearch(self._worker(part.totals), part.totals, loads)
        search.reduce_shortfall(EFFORT)
        if search.best is None:
            return False
        return self._can_be_run(problem, for_whole_problem(problem, part, search.best.decisions))

    def _can_be_run(self, problem: Problem, totals: Decisions) -> bool:
        """Whether period totals are valid, and can be made into runs that are."""
        if evaluate(problem.totals, totals).violations:
            return False
        if not problem.is_sequenced:
            return True
        runs = dispatched(problem, totals)
        if not evaluate(problem, runs).violations:
            return True
        seconds = min(self._deadline - time.monotonic(), SECONDS_FOR_RUNS)
        if seconds <= 0 or not is_compiled():
            return False
        return not improved(problem, runs, seconds, self._monitor.stop).violations

    def rules_out(self, problem: Problem) -> bool:
        """Whether it is proven that no lots keep the rules, even at the highest rates."""
        if self.is_over:
            return False
        if is_large(problem):
            ceilings = safe_ceilings(problem)
        else:
            ceilings = self._highest_rates(problem, EFFORT).ceilings
        if lot_conflicts(problem, ceilings):
            return True
        worker = self._worker(problem.totals)
        prove_shortfall(worker, ceilings, EFFORT)
        return worker.shortfall_bound == math.inf

    def _highest_rates(self, problem: Problem, effort: float) -> HighestRates:
        key = problem.arrays.repair_limit.tobytes() + problem.arrays.fixed_load.tobytes(), effort
        if key not in self._rates:
            self._rates[key] = highest_rates(problem, effort)
        return self._rates[key]

    def _worker(self, problem: Problem) -> Worker:
        seconds = min(self._deadline - time.monotonic(), LONGEST_TRIAL)
        return Worker(problem, seconds, send=lambda update: None)


def is_large(problem: Problem) -> bool:
    """Whether a problem's highest rate matters, but would take too long to find in a trial."""
    is_long = len(problem.machines) > MOST_MACHINES_IN_SERIES and not problem.plant.is_parallel
    return is_long and bool(obliged_products(problem))


def needed_items(items: list[Item], suffice: Callable[[list[Item]], bool]) -> list[Item]:
    """A deletion filter: drop items, the last first and many at a time, while the rest suffice."""
    size = len(items)
    while size > 1:
        size = (size + 1) // 2
        for start in reversed(range(0, len(items), size)):
            rest = items[:start] + items[start + size :]
            if rest and suffice(rest):
                items = rest
    return items


def nearest_value(
    failing: float, working: float, works: Callable[[float], bool], snap: Callable[[float], float]
) -> float:
    """Bisect among the values that `snap` rounds to; by ratio while they are far apart."""
    while True:
        low, high = sorted((failing, working))
        middle = snap(math.sqrt(low * high) if 0 < 4 * low < high else (low + high) / 2)
        if not low < middle < high:
            return working
        if works(middle):
            working = middle
        else:
            failing = middle
