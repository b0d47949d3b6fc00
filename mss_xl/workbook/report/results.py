"""The Results sheet: a first page for a manager, then the plan itself, then how it was found."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from mss_xl.analysis.explanation import Delay, Explanation
from mss_xl.analysis.explanation.wording import reason_text
from mss_xl.analysis.wording import counted, day_name
from mss_xl.model.plan import Plan
from mss_xl.workbook.drawing import Area, ResultSheet
from mss_xl.workbook.report import charts, outlook, theme
from mss_xl.workbook.report.as_read import draw_routes
from mss_xl.workbook.report.costs import draw_costs, draw_influence
from mss_xl.workbook.report.freshness import draw_notice
from mss_xl.workbook.report.grids import draw_loads, draw_products, periods_across, shown_machines
from mss_xl.workbook.report.line_use import draw_lines, draw_use
from mss_xl.workbook.report.orders import ORDERS
from mss_xl.workbook.report.page import ROW_HEIGHT, Column, Page
from mss_xl.workbook.report.problems import list_warnings
from mss_xl.workbook.report.text_size import fitting_width
from mss_xl.workbook.report.totals import draw_periods
from mss_xl.workbook.report.verdict import Verdict

RESULTS = "Results"

_WARNINGS_BEFORE_CHARTS, _MOST_DELAYS = 6, 12
_NAME_WIDTHS, _PERIOD_WIDTHS = (18, 36), (9, 14)


def results_sheet(
    plan: Plan,
    explanation: Explanation,
    verdict: Verdict,
    is_unchanged: str | None,
    demand_file: str,
    line_rows: dict[str, int],
) -> ResultSheet:
    """The sheet Results.

    `is_unchanged` is a formula's test of the inputs, and `line_rows` are those on Line plan.
    """
    problem = plan.problem
    names = [p.name for p in problem.products] + [m.name for m in problem.machines]
    periods = [period.name for period in problem.periods]
    page = Page(
        RESULTS,
        periods_across(len(periods)) + 1,
        fitting_width([*names, *problem.routing.line_names], *_NAME_WIDTHS),
        max(_PERIOD_WIDTHS[0], fitting_width(periods, *_PERIOD_WIDTHS) - 2),
    )
    page.banner("Production and load plan", _subtitle(plan, demand_file))
    draw_notice(page, is_unchanged)
    page.text(verdict.headline, verdict.look, padding=10)
    page.gap(4)
    # Five answers, whatever the plan, so that the costs keep their cells.
    page.link(_draw_topics(page, verdict.answers), 1, ORDERS, "A1")
    page.sheet.row_heights[page.row - 1] += 6
    draw_costs(page, plan)
    draw_use(page, plan, explanation)
    _draw_delays(page, "What is late, and why", explanation.delays)
    _draw_delays(page, "What is given up, and why", explanation.given_up)

    has_few_warnings = len(plan.warnings) <= _WARNINGS_BEFORE_CHARTS
    if has_few_warnings:
        list_warnings(page, plan.warnings)
    totals_frames = page.frames(2)
    has_lines, has_loads = bool(problem.routes), bool(len(shown_machines(problem)))
    frames = page.frames(has_lines + has_loads) if has_lines or has_loads else []
    lines_frames, loads_frames = frames[:has_lines], frames[has_lines:]
    by_line = draw_lines(page, plan, explanation, line_rows) if problem.routes else {}
    by_period = draw_periods(page, plan, explanation.limits, explanation.bottleneck.line)
    if not has_few_warnings:
        list_warnings(page, plan.warnings)
    outlook.draw_on_time(page, plan)
    draw_products(page, plan)
    loads = draw_loads(page, plan)
    page.sheet.charts += [
        *charts.totals_charts(plan, totals_frames, by_period),
        *(charts.lines_chart(frame, by_line) for frame in lines_frames),
        *(charts.loads_chart(page, plan, frame, loads) for frame in loads_frames),
    ]
    page.heading("How the plan was found", rows=6)
    _draw_topics(page, {topic: text for topic, text in verdict.details.items() if text})
    draw_influence(page, plan)
    if problem.reading:
        page.heading("How the input was read", rows=problem.reading.count("\n") + 2)
        for line in problem.reading.splitlines():
            page.text(line)
    draw_routes(page, problem)
    return page.sheet


def _subtitle(plan: Plan, demand_file: str) -> str:
    problem = plan.problem
    first, last = problem.periods[0].name, problem.periods[-1].name
    parts = [
        counted(len(problem.products), "product"),
        *([counted(len(problem.routing.line_names), "line")] if problem.routes else []),
        *([] if problem.routes else [counted(len(problem.machines), "machine")]),
        first if first == last else f"{counted(len(problem.periods), 'period')}, {first} to {last}",
    ]
    now = datetime.now()
    parts.append(f"solved on {day_name(now)} {now:%Y} at {now:%H:%M}")
    if demand_file:
        parts.append(f"demand from {demand_file}")
    if plan.warnings:
        parts.append(f"{counted(len(plan.warnings), 'warning')} below")
    return "  ·  ".join(parts)


def _draw_topics(page: Page, texts: Mapping[str, str]) -> int:
    """Draw a row for each topic, and return the first row's number."""
    top = page.row
    for topic, text in texts.items():
        page.write(Area(page.row, 1, page.row, 1), topic, replace(theme.HEADING, size=11))
        page.write(Area(page.row, 2, page.row, page.right), text, theme.TEXT)
        page.row += 1
    return top


def _draw_delays(page: Page, title: str, delays: Sequence[Delay]) -> None:
    if not delays:
        return
    hint = ""
    if len(delays) > _MOST_DELAYS:
        hint = f"The {_MOST_DELAYS} largest of {len(delays):,}. The sheet {ORDERS} has them all."
    delays = sorted(delays, key=lambda delay: -delay.most)[:_MOST_DELAYS]
    columns = [
        Column("Product", [delay.product for delay in delays], is_text=True),
        Column("From", [delay.first for delay in delays]),
        Column("To", [delay.last for delay in delays]),
        Column("Units", [delay.most for delay in delays]),
        Column("Reason", list(map(reason_text, delays)), is_text=True),
    ]
    page.heading(title, hint, rows=sum(page.row_heights(columns)) / ROW_HEIGHT + 1)
    page.table(columns)
