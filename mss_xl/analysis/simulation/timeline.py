"""Plays a plan's runs in their order, by the clock, with the output that each replay was given.

A line begins a run as soon as it is free, the run's period has begun, and the parts are there.
Arrays have replays on their last axis.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from mss_xl.analysis.simulation.customers import Customers, Delays
from mss_xl.analysis.simulation.hours import Hours, period_width
from mss_xl.analysis.simulation.marks import Marks
from mss_xl.analysis.simulation.pegging import Pegging
from mss_xl.analysis.simulation.places import Places
from mss_xl.analysis.simulation.sampling import LineOutput, period_starts
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Indices, ratio
from mss_xl.model.schedule import Schedule
from mss_xl.plant.failure import Floats

HASTE = 1e-9
"""The share of its work that a run is let off, so that rounding never makes it late."""


class Curves:
    """A line's output over its `Hours`, for all replays in one table.

    Each replay has a range of times and of output to itself, so that one look-up serves all.
    """

    def __init__(self, times: Floats, made: Floats, more_time: float, more_work: float) -> None:
        """`made` is by replay and time between two `times`. Then come `more_time` and its work."""
        times, steps = (
            np.append(times, times[-1] + more_time),
            np.empty((len(made), len(times) + 1)),
        )
        self.zero = np.arange(len(made)) * 1.01 * times[-1]
        """By replay: its time 0."""
        steps[:, 0], steps[:, 1:-1], steps[:, -1] = 0.01 * more_work, made, more_work
        self._times, self._totals = (self.zero[:, None] + times).ravel(), steps.cumsum()

    def output_by(self, times: Floats) -> Floats:
        return np.interp(times, self._times, self._totals)

    def time_of(self, output: Floats) -> Floats:
        return np.interp(output, self._totals, self._times)


class Timeline:
    """Takes every line from mark to mark, in all replays at once."""

    def __init__(
        self, problem: Problem, schedule: Schedule, customers: Customers, checks: int
    ) -> None:
        """A run that is fed as it goes looks for its parts `checks` times a period."""
        runs, routing, clock = schedule.decisions.runs, problem.routing, problem.capacity.clock
        assert runs is not None
        self._problem, self._runs, self._width = problem, runs, period_width(problem)
        used = clock.used(runs, schedule.run_setup_time)
        self._hours = [Hours(problem, line, own) for line, own in enumerate(used)]
        self._first_run = np.searchsorted(runs.line, np.arange(len(used) + 1))
        self._rate = np.where((top := schedule.lines.throughput.max(axis=1)) > 0, top, 1.0)
        self._work = problem.capacity.step_work(runs.step, runs.quantity)
        self._stop = schedule.run_setup_time + problem.capacity.job_time(runs.job)

        waits, self._feeds = None, None
        if len(runs) and (problem.components or not routing.is_last_step.all()):
            pegging = Pegging(problem, schedule, runs, customers.deliveries())
            waits, self._feeds = pegging.waits(checks), pegging.feeds()
        self.marks = Marks(runs, waits)
        self._first_mark = np.searchsorted(self.marks.run, self._first_run)
        shares = np.diff(self.marks.share, prepend=0).clip(0)
        self._mark_work = shares * self._work[self.marks.run] * (1 - HASTE)
        self._add_moments(customers)

    def play(self, outputs: list[LineOutput], parts: Sequence[slice]) -> Iterator[Delays]:
        """The delays of each part of the replays."""
        places, catch_up = self.places(outputs)
        for part in parts:
            yield self._places.delays(places[..., part], catch_up[..., part])

    def places(self, outputs: list[LineOutput]) -> tuple[Floats, Floats]:
        """The lines' `Places`; and their extra overtime, by period, line and replay."""
        curves = [self._curves(line, output) for line, output in enumerate(outputs)]
        made, ended = self._walk(curves)
        count, place = made.shape[1], self.marks.run + self.marks.share
        places: Floats = np.zeros((*self._moments.shape, count)) + self._first_run[:-1, None]
        catch_up = np.zeros((len(self._problem.periods), len(curves), count))
        for line, curve in enumerate(curves):
            own = slice(*self._first_mark[line : line + 2])
            if own.start < own.stop:
                then = curve.output_by(curve.zero[:, None] + self._moments[:, line])
                # A line gets on from its last mark as far as its output allows, up to the next.
                flat, size = made[own].T.ravel(), own.stop - own.start
                at = np.searchsorted(flat, then.clip(made[own.start, :, None]), side="right") - 1
                last = own.start + at % size
                following = np.minimum(last + 1, own.stop - 1)
                share = ratio(then - flat[at], self._mark_work[following]).clip(0, 1)
                places[:, line] = (place[last] + share * (place[following] - place[last])).T
        for mark, (line, spare) in self._before_spare.items():
            hours = self._hours[line]
            for (begins, ends), t in zip(
                hours.spare[spare], hours.spare_period[spare], strict=True
            ):
                worked = (ended[mark] - curves[line].zero - begins).clip(0, ends - begins)
                catch_up[t, line] += worked * (worked > hours.noise)
        if self._feeds is not None:
            places = self._places.held_back(places, self._feeds)
        return places, catch_up

    def _curves(self, line: int, output: LineOutput) -> Curves:
        hours, own = self._hours[line], slice(*self._first_run[line : line + 2])
        more = 2 * hours.beyond + self._stop[own].sum() + self._work[own].sum() / self._rate[line]
        return Curves(*hours.curve(output), more, more * self._rate[line])

    def _walk(self, curves: list[Curves]) -> tuple[Floats, dict[int, Floats]]:
        """The line's output by the time of each mark, and the times of those before spare time."""
        marks, runs, width = self.marks, self._runs, self._width
        opens = marks.leaves & (marks.share == 0)
        begins = np.array([np.append(0, hours.period_ends) for hours in self._hours])
        release = (begins[runs.line, runs.period] * runs.opens_period)[marks.run] * opens
        columns = (
            marks.line,
            marks.leaves,
            self._mark_work,
            release,
            self._stop[marks.run] * opens,
            marks.earliest,
        )
        steps = list(zip(*(column.tolist() for column in columns), strict=True))
        is_awaited = {source for own in marks.sources.values() for source, _ in own}

        made = np.empty((len(steps), len(curves[0].zero)))
        walls: dict[int, Floats] = {}
        ended: dict[int, Floats] = {}
        state = [(curve.zero, curve.output_by(curve.zero)) for curve in curves]
        for mark in marks.order:
            line, leaves, work, release, stop, earliest = steps[mark]
            curve, hours, (time, output) = curves[line], self._hours[line], state[line]
            if work:
                output = output + work
                time = curve.time_of(output)
            was = time
            if release:
                time = np.maximum(time, curve.zero + release)
            for begin, end in self._skips.get(mark, ()):  # a line that is not behind goes home
                time = time + (curve.zero + end - time).clip(0, end - begin)
            if stop:
                time = time + stop
            for source, lead_time in marks.sources.get(mark, ()):
                there = (walls[source] // width + lead_time) * width if lead_time else walls[source]
                earliest = np.maximum(earliest, there)
            if mark in marks.sources or earliest:
                time = np.maximum(time, curve.zero + hours.at_wall(earliest))
            if time is not was:
                output = np.maximum(output, curve.output_by(time))
            if mark in is_awaited:
                walls[mark] = hours.wall(time - curve.zero, starts=leaves)
            if mark in self._before_spare:
                ended[mark] = time
            made[mark], state[line] = output, (time, output)
        return made, ended

    def _add_moments(self, customers: Customers) -> None:
        """Each moment's time and planned place on each line, and the spare time between runs."""
        runs, due, periods = self._runs, customers.due, len(self._problem.periods)
        days, day = np.unique(due.period * self._width + due.wall, return_inverse=True)
        self._moments, planned = np.zeros((2, periods + len(days), len(self._hours)))
        self._skips: dict[int, list[list[float]]] = defaultdict(list)
        self._before_spare: dict[int, tuple[int, Indices]] = {}
        offset = period_starts(self._problem)[runs.line, runs.period]
        for line, hours in enumerate(self._hours):
            first, own = self._first_run[line], slice(*self._first_run[line : line + 2])
            start, end = (hours.of_offered((offset + t)[own]) for t in (runs.start, runs.end))
            now = hours.at_wall(days)
            self._moments[:, line] = np.append(hours.period_ends, now)
            whole = np.searchsorted(np.maximum.accumulate(end), now, side="right")
            share = ratio(now - np.append(start, 0)[whole], np.append(end - start, 0)[whole])
            at_ends = np.searchsorted(runs.period[own], np.arange(periods), side="right")
            planned[:, line] = first + np.append(at_ends, whole + share.clip(0, 1))

            before = first + np.searchsorted(end, hours.spare[:, 0] + hours.noise)
            before = np.minimum(before, first + at_ends[hours.spare_period])
            for run in np.unique(before).tolist():
                spare, mark = np.flatnonzero(before == run), np.searchsorted(self.marks.run, run)
                if run > first:
                    self._before_spare[int(mark) - 1] = line, spare
                if run < own.stop:
                    within = spare[hours.spare_period[spare] == runs.period[run]]
                    self._skips[int(mark)] = hours.spare[within].tolist()

        self._places = Places(self._problem, runs, planned, due, periods + day)
