"""The search on average capacity: which moves the driver gets, and for how long it runs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from mss_xl.model.schedule import Schedule
from mss_xl.planning.driver import adaptive_search
from mss_xl.planning.heuristics.fix_and_optimize import FixAndOptimize
from mss_xl.planning.heuristics.line_by_line import improve_lines
from mss_xl.planning.heuristics.load_moves import LoadMoves
from mss_xl.planning.heuristics.reheating import Reheating, can_anneal
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.planning.rates.highest import HighestRates

Move = Callable[[Schedule, float], bool]
"""Frees a part of a plan, and offers the worker what it finds. Says whether that was easy."""

LATER_SEEDS = 98
"""Added to a seed: a second search with the first one's seed would try the same parts again."""


def _moves_for(worker: Worker, highest: HighestRates, seed: int) -> list[Move]:
    """The moves that suit the worker's problem, apart from annealing."""
    problem, random = worker.problem, np.random.default_rng(seed)
    if len(highest.ceilings) == 1:  # a relaxed solution must be within reach of real loads
        highest = HighestRates(highest.loads, problem.plant.line_throughputs(highest.loads))
    moves = LoadMoves(worker, highest, random).suitable()
    return _lot_moves(worker, random) + moves if worker.has_hard_lots or not moves else moves


def improve_from(worker: Worker, highest: HighestRates, seed: int) -> None:
    """Improve lots and loads until the time is up."""
    moves = _moves_for(worker, highest, seed)
    if can_anneal(worker):
        moves += Reheating(worker, np.random.default_rng([seed, 1])).moves()
    _search(worker, moves, math.inf, worker.parameters.last_patience)


def improve_briefly(worker: Worker, highest: HighestRates, seed: int, effort: float) -> None:
    """Improve for so much effort, or until it stalls. Annealing is slow to load, and left out."""
    improve_lines(worker, np.random.default_rng(seed), effort / 2)
    _search(worker, _moves_for(worker, highest, seed), effort, worker.parameters.patience)


def improve_lots(worker: Worker, effort: float) -> None:
    """Improve the lots of the worker's best plan, at its loads."""
    improve_lines(worker, np.random.default_rng(0), effort)
    moves = _lot_moves(worker, np.random.default_rng(0))
    _search(worker, moves, effort, worker.parameters.patience)


def _name_of(move: Move) -> str:
    """The name that `Parameters.left_out` knows a move by."""
    return getattr(move, "func", move).__name__


def _lot_moves(worker: Worker, random: np.random.Generator) -> list[Move]:
    parts = FixAndOptimize(worker, random)
    carried = [parts.move_changeovers] if worker.problem.capacity.carries_setups else []
    return [parts.free_setups, parts.rins, *carried]


@dataclass(frozen=True)
class _PlannedCost:
    """The driver's objective: the least shortfall, and then the least cost."""

    worker: Worker
    last_effort: float
    patience: float

    @property
    def effort(self) -> float:
        return self.worker.effort

    def gain(self, new: Schedule, old: Schedule) -> float | None:
        return None if new is old else abs(old.costs.total - new.costs.total)

    def size_of(self, plan: Schedule) -> float:
        return abs(plan.costs.total)

    def goes_on(self, plan: Schedule, in_vain: int) -> bool:
        has_time = self.worker.seconds_left > 0 and self.effort < self.last_effort
        return has_time and in_vain < self.patience


def _search(worker: Worker, moves: list[Move], effort: float, patience: float) -> None:
    def operator(move: Move, plan: Schedule, size: float) -> tuple[Schedule | None, bool]:
        was_easy = move(plan, size)
        worker.spend(0.002)
        return worker.best, was_easy

    parameters = worker.parameters
    operators = [partial(operator, move) for move in moves if parameters.uses(_name_of(move))]
    pace = parameters.pace_on_hard_lots if worker.has_hard_lots else parameters.pace
    if worker.best:
        objective = _PlannedCost(worker, worker.effort + effort, patience)
        adaptive_search(objective, worker.best, operators, pace)
