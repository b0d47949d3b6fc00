"""Input that is legal, but surely not what was meant."""

from collections.abc import Iterator

import numpy as np

from mss_xl.model.findings import Finding
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import ratio, sum_by
from mss_xl.model.ranges import SHARE, show
from mss_xl.model.validation.factory_cautions import factory_cautions
from mss_xl.model.validation.limits import MAX_LOAD_LEVELS
from mss_xl.plant.machine import Machine, NotGiven

_LOW_AVAILABILITY = 0.5
_HOPELESS_OVERLOAD = 5
_LOW_SERVICE_LEVEL = 0.5
_WIDE_GAP = 0.2


def find_cautions(problem: Problem) -> Iterator[Finding]:
    """Warnings about figures that are planned with as given, but look unintended."""
    for machine in problem.machines:
        yield from _machine(problem, machine)
    yield from find_doubts(problem)
    yield from _fixed_loads(problem)
    yield from _products(problem)
    yield from factory_cautions(problem)
    yield from _scale(problem)
    yield from _settings(problem)


def find_doubts(problem: Problem) -> Iterator[Finding]:
    """Figures that a machine lacks. A program may mean that, but a workbook is refused for them."""
    yield from _layout(problem)
    for machine in problem.machines:
        low, high, step = machine.min_load, machine.max_load, machine.load_step
        is_sound = low < high and step > 0 and (high - low) / step < MAX_LOAD_LEVELS
        if is_sound and (
            machine.level_count == 1 or (step == 1 and machine.levels[-1] < 0.9 * high)
        ):
            yield Finding(
                f"With a Load step of {show(step)}, {machine.name} can't run faster than "
                f"{show(machine.levels[-1])}, though its Max load is {show(high)}.",
                f"Enter a Load step that leads from {show(low)} to {show(high)}, such as "
                f"{(high - low) / 10:.6g}.",
                problem.place("load_step", machine.name) or problem.place("max_load", machine.name),
            )


def _machine(problem: Problem, machine: Machine) -> Iterator[Finding]:
    name, low, high = machine.name, machine.min_load, machine.max_load
    if machine.current_load is not None and not low <= machine.current_load <= high:
        yield Finding(
            f"Current load ({show(machine.current_load)}) of {name} is outside its range of "
            f"{show(low)} to {show(high)}, so the plan has to change it.",
            "Widen the range if the machine may stay there.",
            problem.place("current_load", name),
        )
    if (availability := float(machine.availability(low))) < _LOW_AVAILABILITY:
        yield Finding(
            f"{name} is up only {availability:.0%} of the time, even at its Min load.",
            f"Check that its failure and repair figures are in {problem.settings.time_unit}, and "
            "that a time (MTBF, MTTR) was not entered as a rate.",
            problem.place("k", name),
        )


def _layout(problem: Problem) -> Iterator[Finding]:
    machines = problem.machines
    has_lines = any(m.line for m in machines) and not problem.routes
    lines_with_stages = {m.line for m in machines if m.stage and (m.line or not problem.routes)}
    with_loads = {m.line for m in machines if not isinstance(m.max_load, NotGiven)}
    for machine in machines:
        others = (machine.line and machine.line in with_loads) if problem.routes else with_loads
        if isinstance(machine.max_load, NotGiven) and others:
            yield Finding(
                f"{machine.name} has no Max load while other machines of its line have one.",
                "Enter its Max load, or remove the row if it is no machine.",
                problem.place("max_load", machine.name),
            )
        for part, others_have in ("line", has_lines), ("stage", machine.line in lines_with_stages):
            if others_have and not getattr(machine, part):
                yield Finding(
                    f"{machine.name} has no {part.title()} while other machines have one.",
                    f"Enter the {part.title()} of every machine.",
                    problem.place(part, machine.name),
                )


def _fixed_loads(problem: Problem) -> Iterator[Finding]:
    highest = {machine.name: machine.max_load for machine in problem.machines}
    told = set()
    for (name, period), load in problem.fixed_loads.items():
        if load > highest[name] and name not in told:
            told.add(name)
            yield Finding(
                f"Fixed load ({show(load)}) of {name} in {period} is above its Max load "
                f"({show(highest[name])}). It is taken as given.",
                "Check that the machine can run that fast.",
                problem.place("fixed_loads", name, period),
            )


def _products(problem: Problem) -> Iterator[Finding]:
    arrays, routing = problem.arrays, problem.routing
    for row, product in enumerate(problem.products):
        name, late_cost = product.name, arrays.backorder_cost[row].sum()
        if not arrays.may_be_late[row] or problem.requirements.open_demand[row].max() <= 0:
            continue
        late_place = problem.place("backorder_cost", name) or problem.place("product", name)
        if (
            not problem.settings.meet_all_demand
            and 0 < late_cost < routing.unit_cost[routing.routes_of(row)].min()
        ):
            yield Finding(
                f"Owing a unit of {name} to the end costs {show(late_cost)}, less than making it, "
                "so it may never be made.",
                "Raise its Backorder cost, or set Meet all demand to Yes.",
                late_place,
            )


def _scale(problem: Problem) -> Iterator[Finding]:
    """Each product is taken on its quickest route, and all lines' time as one."""
    routing, capacity, unit = problem.routing, problem.capacity, problem.settings.time_unit
    need = np.maximum(0, problem.requirements.open_demand[:, -1])
    time = float(capacity.offered.sum())
    if problem.routes:
        by_step = ratio(routing.step_capacity, problem.plant.full_rates[routing.step_line])
        by_route = sum_by(routing.step_route, by_step, len(routing.names))
        work = sum(units * by_route[routing.routes_of(p)].min() for p, units in enumerate(need))
        most, needed, givers = time, str(unit), "all lines together have"
    else:
        work = float(need @ routing.step_capacity)
        most = time * sum(machine.max_load for machine in problem.machines)
        needed, givers = "units of capacity", "all machines at Max load could give"
    closed = [i for i, line in enumerate(problem.lines) if line.length == 0 and not line.period]
    if work > _HOPELESS_OVERLOAD * most:
        remedy = (
            f"Check the working time. It counts {unit}, and "
            f"{'rates' if problem.routes else 'loads'} count units per {unit.removesuffix('s')}."
        )
        place = problem.place("shifts", "0") or problem.place("period_length")
        if closed:
            remedy = f"{problem.lines[closed[0]].name} is closed: its Length on Lines is 0."
            place = problem.place("lines", str(closed[0]), "length")
        message = f"Demand needs {work:,.0f} {needed}, and {givers} only {most:,.0f}."
        yield Finding(message, remedy, place)


def _settings(problem: Problem) -> Iterator[Finding]:
    level, gap = problem.settings.service_level, problem.settings.gap_target
    if level is not None and level < _LOW_SERVICE_LEVEL:
        yield Finding(
            f"Service level is only {SHARE.show(level)}.",
            "It is the chance that a period's work fits, such as 95%.",
            problem.place("service_level"),
        )
    targets = {(): problem.settings.on_time_target}
    for owner, target in (
        targets | {(p.name,): p.on_time_target for p in problem.products}
    ).items():
        if target is not None and target < _LOW_SERVICE_LEVEL:
            yield Finding(
                f"On-time target{f' of {owner[0]}' if owner else ''} is only {SHARE.show(target)}.",
                "It is the share of demand to deliver on time, such as 98%.",
                problem.place("on_time_target", *owner),
            )
    if gap > _WIDE_GAP:
        yield Finding(
            f"Gap target is {SHARE.show(gap)}, so a plan that far from the best will do.",
            f"For {show(gap)}%, type the percent sign too.",
            problem.place("gap_target"),
        )
