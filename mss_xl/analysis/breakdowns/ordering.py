"""Turns new lots into timed runs, in the order of a plan that is known to be good."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from mss_xl.analysis.service_level.reserves import with_reserves
from mss_xl.model.decisions import Decisions, in_order
from mss_xl.model.evaluate import evaluate
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import ratio
from mss_xl.model.rules.changeovers import detours
from mss_xl.model.runs import NONE, Runs
from mss_xl.model.schedule import Schedule
from mss_xl.scheduling import dispatched
from mss_xl.timing.worklist import timed, worklist_of

Row = list[float]
"""A run's step, job, quantity, start and end."""


def totals_like(problem: Problem, schedule: Schedule) -> Problem:
    """The problem of period totals, with a reserve for what this plan's changeovers take."""
    if not problem.changeovers:
        return problem
    capacity, decisions, use = problem.totals.capacity, schedule.decisions, schedule.lines
    least = capacity.setup_time(capacity.setups(decisions.lots, decisions.closing))
    for_lots = problem.capacity.offered - use.maintenance_time
    share = ratio(for_lots - use.setup_time, for_lots - least, otherwise=1.0).clip(1e-9, 1)
    return with_reserves(problem.totals, 1 - share * capacity.usable_share)


def with_runs(problem: Problem, totals: Decisions, like: Decisions) -> Schedule:
    """Period totals as timed runs, which may break a rule.

    Runs that `like` has too keep their order.
    """
    assert like.runs is not None
    totals, opening = replace(totals, runs=None), problem.capacity.opening(like.closing)
    has_same_ends = (problem.capacity.opening(totals.closing) == opening) & (
        totals.closing == like.closing
    )
    old: dict[tuple[int, int], list[Row]] = {}
    for line, t, *row in like.runs.rows.tolist():
        old.setdefault((int(line), int(t)), []).append(row)
    rows = []
    for line, periods in enumerate(in_order(problem, totals)):
        for t, work in enumerate(periods):
            usual, before = [[*item, 0.0, 0.0] for item in work], old.get((line, t), [])
            runs, new = _resized(before, usual)
            if problem.changeovers:
                for row in new:
                    runs.insert(_cheapest_place(problem, t, opening[line, t], runs, row), row)
            elif new or len(runs) < len(before) or not has_same_ends[line, t]:
                runs = _in_old_order(usual, before, problem.carries_setups)
            rows += [(line, t, *row) for row in runs]
    schedule = retimed(problem, replace(totals, runs=Runs.of(rows)))
    if schedule.violations and not problem.changeovers:  # cutting would undo a good order
        return evaluate(problem, dispatched(problem, schedule.decisions))
    return schedule


def retimed(problem: Problem, decisions: Decisions) -> Schedule:
    """The same runs in the same order, each as early as it can be. It may break a rule."""
    return evaluate(problem, timed(problem, worklist_of(problem, decisions)))


def _resized(before: list[Row], usual: list[Row]) -> tuple[list[Row], list[Row]]:
    """The old runs that are still wanted, with their new quantities; and the runs that are new."""
    was, now = _sums(before), _sums(usual)
    kept = [
        [*key, quantity and quantity * now[key] / was[key], *times]
        for step, job, quantity, *times in before
        if (key := (step, job)) in now and (now[key] > 0) == (was[key] > 0)
    ]
    known = {(row[0], row[1]) for row in kept}
    return kept, [
        row for row in usual if (row[0], row[1]) not in known and (row[2] or row[1] != NONE)
    ]


def _sums(rows: list[Row]) -> dict[tuple[float, float], float]:
    sums: dict[tuple[float, float], float] = defaultdict(float)
    for step, job, quantity, *_ in rows:
        sums[step, job] += quantity
    return sums


def _in_old_order(usual: list[Row], before: list[Row], keeps_ends: bool) -> list[Row]:
    """A new run stays behind the one that it usually follows. Carried setups decide the ends."""
    known = {(row[0], row[1]): (n, row[3:]) for n, row in reversed(list(enumerate(before)))}
    made = [n for n, row in enumerate(usual) if row[1] == NONE]
    ends = {made[0]: -2, made[-1]: len(before)} if keeps_ends and made else {}
    ranked, rank = [], -1
    for n, row in enumerate(usual):
        rank, times = known.get((row[0], row[1]), (rank, row[3:]))
        ranked.append((ends.get(n, rank), n, [*row[:3], *times]))
    return [row for *_, row in sorted(ranked)]


def _cheapest_place(problem: Problem, t: int, set_up: int, runs: list[Row], new: Row) -> int:
    """Where a run adds least to the changeovers, ahead of the runs that could need its product."""
    if new[1] != NONE:
        return 0
    routing = problem.routing
    made = [n for n, row in enumerate(runs) if row[1] == NONE]
    setups = routing.step_setup[[int(runs[n][0]) for n in made]]
    own = routing.step_setup[[int(new[0])]]
    sequence = np.append(set_up if problem.carries_setups else NONE, setups)
    # In the last place, the line would leave the period set up for another product.
    ways = detours(problem, t, own, sequence, setups[-1:][: problem.carries_setups])
    level = problem.requirements.level[routing.setup_product]
    is_too_late = np.append(0, np.cumsum(level[setups] < level[own[0]])) > 0
    return [*made, len(runs)][np.lexsort((*np.squeeze(ways, 1), is_too_late))[0]]
