"""When each line works: between a line's working time and the time on the wall."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import pairwise, product
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from mss_xl.model.factory import Shift
from mss_xl.model.inputs import Inputs, Period
from mss_xl.model.quantities import Indices, ratio
from mss_xl.model.runs import Runs
from mss_xl.plant.failure import Floats

HOURS_IN = {"minutes": 1 / 60, "hours": 1.0, "days": 24.0, "weeks": 168.0}
DAY, WEEK, MONDAY_TO_FRIDAY = 24.0, 168.0, 120.0


def day_of(wall: Floats) -> Floats:
    """The number of the day. Midnight belongs to the day that it ends, but for the first."""
    return np.where(
        wall > 0, np.maximum(np.ceil(wall / DAY - 1e-9) - 1, 0), np.ceil(wall / DAY) - (wall < 0)
    )


class Stretch(NamedTuple):
    """Working time without a pause. It opens and closes on the wall; `work` is in the Time unit."""

    opens: float
    closes: float
    work: float
    is_overtime: bool = False


class Clock:
    """The stretches in which each line may work, by line, period and stretch, in order.

    Wall time is in hours from the period's start. Working time is in the Time unit, and counts the
    line's stretches from the period's start, offered overtime included. Empty stretches pad a row.
    """

    def __init__(
        self, inputs: Inputs, lines: Sequence[str], length: Floats, overtime_limit: Floats
    ) -> None:
        """`length` and `overtime_limit` are as stated, by line and period."""
        self._periods, self._hours = inputs.periods, HOURS_IN[inputs.settings.time_unit]
        self.is_dated = inputs.is_dated
        longest = length.max(axis=0) * self._hours
        self.span = np.array([_span(*each) for each in zip(inputs.periods, longest, strict=True)])
        """By period: its hours on the wall."""
        self.begins = np.cumsum(self.span) - self.span
        """By period: the hours from the first period's start."""
        if self.is_dated:
            self.begins = np.array([self.wall_at(0, p.first_day) for p in inputs.periods])
        plan_from = inputs.settings.plan_from
        is_moment = isinstance(plan_from, date) and self.is_dated
        self.now = max(self.wall_at(0, cast(date, plan_from)), 0) if is_moment else 0.0
        """The wall time in the first period before which nothing is planned."""

        rosters = [_Roster(inputs.shifts, line) for line in lines]
        self.has_shifts = np.array([roster.has_shifts for roster in rosters])
        """By line."""
        rows = []
        for line, t in product(range(len(lines)), range(len(inputs.periods))):
            stretches = self._stretches(rosters[line], t, length[line, t], overtime_limit[line, t])
            stretches = _from(stretches, self.now) if t == 0 else stretches
            rows.append(_overtime_last(stretches) if inputs.settings.rough_cut else stretches)
        width = max(1, *map(len, rows))
        table = np.array([_padded(row, width) for row in rows]).reshape(*length.shape, width, 4)
        self.opens, self.closes, self.work, is_overtime = np.moveaxis(table, -1, 0)
        self.is_overtime = is_overtime > 0
        self.work_to = self.work.cumsum(axis=2)
        self.work_from = self.work_to - self.work

    @property
    def length(self) -> Floats:
        return (self.work * ~self.is_overtime).sum(axis=2)

    @property
    def overtime_limit(self) -> Floats:
        return (self.work * self.is_overtime).sum(axis=2)

    @property
    def is_between_shifts(self) -> np.ndarray:
        """By stretch: whether it is overtime that ordinary working time follows."""
        regular_left = (self.work * ~self.is_overtime)[..., ::-1].cumsum(axis=2)[..., ::-1]
        return self.is_overtime & (regular_left > 0)

    def wall_at(self, period: int, moment: date | None) -> float:
        """A moment, or a day's start, as wall time in a dated period."""
        start = _midnight(self._periods[period].first_day)
        return (_midnight(moment) - start) / timedelta(hours=1)

    def moment(self, period: int, wall: float) -> datetime:
        """The date and time of a wall time in a dated period, to the second."""
        return _midnight(self._periods[period].first_day) + timedelta(seconds=round(wall * 3600))

    def wall(self, line: ArrayLike, period: ArrayLike, work: ArrayLike, *, starts: bool) -> Floats:
        """The wall time of working times.

        At a pause, a time that `starts` something is the pause's end.
        """
        at, work = (np.asarray(line), np.asarray(period)), np.asarray(work, dtype=float)
        noise = 1e-9 * self.work_to[at][..., -1] * (1 if starts else -1)
        passed = (self.work_to[at] <= (work + noise)[..., None]).sum(axis=-1)
        last = np.maximum((self.work[at] > 0).sum(axis=-1) - 1, 0)
        where: tuple[Indices, ...] = (*at, np.minimum(passed, last))
        share = ratio(work - self.work_from[where], self.work[where]).clip(0, 1)
        return self.opens[where] + share * (self.closes[where] - self.opens[where])

    def worked(self, line: ArrayLike, period: ArrayLike, wall: ArrayLike) -> Floats:
        """The working time that has passed by wall times."""
        at = np.asarray(line), np.asarray(period)
        share = ratio(np.asarray(wall)[..., None] - self.opens[at], (self.closes - self.opens)[at])
        return (share.clip(0, 1) * self.work[at]).sum(axis=-1)

    def used(self, runs: Runs, setup_time: Floats) -> Floats:
        """By stretch: the time from its beginning to the end of the last run in it."""
        at = runs.line, runs.period
        first, last = self.work_from[at], self.work_to[at]
        noise, end = 1e-9 * last[:, -1:], runs.end[:, None]
        is_in = (end > first + noise) & ((runs.start - setup_time)[:, None] < last - noise)
        used = np.zeros(self.work.shape)
        np.maximum.at(used, at, (np.minimum(end, last) - first) * is_in)
        return used

    def _stretches(self, roster: "_Roster", t: int, length: float, limit: float) -> list[Stretch]:
        period, span = self._periods[t], self.span[t]
        if roster.has_shifts:
            stretches = [
                Stretch(opens, closes, (closes - opens) / self._hours, is_overtime)
                for opens, closes, is_overtime in roster.hours(period, span)
            ]
            if roster.has_overtime or not stretches or not limit:
                return stretches
            return _with_overtime(stretches, limit, self._hours, span)
        stretches = _spread(length, length * self._hours, _weekdays(period, span), span)
        last = stretches[-1].closes if stretches else 0.0
        return stretches + [Stretch(last, last + limit * self._hours, limit, True)] * int(limit > 0)


class _Roster:
    """The rows of Shifts that hold for one line."""

    def __init__(self, shifts: Sequence[Shift], line: str) -> None:
        own = [shift for shift in shifts if shift.line in (None, line)]
        self._by_day: dict[tuple[int | date, bool], list[Shift]] = {}
        for shift in own:
            for day in shift.days:
                self._by_day.setdefault((day, shift.line is not None), []).append(shift)
        self.has_shifts = any(shift.from_ is not None for shift in own)
        self.has_overtime = any(shift.overtime for shift in own)

    def hours(self, period: Period, span: float) -> list[tuple[float, float, bool]]:
        """The opening and closing time of each stretch, and whether it is overtime."""
        assert period.first_day
        worked = []
        for number in range(-1, round(span / DAY)):  # the night before may reach into the period
            for shift in self._on(period.first_day + timedelta(days=number)):
                if shift.from_ is not None and shift.to is not None:
                    opens = number * DAY + _hour(shift.from_)
                    closes = opens + ((_hour(shift.to) - _hour(shift.from_)) % DAY or DAY)
                    worked.append((max(opens, 0), min(closes, span), shift.overtime))
        edges = sorted({edge for row in worked for edge in row[:2]})
        stretches: list[tuple[float, float, bool]] = []
        for opens, closes in pairwise(edges):
            if kinds := [kind for first, last, kind in worked if first <= opens < last]:
                if stretches and stretches[-1][1:] == (opens, all(kinds)):
                    opens = stretches.pop()[0]
                stretches.append((opens, closes, all(kinds)))
        return stretches

    def _on(self, day: date) -> Iterator[Shift]:
        """The most specific rows. Rows of overtime alone leave the day's ordinary hours."""
        days: tuple[int | date, ...] = day, day.weekday()
        levels = product(days, (True, False))
        found = [rows for level in levels if (rows := self._by_day.get(level))]
        if found:
            yield from (shift for shift in found[0] if shift.overtime)
        ordinary = ([shift for shift in rows if not shift.overtime] for rows in found)
        yield from next(filter(None, ordinary), ())


def _span(period: Period, longest: float) -> float:
    """An undated period is a week, stretched if a line works more hours than that."""
    if period.first_day and period.last_day:
        return ((period.last_day - period.first_day).days + 1) * DAY
    return max(WEEK, longest)


def _weekdays(period: Period, span: float) -> list[tuple[float, float]]:
    """The Mondays to Fridays in a period, in wall time."""
    if not period.first_day:
        return [(0.0, span * MONDAY_TO_FRIDAY / WEEK)]
    mondays = np.arange(-period.first_day.weekday() * DAY, span, WEEK).tolist()
    weeks = ((max(monday, 0.0), min(monday + MONDAY_TO_FRIDAY, span)) for monday in mondays)
    return [(opens, closes) for opens, closes in weeks if opens < closes]


def _spread(
    length: float, hours: float, weekdays: list[tuple[float, float]], span: float
) -> list[Stretch]:
    """A Length spread evenly over the weekdays, or over all days if it doesn't fit those."""
    if length <= 0:
        return []
    total = sum(closes - opens for opens, closes in weekdays)
    if hours > total * (1 + 1e-12):
        return [Stretch(0.0, span, length)]
    return [Stretch(a, b, length * ((b - a) / total)) for a, b in weekdays]


def _with_overtime(shifts: list[Stretch], limit: float, hours: float, span: float) -> list[Stretch]:
    """Overtime follows the last shift that leaves room for it within the period, or most room.

    So where the week begins on Sunday night, it follows the shift before that one.
    """
    following = [*(shift.opens for shift in shifts[1:]), span]
    room = [
        min(limit, (opens - shift.closes) / hours)
        for shift, opens in zip(shifts, following, strict=True)
    ]
    work, last = max(zip(room, range(len(room)), strict=True))
    overtime = Stretch(shifts[last].closes, shifts[last].closes + work * hours, work, True)
    return [*shifts[: last + 1], *[overtime] * int(work > 0), *shifts[last + 1 :]]


def _from(stretches: list[Stretch], wall: float) -> list[Stretch]:
    return [
        each._replace(
            opens=wall, work=each.work * (each.closes - wall) / (each.closes - each.opens)
        )
        if each.opens < wall
        else each
        for each in stretches
        if each.closes > wall
    ]


def _overtime_last(stretches: list[Stretch]) -> list[Stretch]:
    """A rough cut pays only for the overtime that its totals need, whenever that is offered."""
    return sorted(stretches, key=lambda stretch: stretch.is_overtime)


def _padded(stretches: list[Stretch], width: int) -> list[Stretch]:
    last = stretches[-1].closes if stretches else 0.0
    return stretches + [Stretch(last, last, 0.0)] * (width - len(stretches))


def _hour(moment: time) -> float:
    return moment.hour + moment.minute / 60 + moment.second / 3600


def _midnight(day: date | None) -> datetime:
    assert day
    return day if isinstance(day, datetime) else datetime.combine(day, time())
