"""One worker's search on runs: annealing again and again, from several heats and loads."""

import threading
from dataclasses import replace
from functools import partial

import numpy as np

from mss_xl.annealing.preparing import annealer
from mss_xl.model.decisions import Decisions
from mss_xl.model.problem import Problem
from mss_xl.model.rules.loads import spare_repair
from mss_xl.model.schedule import Schedule
from mss_xl.planning import (
    DEFAULTS,
    Cooling,
    LoadDescent,
    Operator,
    Parameters,
    Update,
    Worker,
    adaptive_search,
    by_flexibility,
    highest_rates,
    prove,
    run_count,
)
from mss_xl.plant.failure import Floats
from mss_xl.scheduling.dispatch import first_plan, in_order, runnable
from mss_xl.timing.worklist import timed

MOST_WARMINGS = 6
LEAST_FOR_BOUND = 0.5


def improve_runs(
    worker: Worker, start: Decisions | None, known: Update, *, seed: int, proves: bool
) -> None:
    """Search from `start`, which came from good totals or an earlier plan, or else from scratch.

    Its lots need not fit: annealing makes room for them with less harm than cutting them does.
    `known` is the best plan and bound so far. If it `proves`, it also looks for a bound.
    """
    problem, worker.best = worker.problem, known.schedule
    worker.prove_shortfall(known.shortfall_bound)
    first = in_order(problem, start) if start else first_plan(problem)
    search = _RunSearch(worker, seed, start is not None)
    plan = first = worker.offer(first.decisions)
    if annealer():
        plan = search.begin(plan)
    is_covered = known.cost_bound is not None and worker.shortfall <= known.shortfall_covered
    if proves and not is_covered:
        _prove_for_totals(worker, worker.shortfall if worker.best else 0.0)
    if proves and worker.best and problem.changeovers and problem.is_timed:
        _price_rough_cut(worker, worker.best)
    if annealer():
        adaptive_search(search, plan, search.operators(first), worker.parameters.pace)


def improved(
    problem: Problem,
    start: Decisions,
    seconds: float,
    stop: threading.Event | None = None,
    parameters: Parameters = DEFAULTS,
) -> Schedule:
    """A short search from `start` in this process, without a bound. It may find no valid plan."""
    worker = _StoppableWorker(problem, seconds, lambda update: None, parameters)
    worker.stop = stop or threading.Event()
    first = runnable(problem, start)
    known = Update(0, None if first.violations else first)
    improve_runs(worker, start, known, seed=0, proves=False)
    return worker.best or first


class _StoppableWorker(Worker):
    stop: threading.Event

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stop.is_set() else super().seconds_left


class _RunSearch:
    """The objective and the operators, for the driver."""

    def __init__(self, worker: Worker, seed: int, is_guided: bool) -> None:
        self._worker, self._problem, self._tuning = worker, worker.problem, worker.parameters
        self._random = np.random.default_rng([self._tuning.seed, seed])
        self._heats = (self._tuning.guided_heat,) * is_guided + self._tuning.run_heats
        self._moves_at_gain, self._in_vain = 0.0, 0
        self._cooling = Cooling(worker, self._random, self._tuning.moves_to_melt)

    @property
    def effort(self) -> float:
        return self._worker.effort

    def gain(self, new: Schedule, old: Schedule) -> float | None:
        """Until there is a valid plan, the search goes on from any that breaks no more rules."""
        if old.violations and new.violations:
            return 0.0 if len(new.violations) <= len(old.violations) else None
        if not new.beats(None if old.violations else old):
            return None
        self._moves_at_gain = self._cooling.moves
        return abs(old.costs.total + old.changes_cost - new.costs.total - new.changes_cost)

    def size_of(self, plan: Schedule) -> float:
        return abs(plan.costs.total)

    def goes_on(self, plan: Schedule, in_vain: int) -> bool:
        """A small plan is soon searched through. Three-phase is the quick method."""
        self._in_vain = in_vain
        tuning, idle = self._tuning, self._cooling.moves - self._moves_at_gain
        enough = tuning.stale_moves * max(run_count(plan), tuning.smallest_plan) ** 2
        if self._problem.settings.method == "three-phase" and not plan.violations:
            enough = 0
        is_stale = idle >= enough and (not enough or idle >= self._moves_at_gain)
        if is_late := self._worker.seconds_left < 2 * self._cooling.to_finish:
            self._worker.cut_short()
        return not (is_stale or is_late)

    def operators(self, first: Schedule) -> list[Operator[Schedule]]:
        # Few changes lead from a released plan to the best one, but the first can be wrong.
        operators: list[Operator[Schedule]] = []
        operators += [partial(self._restart, first)] * 2 * self._problem.stability.applies
        operators += [partial(self._reheat, heat) for heat in self._heats]
        return operators + [self._change_loads] * bool(self._problem.arrays.adjustable)

    def begin(self, start: Schedule) -> Schedule:
        """A short first cooling, so that there is soon a good plan to keep."""
        moves = self._tuning.first_moves_per_run * run_count(start)
        found = self._anneal(
            start.decisions, self._heats[0], min(moves, self._cooling.moves_left / 3)
        )
        return start if self.gain(found, start) is None else found

    def _reheat(self, heat: float, plan: Schedule, size: float) -> tuple[Schedule, bool]:
        """Anneal the whole plan again: longer each time, and hotter after each failure."""
        heat *= self._tuning.warming ** min(self._in_vain, MOST_WARMINGS)
        least = self._tuning.first_moves_per_run * run_count(plan)
        moves = max(least, self._tuning.share_of_moves_so_far * self._cooling.moves)
        return self._anneal(plan.decisions, heat, moves), True

    def _restart(self, first: Schedule, plan: Schedule, size: float) -> tuple[Schedule, bool]:
        moves = self._tuning.first_moves_per_run * run_count(first)
        return self._anneal(first.decisions, self._tuning.guided_heat, moves), True

    def _change_loads(self, plan: Schedule, size: float) -> tuple[Schedule, bool]:
        """Try the lowest loads that carry the runs, perhaps after making use of higher ones."""
        tuning, problem, random = self._tuning, self._problem, self._random
        moves, heat = tuning.first_moves_per_run * run_count(plan), min(tuning.run_heats)
        faster = plan
        if plan.violations or random.random() < 0.5:
            faster = self._anneal(replace(plan.decisions, loads=self._raised(plan)), heat, moves)
        # Runs that wait for parts, or are due early, need more than their period's total does.
        lines = replace(faster.lines, work=faster.lines.work * (1 + random.choice([0, 0.05, 0.2])))
        loads = LoadDescent(problem, replace(faster, lines=lines)).settle(by_flexibility(problem))
        if np.array_equal(loads, faster.loads):
            return faster, True
        slower = self._anneal(replace(faster.decisions, loads=loads), heat, moves)
        return faster if self.gain(slower, faster) is None else slower, True

    def _raised(self, plan: Schedule) -> Floats:
        """One line at its highest loads, or all of them if the repair limit doesn't allow that."""
        plant = self._problem.plant
        highest = highest_rates(self._problem, 0, self._tuning).loads
        line = plant.line_of[self._random.choice(self._problem.arrays.adjustable)]
        loads = np.where((plant.line_of == line)[:, None], highest, plan.loads)
        fits = (spare_repair(self._problem, loads) >= 0).all()
        return loads if fits and self._random.random() < 0.7 else highest

    def _anneal(self, start: Decisions, heat: float, moves: float) -> Schedule:
        annealing = self._cooling.anneal(start, heat, moves)
        return self._worker.offer(timed(self._problem, annealing.result))


def _price_rough_cut(worker: Worker, best: Schedule) -> None:
    """Tell what the plan could cost without the clock. Totals don't, as they lack changeovers."""
    problem, tuning = worker.problem, worker.parameters
    rough = replace(problem, settings=replace(problem.settings, rough_cut=True))
    seconds = min(tuning.share_for_rough_cut * problem.settings.time_limit, worker.seconds_left / 2)
    found = improved(rough, best.decisions, seconds, parameters=replace(tuning, stale_moves=0))
    if not found.violations and found.shortfall <= best.shortfall:
        worker.tell(rough_cut_cost=found.costs.total)


class _TotalsWorker(Worker):
    """Searches period totals, for bounds that hold up to a given shortfall at least."""

    covered: float

    @property
    def shortfall(self) -> float:
        return max(super().shortfall, self.covered)


def _prove_for_totals(worker: Worker, shortfall: float) -> None:
    """Tell of bounds for plans with up to this shortfall."""

    def pass_on(update: Update) -> None:
        worker.prove_shortfall(update.shortfall_bound)
        if update.cost_bound is not None:
            worker.tell(cost_bound=update.cost_bound, shortfall_covered=update.shortfall_covered)

    only_bounds = replace(
        worker.parameters,
        left_out=frozenset(["annealing", "beam search", "diving"]),
        effort_before_branching=0,
        last_patience=0,
    )
    seconds = max(only_bounds.share_for_bound * worker.problem.settings.time_limit, LEAST_FOR_BOUND)
    totals = worker.problem.totals
    inner = _TotalsWorker(totals, min(worker.seconds_left, seconds), pass_on, only_bounds)
    inner.covered = shortfall
    prove(inner)
    if inner.is_out_of_time():
        worker.cut_short()
    worker.spend(inner.effort)
