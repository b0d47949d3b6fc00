"""A plan as one list of work for each period, in an order that has parts before their use."""

from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from mss_xl.model.decisions import Decisions, decide_runs, in_order
from mss_xl.model.problem import Problem
from mss_xl.model.rules import changeovers, stock
from mss_xl.model.runs import NONE, Runs
from mss_xl.plant.failure import Floats
from mss_xl.timing.timetable import Row, Steps, Timetable

Item = tuple[int, int, float]
"""A run without times: its step, its maintenance job and its quantity."""


@dataclass(frozen=True, eq=False)
class Worklist:
    """Runs without their times, which follow from their order."""

    totals: Decisions
    periods: list[list[Item]]
    opened: Floats
    """By line, period and stretch: how much of it may be worked."""
    first_call: Floats
    """By component and period: the wall time up to which its orders go before its parents."""


def timed(problem: Problem, worklist: Worklist) -> Decisions:
    """The runs with their times. Nothing is cut, so they may still break a rule."""
    totals, steps = worklist.totals, Steps(problem, worklist.totals.loads)
    opening, rows = opening_stock(steps, totals, worklist.first_call), list[Row]()
    set_up = problem.routing.current_setup.tolist()
    for t, items in enumerate(worklist.periods):
        timetable = Timetable(steps, t, worklist.opened[:, t], set_up, opening[:, t])
        for step, job, quantity in items:
            if job == NONE:
                timetable.place(step, quantity)
            else:
                timetable.stop(job)
        rows += timetable.rows
        if problem.carries_setups:
            set_up = [line.set_up for line in timetable.lines]
    return decide_runs(problem, Runs.of(rows), totals.loads, totals.lots, totals.lost)


def opening_stock(steps: Steps, totals: Decisions, first_call: Floats) -> Floats:
    """What parents may take from each period's start, less what orders have first call on."""
    problem, totals = steps.problem, replace(totals, runs=None)
    data, routing = problem.arrays, problem.routing
    balance = stock.balance(problem, totals)
    before = np.column_stack([data.initial_stock.clip(0), balance.inventory[:, :-1]])
    is_waiting = routing.is_bought | (routing.lead_time > 0)
    arriving = problem.requirements.arrivals(totals.lots * is_waiting[:, None])
    opening = before + data.receipts - steps.dated_receipts + arriving
    wanted, due = stock.wanted(problem, totals.lost), problem.order_book.due
    delivered = np.diff(wanted - balance.backorders, prepend=0)
    at, called = (due.product, due.period), np.zeros(wanted.shape)
    owed = np.column_stack([0 * data.backlog, balance.backorders[:, :-1]])
    so_far = owed[at] + (problem.order_book.due_so_far - totals.lost[at]).clip(0)
    np.maximum.at(called, at, so_far * (due.wall <= first_call[at]))
    return opening - np.minimum(called, delivered.clip(0))


def worklist_of(problem: Problem, decisions: Decisions) -> Worklist:
    """Each line keeps its order, and the lines take turns so that parts come first if they can."""
    steps, runs = Steps(problem, decisions.loads), decisions.runs
    by_line: list[list[list[tuple[float, Item]]]] = [[[] for _ in row] for row in decisions.closing]
    if runs is None:
        for line, periods in enumerate(in_order(problem, decisions)):
            for t, items in enumerate(periods):
                durations = (steps.duration(s, t, q) if q else 0.0 for s, _, q in items)
                by_line[line][t] = [*zip(accumulate(durations, initial=0.0), items, strict=False)]
    else:
        walls = problem.capacity.clock.wall(runs.line, runs.period, runs.start, starts=True)
        for wall, (line, t, step, job, quantity) in zip(
            walls, runs.rows[:, :5].tolist(), strict=True
        ):
            own = by_line[int(line)][int(t)]
            if own and own[-1][1][:2] == (step, job) and not problem.components:
                wall, earlier = own.pop()
                quantity += earlier[2]
            own.append((wall, (int(step), int(job), quantity)))
    first_call = np.broadcast_to(problem.capacity.clock.span, decisions.lost.shape)
    opening = opening_stock(steps, decisions, first_call) + steps.dated_receipts
    periods = [
        _interleaved(steps, [line[t] for line in by_line], opening[:, t])
        for t in range(len(problem.periods))
    ]
    opened = overtime_worked(problem, decisions)
    return Worklist(replace(decisions, runs=None), periods, opened, first_call)


def overtime_worked(problem: Problem, decisions: Decisions) -> Floats:
    """As `Worklist.opened`. Overtime after the last shift is all open: it is paid as it is used."""
    capacity, runs = problem.capacity, decisions.runs
    clock, setups = capacity.clock, changeovers.setups(problem, decisions)
    is_optional = clock.is_between_shifts
    if runs is not None:
        return np.where(is_optional, clock.used(runs, setups.run_time), clock.work)
    rates = problem.plant.line_throughputs(decisions.loads)
    needed = capacity.use(decisions.lots, setups.time, rates, decisions.maintenance).overtime
    offered = clock.work * clock.is_overtime
    later = offered.sum(axis=2, keepdims=True) - offered.cumsum(axis=2)
    return np.where(is_optional, (needed[..., None] - later).clip(0, clock.work), clock.work)


def _interleaved(
    steps: Steps, lines: list[list[tuple[float, Item]]], opening: Floats
) -> list[Item]:
    """Each run comes with its start. The earliest goes next, of those that have their parts."""
    if not steps.is_timed:
        return [item for line in lines for _, item in line]
    there, merged = opening.tolist() + [0.0] * len(steps.line), []
    waiting = {n: line[::-1] for n, line in enumerate(lines) if line}

    def lacks_parts(line: int) -> bool:
        step, job, quantity = waiting[line][-1][1]
        takes = steps.takes[step] if job == NONE else ()
        return any(there[item] < per_unit * quantity * (1 - 1e-9) for item, per_unit in takes)

    while waiting:
        line = min(waiting, key=lambda line: (lacks_parts(line), waiting[line][-1][0]))
        merged.append(waiting[line].pop()[1])
        step, job, quantity = merged[-1]
        if job == NONE:
            for item, per_unit in steps.takes[step]:
                there[item] -= per_unit * quantity
            if steps.makes[step] != NONE:
                there[steps.makes[step]] += quantity
        if not waiting[line]:
            del waiting[line]
    return merged
