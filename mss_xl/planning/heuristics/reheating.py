"""Simulated annealing as a move: from the best plan to another, and from both to a better one."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from mss_xl.annealing.preparing import annealer
from mss_xl.model.schedule import Schedule
from mss_xl.planning.formulation.patterns import pattern_of
from mss_xl.planning.heuristics.cooling import Cooling, run_count
from mss_xl.planning.heuristics.fix_and_optimize import FixAndOptimize
from mss_xl.planning.heuristics.repair import fit_lots
from mss_xl.planning.heuristics.rounding import rounded
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.timing.worklist import Worklist, timed

EFFORT_TO_LOAD = 1


def can_anneal(worker: Worker) -> bool:
    """Whether annealing suits the worker's problem, and can run on this computer."""
    return worker.has_many_hard_lots and worker.parameters.uses("annealing") and bool(annealer())


class Reheating:
    """Moves that anneal the best plan, and cross the result with it."""

    def __init__(self, worker: Worker, random: np.random.Generator) -> None:
        self._worker, self._random, self._parameters = worker, random, worker.parameters
        self._setups = FixAndOptimize(worker, random)
        self._cooling = Cooling(worker, random, worker.parameters.moves_to_melt_totals)

    def start_afresh(self, best: Schedule) -> None:
        self._worker.spend(EFFORT_TO_LOAD)
        tuning = self._parameters
        self._anneal(best, tuning.first_heat, tuning.first_moves_per_lot * run_count(best))

    def moves(self) -> list[Callable[[Schedule, float], bool]]:
        return [partial(self.reheat, heats) for heats in self._parameters.heats]

    def reheat(self, heats: tuple[float, float], best: Schedule, size: float) -> bool:
        """Anneal the plan again, for longer as the search goes on."""
        least = self._parameters.later_moves_per_lot * run_count(best)
        moves = max(least, self._parameters.share_of_moves_for_totals * self._cooling.moves)
        self._anneal(best, self._random.uniform(*heats), moves)
        return True

    def _anneal(self, best: Schedule, heat: float, moves: float) -> None:
        """Anneal the plan. Offer the lots as they come out, and as a linear program sizes them."""
        worker, problem = self._worker, self._worker.problem
        with worker.using("", share_of_time=0.75):
            annealing = self._cooling.anneal(best.decisions, heat, moves)
        found = self._offer(annealing.present)
        pattern = pattern_of(problem, found)
        if not fit_lots(worker, found.loads, pattern) and found.violations:
            worker.offer(rounded(problem, found.decisions))
        self._offer(annealing.result)
        now, before = (worker.best or best).costs.total, best.costs.total
        if now > before - self._parameters.too_dear_to_cross * abs(before):
            self._setups.cross(worker.best or best, pattern, pattern_of(problem, best))

    def _offer(self, worklist: Worklist) -> Schedule:
        """Offer the worker the period totals of these runs."""
        return self._worker.offer(replace(timed(self._worker.problem, worklist), runs=None))
