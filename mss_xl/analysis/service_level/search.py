"""Solve, simulate, adjust the reserves, and solve again.

The reserve that a line needs in a period depends on its loads, and the best loads depend on the
reserves. Full loads tend to need the most, so the search starts with theirs and then tries less.
"""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from mss_xl.analysis.service_level.attempt import Attempt
from mss_xl.analysis.service_level.reserves import largest_reserves, quick_schedule, with_reserves
from mss_xl.analysis.service_level.sampling import OutputSamples
from mss_xl.model.costs import lowest_conceivable_cost
from mss_xl.model.evaluate import evaluate
from mss_xl.model.findings import NoPlanError
from mss_xl.model.monitor import Monitor, Progress
from mss_xl.model.plan import Ending, Plan
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import shortfall_tolerance
from mss_xl.planning import solver
from mss_xl.planning.rates.greedy import greedy_loads
from mss_xl.plant.failure import Floats

SHARE_PER_SOLVE = 0.17
SHORTEST_SOLVE = 0.5
"""Seconds. With less, a solver has hardly started."""

CUSHIONS = (0.03, 0.03, 0.04, 0.06, 0.09, 0.13, 0.2, 0.3)
"""How far above the level to aim after each miss, in standard deviations of one run's yes or no.

At 95% that starts at 0.65 points. It absorbs sampling error and small changes of load.
"""


def plan_for_service_level(
    problem: Problem, level: float, monitor: Monitor, threads: int | None = None
) -> Plan:
    """Its bound covers the plans that keep the same reserves, which `plan.problem` holds."""
    search = _Search(problem, level, monitor, threads)
    try:
        search.run()
    except KeyboardInterrupt:
        search.endings.add("request")
    search.mend()
    return search.plan()


class _Search:
    def __init__(
        self, problem: Problem, level: float, monitor: Monitor, threads: int | None
    ) -> None:
        self._problem, self._level, self._monitor, self._threads = problem, level, monitor, threads
        self._began, self._check_seconds = monitor.start_time(), 0.0
        self._slice = max(SHARE_PER_SOLVE * problem.settings.time_limit, SHORTEST_SOLVE)
        self.endings: set[Ending] = set()
        self._attempts: list[Attempt] = []
        self._is_crowded = self._has_caught_up = False

        self._mean = self._solve(problem, self._slice, "On mean capacity")
        self._samples = OutputSamples(problem, self._mean.schedule)
        self._best = self._judge(self._mean, np.zeros(problem.capacity.length.shape))

    @cached_property
    def _full_loads(self) -> Floats:
        return greedy_loads(self._problem)

    def run(self) -> None:
        latest, misses, was_relaxed = self._best, 0, False
        while misses < len(CUSHIONS):
            schedule, seconds = latest.plan.schedule, self._slice
            if latest.deficit:
                reserves = self._samples.reserves(schedule, self._aim(CUSHIONS[misses]))
                reserves = np.maximum(reserves, latest.wanted if misses else self._full_reserves())
                misses += 1
            elif not was_relaxed and self._is_overcautious(latest):
                reserves = self._samples.reserves(schedule, self._aim(CUSHIONS[0]))
                was_relaxed = True
            elif latest.plan.ended_by == "time limit":
                reserves, seconds = latest.wanted, math.inf
            else:
                return
            if self._must_end():
                return
            try:
                latest = self._judge(self._solve_with(reserves, seconds), reserves)
            except NoPlanError:
                self._must_end()
                return
            self._keep_if_best(latest)
            self._catch_up_on_the_mean()

    def mend(self) -> None:
        """Where the search ended on a miss, reach the level at full loads, without a solver."""
        last = self._attempts[-1]
        if last.deficit:
            decisions = last.plan.schedule.decisions
            is_missed = (last.chances < self._level).any(axis=0)
            loads = np.where(is_missed, self._full_loads, decisions.loads)
            raised = evaluate(last.plan.problem, replace(decisions, loads=loads))
            if not raised.violations:
                self._keep_if_best(self._judge(replace(last.plan, schedule=raised), last.wanted))
        if self._best.deficit:
            reserves = self._full_reserves()
            problem = with_reserves(self._problem, reserves)
            if schedule := quick_schedule(problem, self._full_loads):
                plan = replace(self._mean, problem=problem, schedule=schedule, three_phase=None)
                floor = lowest_conceivable_cost(problem)
                plan = replace(plan, lower_bound=floor, least_shortfall=not schedule.shortfall)
                self._keep_if_best(self._judge(plan, reserves))

    def plan(self) -> Plan:
        best, mean = self._best.plan, self._mean.schedule
        # A solve on the mean that was cut short must not make safety look like a saving.
        safe = evaluate(self._problem, best.schedule.decisions)
        endings: tuple[Ending, ...] = ("request", "time limit")
        return replace(
            best,
            problem=replace(best.problem, settings=self._problem.settings),
            lower_bound=min(best.total_cost, max(self._bounds())),
            ended_by=next((ending for ending in endings if ending in self.endings), best.ended_by),
            seconds=time.monotonic() - self._began,
            on_the_mean=safe if safe.beats(mean) else mean,
            warnings=[
                *best.warnings,
                *self._best.warnings(self._samples.runs, "request" in self.endings),
            ],
        )

    @property
    def _seconds_left(self) -> float:
        """For solving: the last plan still has to be checked, and perhaps mended."""
        spent = time.monotonic() - self._began
        return self._problem.settings.time_limit - spent - 1.5 * self._check_seconds

    def _must_end(self) -> bool:
        if self._monitor.stop.is_set():
            self.endings.add("request")
        elif self._seconds_left < SHORTEST_SOLVE:
            self.endings.add("time limit")
            return True
        return "request" in self.endings

    def _catch_up_on_the_mean(self) -> None:
        """Once: a first solve that was cut short would make safety look free."""
        mean = self._mean
        is_outdone = mean.ended_by == "time limit" and self._best.plan.schedule.beats(mean.schedule)
        if is_outdone and not self._has_caught_up and not self._must_end():
            self._has_caught_up = True
            with suppress(NoPlanError):
                again = self._solve(self._problem, 2 * self._slice, "On mean capacity")
                self._mean = again if again.schedule.beats(mean.schedule) else mean

    def _keep_if_best(self, attempt: Attempt) -> None:
        if attempt.beats(self._best):
            self._best = attempt

    def _full_reserves(self) -> Floats:
        decisions = replace(self._mean.schedule.decisions, loads=self._full_loads)
        schedule = evaluate(self._problem, decisions)
        return self._samples.reserves(schedule, self._aim(CUSHIONS[0]))

    def _aim(self, cushion: float) -> float:
        level = self._level
        return level + min(cushion * math.sqrt(level * (1 - level)), 0.75 * (1 - level))

    def _is_overcautious(self, attempt: Attempt) -> bool:
        """Whether a nearly full line holds back clearly more than its loads call for."""
        schedule = attempt.plan.schedule
        ample = self._samples.reserves(schedule, self._aim(2.5 * CUSHIONS[0]))
        return bool(
            np.any((attempt.wanted > ample) & (schedule.lines.work >= 0.9 * schedule.lines.room))
        )

    def _solve_with(self, reserves: Floats, seconds: float) -> Plan:
        label = f"For {100 * self._level:g}% service"
        if not self._is_crowded:
            try:
                return self._solve(with_reserves(self._problem, reserves), seconds, label)
            except NoPlanError:
                if self._must_end():
                    raise
                self._is_crowded = True
        possible = largest_reserves(self._problem, reserves, self._mean.schedule)
        return self._solve(with_reserves(self._problem, possible), seconds, label)

    def _solve(self, problem: Problem, seconds: float, label: str) -> Plan:
        def report(progress: Progress) -> None:
            done = (time.monotonic() - self._began) / self._problem.settings.time_limit
            text = f"{label}: {progress.text}"
            self._monitor.report(replace(progress, text=text, done=min(done, 1)))

        limit = max(min(seconds, self._seconds_left), 1e-3)
        timed = replace(problem, settings=replace(problem.settings, time_limit=limit))
        started = time.monotonic()
        try:
            plan = solver.solve(timed, Monitor(report, self._monitor.stop), self._threads)
        except NoPlanError:
            if time.monotonic() - started < limit or self._must_end():
                raise
            self.endings.add("time limit")
            return self._solve(problem, 2 * seconds, label)
        self.endings.add(plan.ended_by)
        return plan

    def _judge(self, plan: Plan, wanted: Floats) -> Attempt:
        started = time.monotonic()
        chances = self._samples.chances(plan.schedule)
        self._check_seconds = max(self._check_seconds, time.monotonic() - started)
        self._attempts.append(Attempt(plan, self._level, wanted, chances))
        return self._attempts[-1]

    def _bounds(self) -> Iterator[float]:
        """A solve with no larger reserves and no smaller shortfall bounds the best plan too."""
        shortfall = self._best.plan.schedule.shortfall
        for attempt in self._attempts:
            covered = attempt.plan.schedule.shortfall >= shortfall - shortfall_tolerance(shortfall)
            if covered and np.all(attempt.reserves <= self._best.reserves):
                yield attempt.plan.lower_bound
