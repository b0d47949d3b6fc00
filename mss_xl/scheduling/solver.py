"""From a problem to a plan of runs, within the time limit.

Period totals are planned first, since they give the bound and a good start. Then the runs are
put in order and timed, and searched for the time that is left. Totals know neither the days of
orders nor a released plan, and are slow to find for a large plant. In those cases, one search of
runs begins at once, beside them.
"""

import math
import time
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from mss_xl.model.decisions import Decisions
from mss_xl.model.findings import NoPlanError
from mss_xl.model.monitor import Monitor, Progress
from mss_xl.model.plan import Ending, Plan
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import Schedule
from mss_xl.planning import (
    DEFAULTS,
    MOST_WORKERS,
    Parameters,
    Pool,
    ProvenInfeasibleError,
    Race,
    Search,
    Update,
)
from mss_xl.planning import solve as solve_totals
from mss_xl.processes import core_count
from mss_xl.scheduling.dispatch import first_plan, runnable, topped_up
from mss_xl.scheduling.search import improve_runs


def solve(
    problem: Problem,
    monitor: Monitor | None = None,
    threads: int | None = None,
    initial: Decisions | None = None,
    parameters: Parameters = DEFAULTS,
) -> Plan:
    """The best plan found on mean capacity, with runs. It is no worse than a valid `initial`."""
    monitor = monitor or Monitor()
    stages = _Stages(problem, replace(monitor, began=monitor.start_time()), threads, parameters)
    if initial:
        stages.start_from(initial)
    with Pool(problem, [], stages.race.seconds_left, parameters) as pool:
        rough = stages.plan_totals(pool)
        ending = rough.ended_by if rough else "time limit"
        if searches_runs(problem) and not stages.race.meets_target():
            is_stopped = ending == "request" or monitor.stop.is_set()
            ending = "request" if is_stopped else stages.search_runs(pool)
        # A stop on the target takes only what every solve of this input would have heard by then.
        for _, update in pool.hear(0) if ending != "gap target" else ():
            stages.race.note(update)
    if searches_runs(problem) or not stages.race.best:
        stages.make_first_plan()

    plan = stages.race.plan(ending)
    if rough is None:
        return plan
    return replace(
        plan,
        three_phase=None if searches_runs(problem) else rough.three_phase,
        warnings=(*rough.warnings, *plan.warnings),
    )


def searches_runs(problem: Problem) -> bool:
    """Whether period totals alone don't settle the plan."""
    return problem.is_sequenced or problem.stability.applies


def anneals(problem: Problem) -> bool:
    """Whether its search needs the compiled kernel."""
    is_optimized = problem.settings.method == "optimize"
    return searches_runs(problem) or (is_optimized and DEFAULTS.has_many_hard_lots(problem))


def _totals_mislead(problem: Problem, parameters: Parameters) -> bool:
    """Whether Optimize must search runs, since the totals that it finds can make a poor plan."""
    has_days = len(problem.order_book.due.wall) > 0
    is_large = problem.routing.fixed_lot.size > parameters.most_setups_to_round
    misleads = problem.stability.applies or has_days or (is_large and problem.is_timed)
    return misleads and problem.settings.method == "optimize"


class _Start(NamedTuple):
    """Totals or an earlier plan: as it was made, and as much of it as the lines can run."""

    wished: Decisions
    runnable: Schedule


class _Stages:
    """The two stages of a solve, and what the first hands to the second."""

    def __init__(
        self, problem: Problem, monitor: Monitor, threads: int | None, parameters: Parameters
    ) -> None:
        self._problem, self._monitor, self._parameters = problem, monitor, parameters
        self._threads = threads or core_count()
        self.race = Race(problem, monitor)
        self._starts: list[_Start] = []
        self._proven, self._has_tried = Update(0), False

    def start_from(self, decisions: Decisions) -> None:
        self._starts.append(_Start(decisions, runnable(self._problem, decisions)))
        self.race.note(Update(0, self._starts[-1].runnable))

    def make_first_plan(self) -> None:
        """Without a search, so that even an instant stop has something to keep.

        An earlier plan that leaves new demand unmet gets larger lots, or else a new plan is made.
        """
        if self._has_tried:
            return
        self._has_tried = True
        if (best := self.race.best) and best.shortfall:
            self.race.note(Update(0, topped_up(self._problem, best)))
        if not (best := self.race.best) or best.shortfall:
            self.race.note(Update(0, first_plan(self._problem)))

    def plan_totals(self, pool: Pool) -> Plan | None:
        """None if they would be no guide, or if none were found."""
        problem, monitor = self._problem, self._monitor
        totals, earlier = problem, next(iter(self._starts), None)
        if searches_runs(problem):
            if not self._are_totals_a_guide():
                return None
            if _totals_mislead(problem, self._parameters):
                pool.start(self._search(earlier and earlier.wished, seed=0, proves=False))
            spent = time.monotonic() - monitor.start_time()
            seconds = spent + self._parameters.share_for_totals * self.race.seconds_left
            settings = replace(problem.settings, time_limit=seconds)
            totals = replace(problem.totals, settings=settings, released=())
            monitor = replace(monitor, report=self._report)
        initial = earlier and earlier.runnable.decisions
        try:
            rough = solve_totals(totals, monitor, self._threads, self._parameters, initial)
        except NoPlanError as error:
            if isinstance(error, ProvenInfeasibleError) or (
                totals is problem and not self.race.best
            ):
                raise
            return None
        self._proven = _proven_by(rough, problem)
        self.race.note(self._proven)
        self.start_from(rough.schedule.decisions)
        if problem.is_timed and not problem.changeovers:
            self.race.note(Update(0, rough_cut_cost=rough.total_cost))
        return rough

    def search_runs(self, pool: Pool) -> Ending:
        """The workers begin with each start in turn, from the best.

        If one is under way with the earlier plan, the others take the totals, unless changing
        a lot has a price.
        """
        is_quick = self._problem.settings.method == "three-phase"
        workers = 1 if is_quick else min(self._threads, MOST_WORKERS)
        ranked, more = self._starts, workers - pool.started
        if not pool.started:
            is_better = bool(ranked) and ranked[-1].runnable.beats(ranked[0].runnable)
            ranked = ranked[::-1] if is_better else ranked
        elif not self._problem.stability.replanning_cost:
            ranked, more = ranked[-1:], max(more, 1)
        starts: list[Decisions | None] = [start.wished for start in ranked] or [None]
        starts += [start.runnable.decisions for start in ranked]
        for number in range(more):
            pool.start(self._search(starts[number % len(starts)], pool.started, number == more - 1))
        self.make_first_plan()
        return self.race.follow(pool)

    def _search(self, start: Decisions | None, seed: int, proves: bool) -> Search:
        known = replace(self._proven, schedule=self.race.best)
        return partial(improve_runs, start=start, known=known, seed=seed, proves=proves)

    def _are_totals_a_guide(self) -> bool:
        """Whether planning period totals first is worth its share of the time."""
        problem, many = self._problem, self._parameters.many_routes_per_product
        is_short = self.race.seconds_left < self._parameters.seconds_for_both_searches
        if is_short and _totals_mislead(problem, self._parameters):
            return False
        if not problem.changeovers or problem.settings.method == "three-phase":
            return True
        # With changeovers, they help only with loads, components, and sharing out many lines.
        shares_lines = len(problem.routing.product) >= many * len(problem.products)
        return bool(problem.arrays.adjustable or problem.components or shares_lines)

    def _report(self, of_totals: Progress) -> None:
        """Totals may cost less than any plan that can be run, so their cost is not shown."""
        self.make_first_plan()
        self._monitor.report(self.race.progress())


def _proven_by(rough: Plan, problem: Problem) -> Update:
    """The totals' bounds, which hold for runs too.

    But they leave out locked lots that nobody needs, which could lower the cost if making pays.
    """
    needs, shortfall = problem.requirements, rough.schedule.shortfall
    making_pays = problem.settings.unused_capacity_cost or (problem.routing.unit_cost < 0).any()
    is_sound = not (making_pays and (needs.locked_total > needs.own_need.clip(0)).any())
    return Update(
        0,
        cost_bound=rough.lower_bound if is_sound else None,
        shortfall_covered=shortfall if problem.arrays.shortfall_rate.any() else math.inf,
        shortfall_bound=shortfall * rough.least_shortfall,
    )
