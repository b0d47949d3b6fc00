"""Capacity: a line's work fits its time. Overtime and unused capacity are paid for."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mss_xl.mip.program import Columns, every
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Indices, common_measure, floor_to
from mss_xl.model.routing import Routing
from mss_xl.model.rules import broken, priced
from mss_xl.model.rules.variables import Variables
from mss_xl.model.runs import NONE
from mss_xl.model.schedule import Schedule
from mss_xl.plant.failure import Floats


def costs(problem: Problem, schedule: Schedule) -> dict[str, Floats]:
    return line_costs(problem, schedule.lines.overtime, schedule.lines.unused)


def line_costs(problem: Problem, overtime: Floats, unused: Floats) -> dict[str, Floats]:
    """The costs of overtime and unused capacity.

    The amounts are by line and period, of one plan or of many replays.
    """
    return {
        "overtime": priced(problem.capacity.overtime_cost, overtime),
        "unused_capacity": problem.settings.unused_capacity_cost * unused.sum(axis=(-2, -1)),
    }


def cost_of_rate(problem: Problem, time: Floats) -> Floats:
    """What each further unit of G costs in unused capacity, on a line that works for this time."""
    return problem.settings.unused_capacity_cost * time


def faults(problem: Problem, schedule: Schedule) -> Iterator[str]:
    if schedule.decisions.runs is None:  # runs are held to the clock, which asks more
        overloaded = {"the lots need more capacity than there is": schedule.lines.is_overloaded}
        yield from broken(problem, problem.routing.line_names, overloaded)


class _Visit(NamedTuple):
    """All that a route does on one line."""

    line: int
    setup: int
    work: float
    """For each unit."""
    setup_time: float


class Rooms:
    """What each period has left beside the fixed lots, for code that suggests lots.

    `room` is by line and period, as `Capacity.room` gives it.
    """

    def __init__(self, problem: Problem, throughput: Floats, room: Floats) -> None:
        routing, capacity, fixed = (
            problem.routing,
            problem.capacity,
            problem.requirements.fixed_lots,
        )
        self._capacity, self._setup_line = capacity, routing.setup_line
        self._speed, self._spare = capacity.speed(throughput), room - capacity.work(fixed)
        self._has_fixed_lot, self._visits = capacity.runs(fixed), _visits(routing)

    def of(self, t: int, opening: Indices | None = None, closing: Indices | None = None) -> "Room":
        """`opening` and `closing` are by line: any setup that is carried in, and out."""
        capacity, bare = self._capacity, np.full(len(self._spare), NONE)
        ends = [bare if end is None else end for end in (opening, closing)]
        opens, closes = capacity.is_setup(np.column_stack(ends)).T
        is_set_up = opens | closes | self._has_fixed_lot[:, t]
        is_new, way_back = is_set_up & ~opens, capacity.setup_time(opens & closes)
        is_left = np.bincount(self._setup_line, is_new, len(bare)) > 0
        stopped, speed = capacity.setup_time(is_new) + way_back * is_left, self._speed[:, t]
        figures = self._spare[:, t] - stopped * speed, speed, way_back * ~is_left, is_set_up
        return Room(self._visits, *(each.tolist() for each in figures))


class Room(NamedTuple):
    """What the lines still have free in one period, as lots are added to it."""

    visits: list[list[_Visit]]
    """By route."""
    spare: list[float]
    speed: list[float]
    way_back: list[float]
    """With the two before it: by line. The first other product adds this time to return to a setup
    that is carried in and out."""
    is_set_up: list[bool]
    """By setup."""

    def most(self, route: int) -> float:
        """The most units of a route that still fit."""
        each = ((self.spare[v.line] - self._setup_work(v)) / v.work for v in self.visits[route])
        return min(each, default=math.inf)

    def take(self, route: int, units: float) -> None:
        for visit in self.visits[route]:
            self.spare[visit.line] -= self._setup_work(visit) + units * visit.work
            if not self.is_set_up[visit.setup]:
                self.is_set_up[visit.setup], self.way_back[visit.line] = True, 0.0

    def _setup_work(self, visit: _Visit) -> float:
        if self.is_set_up[visit.setup]:
            return 0.0
        return (visit.setup_time + self.way_back[visit.line]) * self.speed[visit.line]


@lru_cache(maxsize=4)
def _visits(routing: Routing) -> list[list[_Visit]]:
    works: list[dict[int, float]] = [{} for _ in routing.product]
    steps = routing.step_route, routing.step_setup, routing.step_capacity
    for route, setup, work in zip(*(each.tolist() for each in steps), strict=True):
        works[route][setup] = works[route].get(setup, 0.0) + work
    line, time = routing.setup_line.tolist(), routing.setup_time.tolist()
    return [[_Visit(line[s], s, work, time[s]) for s, work in own.items()] for own in works]


def add_rows(model: Variables) -> None:
    program, problem, setups = model.program, model.problem, model.setups
    routing, capacity = problem.routing, problem.capacity
    slowest, fastest, share = model.slowest, model.fastest, capacity.usable_share
    model.rate = program.variables(
        slowest.shape, lower=slowest, upper=fastest, cost=cost_of_rate(problem, capacity.length)
    )
    _add_overtime(model)
    stops = np.vstack([setups.done, setups.redone, setups.jobs])
    line = np.concatenate([routing.setup_line, routing.setup_line, capacity.job_line])
    time = np.concatenate([routing.setup_time, routing.setup_time, capacity.job_duration])[:, None]
    rate, columns = _rate_while_stopped(model, stops * (time > 0), line)
    model.capacity_rows = program.require(
        "capacity",
        model.work,
        (time * rate * share[line], columns, line),
        (-share * capacity.length, model.rate),
        (-share, model.overtime_output),
        at_most=0,
        where=every(share),
        linking=True,
    )
    program.require(
        "stops fit into the period",
        (time, stops, line),
        (-1, model.overtime),
        at_most=capacity.length,
        where=((slowest == 0) | (capacity.overtime_limit > 0) & (slowest < fastest)),
        linking=True,
    )
    room, fixed_work = capacity.room(fastest), capacity.work(problem.requirements.fixed_lots)
    most = fixed_work + floor_to(room - fixed_work, work_grain(routing)[:, None])
    program.require("whole lots fit", model.work, at_most=most, where=most < room, linking=True)


@lru_cache(maxsize=4)
def work_grain(routing: Routing) -> Floats:
    """By line: the number that any lot's work is a multiple of; 0 if there is none."""
    steps = routing.step_capacity * routing.lot_step[routing.step_route]
    by_line = (steps[routing.step_line == line] for line in range(len(routing.line_names)))
    return np.array([common_measure(own.tolist()) if own.all() else 0.0 for own in by_line])


def _add_overtime(model: Variables) -> None:
    """Overtime times G is a product of two variables. McCormick's envelope is above it."""
    program, capacity, rule = model.program, model.problem.capacity, "output of overtime"
    slowest, fastest, limit = model.slowest, model.fastest, capacity.overtime_limit
    model.overtime = hours = program.variables(
        limit.shape, upper=limit, cost=capacity.overtime_cost
    )
    model.overtime_output = output = program.variables(
        limit.shape, upper=limit * fastest, cost=model.problem.settings.unused_capacity_cost
    )
    program.require(rule, (1, output), (-fastest, hours), at_most=0, where=limit > 0)
    terms = (1, output), (-slowest, hours), (-limit, model.rate)
    varies = (limit > 0) & (slowest < fastest)
    program.require(rule, *terms, at_most=-limit * slowest, where=varies)


def _rate_while_stopped(model: Variables, stops: Columns, line: Indices) -> tuple[Floats, Columns]:
    """A term that is at least stop · G, and exactly so for whole stops."""
    program, rule = model.program, "output lost to stops"
    low, high, rate = model.slowest[line], model.fastest[line], model.rate[line]
    varies, is_done = low < high, program.lower[stops] > 0
    in_doubt = varies & program.is_open(stops)
    lost = program.variables(stops.shape, upper=high * in_doubt)
    program.require(rule, (1, lost), (-low, stops), at_least=0, where=in_doubt, linking=True)
    terms = (1, lost), (-high, stops), (-1, rate)
    program.require(rule, *terms, at_least=-high, where=in_doubt, linking=True)
    columns = np.select([in_doubt, varies & is_done], [lost, rate], stops)
    return np.where(columns == stops, high, 1), columns
