"""How much more each line could make in each period.

A plan lowers its loads to fit its lots, so a line that looks full may have plenty in reserve. Room
is therefore measured with all overtime, and at the fastest loads that keep the rules.
"""

from dataclasses import replace
from datetime import date
from functools import cached_property

import numpy as np

from mss_xl.model.clock import DAY
from mss_xl.model.problem import Period, Problem
from mss_xl.model.product import Product
from mss_xl.model.rules.changeovers import time_to_add
from mss_xl.model.rules.timing import least_durations
from mss_xl.model.schedule import Schedule
from mss_xl.planning import greedy_loads, highest_rates, period_kinds, safe_ceilings
from mss_xl.plant.failure import Floats

NEGLIGIBLE = 0.01
"""A period with less than this share of its room to spare counts as full."""

_THOROUGH_UP_TO = 40
"""Machines times kinds of period. Beyond that, stages in series would take too long."""


class Headroom:
    """The capacity that each line has, and has to spare, at its fastest loads. Columns are periods.

    `loads` reach `rate` while the other lines stay as planned. No loads pass `ceiling`.
    """

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.problem, self.schedule = problem, schedule
        plant, routing, use = problem.plant, problem.routing, schedule.lines
        self.alone = [_line_alone(problem, schedule, line) for line in range(len(use.work))]
        """By line: its machines, with what the other lines leave of the repair limit."""
        self.loads, self.ceiling = np.zeros(schedule.loads.shape), np.zeros(use.work.shape)
        for line in range(len(self.alone)):
            self.loads[plant.line_of == line], self.ceiling[line] = self._fastest_loads(line)
        self.rate = plant.line_throughputs(self.loads)
        self.room = problem.capacity.room(self.rate, use.stopped_time).clip(0)
        self.spare = (self.room - use.work).clip(0)
        regular_room = problem.capacity.room(self.rate, use.stopped_time, use.overtime)
        self.spare_without_overtime = (regular_room - use.work).clip(0)

        one_unit = np.full(len(self.alone), np.inf)
        np.minimum.at(one_unit, routing.step_line, routing.step_capacity)
        one_unit = np.nan_to_num(one_unit, posinf=0)[:, None] * problem.arrays.is_whole.all()
        self.is_full = (self.spare <= NEGLIGIBLE * self.room) | (self.spare < one_unit)

    @cached_property
    def setup_work(self) -> Floats:
        """By setup: the capacity that it would take to add a lot, where it is not set up yet.

        It is infinite where no changeover that is allowed leads there and on.
        """
        problem, times = self.problem, time_to_add(self.problem, self.schedule)
        rates = problem.capacity.speed(self.rate)[problem.routing.setup_line]
        return np.where(np.isinf(times), np.inf, np.nan_to_num(times, posinf=0) * rates)

    @cached_property
    def waiting(self) -> Floats:
        """The spare capacity that lies before a line's last run, where that waits for parts."""
        problem, schedule, runs = self.problem, self.schedule, self.schedule.decisions.runs
        if runs is None or not problem.is_timed:
            return np.zeros(self.spare.shape)
        clock, at = problem.capacity.clock, (runs.line, runs.period)
        ends, busy = np.zeros((2, *self.spare.shape))
        np.maximum.at(ends, at, runs.end)
        np.add.at(busy, at, schedule.run_setup_time + least_durations(problem, schedule))
        passed = (ends[..., None] - clock.work_from).clip(0, clock.work)
        worked = (passed * ~clock.is_overtime).sum(axis=2) + schedule.lines.overtime
        return (worked - busy).clip(0) * problem.capacity.speed(self.rate)

    def _fastest_loads(self, line: int) -> tuple[Floats, Floats]:
        alone, planned = self.alone[line], self.schedule.lines.throughput[line]
        kinds, ceiling = period_kinds(alone), safe_ceilings(alone)
        if len(kinds) * len(self.problem.machines) > _THOROUGH_UP_TO:
            loads = greedy_loads(alone, rough=True)
        elif self.alone[1:]:
            # Other lines could leave it more of the repair limit, so only the safe ceiling holds.
            loads = highest_rates(alone, effort=0).loads
        else:
            loads, ceiling = highest_rates(alone, effort=0)
        rate = alone.plant.throughputs(loads)
        planned_loads = self.schedule.loads[self.problem.plant.line_of == line]
        for kind in kinds:
            best = kind.periods[int(planned[kind.periods].argmax())]
            if planned[best] > rate[best]:
                loads[:, kind.periods] = planned_loads[:, [best]]
        return loads, ceiling


def closed_days(problem: Problem, line: int, t: int) -> list[date]:
    """The dates in a period that Shifts close for a line, such as holidays."""
    clock, name = problem.capacity.clock, problem.routing.line_names[line]
    rows = (row for row in problem.shifts if row.from_ is None and row.line in (None, name))
    days = {day for row in rows for day in row.days if isinstance(day, date)}

    def is_closed(wall: float) -> bool:
        opens = clock.opens[line, t][clock.work[line, t] > 0]
        return 0 <= wall < clock.span[t] and not ((wall <= opens) & (opens < wall + DAY)).any()

    return sorted(day for day in days if is_closed(clock.wall_at(t, day)))


def _line_alone(problem: Problem, schedule: Schedule, line: int) -> Problem:
    is_member = problem.plant.line_of == line
    machines = [problem.machines[m] for m in np.flatnonzero(is_member).tolist()]
    needs = problem.plant.repair_needs(schedule.loads.T)
    left = problem.arrays.repair_limit - needs[:, ~is_member].sum(axis=1)
    limits = np.maximum(left, needs[:, is_member].sum(axis=1)).tolist()
    names = {machine.name for machine in machines}
    return Problem(
        machines,
        [Product("Anything", [0] * len(limits))],
        [
            Period(period.name, repair_limit=limit if limit < np.inf else None)
            for period, limit in zip(problem.periods, limits, strict=True)
        ],
        replace(problem.settings, repair_limit=None, plan_from=None),
        fixed_loads={key: load for key, load in problem.fixed_loads.items() if key[0] in names},
    )
