"""Maintenance: each job stops its line once, for its whole duration, in a period of its window."""

from collections.abc import Iterator

import numpy as np

from mss_xl.mip.program import every
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Flags, Indices, slack
from mss_xl.model.rules.variables import Variables
from mss_xl.model.schedule import Schedule
from mss_xl.plant.failure import Floats


def costs(problem: Problem, schedule: Schedule) -> dict[str, float]:
    return {}


def faults(problem: Problem, schedule: Schedule) -> Iterator[str]:
    capacity, periods, runs = (
        problem.capacity,
        schedule.decisions.maintenance,
        schedule.decisions.runs,
    )
    for job, row in enumerate(problem.maintenance):
        is_done = (
            job < len(periods) and periods[job] >= 0 and capacity.job_window[job, periods[job]]
        )
        if is_done and runs is not None:
            own = np.flatnonzero(runs.job == job)
            is_done = runs.line[own].tolist() == [capacity.job_line[job]]
        if not is_done:
            yield f"{row.line}: {row.title} is not done once between its From and To"


def add_rows(model: Variables) -> None:
    """Add the rows that give each job one period.

    The time that the jobs take is counted with the setups, in the rows of capacity.
    """
    jobs = model.setups.jobs
    model.program.equate("a job is done once", (1, jobs), to=1, where=every(jobs[:, 0]))


def by_period(problem: Problem, periods: Indices) -> Flags:
    """By job and period: whether the job is done then."""
    return periods[:, None] == np.arange(len(problem.periods))


def nearest_periods(problem: Problem, shares: Floats) -> Indices:
    """A period for each job, from the shares of it that a linear solution does in each.

    A job that is spread out goes where most of the time set aside on its line is still free.
    """
    capacity, periods = problem.capacity, np.zeros(len(shares), dtype=np.intp)
    free, set_aside = capacity.offered, np.zeros(capacity.length.shape)
    np.add.at(set_aside, capacity.job_line, shares * capacity.job_duration[:, None])
    is_whole = shares > 1 - 1e-6
    for job in np.lexsort((capacity.job_window.sum(axis=1), ~is_whole.any(axis=1))):
        line, duration = capacity.job_line[job], capacity.job_duration[job]
        fits = free[line] >= duration - slack(duration)
        t = periods[job] = np.lexsort(
            (set_aside[line], fits, is_whole[job], capacity.job_window[job])
        )[-1]
        free[line, t] -= duration
        set_aside[line, t] -= duration
    return periods
