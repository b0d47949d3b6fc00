"""How busy each line is: the grid of lines by periods, and the table of lines."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from mss_xl.analysis.explanation import Explanation, Limit
from mss_xl.analysis.explanation.limits import combined
from mss_xl.analysis.explanation.wording import limit_text
from mss_xl.model.plan import Plan
from mss_xl.model.quantities import ratio
from mss_xl.plant.failure import Floats
from mss_xl.workbook.drawing import Area
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.costs import LOW_ROW
from mss_xl.workbook.report.figures import PERCENT, spans, time_format
from mss_xl.workbook.report.grids import Grids, Highlight
from mss_xl.workbook.report.line_plan import LINE_PLAN, times_by_kind, works_overtime
from mss_xl.workbook.report.page import ROW_HEIGHT, Column, Page, areas_by_header

_NEVER = "Never full."
_SHADES = {0.0: theme.WHITE, 0.4: "EDF2FA", 0.6: "D3E1F3", 0.8: "A9C6E8"}


def draw_use(page: Page, plan: Plan, explanation: Explanation) -> None:
    """Draw the share of each line's regular time that each period takes, shaded."""
    problem, length, busy = plan.problem, plan.timed.lines.length, _busy_time(plan, explanation)
    is_full = np.array([[limit.is_full for limit in row] for row in explanation.line_limits])
    shares, is_closed = ratio(busy, length), length == 0
    hint = "Share of regular working time. Yellow has none to spare, and orange is overtime."
    if any(limit.has_choice_of_load for row in explanation.line_limits for limit in row):
        hint += " Machines that the plan slows down count at their fastest."
    highlights: list[Highlight] = [(shares >= low, {"fill": fill}) for low, fill in _SHADES.items()]
    highlights += [
        (is_full | (shares >= 0.99), {"fill": theme.FULL}),
        (works_overtime(plan), {"fill": theme.COLOURS["Overtime"], "bold": True}),
        (is_closed, {"fill": theme.COLOURS["Closed"], "number_format": '"closed"_)'}),
    ]
    in_all = Column("In all", ratio(busy.sum(axis=1), length.sum(axis=1)).tolist())
    names = list(problem.routing.line_names)
    grids = Grids(page, problem, "How busy each line is", hint, "Line", names, least_rows=1)
    for band in grids.draw(shares, in_all, highlights, style="0%"):
        rows = range(band.top, band.bottom + 1)
        heights = page.sheet.row_heights
        heights |= {row: LOW_ROW + 1 for row in rows if heights[row] <= ROW_HEIGHT}
    if not page.sheet.page_breaks:
        page.end_page_if_full()


def _busy_time(plan: Plan, explanation: Explanation) -> Floats:
    """The time that each line is busy in each period, were its machines at their fastest."""
    use, limits = plan.timed.lines, explanation.line_limits
    left = np.array([[lim.spare * lim.has_choice_of_load for lim in row] for row in limits])
    offered = plan.problem.capacity.offered - use.stopped_time
    fastest = np.where(works_overtime(plan) | (left == 0), np.inf, (1 - left) * offered)
    return use.stopped_time + np.minimum(use.running_time, fastest).clip(0)


def draw_lines(
    page: Page, plan: Plan, explanation: Explanation, line_rows: dict[str, int]
) -> dict[str, Area]:
    """Draw the table of lines.

    `line_rows` says where each line starts on Line plan. Returns the figures by header.
    """
    problem, use, names = plan.problem, plan.timed.lines, plan.problem.routing.line_names
    overtime = use.overtime.sum(axis=1)
    total, times = use.length.sum(axis=1) + overtime, times_by_kind(plan)
    periods = [period.name for period in problem.periods]
    by_line = zip(explanation.line_limits, works_overtime(plan).tolist(), strict=True)
    limits = [_when_full(limits, has_overtime, periods) for limits, has_overtime in by_line]
    columns = [
        Column("Line", names, is_text=True),
        *(Column(h, ratio(t.sum(axis=1), total).tolist(), PERCENT) for h, t in times.items()),
        Column("Overtime", overtime.tolist(), time_format(use.length.max())),
        Column("When it is full, and why", limits, is_text=True),
    ]
    hint = (
        f"Shares of each line's time over the whole plan, and overtime in "
        f"{problem.settings.time_unit}. A line is full when even its overtime is used up. "
        "Click a line to see what it runs."
    )
    page.heading("Lines", hint, rows=len(names) + 1)
    body = page.table(columns)
    for row, name in enumerate(names, body.top):
        if name in line_rows:
            page.link(row, 1, LINE_PLAN, f"A{line_rows[name]}")
        if name == explanation.bottleneck.line:
            page.restyle(row, 1, bold=True)
        is_full = not limits[row - body.top].startswith(_NEVER)
        look = {"fill": theme.FULL} if is_full else {"colour": theme.GREY}
        page.restyle(row, len(columns), **look)
    return areas_by_header(columns, body)


def _when_full(limits: Sequence[Limit], has_overtime: list[bool], periods: Sequence[str]) -> str:
    """When a line is full, in overtime or closed, and what more than its size limits it."""
    is_full = [limit.is_full and not limit.is_closed for limit in limits]
    is_closed = [limit.is_closed for limit in limits]
    text = _NEVER
    if full := list(compress(limits, is_full)):
        causes = limit_text(replace(combined(full), stages=full[0].stages))
        plain = limit_text(Limit(is_full=True, spare=0.0))
        text = f"Full in {spans(periods, is_full)}. {causes.removeprefix(plain).strip()}".strip()
    for state, chosen in ("Works overtime", has_overtime), ("Closed", is_closed):
        text += f" {state} in {spans(periods, chosen)}." * any(chosen)
    return text
