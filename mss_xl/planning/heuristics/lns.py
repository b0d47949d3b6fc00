"""Adaptive large neighbourhood search: free a part of the best plan at a time, and solve it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from mss_xl.model.schedule import Schedule
from mss_xl.planning.hardness import has_hard_lots
from mss_xl.planning.heuristics.fix_and_optimize import FixAndOptimize
from mss_xl.planning.heuristics.line_by_line import improve_lines
from mss_xl.planning.heuristics.load_moves import LoadMoves
from mss_xl.planning.heuristics.reheating import Reheating, can_anneal
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.planning.rates.highest import HighestRates

Move = Callable[[Schedule, float], bool]
"""Takes the best plan and the size of the part to free. Says whether that was easy to solve."""

PATIENCE = 20
"""So many moves in a row without a gain end a search that has other work waiting."""
LATER_SEEDS = 98
"""Added to a seed: a second search with the first one's seed would try the same parts again."""
GAIN_TO_STAY_SMALL = 0.002
"""On hard lots, a move that gains this share of the cost doesn't grow: small parts gain sooner."""


def moves_for(worker: Worker, highest: HighestRates, seed: int) -> list[Move]:
    """The neighbourhoods that suit the worker's problem."""
    problem, random = worker.problem, np.random.default_rng(seed)
    if len(highest.ceilings) == 1:  # a relaxed solution must be within reach of real loads
        highest = HighestRates(highest.loads, problem.plant.line_throughputs(highest.loads))
    moves = LoadMoves(worker, highest, random).suitable()
    return _lot_moves(worker, random) + moves if has_hard_lots(problem) or not moves else moves


def improve_from(worker: Worker, highest: HighestRates, seed: int) -> None:
    """Improve lots and loads until the time is up."""
    moves = moves_for(worker, highest, seed)
    if can_anneal(worker.problem):
        moves += Reheating(worker, np.random.default_rng([seed, 1])).moves()
    _search(worker, moves, math.inf, math.inf)


def improve_briefly(worker: Worker, highest: HighestRates, seed: int, effort: float) -> None:
    """For so much effort, or until it stalls. It leaves out annealing, which is slow to load."""
    improve_lines(worker, np.random.default_rng(seed), effort / 2)
    _search(worker, moves_for(worker, highest, seed), effort, PATIENCE)


def improve_lots(worker: Worker, effort: float) -> None:
    """Improve the lots of the worker's best plan, at its loads."""
    improve_lines(worker, np.random.default_rng(0), effort)
    _search(worker, _lot_moves(worker, np.random.default_rng(0)), effort, PATIENCE)


def _lot_moves(worker: Worker, random: np.random.Generator) -> list[Move]:
    parts = FixAndOptimize(worker, random)
    carried = [parts.move_changeovers] if worker.problem.capacity.carries_setups else []
    return [parts.free_setups, parts.rins, *carried]


@dataclass
class _Neighbourhood:
    """A move, and how it has done lately. It grows while it is easy, and shrinks when not."""

    move: Move
    size: float = 1.0
    gain: float = 0.0
    effort: float = 0.0
    turn: float = 0.0

    @property
    def gain_per_effort(self) -> float:
        return self.gain / self.effort if self.effort else 0.0


def _search(worker: Worker, moves: Sequence[Move], effort: float, patience: float) -> None:
    """Every move gets a share of the effort, and those that pay get more."""
    neighbourhoods, end, idle = list(map(_Neighbourhood, moves)), worker.effort + effort, 0
    is_hard = has_hard_lots(worker.problem)
    least_share = 0.08 if is_hard else 0.25
    while (before := worker.best) and worker.seconds_left > 0:
        if worker.effort >= end or idle >= patience:
            break
        chosen, began = min(neighbourhoods, key=lambda n: n.turn), worker.effort
        was_easy = chosen.move(before, chosen.size)
        worker.spend(0.002)
        spent, after = worker.effort - began, worker.best or before
        idle = idle + 1 if after is before else 0
        gain = abs(before.costs.total - after.costs.total)
        has_paid = is_hard and gain > GAIN_TO_STAY_SMALL * abs(before.costs.total)
        growth = 0.75 if not was_easy else 1 if has_paid else 1.15
        chosen.size = min(max(chosen.size * growth, 0.1), 100)
        chosen.gain = 0.8 * chosen.gain + gain
        chosen.effort = 0.8 * chosen.effort + spent
        best = max(other.gain_per_effort for other in neighbourhoods)
        chosen.turn += spent / (least_share + (chosen.gain_per_effort / best if best else 0))
