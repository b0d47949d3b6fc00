"""Gantt: lines down and time across, in coloured cells. Each week or longer period is a band."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count, groupby
from typing import NamedTuple

import numpy as np

from mss_xl.analysis.wording import day_name
from mss_xl.model.clock import DAY, WEEK
from mss_xl.model.plan import Plan
from mss_xl.model.problem import Problem
from mss_xl.plant.failure import Floats
from mss_xl.workbook.drawing import Area, ResultSheet, Style
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.figures import amount
from mss_xl.workbook.report.freshness import draw_notice
from mss_xl.workbook.report.page import Page
from mss_xl.workbook.report.text_size import fitting_width, text_width
from mss_xl.workbook.report.timetable import Entry, moment_at

GANTT = "Gantt"
_FEWEST_CELLS_ACROSS, _MOST_CELLS_ACROSS, _MOST_ROWS = 72, 104, 3000
_HOURS_IN_CELL = (0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 24, 48, 96, 168)
_LABEL_SIZE, _ROOM_IN_CELL = 9, 1.95
"""A cell is as wide as this many characters of that size."""
_IDLE, _CLOSED = -1, -2
_BAR = Style(size=_LABEL_SIZE, align="left")
_DAY = Style(bold=True, size=10, colour=theme.WHITE, align="left")
_TICK = Style(size=8, colour=theme.GREY, align="left")


class Bar(NamedTuple):
    """A setup, a run or a job, from and to hours after the plan's start."""

    start: float
    end: float
    colour: str
    labels: tuple[str, ...] = ()
    """The longest that fits is shown."""


@dataclass(frozen=True)
class Band:
    """Periods that are drawn side by side. Times are hours after the plan's start."""

    periods: range
    hours: list[Floats]
    """By line: a row with the start and end of each stretch in which it works."""

    def cells(self, size: float) -> Floats:
        """The start and end of each of the band's cells.

        A time in which no line works takes one cell in all.
        """
        stretches = np.concatenate(self.hours).tolist()
        spans = (range(int(a / size + 1e-9), int(np.ceil(b / size - 1e-9))) for a, b in stretches)
        numbers = sorted(set().union(*spans))
        edges = sorted({*numbers, *(number + 1 for number in numbers)})
        return size * np.column_stack([edges[:-1], edges[1:]]).astype(float)


def gantt_sheet(plan: Plan, entries: Sequence[Entry], is_unchanged: str | None) -> ResultSheet:
    problem, lines = plan.problem, plan.problem.routing.line_names
    bands = [band for band in _bands(problem, entries) if any(map(len, band.hours))]
    shown = bands[: max(1, _MOST_ROWS // (len(lines) + 3))]
    has_shifts = bool(problem.capacity.clock.has_shifts.any())
    size = _cell_size(shown, has_shifts)
    names = [*lines, *(period.name for period in problem.periods)]
    across = max([_FEWEST_CELLS_ACROSS, *(len(band.cells(size)) for band in shown)])
    page = Page(GANTT, across, fitting_width(names, 12, 28), width=1)
    page.sheet.may_be_renamed = True
    scale = f"A cell is {amount(size)} hour{'s' * (size != 1)}. " * has_shifts
    page.banner(GANTT, f"What each line does, and when. {scale}Schedule has the exact times.")
    draw_notice(page, is_unchanged)
    _draw_key(page)
    page.sheet.frozen_rows = page.row - 1
    bars = _bars(problem, entries)
    for band in shown:
        page.gap(8)
        page.keep_together(len(lines) + 3)
        cells = band.cells(size)
        _draw_scale(page, problem, band, cells, size)
        for line, name in enumerate(lines):
            own = [bar for t in band.periods for bar in bars[line, t]]
            page.write(Area(page.row, 1, page.row, 1), name, replace(theme.TEXT, bold=True), 7)
            _draw_bars(page, own, _owners(own, band.hours[line], cells))
    if len(shown) < len(bands):
        page.text("Later periods are not drawn. Their runs are on Schedule.", theme.HINT)
    return page.sheet


def _cell_size(bands: Sequence[Band], has_shifts: bool) -> float:
    """The fewest hours in a cell with which every band fits the page."""
    usual = (size for size in _HOURS_IN_CELL if size != 1.5 or not has_shifts)
    longest = max((np.diff(hours).sum() for band in bands for hours in band.hours), default=0)
    return next(
        size
        for size in chain(usual, (WEEK * 2**power for power in count(1)))
        if longest <= size * _MOST_CELLS_ACROSS
        and all(len(band.cells(size)) <= _MOST_CELLS_ACROSS for band in bands)
    )


def _bands(problem: Problem, entries: Sequence[Entry]) -> Iterator[Band]:
    """The bands of the chart. Overtime is drawn as far as it is worked."""
    clock, last_end = problem.capacity.clock, np.zeros(problem.capacity.clock.work.shape)
    for e in entries:
        reached = np.minimum(e.end_wall, clock.closes[e.line, e.period])
        is_in = (clock.closes[e.line, e.period] > e.setup_wall) * reached
        last_end[e.line, e.period] = np.maximum(last_end[e.line, e.period], is_in)
    closes = np.where(clock.is_overtime, last_end, clock.closes)
    is_open = (closes > clock.opens + 1e-6) & (clock.work > 0)
    hours = np.stack([clock.opens, closes], axis=-1) + clock.begins[:, None, None]
    monday = -DAY * (day.weekday() if (day := problem.periods[0].first_day) else 0)
    for _, group in groupby(range(len(clock.span)), lambda t: (clock.begins[t] - monday) // WEEK):
        periods = list(group)
        own = zip(hours[:, periods], is_open[:, periods], strict=True)
        yield Band(range(periods[0], periods[-1] + 1), [rows[kept] for rows, kept in own])


def _bars(problem: Problem, entries: Sequence[Entry]) -> dict[tuple[int, int], list[Bar]]:
    """The bars of each line and period."""
    bars: dict[tuple[int, int], list[Bar]] = defaultdict(list)
    begins = problem.capacity.clock.begins
    for e in entries:
        setup, start, end = begins[e.period] + np.array([e.setup_wall, e.start_wall, e.end_wall])
        own = bars[e.line, e.period]
        if e.setup_time:
            own.append(Bar(setup, start, theme.COLOURS["Setup"]))
        if e.is_maintenance:
            own.append(Bar(start, end, theme.COLOURS["Maintenance"], (e.name,)))
        elif e.quantity:
            colour = theme.PRODUCT_COLOURS[e.product % len(theme.PRODUCT_COLOURS)]
            own.append(Bar(start, end, colour, (f"{e.name} · {amount(e.quantity)}", e.name)))
    return bars


def _owners(bars: Sequence[Bar], hours: Floats, cells: Floats) -> list[int]:
    """For each cell: the number of the bar that takes most of it, or _IDLE, or _CLOSED."""

    def worked(moments: Floats) -> Floats:
        return (moments[..., None] - hours[:, 0]).clip(0, hours[:, 1] - hours[:, 0]).sum(axis=-1)

    opens, closes = worked(cells).T
    spans = worked(np.array([bar[:2] for bar in bars]).reshape(-1, 2))
    shares = (np.minimum(spans[:, 1:], closes) - np.maximum(spans[:, :1], opens)).clip(0)
    idle = closes - opens - shares.sum(axis=0)
    owners = np.where(closes - opens > 1e-6, np.vstack([idle, shares]).argmax(axis=0) - 1, _CLOSED)
    # A bar that is too short for a cell of its own takes one from a neighbour that can spare it.
    counts = Counter(owners.tolist())
    for number in sorted(range(len(bars)), key=lambda number: not bars[number].labels):
        near = () if counts[number] else np.argsort(-shares[number])[:2].tolist()
        for cell in (cell for cell in near if shares[number, cell] > 1e-6):
            if not counts[number] and (owners[cell] == _IDLE or counts[owners[cell]] > 1):
                counts.update({number: 1, int(owners[cell]): -1})
                owners[cell] = number
    return owners.tolist()


def _draw_bars(page: Page, bars: Sequence[Bar], owners: Sequence[int]) -> None:
    """Draw one line's row of bars. A run that goes on after a pause has its quantity only once."""
    counted: set[int] = set()
    for owner, area in _stripes(page.row, owners):
        colour = theme.COLOURS["Idle" if owner == _IDLE else "Closed"]
        label = ""
        if owner >= 0:
            colour, labels = bars[owner].colour, bars[owner].labels
            label = _fitting(labels[-1:] if owner in counted else labels, area)
            counted.update([owner] * (label in labels[:1]))
        ink = theme.WHITE if colour == theme.COLOURS["Maintenance"] else None
        _stripe(page, area, label, replace(_BAR, fill=colour, colour=ink))
    page.row += 1
    page.gap(2)


def _draw_scale(page: Page, problem: Problem, band: Band, cells: Floats, size: float) -> None:
    """Draw a row of days and, where there are Shifts, one of hours."""
    first, clock = band.periods[0], problem.capacity.clock
    wall = (cells[:, 0] - clock.begins[first]).tolist()
    is_pause = (cells[:, 1] - cells[:, 0] > size * 1.001).tolist()
    page.write(Area(page.row, 1, page.row, 1), problem.periods[first].name, _heading(0), 4)
    step = DAY if size <= 3 else DAY * max(1, round(size * 8 / DAY))
    days = [(at + 1e-6) // step for at in wall]
    days = [days[n - 1] if n and is_pause[n] else day for n, day in enumerate(days)]
    for number, (_, area) in enumerate(_stripes(page.row, days), 1):
        labels = _day_labels(problem, first, wall[area.left - 2])
        _stripe(page, area, next((t for t in labels if _fits(t, area, 10)), ""), _heading(number))
    page.row += 1
    if clock.has_shifts.any() and size <= 4:
        page.sheet.put(page.row, 2, [list(_hour_labels(wall, is_pause, days))], _TICK)
        page.sheet.row_heights[page.row] = 12
        page.row += 1


def _hour_labels(
    wall: Sequence[float], is_pause: Sequence[bool], days: Sequence[float]
) -> Iterator[str | None]:
    """For each cell: the hour at which work starts again, and about every fourth one between."""
    since = 4
    for n, at in enumerate(wall):
        resumes = n > 0 and (is_pause[n - 1] or days[n] != days[n - 1])
        is_shown = not is_pause[n] and not at % 1 and since >= (2 if resumes else 4)
        yield f"{at % DAY:02.0f}" if is_shown else None
        since = 1 if is_shown else since + 1


def _day_labels(problem: Problem, period: int, wall: float) -> list[str]:
    """The labels of a day, longest first. An undated period shows the working time so far."""
    if problem.is_dated:
        day = moment_at(problem, period, wall)
        return [day_name(day), f"{day:%a} {day.day}", f"{day.day} {day:%b}", f"{day:%a}"]
    clock, lengths = problem.capacity.clock, problem.capacity.length[:, period]
    line = int(lengths.argmax())
    if (passed := float(clock.worked(line, period, wall))) >= lengths[line] * (1 - 1e-9):
        return ["Overtime", "Over"]
    if np.ptp(lengths[lengths > 0]):
        return [f"{passed / lengths[line]:.0%}"]
    return [f"{amount(passed)} {problem.settings.time_unit}", amount(passed)]


def _heading(number: int) -> Style:
    return replace(_DAY, fill=theme.BLUE if number % 2 else theme.NAVY)


def _draw_key(page: Page) -> None:
    kinds = ("Setup", "Maintenance", "Idle", "Closed")
    colours = {"A product and its quantity": theme.PRODUCT_COLOURS[0]}
    left = 2
    for label, colour in (colours | {kind: theme.COLOURS[kind] for kind in kinds}).items():
        page.sheet.styles.append((Area(page.row, left, page.row, left + 1), Style(fill=colour)))
        page.sheet.put(page.row, left + 2, [[f" {label}"]], _BAR)
        left += 5 + round(text_width(label) / _ROOM_IN_CELL)
    page.sheet.row_heights[page.row] = 14
    page.row += 1


def _stripes(row: int, keys: Sequence[float]) -> Iterator[tuple[int, Area]]:
    """Each group of equal keys side by side, with its cells."""
    right = 1
    for key, cells in groupby(keys):
        left, right = right + 1, right + len(list(cells))
        yield int(key), Area(row, left, row, right)


def _stripe(page: Page, area: Area, label: str, style: Style) -> None:
    if label:
        page.sheet.put(area.top, area.left, [[label]])
    page.sheet.styles.append((area, style))


def _fits(label: str, area: Area, size: float = _LABEL_SIZE) -> bool:
    return text_width(label) * size / _LABEL_SIZE <= _ROOM_IN_CELL * (area.right - area.left + 1)


def _fitting(labels: Sequence[str], area: Area) -> str:
    """The longest label that doesn't run on over the next bar."""
    cut = _cuts(labels[-1] if labels else "")
    return next((label for label in chain(labels, cut) if _fits(label, area)), "")


def _cuts(name: str) -> Iterator[str]:
    """Ever shorter forms of a name. They keep both its ends, but first any code that begins it."""
    first_word = name.partition(" ")[0] if " " in name else ""
    code = first_word if any(map(str.isdigit, first_word)) else ""
    for kept in range(len(name) - 1, len(code) + 2 if code else 1, -1):
        head = max(kept - kept // 2, len(code))
        yield f"{name[:head]}…{name[len(name) - kept + head :]}"
    if code:
        yield code
        yield from (f"…{code[start:]}" for start in range(2, len(code) - 1))
