"""The best lots for given loads."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from mss_xl.mip.request import Answer
from mss_xl.model.decisions import Decisions
from mss_xl.model.evaluate import evaluate
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import Schedule
from mss_xl.planning.bounds.cuts import Cuts
from mss_xl.planning.formulation.lot_sizing import LotModel
from mss_xl.planning.heuristics.construction import (
    plan_of_last_resort,
    plan_with_few_setups,
    quick_plans,
)
from mss_xl.planning.heuristics.line_by_line import lots_that_fit
from mss_xl.planning.heuristics.rounding import rounded
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.planning.rates.safe_ceiling import safe_ceilings
from mss_xl.plant.failure import Floats


class LotSearch:
    """Finds lots for given loads, and offers the worker each better plan.

    `problem` may be the worker's with some costs left out.
    """

    def __init__(self, worker: Worker, problem: Problem, loads: Floats) -> None:
        self._worker, self._problem, self._loads = worker, problem, loads
        self.rates = problem.plant.line_throughputs(loads)
        self.is_at_ceiling = bool(np.all(self.rates >= safe_ceilings(problem) * (1 - 1e-13)))
        self.is_large = problem.routing.fixed_lot.size > self._worker.parameters.many_setups
        self.best: Schedule | None = None
        is_vast = problem.routing.fixed_lot.size > worker.parameters.most_setups_to_round
        for decisions in quick_plans(problem, loads):
            self.consider(decisions)
            if is_vast and self.best and not self.best.shortfall:
                break
        if problem.routing.setup_time.any() and (not self.best or self.best.shortfall):
            self.consider(plan_with_few_setups(problem, loads))
        if not self.best:
            self.consider(plan_of_last_resort(problem, loads))

    def consider(self, decisions: Decisions) -> None:
        schedule = evaluate(self._problem, decisions)
        if schedule.beats(self.best):
            self.best = schedule
            self._worker.offer(decisions)

    def round_up_setups(self) -> None:
        """Try the linear program's lots. It shares out full lines far better than MRP does."""
        if (
            self.best
            and self._problem.routing.fixed_lot.size <= self._worker.parameters.most_setups_to_round
        ):
            build = partial(
                LotModel, self._problem, self.rates, self.rates, shortfall=self.best.shortfall
            )
            model = build()
            if (values := self._solve(model, linear=True).values) is not None:
                self._solve(build(pattern=model.setups.whole_pattern(values)), linear=True)

    def reduce_shortfall(self, effort: float) -> float:
        """Lower the shortfall, or find a first valid plan. Returns a bound at these loads."""
        if not self.best and (decisions := lots_that_fit(self._worker, self._loads)):
            self.consider(rounded(self._problem, decisions))
        if self.best and self.best.shortfall == 0:
            return 0.0
        return self._search(self._shortfall_model, lambda best: best.shortfall, effort, gap=0.0)

    def reduce_cost(self, effort: float, gap: float) -> float:
        """Lower the cost. Returns a bound on it at these loads, load changes aside."""
        if self.best is None:
            return -math.inf
        return self._search(self._cost_model, _cost_without_changes, effort, gap)

    def _shortfall_model(self, whole: bool, pattern: Floats | None) -> LotModel:
        rates = self.rates
        model = LotModel(
            self._problem, rates, rates, shortfall=math.inf, whole=whole, pattern=pattern
        )
        model.minimise_shortfall()
        Cuts(model).add_short_spans()
        return model

    def _cost_model(self, whole: bool, pattern: Floats | None) -> LotModel:
        shortfall = self.best.shortfall if self.best else math.inf
        model = LotModel(
            self._problem, self.rates, self.rates, shortfall=shortfall, whole=whole, pattern=pattern
        )
        Cuts(model).add_short_spans()
        return model

    def _search(
        self,
        build: Callable[[bool, Floats | None], LotModel],
        value: Callable[[Schedule], float],
        effort: float,
        gap: float,
    ) -> float:
        """Lots are first left fractional: that is far quicker, and often they come out whole."""

        def is_proven(bound: float) -> bool:
            if self.best is None or math.isinf(bound):
                return bound == math.inf
            return value(self.best) <= bound + abs(bound) * (1.01 * gap + 1e-9)

        def make_whole(model: LotModel, values: Floats | None) -> None:
            if values is not None:
                pattern = model.setups.whole_pattern(values)
                answer = self._solve(build(False, pattern), linear=True)
                if not is_proven(answer.bound) and answer.values is not None:
                    self._solve(build(True, pattern), effort=min(effort, 1.0), gap=max(gap, 1e-5))

        def decide_partial_setups(model: LotModel, values: Floats | None) -> None:
            if values is not None:
                rest = build(False, model.clear_pattern(values))
                answer = self._solve(rest, effort=min(effort, 5.0), gap=max(gap, 1e-4))
                make_whole(rest, answer.values)

        model, bound = build(False, None), -math.inf
        if self.is_large:
            answer = self._solve(model, linear=True)
            make_whole(model, answer.values)
            bound = max(bound, answer.bound)
            if not is_proven(bound):
                decide_partial_setups(model, answer.values)
            if is_proven(bound) or answer.effort > effort:
                return bound
        with self._worker.using("", share_of_time=0.9):
            answer = self._solve(model, effort=effort, gap=gap)
        bound = max(bound, answer.bound)
        if not is_proven(bound):
            make_whole(model, answer.values)
        if not is_proven(bound) and answer.finished:
            bound = max(bound, self._solve(build(True, None), effort=effort, gap=gap).bound)
        return bound

    def _solve(self, model: LotModel, **limits: Any) -> Answer:
        def listen(answer: Answer) -> None:
            if answer.values is not None:
                self.consider(rounded(self._problem, model.decisions(answer.values, self._loads)))

        start = model.start(self.best) if self.best else None
        return self._worker.solve(
            model.program, listen=listen, start=start, proves=self.is_at_ceiling, **limits
        )


def _cost_without_changes(schedule: Schedule) -> float:
    return schedule.costs.total - schedule.costs.load_change
