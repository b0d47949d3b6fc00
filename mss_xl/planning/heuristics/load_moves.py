"""Neighbourhoods in which loads change: each frees a part of a plan, and solves it afresh."""

import itertools
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from mss_xl.model.schedule import Schedule
from mss_xl.planning.bounds.relaxation import Relaxation
from mss_xl.planning.formulation.load_options import group_options
from mss_xl.planning.formulation.patterns import pattern_of
from mss_xl.planning.heuristics.bottleneck import Bottleneck
from mss_xl.planning.heuristics.parts import random_window
from mss_xl.planning.heuristics.repair import fit_outline, repair
from mss_xl.planning.heuristics.restricted import RestrictedProblem
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.planning.rates.highest import HighestRates
from mss_xl.plant.failure import Floats
from mss_xl.plant.response import Response
from mss_xl.plant.throughput import Stage


class LoadMoves:
    """Moves that take the best plan and a size, and say whether they solved their part."""

    def __init__(self, worker: Worker, highest: HighestRates, random: np.random.Generator) -> None:
        self._worker, self._problem, self._highest = worker, worker.problem, highest
        self._random = random
        self._response = Response(worker.problem.plant)
        data = worker.problem.arrays
        self._adjustable = data.adjustable
        self._least_effort = self._worker.parameters.effort_for_loads * max(
            1, data.demand.size / 300
        )
        self._repaired: set[bytes] = set()
        self._is_hard = worker.has_hard_lots

    @property
    def _effort(self) -> float:
        """The longer the search has gone on, the larger the parts that are still worth solving."""
        return max(
            self._least_effort, self._worker.effort * self._worker.parameters.share_for_loads
        )

    def _limits(self) -> dict[str, Any]:
        heuristics = bool(self._random.random() < self._worker.parameters.share_with_heuristics)
        return {"effort": self._effort, "gap": 1e-6, "heuristics": heuristics}

    def suitable(self) -> list[Callable[[Schedule, float], bool]]:
        plant = self._problem.plant
        if not self._adjustable:
            return []
        is_vast = self._worker.parameters.is_beyond_reach(self._problem)
        if is_vast or (self._is_hard and len(plant.line_names) > 1):
            return [self.free_machines]
        first = [] if plant.is_parallel else [self.move_bottleneck]
        return [*first, self.free_periods, self.free_machines]

    def free_periods(self, best: Schedule, size: float) -> bool:
        """Free all setups and changes in a few periods."""
        relaxation, window = self._relaxation, self._window(3 * size)
        program = relaxation.around(best, window)
        answer = self._worker.solve(program, start=relaxation.start(best), **self._limits())
        relaxed = relaxation.solution(answer)
        if relaxed and relaxed.cost < best.costs.total - 1e-10 * abs(best.costs.total):
            pattern = relaxed.pattern.tobytes() + relaxed.changed.tobytes()
            if pattern not in self._repaired:
                self._repaired.add(pattern)
                repair(self._worker, relaxed, self._highest, self._effort)
        return answer.finished

    def free_machines(self, best: Schedule, size: float) -> bool:
        """Choose any loads and changes for one or two machines in some periods. Setups stay."""
        machines, line_of = self._random.permutation(self._adjustable), self._problem.plant.line_of
        if len(self._problem.plant.line_names) > 1 and self._random.random() < 0.7:
            machines = machines[line_of[machines] == line_of[machines[0]]]
        group, window = machines[: self._random.integers(1, 3)].tolist(), self._window(6 * size)
        count = 60 if len(group) == 1 else 5
        self._worker.spend(3e-4 * best.decisions.lots.size * self._is_hard)  # it seldom pays there
        tried = {m: self._options(m, best.loads[m], window, count) for m in group}
        options = group_options(
            self._problem, best, tried, np.flatnonzero(window).tolist(), self._response
        )
        program = RestrictedProblem(
            self._worker,
            options,
            self._highest.ceilings,
            whole=not self._is_hard,
            pattern=pattern_of(self._problem, best),
        )
        return program.solve(best, **self._limits()).finished

    def move_bottleneck(self, best: Schedule, size: float) -> bool:
        """Let one stage set the pace throughout, with the setups of some periods free."""
        problem, highest, stage = self._problem, self._highest.loads, next(self._stages)
        loads = (highest if self._random.random() < 0.5 else best.loads).copy()
        loads[stage] = highest[stage]
        bottleneck = Bottleneck(problem, stage, loads, self._worker.shortfall)
        program, pattern = bottleneck.model.program, bottleneck.model.setups.pattern
        kept = ~self._window(20 * size / len(best.lots))
        program.fix(pattern[:, kept], pattern_of(problem, best)[:, kept])
        # Without noise, the same stage would give the same outline again.
        program.cost[bottleneck.changed] *= self._random.lognormal(0, 0.1, (len(loads), 1))
        answer = self._worker.solve(program, effort=7 * self._effort, gap=1e-3, heuristics=False)
        if answer.values is not None:
            fit_outline(
                self._worker, bottleneck.outline(answer.values), self._highest, self._effort
            )
        return answer.finished

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation(
            self._problem, self._highest, self._worker.shortfall, self._worker.parameters
        )

    @cached_property
    def _stages(self) -> Iterator[Stage]:
        """The stages with a choice of loads, in turn."""
        stages = [stage for line in self._problem.plant.layout for stage in line]
        stages = [stage for stage in stages if np.isin(stage, self._adjustable).any()]
        return itertools.cycle(stages[n] for n in self._random.permutation(len(stages)))

    def _options(self, machine: int, present: Floats, window: np.ndarray, count: int) -> Floats:
        """Loads that the machine has in or beside the window, and a sample near those."""
        allowed = self._problem.arrays.allowed_loads[machine]
        beside = np.convolve(window, np.ones(3))[1:-1] > 0
        current = self._problem.arrays.current_load[machine] if window[0] else []
        used = np.intersect1d(np.append(present[beside], current), allowed)
        levels = np.searchsorted(allowed, self._random.choice(present[window], count))
        steps = (
            self._random.normal(0, max(1.5, len(allowed) * count / 100), count).round().astype(int)
        )
        return np.union1d(used, allowed[(levels + steps).clip(0, len(allowed) - 1)])

    def _window(self, length: float) -> np.ndarray:
        return random_window(self._random, len(self._problem.periods), length)
