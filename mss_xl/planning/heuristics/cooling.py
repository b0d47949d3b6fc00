"""One worker's coolings, each fitted to the time that it has left."""

import math
from typing import TYPE_CHECKING

import numpy as np

from mss_xl.annealing.preparing import annealer
from mss_xl.model.decisions import Decisions
from mss_xl.model.schedule import Schedule
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.plant.failure import Floats
from mss_xl.timing.worklist import worklist_of

if TYPE_CHECKING:
    from mss_xl.annealing.annealing import Annealing

EFFORT_PER_MOVE = 3e-6
FEWEST_SWEEPS, MOST_SWEEPS, MOVES_IN_A_SWEEP = 40, 400, 1000
LOAD_REVISIONS = 40
"""In a whole cooling, if it were hot enough throughout."""
COLDEST_FOR_LOADS = 0.05
TO_FINISH = 0.03
"""Seconds that are kept for handing in the last plan, beyond what its size takes."""


def run_count(plan: Schedule) -> int:
    """About how many runs and purchases a plan has, and at least one for each period."""
    runs = plan.decisions.runs
    return max(int(np.count_nonzero(plan.decisions.lots)), len(runs or ()), plan.lots.shape[1])


class Cooling:
    """Anneals plans. It remembers how fast that goes, and what time on each line is worth."""

    def __init__(self, worker: Worker, random: np.random.Generator, moves_to_melt: float) -> None:
        self._worker, self._random, self._moves_to_melt = worker, random, moves_to_melt
        self._seconds_per_move = EFFORT_PER_MOVE
        self._prices: Floats | None = None
        self.moves, self.to_finish = 0.0, TO_FINISH

    @property
    def moves_left(self) -> float:
        return max(self._worker.seconds_left, 1e-3) / self._seconds_per_move

    def anneal(self, start: Decisions, heat: float, moves: float) -> "Annealing":
        """Cool for so many moves. If little time would be left after that, use all there is."""
        worker, problem, make = self._worker, self._worker.problem, annealer()
        assert make
        tuning, began, seed = worker.parameters, worker.now(), int(self._random.integers(2**31))
        least = worker.shortfall_bound, worker.has_least_shortfall
        annealing = make(problem, worklist_of(problem, start), seed, *least)
        if self._prices is not None:
            annealing.prices = self._prices
        annealing.sweep(0, heat, 0.0)
        left = worker.seconds_left
        self.to_finish = TO_FINISH + left / 100 + min(3 * (worker.now() - began), left / 5)
        seconds = max(worker.seconds_left - self.to_finish, 1e-3)
        if moves * self._seconds_per_move > seconds / 2:
            moves = seconds / self._seconds_per_move
            worker.cut_short()
        # What is melted takes many moves to set again.
        heat = min(heat, moves / annealing.size / self._moves_to_melt)
        self._cool(annealing, max(heat, 2 * tuning.last_heat), moves, seconds)
        self._prices = annealing.prices
        return annealing

    def _cool(self, annealing: "Annealing", first: float, moves: float, seconds: float) -> None:
        worker, tuning = self._worker, self._worker.parameters
        step = math.ceil(moves / np.clip(moves / MOVES_IN_A_SWEEP, FEWEST_SWEEPS, MOST_SWEEPS))
        step, began, tried, done = min(step, 20 * MOVES_IN_A_SWEEP), worker.now(), 0, 0.0
        count, next_revision = min(step, MOVES_IN_A_SWEEP), 2 / LOAD_REVISIONS
        while done < 1 and (not tried or worker.seconds_left > 0):
            heat = first * (tuning.last_heat / first) ** done
            # Loads are revised once there are prices, and while the lots can still follow.
            if worker.problem.arrays.adjustable and next_revision <= done < 0.5:
                next_revision = done + 1 / LOAD_REVISIONS
                if heat >= COLDEST_FOR_LOADS:
                    annealing.revise_loads(self._random)
            annealing.sweep(count, heat, done)
            worker.spend(count * EFFORT_PER_MOVE)
            tried, spent = tried + count, max(worker.now() - began, 1e-9)
            done = max(tried / moves, spent / seconds)
            # Faults get their prices between sweeps, so slow moves must not leave too few of those.
            count = math.ceil(min(step, tried / spent * seconds / FEWEST_SWEEPS))
            if count < step or done > tried / moves:
                worker.cut_short()
        self.moves, self._seconds_per_move = self.moves + tried, (worker.now() - began) / tried
