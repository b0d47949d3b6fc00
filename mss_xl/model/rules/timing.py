"""Timing: runs follow each other within their line's working time, and no step overtakes another.

That no component is taken before it is there is a rule of stock.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mss_xl.model.decisions import Decisions, decide_runs, in_order
from mss_xl.model.problem import Problem
from mss_xl.model.rules import broken, broken_by_run, changeovers
from mss_xl.model.runs import Runs
from mss_xl.model.schedule import Schedule
from mss_xl.plant.failure import Floats

NOISE = 1e-9
"""The share of a period's working time that is put down to rounding."""


def overtime(problem: Problem, decisions: Decisions, setup_time: Floats) -> Floats | None:
    """By line and period: each stretch of overtime, up to the end of the last run in it.

    None for totals, which have no runs.
    """
    if (runs := decisions.runs) is None:
        return None
    clock = problem.capacity.clock
    return (clock.used(runs, setup_time) * clock.is_overtime).sum(axis=2)


def least_durations(problem: Problem, schedule: Schedule) -> Floats:
    """By run: its working time at full speed; infinite on a line that stands still."""
    runs = schedule.decisions.runs
    assert runs is not None
    return _durations(problem, runs, schedule.lines.throughput)


def laid_out(problem: Problem, decisions: Decisions) -> Decisions:
    """Totals as runs, one after the other at full speed, with maintenance first.

    That is a valid plan at the same cost, unless the problem `is_sequenced`.
    """
    if decisions.runs is not None:
        return decisions
    runs = Runs.of(
        [
            (line, t, *run, 0, 0)
            for line, periods in enumerate(in_order(problem, decisions))
            for t, work in enumerate(periods)
            for run in work
        ]
    )
    setting_up = changeovers.setups(problem, replace(decisions, runs=runs)).run_time
    running = _durations(problem, runs, problem.plant.line_throughputs(decisions.loads))
    spans = np.column_stack([setting_up, np.nan_to_num(running, posinf=0)])
    by_period = np.split(spans, np.flatnonzero(runs.opens_period)[1:])
    start, end = np.concatenate([own.cumsum() for own in by_period]).reshape(-1, 2).T.copy()
    runs = replace(runs, start=start, end=end)
    kept = decide_runs(problem, runs, decisions.loads, decisions.lots, decisions.lost)
    return replace(kept, lots=decisions.lots)


def _durations(problem: Problem, runs: Runs, throughput: Floats) -> Floats:
    running = problem.capacity.running_time(runs.step, runs.period, runs.quantity, throughput)
    return running + problem.capacity.job_time(runs.job)


def costs(problem: Problem, schedule: Schedule) -> dict[str, float]:
    return {}


def faults(problem: Problem, schedule: Schedule) -> Iterator[str]:
    if (runs := schedule.decisions.runs) is None:
        return
    routing, made = problem.routing, runs.makes
    offered = problem.capacity.clock.work_to[runs.line, runs.period, -1]
    noise, free_from = NOISE * offered, np.roll(runs.end, 1) * ~runs.opens_period
    rules = {
        "a run is not a quantity": ~(runs.quantity >= 0),
        "a run is on the wrong line": made
        & (np.append(routing.step_line, 0)[runs.step] != runs.line),
        "a run begins before the line is free": runs.start - schedule.run_setup_time
        < free_from - noise,
        "a run is too quick": ~(
            runs.end - runs.start >= least_durations(problem, schedule) - noise
        ),
        "a run ends after the working time": runs.end > offered + noise,
    }
    yield from broken_by_run(problem, runs, rules)

    lots = schedule.decisions.lots[routing.step_route]
    by_step, is_ahead = np.zeros(lots.shape), np.zeros(lots.shape, dtype=bool)
    np.add.at(by_step, (runs.step[made], runs.period[made]), runs.quantity[made])
    for item, t in schedule.shortages:
        if item >= len(problem.products):
            is_ahead[item - len(problem.products), t] = True
    products = [problem.products[p].name for p in routing.product[routing.step_route]]
    steps = {
        "a step's runs don't add up to the lot": np.abs(by_step - lots) > 1e-9 * (1 + lots),
        "a step is ahead of the step before": is_ahead,
    }
    yield from broken(problem, products, steps)
