"""From the plan on average capacity to one with a lower expected cost."""

import time
from dataclasses import replace
from functools import partial

from mss_xl.analysis.breakdowns.local_search import Found, descend
from mss_xl.analysis.simulation.sampling import Purpose, Sampler
from mss_xl.model.costs import lowest_conceivable_cost
from mss_xl.model.findings import Finding, InputError
from mss_xl.model.monitor import Monitor, Progress
from mss_xl.model.plan import Ending, Plan
from mss_xl.model.schedule import shortfall_tolerance
from mss_xl.planning import REPORT_EVERY, Pool, Update
from mss_xl.processes import core_count

MOST_WORKERS = 4


def plan_for_breakdowns(
    start: Plan, seconds: float, monitor: Monitor, threads: int | None = None
) -> Plan:
    """The plan with the least expected cost that a search from `start` finds.

    The bound of `start` on the planned cost holds for the result too.
    """
    watch = _Watch(start, seconds, monitor)
    try:
        ending = watch.search(min(threads or core_count(), MOST_WORKERS))
    except KeyboardInterrupt:
        ending = "request"
    schedule = watch.best.schedule if watch.best else start.schedule
    bound, is_least = start.lower_bound, start.least_shortfall
    if schedule.shortfall > start.schedule.shortfall + shortfall_tolerance(schedule.shortfall):
        # It keeps more of what is locked, and the start's proofs don't cover so much shortfall.
        bound, is_least = lowest_conceivable_cost(start.problem), False
    return replace(
        start,
        schedule=schedule,
        lower_bound=min(bound, schedule.costs.total),
        least_shortfall=is_least or not schedule.shortfall,
        ended_by=ending,
        three_phase=None,
        rough_cut_cost=None,
        on_the_mean=start.on_the_mean or start.schedule,
        warnings=(*start.warnings, *watch.warnings),
    )


class _Watch:
    """Runs the workers, and keeps the best that they tell of."""

    def __init__(self, start: Plan, seconds: float, monitor: Monitor) -> None:
        self._start, self._problem, self._monitor = start, start.problem, monitor
        self._seconds, self._deadline = seconds, time.monotonic() + seconds
        self.best: Found | None = None
        self.warnings: list[Finding] = []

    def search(self, workers: int) -> Ending:
        try:
            Sampler(self._problem, self._start.schedule, Purpose.SEARCH)
        except InputError as error:  # breakdowns are countless
            self.warnings += error.findings
            return self._start.ended_by
        start, bound = self._start.schedule, self._start.lower_bound
        task = partial(descend, start=start, bound=bound, seconds=self._seconds)
        searches = [partial(task, seed=seed) for seed in range(workers)]
        with Pool(self._problem, searches, self._seconds) as pool:
            ending = self._follow(pool)
        if ending == "time limit" and self.best is None:
            message = "The Time limit ended before the search had begun to allow for breakdowns."
            self.warnings.append(Finding(message, "Raise it.", self._problem.place("time_limit")))
        return ending

    def _follow(self, pool: Pool) -> Ending:
        next_report = 0.0
        while (left := self._deadline - time.monotonic()) > 0 and pool.running:
            if time.monotonic() >= next_report:
                self._monitor.report(self._progress(left))
                next_report = time.monotonic() + REPORT_EVERY
            if self._monitor.stop.is_set():
                return "request"
            for _, update in pool.hear(min(0.05, left)):
                self._note(update)
        return "method finished" if left > 0.05 else "time limit"

    def _note(self, update: Update) -> None:
        if isinstance(update, Found) and (self.best is None or update.rank < self.best.rank):
            self.best = update
        if update.warning:
            self.warnings.append(Finding(update.warning))
        if update.failure:
            cause = update.failure.strip().splitlines()[-1]
            message = f"A part of the search failed ({cause}), so a better plan may exist."
            self.warnings.append(Finding(message, "This plan is valid. Try the other Solver."))

    def _progress(self, seconds_left: float) -> Progress:
        done = 1 - seconds_left / self._seconds
        if self.best is None:
            return Progress("Allowing for breakdowns", done, self._start.total_cost)
        text = f"With breakdowns, the best plan so far costs about {self.best.expected_cost:,.0f}"
        return Progress(text, done, self.best.schedule.costs.total)
