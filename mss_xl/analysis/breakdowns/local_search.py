"""One worker's iterated local search, on ever larger samples of breakdowns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mss_xl.analysis.breakdowns.moves import Move, Moves
from mss_xl.analysis.breakdowns.objective import Objective, Trial
from mss_xl.analysis.breakdowns.starts import cheaper_on_average, plan_with_reserves
from mss_xl.analysis.simulation.forecast import EFFORT_PER_SECOND, FEWEST_REPLAYS
from mss_xl.analysis.simulation.sampling import Purpose, Sampler, playing_effort
from mss_xl.model.outlook import can_fail, on_time_targets
from mss_xl.model.schedule import Schedule
from mss_xl.planning import Pace, Update, Worker, adaptive_search


class Round(NamedTuple):
    """A part of the search, on a sample of breakdowns of its own."""

    time: float
    """Its share of the time that is left."""
    sampling: float
    """The share of all the time that sampling one plan may take."""
    judging: float
    """The same for playing one plan."""
    strictness: float = 1.0


ROUNDS = (Round(0.7, 0.01, 0.0012), Round(1.0, 0.04, 0.008))
"""The larger sample undoes what was fitted to chance."""
ROUNDS_FOR_TARGETS = (
    Round(0.35, 0.01, 0.0012, 0.005),
    Round(0.55, 0.02, 0.003),
    Round(1.0, 0.04, 0.012),
)
"""A penalty method: a full penalty at once would rush to the nearest dear plan that is on time."""
MOST_REPLAYS, MOST_VALUES = 10_000, 2e6
"""The values are those that a sample takes, or the stocks of all its replays."""
REPLAYS_PER_SHARE = 1e6
"""However long the Time limit, a round has no more replays than this times its `judging`."""
CHANCES_TO_FIT = (0.8, 0.97), (0.93, 0.7, 0.85)
"""The reserves that workers restart with, in this order: for even seeds, and for odd ones."""
NOTABLE_GAIN = 0.01
"""Of the cost's standard deviation. Smaller gains don't put off a restart."""
THOROUGH_AFTER, LEAST_PATIENCE = 30, 60
"""Moves in vain."""
PACE = Pace(least_share=0.3, memory=0.7, shrinkage=0.7, largest_size=20, overhead=0.01)


@dataclass(frozen=True, kw_only=True)
class Found(Update):
    """A worker's best plan. All workers judge by the same random numbers in the same round."""

    schedule: Schedule
    round: int
    score: float
    expected_cost: float

    @property
    def rank(self) -> tuple[float, float, int, float]:
        return self.schedule.unkept, round(self.schedule.shortfall, 5), -self.round, self.score


def descend(worker: Worker, start: Schedule, bound: float, seconds: float, seed: int) -> None:
    """Improve a plan under breakdowns, round by round.

    `start` has runs. `seconds` sizes all workers' samples alike.
    """
    problem, random, schedule = worker.problem, np.random.default_rng(seed), start
    sampler, effort = Sampler(problem, start, Purpose.SEARCH), seconds * EFFORT_PER_SECOND
    fitting = min(MOST_REPLAYS, MOST_VALUES / max(sampler.size, start.lots.size))
    playable = min(effort / playing_effort(problem, start), REPLAYS_PER_SHARE)
    chances, rivals = CHANCES_TO_FIT[seed % 2][: None if can_fail(problem) else 1], [start]
    for number, each in enumerate(ROUNDS_FOR_TARGETS if on_time_targets(problem).any() else ROUNDS):
        replays = min(
            each.sampling * effort / sampler.sampling_effort, each.judging * playable, fitting
        )
        count = int(max(replays, FEWEST_REPLAYS)) if can_fail(problem) else 1
        objective = Objective(problem, count, number, each.strictness)
        search = _LocalSearch(worker, objective, random, number, schedule)
        if not number and seed % 2 == 0:
            rivals.append(cheaper_on_average(worker, search.best, bound, seed))
        for rival in dict.fromkeys(rivals):
            if rival is not schedule and worker.seconds_left > 0:
                search.consider(objective.judge(rival))
        with worker.using("", share_of_time=each.time):
            rivals = [start, *(() if number else search.local_optima(chances))]
            search.improve_fully()
        schedule = search.best.schedule


@dataclass(frozen=True)
class _ExpectedCost:
    """The driver's objective: the score on one sample of breakdowns."""

    worker: Worker
    moves: Moves
    patience: float
    spread: float
    """The standard deviation of the cost at the start."""
    consider: Callable[[Trial], None]

    @property
    def effort(self) -> float:
        return self.moves.effort

    def gain(self, new: Trial, old: Trial) -> float | None:
        return abs(old.score - new.score) if new.beats(old) else None

    def size_of(self, plan: Trial) -> float:
        return self.spread

    def goes_on(self, plan: Trial, in_vain: int) -> bool:
        self.consider(plan)
        self.moves.was_easy, self.moves.is_thorough = True, in_vain >= THOROUGH_AFTER
        return in_vain < self.patience and self.worker.seconds_left > 0


class _LocalSearch:
    """One round of the search. It keeps the best plan, and reports each better one."""

    def __init__(
        self,
        worker: Worker,
        objective: Objective,
        random: np.random.Generator,
        number: int,
        start: Schedule,
    ) -> None:
        self._worker, self._objective, self._number = worker, objective, number
        self._moves = Moves(objective, worker, random)
        self._size = start.decisions.lots.size + start.loads.size
        self._keep(objective.judge(start))

    def consider(self, trial: Trial) -> None:
        if trial.beats(self.best):
            self._keep(trial)

    def local_optima(self, chances: tuple[float, ...]) -> Iterator[Schedule]:
        """Where short descents end, from the best plan and from restarts, for the next round."""
        objective = self._objective
        if not objective.problem.changeovers:  # there, small steps gain less than restarts do
            yield self._improve_briefly(self.best)
        for chance in chances:
            if self._worker.seconds_left <= 0:
                break
            surcharge = objective.late_price * (self.best.late > objective.allowed_late)
            if cautious := plan_with_reserves(self._worker, self.best.schedule, chance, surcharge):
                yield self._improve_briefly(objective.judge(cautious))

    def improve_fully(self) -> None:
        least = LEAST_PATIENCE if can_fail(self._objective.problem) else 0
        self._improve(self.best, least + 3 * self._size, PACE)

    def _improve_briefly(self, start: Trial) -> Schedule:
        return self._improve(start, 6 + self._size / 7, replace(PACE, notable_gain=NOTABLE_GAIN))

    def _improve(self, start: Trial, patience: float, pace: Pace) -> Schedule:
        def operator(move: Move, plan: Trial, size: float) -> tuple[Trial | None, bool]:
            return move(plan, size), self._moves.was_easy

        spread = float(start.replays.cost.std())
        objective = _ExpectedCost(self._worker, self._moves, patience, spread, self.consider)
        operators = [partial(operator, move) for move in self._moves.suitable()]
        return adaptive_search(objective, start, operators, pace).schedule

    def _keep(self, best: Trial) -> None:
        self.best, cost = best, float(best.replays.cost.mean())
        self._worker.send(
            Found(
                0, schedule=best.schedule, round=self._number, score=best.score, expected_cost=cost
            )
        )
