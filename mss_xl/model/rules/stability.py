"""Stability: a lot that differs from the released plan has a price, and so has an order that gets
later. What is locked is kept.

None of this makes a plan invalid, or is part of its cost. `Schedule.beats` ranks by it.
"""

import numpy as np

from mss_xl.model.decisions import Decisions
from mss_xl.model.flows import Flows
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Indices, slack
from mss_xl.model.rules.stock import Balance, wanted
from mss_xl.model.runs import NONE, Runs


def changes_cost(problem: Problem, decisions: Decisions, balance: Balance) -> float:
    """The Replanning cost of each changed lot, and the Delay cost of each delay."""
    stability = problem.stability
    if not stability.applies:
        return 0.0
    lots = float(stability.changed(decisions.lots).sum(axis=0) @ stability.change_prices)
    return lots + problem.stability.delay_cost * _delays(problem, decisions, balance)


def _delays(problem: Problem, decisions: Decisions, balance: Balance) -> int:
    """The released dates that are missed, plus the periods in which more is given up."""
    dates, lost = problem.released_dates, decisions.lost
    is_late = (balance.backorders + balance.missed).sum(axis=1) > 0
    ready, asked = dates.ready.only(is_late[dates.ready.product]), wanted(problem, lost)
    at, is_timed = (ready.product, ready.period), np.isfinite(ready.wall)
    there = (asked - balance.backorders)[at]
    if decisions.runs is not None and is_timed.any():
        supply = problem.requirements.supply(decisions.lots)
        free = Flows(problem, decisions, supply, is_late, ready.only(is_timed)).free_when_asked
        there[is_timed] = np.minimum(there[is_timed], free)
    level = np.column_stack([np.zeros(len(lost)), asked])[at] + ready.quantity - lost[at]
    noise = 100 * slack(wanted(problem, 0 * lost)[:, -1:])
    return int(
        (level > there + noise[ready.product, 0]).sum() + (lost > dates.most_lost + noise).sum()
    )


def unkept(problem: Problem, decisions: Decisions) -> float:
    """The locked units that are missing, plus 1 for each locked job or run that has moved."""
    if not problem.stability.locked_rows:
        return 0.0
    overtaken = 0 if decisions.runs is None else len(out_of_order(problem, decisions.runs))
    missing = problem.stability.missing(decisions.lots).sum()
    return float(missing + len(moved_jobs(problem, decisions)) + overtaken)


def moved_jobs(problem: Problem, decisions: Decisions) -> Indices:
    locked = problem.stability.locked_period
    return np.flatnonzero((locked != NONE) & (locked != decisions.maintenance))


def out_of_order(problem: Problem, runs: Runs) -> Indices:
    """The locked runs that follow one which they were to precede. A step counts by its first."""
    made = np.flatnonzero(runs.makes & (runs.quantity > 0))
    place = problem.stability.locked_place[runs.step[made], runs.period[made]]
    firsts = np.sort(np.unique(place, return_index=True)[1])
    firsts = firsts[place[firsts] != NONE]
    run, place = made[firsts], place[firsts]
    is_next = (np.diff(runs.line[run]) == 0) & (np.diff(runs.period[run]) == 0)
    return run[1:][is_next & (np.diff(place) < 0)]
