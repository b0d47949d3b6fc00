"""Gives one period's runs their times: each as early as its line and its parts allow.

Parts are pegged first in, first out, in the order in which the runs are placed. A run that would
outpace its parts is slowed just enough.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mss_xl.model.problem import Problem
from mss_xl.model.runs import NONE
from mss_xl.plant.failure import Floats

NOISE = 1e-10
Row = tuple[int, int, int, int, float, float, float]
"""A run, as `Runs.of` takes it."""


class Window(NamedTuple):
    """The part of a stretch that a line is open for."""

    begins: float
    """In open time, which leaves out the overtime that is not worked."""
    length: float
    work_from: float
    opens: float
    hours_per_unit: float


class LineTime:
    """One line in one period: when it is open, what it is set up for, and when it is free."""

    def __init__(self, problem: Problem, line: int, t: int, opened: Floats, set_up: int) -> None:
        clock, at = problem.capacity.clock, (line, t)
        self.free_from, self.set_up, self.offered = 0.0, set_up, 0.0
        self.windows: list[Window] = []
        self.gaps: list[float] = []
        """The open times at which working time is passed over."""
        parts = opened, clock.work[at], clock.work_from[at], clock.opens[at], clock.closes[at]
        for length, work, work_from, opens, closes in zip(
            *(p.tolist() for p in parts), strict=True
        ):
            if length > 0:
                self.windows.append(
                    Window(self.offered, length, work_from, opens, (closes - opens) / work)
                )
                self.offered += length
            if length < work:
                self.gaps.append(self.offered)

    def unbroken_from(self, begins: float, duration: float) -> float:
        """When a setup or a service can begin, since neither may pass over a gap."""
        for gap in self.gaps:
            if begins < gap < begins + duration - NOISE * self.offered:
                begins = gap
        return begins

    def wall(self, time: float) -> float:
        window = self._window(time - NOISE * self.offered)
        return window.opens + (time - window.begins) * window.hours_per_unit

    def time(self, wall: float) -> float:
        return sum(min(max((wall - w.opens) / w.hours_per_unit, 0), w.length) for w in self.windows)

    def pieces(self, start: float, end: float) -> Iterator[tuple[float, float]]:
        """A span of open time as spans of working time, cut at the gaps."""
        noise = NOISE * self.offered
        cuts = dict.fromkeys(gap for gap in self.gaps if start + noise < gap < end - noise)
        for first, last in zip([start, *cuts], [*cuts, end], strict=True):
            window = self._window(
                min(first + noise, (first + last) / 2) if last > first else first - noise
            )
            first, last = (time - window.begins + window.work_from for time in (first, last))
            yield first, last

    def _window(self, time: float) -> Window:
        found = [window for window in self.windows if window.begins <= time] or self.windows[:1]
        return found[-1] if found else Window(0, 0, 0, 0, 1)


class Supply(NamedTuple):
    """Units of an item that come evenly from `start` to `end`, on a line or at one wall time."""

    first: float
    """How many of the item have come before."""
    quantity: float
    line: LineTime | None
    start: float
    end: float


class Placed(NamedTuple):
    """The times of one run, in its line's open time."""

    setup_from: float
    setup_time: float
    start: float
    end: float


class Timetable:
    """One period. The items are the products, then the work in progress behind each step."""

    def __init__(
        self, plant: "Steps", t: int, opened: Floats, set_up: list[int], opening: Floats
    ) -> None:
        """`opened` is by line and stretch. `opening` is each product's stock for its parents."""
        self._plant, self._t, problem = plant, t, plant.problem
        self.lines = [LineTime(problem, n, t, opened[n], own) for n, own in enumerate(set_up)]
        self.rows: list[Row] = []
        self._come = opening.tolist() + [0.0] * len(plant.line)
        self._taken = [0.0] * len(self._come)
        self._supplies: dict[int, list[Supply]] = {}
        for product, wall, quantity in plant.receipts.get(t, ()):
            self._supply(product, quantity, None, wall, wall)

    def left(self, item: int) -> float:
        """What has come, or is coming, and is not yet pegged."""
        return self._come[item] - self._taken[item]

    def stop(self, job: int) -> None:
        """Place a maintenance job."""
        capacity = self._plant.problem.capacity
        number, duration = int(capacity.job_line[job]), capacity.job_duration[job]
        line = self.lines[number]
        start = line.unbroken_from(line.free_from, duration)
        line.free_from = start + duration
        self.rows.append(
            (number, self._t, NONE, job, 0.0, *next(line.pieces(start, line.free_from)))
        )

    def fits(self, steps: range, quantity: float) -> bool:
        """Whether these steps would end in time. Nothing is placed."""
        plant, before = self._plant, None
        busy: dict[int, tuple[float, int]] = {}
        for step in steps:
            line = self.lines[plant.line[step]]
            free_from, set_up = busy.get(plant.line[step], (line.free_from, line.set_up))
            placed = self._times(step, quantity, free_from, set_up, before)
            if placed.end > line.offered * (1 + NOISE):
                return False
            busy[plant.line[step]] = placed.end, plant.setup[step]
            before = Supply(0.0, quantity, line, placed.start, placed.end)
        return True

    def place(self, step: int, quantity: float) -> None:
        """Place a run, whether or not it fits."""
        plant, number = self._plant, self._plant.line[step]
        line = self.lines[number]
        placed = self._times(step, quantity, line.free_from, line.set_up, None)
        line.free_from, line.set_up = placed.end, plant.setup[step]
        for item, per_unit in plant.takes[step]:
            self._taken[item] += per_unit * quantity
        if plant.makes[step] != NONE and quantity > 0:
            self._supply(plant.makes[step], quantity, line, placed.start, placed.end)
        self._add_rows(step, quantity, placed)

    def _add_rows(self, step: int, quantity: float, placed: Placed) -> None:
        """A run is cut where it passes over overtime that isn't worked, and so is its setup."""
        number = self._plant.line[step]
        line, set_up_at = self.lines[number], placed.setup_from + placed.setup_time
        until = placed.start + NOISE * line.offered
        if (
            quantity
            and placed.setup_time
            and any(placed.setup_from < g <= until for g in line.gaps)
        ):
            start, end = next(line.pieces(set_up_at, set_up_at))
            self.rows.append((number, self._t, step, NONE, 0.0, start, end))
        pieces, left = list(line.pieces(placed.start, placed.end)), quantity
        for nth, (start, end) in enumerate(pieces, 1):
            is_last = nth == len(pieces)
            part = left if is_last else quantity * (end - start) / (placed.end - placed.start)
            self.rows.append((number, self._t, step, NONE, part, start, end))
            left -= part

    def _supply(self, item: int, quantity: float, line: LineTime | None, *times: float) -> None:
        self._supplies.setdefault(item, []).append(Supply(self._come[item], quantity, line, *times))
        self._come[item] += quantity

    def _times(
        self, step: int, quantity: float, free_from: float, set_up: int, before: Supply | None
    ) -> Placed:
        """`before` stands for the step before, where that is not placed."""
        plant = self._plant
        line, setup_time = self.lines[plant.line[step]], plant.changeover(set_up, step, self._t)[0]
        setup_from = line.unbroken_from(free_from, setup_time)
        start, duration = setup_from + setup_time, plant.duration(step, self._t, quantity)
        waits: list[tuple[float, float]] = []
        for item, per_unit in plant.takes[step] if plant.is_timed and quantity > 0 else ():
            taken = 0.0 if before else self._taken[item]
            for supply in [before] if before else self._supplies.get(item, ()):
                waits += _waits(line, supply, taken, per_unit * quantity)
        end = max([start + duration, *(time + (1 - share) * duration for share, time in waits)])
        latest = end - duration
        for share, time in waits:
            if share < 1 - 1e-6:
                start = max(start, min((time - share * end) / (1 - share), latest))
        return Placed(setup_from, setup_time, start, end)


def _waits(line: LineTime, supply: Supply, taken: float, need: float) -> list[tuple[float, float]]:
    """Shares of a run, each with the open time before which the run may not pass it."""
    first, last = max(taken, supply.first), min(taken + need, supply.first + supply.quantity)
    if last - first <= NOISE * need:
        return []
    if (source := supply.line) is None:
        return [((first - taken) / need, line.time(supply.start))]
    pace = (supply.end - supply.start) / supply.quantity
    begins, ends = (supply.start + (units - supply.first) * pace for units in (first, last))
    if not pace:  # it is too small to take any time
        return [((first - taken) / need, line.time(source.wall(ends)))]
    if source.windows == line.windows:
        return [((first - taken) / need, begins), ((last - taken) / need, ends)]
    # Between two clocks, the lead is least where the source resumes or this line pauses.
    walls = [window.opens for window in source.windows]
    walls += [window.opens + window.length * window.hours_per_unit for window in line.windows]
    noise = NOISE * source.offered
    moments = [(time, source.wall(time)) for time in (begins, ends)]
    moments += [
        (at, wall) for wall in walls if begins - noise <= (at := source.time(wall)) < ends - noise
    ]
    return [
        ((supply.first + (time - supply.start) / pace - taken) / need, line.time(wall))
        for time, wall in moments
    ]


class Steps:
    """A problem's steps as plain lists, at given loads."""

    def __init__(self, problem: Problem, loads: Floats) -> None:
        routing, needs = problem.routing, problem.requirements
        self.problem, self.is_timed = problem, problem.is_timed
        self.line, self.setup = routing.step_line.tolist(), routing.step_setup.tolist()
        self._paces = problem.capacity.pace(problem.plant.line_throughputs(loads)).tolist()
        self._capacity = routing.step_capacity.tolist()

        route, in_progress = routing.step_route, len(needs.level) + np.arange(len(self.line))
        at_once = np.where(routing.lead_time[route] == 0, routing.product[route], NONE)
        self.makes = np.where(routing.is_last_step, at_once, in_progress).tolist()
        """By step: the item that it adds to as it runs, or NONE."""
        self.takes: list[list[tuple[int, float]]] = [
            [] if is_first else [(int(item) - 1, 1.0)]
            for is_first, item in zip(routing.is_first_step, in_progress, strict=True)
        ]
        """By step: the items that it takes, and how many for each unit."""
        uses = np.searchsorted(route, needs.use_route), needs.use_component, needs.use_quantity
        for step, item, per_unit in zip(*(each.tolist() for each in uses), strict=True):
            self.takes[step].append((item, per_unit))

        self.receipts: dict[int, list[tuple[int, float, float]]] = {}
        """By period: the product, wall time and quantity of receipts that have a day."""
        self.dated_receipts = np.zeros(problem.arrays.demand.shape)
        for product, t, wall, quantity in zip(*problem.order_book.arriving, strict=True):
            self.receipts.setdefault(int(t), []).append((int(product), wall, quantity))
            self.dated_receipts[product, t] += quantity

    def duration(self, step: int, t: int, quantity: float) -> float:
        return quantity * self._capacity[step] * self._paces[self.line[step]][t]

    def changeover(self, before: int, step: int, t: int) -> tuple[float, float, bool]:
        """From a setup to a step's: the time, the cost, and whether it is allowed."""
        return self.problem.matrices.one(before, self.setup[step], t)
