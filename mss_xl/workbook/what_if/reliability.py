"""What reliability costs: the plans' expected cost against their on-time delivery."""

from collections.abc import Sequence

from mss_xl.analysis.scenarios.case import Case
from mss_xl.workbook.drawing import Area, Chart, Series
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.figures import axis_format, number_format, shortened
from mss_xl.workbook.report.page import Column, Page

COST, ON_TIME = 2, 6
"""The sheet's columns."""


def colours_of(cases: Sequence[Case]) -> dict[str, str]:
    """Each plan's colour in every chart, by its name. Only the first ten plans are charted."""
    names = (case.name for case in cases if case.plan)
    return dict(zip(names, theme.SERIES_COLOURS, strict=False))


def expected_figures(page: Page, label: str, cases: Sequence[Case], names: Sequence[str]) -> Area:
    """Draw a row for each case, and return the rows below the header."""
    rows = [case.figures for case in cases]
    cost = number_format([row["expected_cost"] or 0 for row in rows])

    def column(header: str, key: str, style: str = cost) -> Column:
        return Column(header, [row[key] for row in rows], style)

    shares = [row["expected_on_time"] for row in rows]
    columns = [
        Column(label, names, is_text=True),
        column("Expected cost", "expected_cost"),
        column("±", "expected_cost_margin"),
        column("Against Base", "expected_difference", f"+{cost};-{cost};0"),
        column("±", "expected_difference_margin"),
        # A chart's horizontal axis has no number format, so this is a number of percent.
        Column("On time (%)", [share and 100 * share for share in shares], "0.00"),
    ]
    if any(case.rank for case in cases):
        columns.append(column("Rank", "rank", "0"))
    return page.table(columns)


def draw_reliability(page: Page, cases: Sequence[Case]) -> None:
    """Draw the expected figures and their chart, if any plan was simulated."""
    if not any(case.plan and case.plan.outlook for case in cases):
        return
    known = [case for case in cases if case.figures["expected_cost"] is not None]
    known.sort(key=lambda case: case.rank or 0)
    hint = "Means of replays with random breakdowns; ± is their sampling error."
    if known[0].rank:
        hint += " All plans met the same breakdowns. Expected cost is searched, not proven."
    if any(case.option_cost for case in cases):
        hint += " The differences and the ranks include what the options themselves cost."
    page.heading("With breakdowns", hint, rows=len(known) + 2)
    body = expected_figures(page, "Scenario", known, [case.name for case in known])
    [frame], colours = page.frames(1), colours_of(cases)
    series = [
        Series(
            shortened(case.name),
            Area(row, ON_TIME, row, ON_TIME),
            Area(row, COST, row, COST),
            "points",
            colours[case.name],
        )
        for row, case in enumerate(known, body.top)
        if case.name in colours
    ]
    title = "Expected cost against on-time delivery"
    title += f": the first {len(series)}" * (len(series) < len(known))
    scale = axis_format(max(abs(case.figures["expected_cost"]) for case in known))
    page.sheet.charts.append(Chart(title, frame, series, "On time (%)", "Expected cost", scale))
