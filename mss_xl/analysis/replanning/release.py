"""Turns a plan into the rows of a released plan."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from mss_xl.model.named import named, stock_checksum
from mss_xl.model.numbering import Numbering
from mss_xl.model.plan import Plan
from mss_xl.model.plan_rows import PlanRow
from mss_xl.model.problem import Problem
from mss_xl.model.runs import NONE
from mss_xl.model.stability import SAME_LOT

SAID_ANEW = "days late", "count"
"""The kinds of rows that each release replaces, past or not."""


def release(plan: Plan) -> tuple[PlanRow, ...]:
    """The rows to give later problems as `released`: those that have happened, then the plan's.

    A run that was locked stays locked.
    """
    return (*past_rows(plan.problem), *new_rows(plan.problem, named(plan)))


def past_rows(problem: Problem) -> list[PlanRow]:
    return [row for row in problem.past.rows if row.kind not in SAID_ANEW]


def new_rows(problem: Problem, plan: Sequence[PlanRow]) -> list[PlanRow]:
    """The rows that releasing a plan adds.

    `plan` is a plan of this problem, by names. In dated periods, its times become moments.
    """
    numbering = Numbering(problem, problem.routing)
    passed = max((row.quantity for row in problem.past.rows if row.kind == "period"), default=0)
    rows = []
    for row in _with_locks(problem, numbering, [row for row in plan if row.kind != "search"]):
        t = numbering.periods[row.period]
        rows.append(replace(row, quantity=passed + t + 1) if row.kind == "period" else row)
        rows += _receipts_beside(problem, numbering, row)
    first = problem.periods[0].name
    rows.append(PlanRow(first, kind="count", name=stock_checksum(problem.as_stated)))
    rows.sort(key=lambda row: row.kind in (*SAID_ANEW, "receipt", "period"))  # the work comes first
    if problem.is_dated:
        return [_dated(problem, numbering.periods[row.period], row) for row in rows]
    return rows


def _with_locks(problem: Problem, numbering: Numbering, plan: Sequence[PlanRow]) -> list[PlanRow]:
    """A run that has grown is split, so that no more is locked than was."""
    locked: dict[tuple[int, int, int, int], list[float]] = defaultdict(list)
    for row, t, _, route, step, job in numbering.placed(problem.released):
        if row.locked:
            locked[t, route, step, job].append(row.quantity)
    parts: dict[int, list[PlanRow]] = {}
    for row, t, _, route, step, job in numbering.placed(plan) if locked else ():
        waiting, rest, own = locked[t, route, step, job], row, list[PlanRow]()
        while waiting and waiting[0] < rest.quantity * (1 - SAME_LOT) and job == NONE:
            head, rest = _split(rest, waiting.pop(0))
            own.append(replace(head, locked=True))
        if waiting:
            rest, waiting[0] = replace(rest, locked=True), waiting[0] - rest.quantity
            if waiting[0] <= rest.quantity * SAME_LOT:
                waiting.pop(0)
        parts[id(row)] = [*own, rest]
    return [part for row in plan for part in parts.get(id(row), [row])]


def _split(row: PlanRow, quantity: float) -> tuple[PlanRow, PlanRow]:
    middle = row.start
    if isinstance(row.start, float) and isinstance(row.end, float):
        middle = row.start + (row.end - row.start) * quantity / row.quantity
    rest = replace(row, quantity=row.quantity - quantity, start=middle)
    return replace(row, quantity=quantity, end=middle), rest


def _receipts_beside(problem: Problem, numbering: Numbering, row: PlanRow) -> Iterator[PlanRow]:
    """Receipts replace a released purchase, but not those that were there before it."""
    if row.kind == "lot" and row.line is None and (route := numbering.route(row)) != NONE:
        t = numbering.periods[row.period] + problem.routing.lead_time[route]
        for period in problem.periods[t : t + 1]:
            if units := problem.as_stated.receipts.get((row.product or "", period.name)):
                yield PlanRow(row.period, row.product, units, route=row.route, kind="receipt")


def _dated(problem: Problem, t: int, row: PlanRow) -> PlanRow:
    clock, period = problem.capacity.clock, problem.periods[t]
    if row.kind == "period":
        return replace(row, start=period.first_day, end=period.last_day)
    if row.kind in ("given up", "days late"):
        return row
    if row.line is None:
        return replace(row, start=clock.moment(t, clock.now * (t == 0)))
    line = problem.routing.line_names.index(row.line)

    def moment(work: object, starts: bool) -> datetime:
        assert isinstance(work, int | float)
        return clock.moment(t, float(clock.wall(line, t, work, starts=starts)))

    end = moment(row.end, starts=False)
    return replace(row, start=min(moment(row.start, starts=True), end), end=end)
