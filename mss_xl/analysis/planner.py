"""The solve that every host calls: it checks the input, plans, and explains a failure."""

import time
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from mss_xl import scheduling
from mss_xl.analysis.breakdowns import obstacles, plan_for_breakdowns
from mss_xl.analysis.conflicts import diagnose, obvious_conflicts
from mss_xl.analysis.parallel import run_all, thread_share
from mss_xl.analysis.replanning.changes import unkept_locks
from mss_xl.analysis.replanning.keeping import kept_unless_beaten
from mss_xl.analysis.replanning.rolling import rolled
from mss_xl.analysis.replanning.start import (
    Earlier,
    Start,
    rows_of,
    starting_plan,
    with_replanning_cost,
)
from mss_xl.analysis.service_level import plan_for_service_level
from mss_xl.analysis.simulation.forecast import USUAL_REPLAYS, forecast
from mss_xl.annealing.preparing import prepare
from mss_xl.model.decisions import Decisions
from mss_xl.model.evaluate import evaluate
from mss_xl.model.findings import Finding, NoPlanError
from mss_xl.model.monitor import Monitor, Progress
from mss_xl.model.outlook import Outlook, can_fail, overall, plans_for_breakdowns
from mss_xl.model.plan import Plan
from mss_xl.model.problem import Problem
from mss_xl.model.validation import validate
from mss_xl.planning import ProvenInfeasibleError

OUTLOOK_SHARE = 0.04
"""Of the time limit: for the replays that tell what to expect of the plan."""
LONGEST_OUTLOOK, OUTLOOK_AFTER_STOP = 5.0, 1.0
CLOSER_LOOK = 2.5
"""How much more time a plan for breakdowns gets for that, since those figures are its point."""
MOST_REPLAYS = 10_000
SECONDS_PER_LOT = 1.3e-4
"""The least that is kept from the search: checks and the fewest replays grow with the plant."""
MOST_FOR_READING = 0.5
"""Of the time limit. Reading that takes longer passes the limit, so that a search is left."""
START_SHARE = 0.4
"""Of the time for planning for breakdowns: for the plan on average capacity that it starts from."""


def solve(problem: Problem, monitor: Monitor | None = None, *, initial: Earlier = None) -> Plan:
    """The best plan found within the time limit. Raises InputError or NoPlanError.

    It starts from the released plan or from `initial`, and keeps that if nothing has changed.
    """
    monitor = monitor or Monitor()
    began = monitor.start_time()
    problem = prepared(problem)
    warnings = [*problem.warnings, *validate(problem)]
    if obvious_conflicts(problem):
        raise NoPlanError(diagnose(problem, monitor))
    began += prepare(monitor) if scheduling.anneals(problem) else 0
    limit, is_for_breakdowns = problem.settings.time_limit, plans_for_breakdowns(problem)
    began = max(began, time.monotonic() - MOST_FOR_READING * limit)
    monitor = replace(monitor, began=began)
    for_outlook = min(OUTLOOK_SHARE * limit, LONGEST_OUTLOOK) * can_fail(problem)
    for_outlook *= CLOSER_LOOK if is_for_breakdowns else 1
    for_size = min(SECONDS_PER_LOT * problem.routing.fixed_lot.size, limit / 4)
    start = starting_plan(problem, rows_of(initial))
    # Two plans for breakdowns are told apart by replays of their own.
    for_choice = for_outlook * bool(is_for_breakdowns and start and start.still_holds)
    try:
        plan = _search(problem, limit - for_choice - max(for_outlook, for_size), monitor, start)
    except ProvenInfeasibleError:
        raise NoPlanError(diagnose(problem, monitor, time.monotonic() - began)) from None
    except NoPlanError as error:
        if monitor.stop.is_set() or not problem.is_sequenced:
            raise
        findings = diagnose(problem, monitor, time.monotonic() - began, is_proven=False)
        raise NoPlanError(findings or error.findings) from None
    plan = _with_runs_joined(plan)
    if start and start.still_holds:
        plan = kept_unless_beaten(plan, problem, start, for_choice)
    replays, deadline = MOST_REPLAYS if is_for_breakdowns else USUAL_REPLAYS, began + limit
    if monitor.stop.is_set():
        replays, deadline = USUAL_REPLAYS, min(deadline, time.monotonic() + OUTLOOK_AFTER_STOP)
    outlook = forecast(problem, plan.schedule, for_outlook, replays, plan.on_the_mean, deadline)
    plan = replace(plan, outlook=outlook)
    warnings += [
        *plan.warnings,
        *unkept_locks(plan),
        *obstacles(plan),
        *_less_on_time(problem, outlook),
    ]
    return replace(plan, warnings=tuple(dict.fromkeys(warnings)), seconds=time.monotonic() - began)


def prepared(problem: Problem) -> Problem:
    """The problem as it is solved: checked, rolled forward, and with a Replanning cost.

    Raises InputError.
    """
    problem = rolled(problem)
    validate(problem)
    return with_replanning_cost(problem)


def solve_all(
    problems: Iterable[Problem],
    *,
    executor: Executor | None = None,
    monitor: Monitor | None = None,
) -> list[Plan | Exception]:
    """Solve several problems in parallel, on this computer's cores or on any executor.

    The results come in the problems' order. A problem that fails gives its exception.
    """
    return run_all(solve, list(problems), monitor, executor)


def _search(problem: Problem, seconds: float, monitor: Monitor, start: Start | None) -> Plan:
    """Beside a released plan that will be kept, it looks only for the cheapest, and a bound."""
    initial = start.decisions if start else None
    if start and start.still_holds and start.is_released:
        plan = _plan(replace(problem, released=()), seconds, monitor, initial)
        mean = plan.schedule if plans_for_breakdowns(problem) else None
        problem = replace(problem, reserves=plan.problem.reserves)
        return replace(plan, problem=problem, on_the_mean=plan.on_the_mean or mean)
    planner = _plan_for_breakdowns if plans_for_breakdowns(problem) else _plan
    return planner(problem, seconds, monitor, initial)


def _plan(problem: Problem, seconds: float, monitor: Monitor, initial: Decisions | None) -> Plan:
    level, threads = problem.settings.service_level, thread_share.get()
    timed = replace(problem, settings=replace(problem.settings, time_limit=seconds))
    search = partial(scheduling.solve, threads=threads, initial=initial)
    if level is None:
        return replace(search(timed, monitor), problem=problem)
    plan = plan_for_service_level(timed, level, monitor, search)
    return replace(plan, problem=replace(plan.problem, settings=problem.settings))


def _plan_for_breakdowns(
    problem: Problem, seconds: float, monitor: Monitor, initial: Decisions | None
) -> Plan:
    began = monitor.start_time()

    def seconds_left() -> float:
        return seconds - (time.monotonic() - began)

    def report(progress: Progress) -> None:
        monitor.report(replace(progress, done=min(1.0, 1 - seconds_left() / seconds)))

    watched = Monitor(report, monitor.stop)
    try:
        start = _plan(problem, START_SHARE * seconds, watched, initial)
    except NoPlanError as error:
        if isinstance(error, ProvenInfeasibleError) or monitor.stop.is_set():
            raise
        start = _plan(problem, max(seconds_left(), 1e-3), watched, initial)
    if start.ended_by == "request":
        return start
    return plan_for_breakdowns(start, seconds_left(), watched, thread_share.get())


def _with_runs_joined(plan: Plan) -> Plan:
    """The search splits a run to say which parts it waits for. The floor need not see that."""
    decisions = plan.schedule.decisions
    if decisions.runs is None or len(runs := decisions.runs.joined()) == len(decisions.runs):
        return plan
    joined = evaluate(plan.problem, replace(decisions, runs=runs))
    return (
        plan if plan.schedule.beats(joined) or joined.violations else replace(plan, schedule=joined)
    )


def _less_on_time(problem: Problem, outlook: Outlook | None) -> Iterator[Finding]:
    """A Service level protects each period's work, and may leave too little room for demand."""
    level = problem.settings.service_level
    if level is None or outlook is None or outlook.on_the_mean is None:
        return
    mean = outlook.on_the_mean
    share, without = overall(problem, outlook.on_time), overall(problem, mean.on_time)
    if share < overall(
        problem, mean.on_time - np.hypot(outlook.on_time_margin, mean.on_time_margin)
    ):
        yield Finding(
            f"The Service level of {100 * level:g}% lowers on-time delivery, from {without:.1%} to "
            f"{share:.1%}: it protects each period's work, not the customer.",
            "Leave it empty, and set Plan for to Breakdowns, or an On-time target.",
            problem.place("service_level"),
        )
