"""A plan by names, which outlives its problem: products, routes and periods may come and go."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from mss_xl.model.decisions import Decisions, decide_runs
from mss_xl.model.deliveries import Deliveries
from mss_xl.model.numbering import Numbering
from mss_xl.model.orders import UNNAMED
from mss_xl.model.plan import Plan
from mss_xl.model.plan_rows import PlanRow
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import or_else
from mss_xl.model.released_dates import given_up_in
from mss_xl.model.runs import NONE, Runs
from mss_xl.plant.failure import Floats

NamedPlan = Sequence[PlanRow]

_PLANT_SETTINGS = (
    "unused_capacity_cost",
    "meet_all_demand",
    "service_level",
    "method",
    "plan_for",
    "on_time_target",
    "catch_up_with_overtime",
    "rough_cut",
)


def named(plan: Plan) -> tuple[PlanRow, ...]:
    """All that a plan decides, period by period. Starts and ends are working times."""
    problem, decisions = plan.problem, plan.timed.decisions
    periods = [period.name for period in problem.periods]
    sums = checksums(problem, decisions)
    rows = [
        *(PlanRow(name, kind="period", name=sums[t]) for t, name in enumerate(periods)),
        *_runs(problem, decisions),
        *_purchases(problem, decisions),
        *_loads(problem, decisions),
        *(
            PlanRow(periods[t], problem.products[p].name, units, kind="given up")
            for p, t, units in _entries(decisions.lost)
        ),
        *late_orders(plan.deliveries),
        *[search_row(problem)] * (plan.ended_by != "request"),
    ]
    order = {name: t for t, name in enumerate(periods)}
    return tuple(sorted(rows, key=lambda row: order[row.period]))


def search_row(problem: Problem) -> PlanRow:
    settings = problem.settings
    target = f"within {100 * settings.gap_target:g}%"
    return PlanRow(problem.periods[0].name, None, settings.time_limit, kind="search", name=target)


def carried_over(problem: Problem, rows: NamedPlan) -> Decisions:
    """The part of a plan that this problem knows, as runs in the same order.

    On the plan's own problem these are the same decisions. On another they may break rules, and
    their times may be stale: `scheduling.dispatch.dispatched` times them anew.
    """
    numbering, data = Numbering(problem, problem.routing), problem.arrays
    lots, runs = np.zeros(problem.routing.fixed_lot.shape), []
    for row, t, line, route, step, job in numbering.placed(rows):
        if line == NONE:
            lots[route, t] += row.quantity
        else:
            times = (_working_time(problem, line, t, each) for each in (row.start, row.end))
            runs.append((line, t, step, job, row.quantity * (job == NONE), *times))
    lost = np.minimum(given_up_in(rows, problem), data.most_lost)
    return decide_runs(problem, Runs.of(runs), _carried_loads(problem, rows), lots, lost)


def late_orders(deliveries: Deliveries) -> Iterator[PlanRow]:
    problem, queue = deliveries.problem, deliveries.queue
    for n in np.flatnonzero(deliveries.days_late > 0).tolist():
        own = deliveries.order[n]
        yield PlanRow(
            problem.periods[queue.period[n]].name,
            problem.products[queue.product[n]].name,
            float(deliveries.days_late[n]),
            kind="days late",
            name=None if own == UNNAMED else problem.orders[own].name,
            start=deliveries.due_day(n),
        )


def checksums(problem: Problem, decisions: Decisions) -> list[str]:
    """By period: a checksum of the plant, its costs, and the stock that these decisions leave.

    It stays the same as the periods before it pass, if they go to plan.
    """
    data, routing, capacity = problem.arrays, problem.routing, problem.capacity
    if problem.settings.plan_from:
        capacity = replace(problem, settings=replace(problem.settings, plan_from=None)).capacity
    plant = _checksum(
        [getattr(problem.settings, name) for name in _PLANT_SETTINGS],
        [(m.name, m.line, m.stage) for m in problem.machines],
        [product.name for product in problem.products],
        [(row.from_, row.to, row.line, row.allowed) for row in problem.changeovers],
        [routing.names, problem.carries_setups],
        np.array([(m.k, m.alpha, m.repair_rate) for m in problem.machines]),
        np.array([product.on_time_target for product in problem.products], dtype=float),
        *data.allowed_loads,
        *(data.safety_stock, data.max_stock, data.may_be_late),
        *(routing.lead_time, routing.lot_step, routing.smallest_lot, routing.min_run),
        *(routing.step_line, routing.step_capacity, routing.setup_time),
        *(problem.matrices.time, problem.matrices.cost),
        *(problem.requirements.use_component, problem.requirements.use_quantity),
    )
    by_period = np.vstack(
        [
            problem.requirements.net_stock(decisions.lots, decisions.lost).round(4),
            *(data.holding_cost, data.backorder_cost, data.safety_stock_cost),
            *(data.lost_sale_cost, data.may_give_up),
            *(data.repair_limit, data.fixed_load, data.change_cost),
            *(routing.unit_cost, routing.order_cost, routing.setup_cost, routing.fixed_lot),
            *(capacity.length, capacity.overtime_limit, capacity.overtime_cost),
        ]
    )
    # The letter keeps a spreadsheet from taking it for a number.
    return [f"x{_checksum(plant, column)}" for column in by_period.T]


def stock_checksum(problem: Problem) -> str:
    stock = sorted((p.name, f"{p.initial_stock:.7g}") for p in problem.products if p.initial_stock)
    return f"x{_checksum(stock)}"


def _checksum(*parts: object) -> str:
    """Figures count to seven digits, which any spreadsheet keeps."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update((np.nan_to_num(part.astype("<f4"), nan=-1) + 0).tobytes())
        else:
            digest.update(repr(part).encode())
    return digest.hexdigest()[:10]


def _entries(grid: Floats) -> Iterator[tuple[int, int, float]]:
    return ((row, t, float(grid[row, t])) for row, t in np.argwhere(grid > 0).tolist())


def _runs(problem: Problem, decisions: Decisions) -> Iterator[PlanRow]:
    routing, visits = problem.routing, Numbering(problem, problem.routing).visits
    assert decisions.runs is not None
    for *numbers, quantity, start, end in decisions.runs.rows.tolist():
        line, t, step, job = map(int, numbers)
        run = PlanRow(problem.periods[t].name, line=routing.line_names[line], start=start, end=end)
        if job != NONE:
            stop = problem.maintenance[job]
            yield replace(run, quantity=stop.duration, kind="maintenance", name=stop.title)
        else:
            route = routing.step_route[step]
            product, name = problem.products[routing.product[route]].name, routing.names[route]
            yield replace(run, product=product, quantity=quantity, route=name, visit=visits[step])


def _purchases(problem: Problem, decisions: Decisions) -> Iterator[PlanRow]:
    routing = problem.routing
    for route, t, units in _entries(decisions.lots * routing.is_bought[:, None]):
        product = problem.products[routing.product[route]].name
        yield PlanRow(problem.periods[t].name, product, units, route=routing.names[route])


def _loads(problem: Problem, decisions: Decisions) -> Iterator[PlanRow]:
    """A row for each change, of the machines that have a choice."""
    for m in problem.arrays.adjustable:
        loads, machine = decisions.loads[m], problem.machines[m].name
        for t in np.flatnonzero(np.diff(loads, prepend=np.nan) != 0).tolist():
            yield PlanRow(problem.periods[t].name, None, float(loads[t]), kind="load", name=machine)


def _carried_loads(problem: Problem, rows: NamedPlan) -> Floats:
    """Each machine takes the allowed load that is nearest to its last row's."""
    data, periods = problem.arrays, {period.name: t for t, period in enumerate(problem.periods)}
    machines = {machine.name: m for m, machine in enumerate(problem.machines)}
    usual = [loads[len(loads) // 2] for loads in data.allowed_loads]
    wanted = np.tile(or_else(data.current_load, usual)[:, None], len(periods))
    stated = [row for row in rows if row.kind == "load" and row.name in machines]
    for row in sorted(stated, key=lambda row: periods.get(row.period, NONE)):
        if row.quantity > 0:  # a load of 0 was downtime, which the problem states itself
            wanted[machines[row.name or ""], periods.get(row.period, 0) :] = row.quantity
    nearest = [
        allowed[np.abs(allowed - own[:, None]).argmin(axis=1)]
        for allowed, own in zip(data.allowed_loads, wanted, strict=True)
    ]
    return or_else(data.fixed_load, np.array(nearest))


def _working_time(problem: Problem, line: int, t: int, when: float | date | None) -> float:
    if not isinstance(when, date):
        return when or 0.0
    clock = problem.capacity.clock
    return float(clock.worked(line, t, clock.wall_at(t, when))) if clock.is_dated else 0.0
