"""Simulated annealing as a move: from the best plan to another, and from both to a better one."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from mss_xl.model.decisions import Decisions
from mss_xl.model.evaluate import evaluate
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Flags
from mss_xl.model.schedule import Schedule
from mss_xl.planning.formulation.setups import pattern_of
from mss_xl.planning.hardness import has_many_hard_lots
from mss_xl.planning.heuristics.fix_and_optimize import FixAndOptimize
from mss_xl.planning.heuristics.parts import Parts
from mss_xl.planning.heuristics.repair import fit_lots
from mss_xl.planning.heuristics.rounding import rounded
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.plant.failure import Floats

FIRST_EFFORT_PER_LOT, LATER_EFFORT_PER_LOT = 0.02, 0.004
SHARE_OF_EFFORT_SO_FAR = 0.03
MOST_EFFORT_PER_SECOND = 0.6
"""Of the time limit."""
EFFORT_TO_LOAD = 1
HEATS, HEATS_FOR_A_PART = ((0.1, 0.5), (0.5, 0.95)), (0.7, 1.0)
"""Low heat pays on lines that can stand in for each other, and high heat elsewhere."""
LOTS_IN_A_PART, EFFORT_PER_LOT_IN_A_PART = (40, 55, 75, 100), 0.002


def can_anneal(problem: Problem) -> bool:
    """Fewer lots are solved sooner without it."""
    return has_many_hard_lots(problem) and _annealer() is not None


class Reheating:
    def __init__(self, worker: Worker, random: np.random.Generator) -> None:
        self._worker, self._random = worker, random
        self._setups, self._parts = FixAndOptimize(worker, random), Parts(worker.problem, random)

    def start_afresh(self, best: Schedule) -> None:
        self._worker.spend(EFFORT_TO_LOAD)
        self._anneal(best, 1.0, FIRST_EFFORT_PER_LOT * _lot_count(best))

    def moves(self) -> list[Callable[[Schedule, float], bool]]:
        parts = [partial(self.reheat_part, lots) for lots in LOTS_IN_A_PART]
        return [*(partial(self.reheat, heats) for heats in HEATS), *parts]

    def reheat(self, heats: tuple[float, float], best: Schedule, size: float) -> bool:
        """It has no size, but takes longer as the search goes on."""
        least = LATER_EFFORT_PER_LOT * _lot_count(best)
        effort = max(least, SHARE_OF_EFFORT_SO_FAR * self._worker.effort)
        self._anneal(best, self._random.uniform(*heats), effort)
        return True

    def reheat_part(self, lots: int, best: Schedule, size: float) -> bool:
        """A plan is seldom good everywhere at once, and this keeps what is good elsewhere."""
        heat, part = self._random.uniform(*HEATS_FOR_A_PART), self._parts.families(best, lots)
        _, pattern = self._annealed(best, heat, EFFORT_PER_LOT_IN_A_PART * lots, part)
        self._setups.learn_from(best, pattern)
        return True

    def _anneal(self, best: Schedule, heat: float, effort: float) -> None:
        worker = self._worker
        wished, pattern = self._annealed(best, heat, effort)
        if not fit_lots(worker, wished.loads, pattern):
            worker.offer(rounded(worker.problem, wished))
        self._setups.cross(worker.best or best, pattern, pattern_of(worker.problem, best))

    def _annealed(
        self, best: Schedule, heat: float, effort: float, part: Flags | None = None
    ) -> tuple[Decisions, Floats]:
        """With their setup pattern."""
        worker, problem, annealed = self._worker, self._worker.problem, _annealer()
        assert annealed
        effort = min(effort, MOST_EFFORT_PER_SECOND * problem.settings.time_limit)
        with worker.using("", share_of_time=0.75):
            wished = annealed(worker, best, heat, effort, self._random, part)
        return wished, pattern_of(problem, evaluate(problem, wished))


def _lot_count(plan: Schedule) -> int:
    return int(np.count_nonzero(plan.decisions.lots))


@cache
def _annealer() -> Callable[..., Decisions] | None:
    """Numba is slow to load. It may be missing, or have no folder to keep compiled code in."""
    try:
        from mss_xl.planning.annealing.cooling import annealed
    except (ImportError, OSError, RuntimeError):
        return None
    return annealed
