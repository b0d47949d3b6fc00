"""Line plan: pages to pin up at each line, with its hours and what it runs in which order."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

import numpy as np

from mss_xl.analysis.wording import day_name
from mss_xl.model.outlook import can_fail
from mss_xl.model.plan import Plan
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Flags
from mss_xl.plant.failure import Floats
from mss_xl.workbook.drawing import Area, Chart, Content, ResultSheet, Series
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.as_read import route_text
from mss_xl.workbook.report.figures import (
    amount,
    axis_format,
    listed,
    number_format,
    shortened,
    time_format,
)
from mss_xl.workbook.report.freshness import draw_notice
from mss_xl.workbook.report.grids import CHANGED, loads_hint, shown_machines
from mss_xl.workbook.report.page import ROW_HEIGHT, Column, Page, areas_by_header
from mss_xl.workbook.report.text_size import fitting_width
from mss_xl.workbook.report.timetable import Entry, days_of, moment_at

LINE_PLAN = "Line plan"
NOT_A_SCHEDULE = "Rough cut: these are totals by period, and not a schedule that a line can follow."

_COLUMNS, _CHART_FROM = 12, 8
_MACHINES_ACROSS = _COLUMNS // 2
_RUNS_TOGETHER = 12
"""So many fit on a printed page, even if their notes take two lines."""
_SLIGHT = 0.001
"""As a share of a period. Less overtime, or less waiting, comes of rounding."""
_CHART_ROWS = (11, 14)
"""The least and the most. In between, it is as tall as the table beside it."""


def needs_line_plan(problem: Problem) -> bool:
    """Whether a plan gets the sheet Line plan.

    Otherwise the order of lots is free, and Results tells all.
    """
    rules = problem.routes, problem.components, problem.maintenance, problem.shifts
    has_rules = problem.carries_setups or problem.capacity.overtime_limit.any()
    return bool(any(rules) or has_rules or problem.is_sequenced)


def times_by_kind(plan: Plan) -> dict[str, Floats]:
    """How the lines' time is spent, by kind, line and period.

    Together they fill the Length and the overtime.
    """
    use = plan.timed.lines
    times = {"Running": use.running_time, "Setup": use.setup_time}
    times |= {"Maintenance": use.maintenance_time} if plan.problem.maintenance else {}
    return times | {"Idle": use.idle_time}


def works_overtime(plan: Plan) -> Flags:
    """By line and period: whether there is enough overtime to point it out."""
    use = plan.timed.lines
    return use.overtime > _SLIGHT * use.length


def line_plan_sheet(
    plan: Plan, entries: Sequence[Entry], is_unchanged: str | None
) -> tuple[ResultSheet, dict[str, int]]:
    """The sheet Line plan, and the row in which each line with any work starts."""
    problem, lines = plan.problem, plan.problem.routing.line_names
    page = _page(problem)
    what = NOT_A_SCHEDULE if problem.settings.rough_cut else "What each line runs, in order."
    page.banner(LINE_PLAN, f"{what} Times are in {problem.settings.time_unit}.")
    draw_notice(page, is_unchanged)
    by_line: dict[int, list[list[Entry]]] = defaultdict(lambda: [[] for _ in problem.periods])
    for entry in _totals(entries) if problem.settings.rough_cut else entries:
        by_line[entry.line][entry.period].append(entry)
    if unused := [name for line, name in enumerate(lines) if line not in by_line]:
        page.text(f"Nothing runs on {listed(unused, len(unused))}.")
    tops: dict[str, int] = {}
    now = datetime.now()
    for line, by_period in by_line.items():
        if tops:
            page.new_page()
        tops[lines[line]] = page.row
        page.text(lines[line], theme.SECTION, padding=8)
        solved = f"Solved on {day_name(now)} {now:%Y} at {now:%H:%M}."
        page.text(f"{solved} {NOT_A_SCHEDULE * problem.settings.rough_cut}".strip(), theme.HINT)
        _draw_runs(page, plan, line, by_period)
        _draw_times(page, plan, line)
        _draw_loads(page, plan, line)
    return page.sheet, tops


def _page(problem: Problem) -> Page:
    """An empty page with room for the products' names, in their own column and in the notes."""
    page = Page(LINE_PLAN, _COLUMNS, fitting_width([p.name for p in problem.periods], 12, 24), 10)
    page.sheet.may_be_renamed = True
    names = fitting_width([product.name for product in problem.products], 0, 36)
    page.sheet.column_widths[2] += max(0, names - 20)
    page.sheet.column_widths[page.right] += max(0, names - 11)
    return page


def _totals(entries: Sequence[Entry]) -> list[Entry]:
    """One entry for each step or job of a period, with the setups and running times added up."""
    totals: dict[tuple[int, int, int, str], Entry] = {}
    for e in entries:
        if (old := totals.setdefault(key := (e.line, e.period, e.step, e.name), e)) is not e:
            totals[key] = old._replace(
                quantity=old.quantity + e.quantity,
                setup_time=old.setup_time + e.setup_time,
                end=old.end + e.end - e.start,
            )
    return list(totals.values())


def _draw_times(page: Page, plan: Plan, line: int) -> None:
    use, periods = plan.timed.lines, [period.name for period in plan.problem.periods]
    kinds = times_by_kind(plan)
    times = {"Length": use.length[line], "Overtime": use.overtime[line]}
    times |= {kind: kinds[kind][line] for kind in ("Setup", *kinds)}
    style = time_format(use.length[line].max() + use.overtime[line].max())
    hint = "The other columns add up to Length and Overtime."
    hint += " Running includes the usual breakdowns." * can_fail(plan.problem)
    title = f"How {plan.problem.routing.line_names[line]} spends its time"
    page.heading(title, hint, rows=max(_CHART_ROWS[0], len(periods) + 2))
    top = page.row
    columns = [Column("Period", periods, is_text=True)]
    columns += (Column(header, row.round(9).tolist(), style) for header, row in times.items())
    body = page.table(columns)
    has_overtime = works_overtime(plan)[line]
    for t in np.flatnonzero(has_overtime).tolist():
        page.restyle(body.top + t, 3, bold=True, fill=theme.COLOURS["Overtime"])
    while page.row < top + _CHART_ROWS[0]:
        page.gap(ROW_HEIGHT)

    areas = areas_by_header(columns, body)
    x = areas["Period"]
    series = [Series(kind, x, areas[kind], "column", theme.COLOURS[kind]) for kind in kinds]
    if len(periods) > 1 and has_overtime.any():
        series.append(Series("Overtime is above this", x, areas["Length"], "line", theme.NAVY))
    frame = Area(top, _CHART_FROM, min(page.row, top + _CHART_ROWS[1]) - 1, page.right)
    title = f"Use of {shortened(plan.problem.routing.line_names[line])}"
    unit, scale = plan.problem.settings.time_unit.capitalize(), axis_format(use.length[line].max())
    page.sheet.charts.append(
        Chart(title, frame, series, y_title=unit, y_format=scale, stacked=True)
    )


def _draw_loads(page: Page, plan: Plan, line: int) -> None:
    """Draw the loads of a line's machines, at which its times hold."""
    problem, loads = plan.problem, plan.schedule.loads
    machines = [m for m in shown_machines(problem).tolist() if problem.plant.line_of[m] == line]
    periods = Column("Period", [period.name for period in problem.periods], is_text=True)
    title = f"Machine loads on {problem.routing.line_names[line]}"
    for start in range(0, len(machines), _MACHINES_ACROSS):
        shown = machines[start : start + _MACHINES_ACROSS]
        style = number_format(loads[shown], digits=6, zero="off")
        columns = [
            Column(problem.machines[m].name, loads[m].tolist(), style, span=2) for m in shown
        ]
        page.heading(title, loads_hint(problem), rows=len(problem.periods) + 1)
        body = page.table([periods, *columns])
        for index, t in np.argwhere(plan.schedule.changed[shown]).tolist():
            page.restyle(body.top + t, 2 + 2 * index, **CHANGED)


def _draw_runs(page: Page, plan: Plan, line: int, by_period: Sequence[Sequence[Entry]]) -> None:
    """Draw a line's runs, with the first period in a table of its own.

    Each printed page names the line and the period that it starts with.
    """
    problem, name = plan.problem, plan.problem.routing.line_names[line]
    everything = [entry for entries in by_period for entry in entries]
    quantities = number_format([entry.quantity for entry in everything], zero="–")
    hours = time_format(max(entry.end for entry in everything))
    blocks = (
        (t, start, entries[start : start + _RUNS_TOGETHER])
        for t, entries in enumerate(by_period)
        for start in range(0, len(entries) or 1, _RUNS_TOGETHER)
    )
    for t, start, entries in blocks:
        period, rows = problem.periods[t].name, max(1, len(entries))
        is_closed = not plan.timed.lines.length[line, t]
        notes = [" ".join(_notes(plan, entry)) for entry in entries]
        blank: list[Content] = [None] * rows
        columns = [
            Column("Period", [period, *blank[1:]], is_text=True),
            Column("Product", [e.name for e in entries] or blank, is_text=True, span=2),
            Column("Quantity", [e.quantity for e in entries] or blank, quantities),
            Column("Setup", [e.setup_time for e in entries] or blank, hours),
            Column("Running", [e.end - e.start for e in entries] or blank, hours),
            *(c._replace(values=c.values or blank) for c in _moments(plan, line, entries, hours)),
            Column("Made", blank),
            Column("Note", notes or ["Closed." if is_closed else "Nothing to run."], is_text=True),
        ]
        needed = sum(page.row_heights(columns)) / ROW_HEIGHT
        if has_header := (t < 2 and not start) or not page.has_room(needed):
            page.heading(f"What {name} runs {'later' if t else f'in {period}'}", rows=needed + 1)
        body = page.table(columns, has_header=has_header, is_shaded=t % 2 == 0 if t else None)
        page.restyle(body.top, 1, bold=True)
        for row, entry in enumerate(entries, body.top):
            if entry.quantity:
                page.restyle(row, len(columns), fill=theme.TO_FILL_IN[row % 2])
            if entry.is_maintenance:
                page.restyle(row, 2, colour=theme.COLOURS["Maintenance"], bold=True)


def _moments(plan: Plan, line: int, entries: Sequence[Entry], hours: str) -> list[Column]:
    """Start and End: times of day on a line with Shifts, days in a dated plan, or working time."""
    problem = plan.problem
    if problem.settings.rough_cut:
        return []
    if not problem.is_dated:
        style = hours.partition(";")[0]
        starts, ends = [e.start for e in entries], [e.end for e in entries]
        return [Column("Start", starts, style), Column("End", ends, style)]
    if problem.capacity.clock.has_shifts[line]:
        walls = ((e.period, (e.start_wall, e.end_wall)) for e in entries)
        texts = [[_time_text(problem, t, wall) for wall in pair] for t, pair in walls]
    else:
        texts = [list(map(day_name, days_of(problem, entry))) for entry in entries]
    return [
        Column(h, [pair[i] for pair in texts], "General") for i, h in enumerate(("Start", "End"))
    ]


def _time_text(problem: Problem, period: int, wall: float) -> str:
    """A time as text: "Tue 14:00", or in a period longer than a week, "9 Mar 14:00"."""
    moment, is_week = moment_at(problem, period, wall), problem.capacity.clock.span[period] <= 168
    return f"{moment:%a %H:%M}" if is_week else f"{moment.day} {moment:%b %H:%M}"


def _notes(plan: Plan, entry: Entry) -> Iterator[str]:
    problem, routing = plan.problem, plan.problem.routing
    if entry.is_maintenance:
        yield "The line stops for maintenance."
        return
    if not problem.settings.rough_cut:
        yield from _setup_notes(plan, entry)
    if entry.quantity and (started := routing.step_started[entry.step]) != 1:
        yield f"Start {amount(entry.quantity * started)}, to allow for the Yield."
    if entry.quantity and len(routing.steps_of(entry.route)) > 1:
        yield f"{route_text(problem, entry.route)}."


def _setup_notes(plan: Plan, entry: Entry) -> Iterator[str]:
    problem, use, at = plan.problem, plan.timed.lines, (entry.line, entry.period)
    has_time = entry.setup_time and problem.capacity.clock.has_shifts[entry.line]
    when = f" at {_time_text(problem, entry.period, entry.setup_wall)}" if has_time else ""
    if not entry.is_set_up:
        yield "Already set up."
    elif entry.follows:
        yield f"Change over from {entry.follows}{when}."
    elif when:
        yield f"Set up{when}."
    if not entry.quantity:
        yield "Only set it up, for later."
    needed = problem.capacity.running_time(entry.step, entry.period, entry.quantity, use.throughput)
    if entry.end - entry.start > needed * 1.01 + _SLIGHT * use.length[at]:
        yield "It runs slower than it could, as its parts arrive."
