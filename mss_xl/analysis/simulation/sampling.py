"""What every line delivers from moment to moment, in many replays."""

import zlib
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.random import Generator, SeedSequence

from mss_xl.analysis.simulation.output import Stretch
from mss_xl.model.findings import Finding, InputError
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Flags, Indices, ratio
from mss_xl.model.schedule import Schedule
from mss_xl.plant.failure import Floats
from mss_xl.plant.plant import Plant

MOST_EVENTS_IN_A_PERIOD = 100_000
SLICES = 20
"""Of a period. A line's output is exact for each slice, and spread evenly within it."""


class Purpose(IntEnum):
    """What a sample of breakdowns is for.

    Each has random numbers of its own, so no figure rests on those that the search saw.
    """

    SIMULATE = 0
    OUTLOOK = 1
    SEARCH = 2
    COMPARE = 3
    SERVICE_LEVEL = 4


class LineOutput(NamedTuple):
    """What a line can have delivered by each of some times, if it never stood idle.

    Times count all its working time from the plan's start, offered overtime included.
    """

    times: Floats
    period: Indices
    """Of the slice that ends at each time."""
    total: Floats
    """By time and replay."""

    def by(self, times: Floats) -> Floats:
        """The total by other times, with replays on a last axis."""
        after = np.searchsorted(self.times, times).clip(1, len(self.times) - 1)
        share = ratio(times - self.times[after - 1], self.times[after] - self.times[after - 1])
        before = self.total[after - 1]
        return before + share.clip(0, 1)[..., None] * (self.total[after] - before)


class Supply(NamedTuple):
    """The lines' output in each part of their periods: by period, line and replay."""

    during_stops: Floats
    """In the time that setups and maintenance take."""
    room: Floats
    """In the rest of the period, and in its planned overtime."""
    spare_room: Floats
    """In the overtime that is left for catching up."""

    @classmethod
    def of(cls, problem: Problem, schedule: Schedule, outputs: list[LineOutput]) -> "Supply":
        edges = period_starts(problem)[..., None] + _parts(problem, schedule)
        totals = [output.by(own) for output, own in zip(outputs, edges, strict=True)]
        return cls(*np.diff(totals, axis=2).transpose(2, 1, 0, 3))

    def only(self, replays: slice) -> "Supply":
        return Supply._make(each[..., replays] for each in self)


class LineSampler:
    """Samples one line at given loads. Raises InputError if its breakdowns are countless.

    Random numbers go by the line's name, the period and the machine's place in the line. So plans
    that are searched or compared meet the same breakdowns: common random numbers.
    """

    def __init__(
        self, problem: Problem, line: int, loads: Floats, cuts: list[Floats], purpose: Purpose
    ) -> None:
        """`cuts` are by period: the working times up to which output is wanted."""
        members = np.flatnonzero(problem.plant.line_of == line)
        plant = Plant([problem.machines[m] for m in members.tolist()])
        common = purpose in (Purpose.SEARCH, Purpose.COMPARE)
        self._stretches = [
            Stretch(plant, own, times, common)
            for own, times in zip(loads[members].T, cuts, strict=True)
        ]
        for period, stretch in zip(problem.periods, self._stretches, strict=True):
            if stretch.events > MOST_EVENTS_IN_A_PERIOD:
                raise InputError([_too_many_events(problem, period.name, stretch.events)])
        self.effort = sum(stretch.effort for stretch in self._stretches)
        name = problem.routing.line_names[line]
        self._purpose, self._name = purpose, zlib.crc32(name.encode(errors="replace"))
        starts = period_starts(problem)[line]
        times = [start + np.append(0, own) for start, own in zip(starts, cuts, strict=True)]
        self._times = np.maximum.accumulate(np.concatenate(times))
        self._period = np.repeat(np.arange(len(cuts)), [len(own) for own in times])

    def sample(self, seed: int, batch: int, replays: int) -> LineOutput:
        def stream(*part: int) -> Generator:
            key = self._purpose, batch, self._name, *part
            return np.random.default_rng(SeedSequence(seed, spawn_key=key))

        steady_state = self._stretches[0].availability
        up = steady_state > stream().random((len(steady_state), replays)).T
        totals, before = [], np.zeros((1, replays))
        for t, stretch in enumerate(self._stretches):
            totals += [before, before + stretch.play(up, stream(t))]
            before = totals[-1][-1:]
        return LineOutput(self._times, self._period, np.vstack(totals))


class Sampler:
    """Samples all lines at a schedule's loads, as finely as playing it needs."""

    def __init__(self, problem: Problem, schedule: Schedule, purpose: Purpose) -> None:
        self.problem, self.schedule = problem, schedule
        by_line = _cuts(problem, schedule, purpose)
        self._lines = [
            LineSampler(problem, line, schedule.loads, cuts, purpose)
            for line, cuts in enumerate(by_line)
        ]
        self.size = sum(len(cuts) + 1 for line in by_line for cuts in line) + len(schedule.loads)
        """The numbers that one replay's sample takes."""
        self.sampling_effort = sum(line.effort for line in self._lines)
        self.effort = self.sampling_effort + playing_effort(problem, schedule)
        """Of sampling one replay and playing it, in about the work of one event."""

    def sample(self, seed: int, batch: int, replays: int) -> list[LineOutput]:
        return [line.sample(seed, batch, replays) for line in self._lines]


def fits(schedule: Schedule, room: Floats) -> Flags:
    """Whether periods' own work fits a `Supply.room`. A full one's does, if nothing fails."""
    return schedule.lines.work.T[..., None] <= room * (1 + 1e-8)


def plays_runs(problem: Problem, schedule: Schedule) -> bool:
    """Whether a plan is played run by run. A rough cut is played as period totals."""
    return schedule.decisions.runs is not None and not problem.settings.rough_cut


def playing_effort(problem: Problem, schedule: Schedule) -> float:
    """The work of playing one replay, counted in failures and repairs that take as long."""
    runs, needs = schedule.decisions.runs, problem.requirements
    if runs is None or not plays_runs(problem, schedule):
        return schedule.decisions.lots.size * (1 + needs.level.max())
    links = len(needs.use_route) + (~problem.routing.is_last_step).sum()
    waits = links / len(problem.routing.product) * (len(runs) + SLICES * schedule.lines.work.size)
    dues = len(problem.order_book.due.wall) + 0.05 * len(problem.orders)
    slices = SLICES * schedule.lines.work.size
    return 0.4 * (schedule.lots.size + len(runs) + slices) + 1.2 * waits + dues


def period_starts(problem: Problem) -> Floats:
    """By line and period: the working time before it, offered overtime included."""
    offered = problem.capacity.offered
    return offered.cumsum(axis=1) - offered


def spare_overtime(problem: Problem, schedule: Schedule) -> Floats:
    """By line and period: the time in which a line that is behind may catch up."""
    spare = (problem.capacity.overtime_limit - schedule.lines.overtime).clip(0)
    return spare * problem.settings.catch_up_with_overtime


def cuts_for_any_plan(problem: Problem) -> list[list[Floats]]:
    """By line and period: cuts of all its working time, so that one sample serves many plans."""
    capacity = problem.capacity
    offered = capacity.offered
    return _sliced(problem, np.stack([capacity.length, offered], axis=2))


def _parts(problem: Problem, schedule: Schedule) -> Floats:
    """By line and period: the four working times between which the parts of a `Supply` lie."""
    lines = schedule.lines
    planned = lines.planned_time
    stopped = np.minimum(lines.stopped_time, planned)
    return np.dstack([0 * planned, stopped, planned, planned + spare_overtime(problem, schedule)])


def _cuts(problem: Problem, schedule: Schedule, purpose: Purpose) -> list[list[Floats]]:
    """Overtime that nobody will work is left out, where nothing follows it."""
    if purpose == Purpose.SEARCH:
        return cuts_for_any_plan(problem)
    parts, runs = _parts(problem, schedule), schedule.decisions.runs
    if runs is None or not plays_runs(problem, schedule):
        return [[_distinct(own) for own in line] for line in parts]
    clock, reach = problem.capacity.clock, parts[..., -1].copy()
    np.maximum.at(reach, (runs.line, runs.period), runs.end)
    last_regular = (clock.work_to * ~clock.is_overtime * (clock.work > 0)).max(axis=2)
    return _sliced(problem, np.dstack([parts, np.maximum(reach, last_regular)]))


def _sliced(problem: Problem, times: Floats) -> list[list[Floats]]:
    """These times, the ends of the days on which orders are due, and `SLICES` up to the last."""
    clock, due = problem.capacity.clock, problem.order_book.due
    walls = [np.unique(due.wall[due.period == t]) for t in range(len(problem.periods))]

    def cuts(line: int, t: int) -> Floats:
        last, days = times[line, t, -1], clock.worked(line, t, walls[t])
        even = np.linspace(0, last, SLICES + 1)
        return _distinct(np.concatenate([times[line, t], days[days < last], even]))

    return [[cuts(line, t) for t in range(len(walls))] for line in range(len(times))]


def _distinct(times: Floats) -> Floats:
    """In order, without 0 and what differs by rounding alone. The last one always stays."""
    times = np.sort(times)
    is_apart = (np.diff(times) > 1e-12 * times[-1]) & (times[:-1] > 0)
    return times[np.append(is_apart, True)]


def _too_many_events(problem: Problem, period: str, events: float) -> Finding:
    return Finding(
        f"The machines would break down about {events / 2:,.0f} times in {period} alone, which "
        "is too often to simulate.",
        "Check that failure rates, repair rates and the period's length are all in "
        f"{problem.settings.time_unit}. If they are, so many short stops even out, and a plan on "
        "average capacity needs almost no margin.",
        problem.place("length", period) or problem.place("period_length"),
    )
