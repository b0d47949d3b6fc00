"""The plan that a solve starts from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mss_xl.analysis.replanning.changes import lateness_changes, released_rows
from mss_xl.model.decisions import Decisions
from mss_xl.model.deliveries import deliveries
from mss_xl.model.evaluate import evaluate
from mss_xl.model.named import carried_over, checksums, named, search_row
from mss_xl.model.plan import Plan
from mss_xl.model.plan_rows import PlanRow
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import Schedule
from mss_xl.scheduling import dispatched

Earlier = Plan | Sequence[PlanRow] | None
"""A plan to start from, as it is or by names."""

REPLANNING_SHARE = 1.0
"""The default Replanning cost, as a share of what an average released lot costs to arrange.

In benchmarks/replanning.py, twice as much saves few changes and makes more orders late.
"""


@dataclass(frozen=True)
class Start:
    """An earlier plan, carried over to today's problem."""

    decisions: Decisions
    schedule: Schedule
    """The same, or else as much of it as can still be run."""
    still_holds: bool
    """Whether nothing that it was planned for has changed."""
    is_released: bool
    is_searched: bool
    """Whether it is what a search with today's Time limit and Gap target came to."""


def rows_of(initial: Earlier) -> Sequence[PlanRow]:
    return named(initial) if isinstance(initial, Plan) else initial or ()


def starting_plan(problem: Problem, initial: Sequence[PlanRow]) -> Start | None:
    """The released plan or the last one: one that still holds, or else the better."""
    starts = []
    if problem.stability.applies:
        starts.append(_start(problem, problem.released, released_rows(problem), is_released=True))
    if initial and not (starts and starts[0].still_holds):
        starts.append(_start(problem, initial, initial, is_released=False))
    if len(starts) == 2 and not (
        starts[1].still_holds or starts[1].schedule.beats(starts[0].schedule)
    ):
        return starts[0]
    return starts[-1] if starts else None


def with_replanning_cost(problem: Problem) -> Problem:
    """Where none is stated, a changed lot must save about what a released one costs to arrange."""
    is_known = problem.settings.replanning_cost is not None or problem.default_replanning_cost
    if is_known or not problem.stability.applies:
        return problem
    costs = evaluate(problem, carried_over(problem, problem.released)).costs
    lots = max(int((problem.stability.released > 0).sum()), 1)
    # Where arranging costs nothing, the figure need only break ties.
    arranging = max(costs.setup + costs.holding + costs.load_change, 1e-4 * abs(costs.total))
    figure = float(f"{REPLANNING_SHARE * arranging / lots:.2g}") or 1e-6
    return replace(problem, default_replanning_cost=figure)


def _start(
    problem: Problem, rows: Sequence[PlanRow], earlier: Sequence[PlanRow], is_released: bool
) -> Start:
    decisions = carried_over(problem, rows)
    schedule = evaluate(problem, decisions)
    if schedule.violations:
        schedule = evaluate(problem, dispatched(problem, decisions))
    is_whole = np.allclose(schedule.decisions.lots, decisions.lots, rtol=1e-6, atol=0)
    still_holds = (
        is_whole
        and not schedule.violations
        and not (is_released and schedule.unkept)
        and _is_planned_for(problem, rows, decisions)
        and not _makes_orders_later(problem, schedule, earlier)
    )
    decisions = schedule.decisions if is_whole and not schedule.violations else decisions
    return Start(decisions, schedule, still_holds, is_released, search_row(problem) in rows)


def _makes_orders_later(problem: Problem, schedule: Schedule, earlier: Sequence[PlanRow]) -> bool:
    """Overdue orders don't count: they are due anew at the first period's end."""
    served = deliveries(problem, schedule)
    served = replace(served, days_late=served.days_late * ~served.is_overdue)
    return any(change.now > change.was for change in lateness_changes(served, earlier))


def _is_planned_for(problem: Problem, rows: Sequence[PlanRow], decisions: Decisions) -> bool:
    """A period that the plan doesn't cover must have no demand."""
    stated = {row.period: row.name for row in rows if row.kind == "period"}
    demand = problem.arrays.demand.sum(axis=0).tolist()
    periods = {period.name for period in problem.periods}
    jobs = sum(row.kind == "maintenance" and row.period in periods for row in rows)
    has_same_jobs = jobs == len(problem.maintenance) and (decisions.maintenance >= 0).all()
    return bool(stated and has_same_jobs) and all(
        stated[period.name] == checksum if period.name in stated else not units
        for period, checksum, units in zip(
            problem.periods, checksums(problem, decisions), demand, strict=True
        )
    )
