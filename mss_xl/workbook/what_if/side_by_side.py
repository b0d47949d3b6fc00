"""The figures of several plans, a row for each."""

from collections.abc import Iterable, Sequence

from mss_xl.analysis.scenarios.case import Case
from mss_xl.model.outlook import plans_for_breakdowns
from mss_xl.workbook.drawing import Area
from mss_xl.workbook.report.figures import PERCENT, number_format, rounded_up
from mss_xl.workbook.report.page import Column, Page

FIGURES_ACROSS = 10
"""The most columns that a table has beside the names."""
TOTAL_COST, DIFFERENCE, LATE_UNITS, UNMET = 2, 3, 7, 9
"""The sheet's columns."""


def side_by_side(page: Page, label: Column, cases: Sequence[Case]) -> Area:
    """Draw the table of planned figures, and return the rows below its header."""
    rows = [case.figures for case in cases]

    def column(header: str, key: str, style: str = "") -> Column:
        return Column(header, [row[key] for row in rows], style)

    cost = number_format([row["total_cost"] or 0 for row in rows])
    signed = f"+{cost};-{cost};0"
    title, hint = (
        "Side by side",
        "A plan may cost up to its gap more than the best possible one, so the true difference "
        "lies between 'from' and 'to'. Method Optimize and a longer Time limit narrow that range.",
    )
    if is_for_breakdowns(cases):
        title, hint = (
            "As planned, at average capacity",
            "A plan for breakdowns costs more on paper on purpose, which widens its gap. 'From' "
            "and 'to' bound the difference between the lowest planned costs that are possible.",
        )
    if any(case.option_cost for case in cases):
        hint += " The differences include what the options themselves cost."
    page.heading(title, hint, rows=len(cases) + 2)
    columns = [
        label,
        column("Total cost", "total_cost", cost),
        column("Against Base", "difference", signed),
        column("from", "difference_low", signed),
        column("to", "difference_high", signed),
        Column("Gap", [row["gap"] and rounded_up(row["gap"]) for row in rows], "0.00%"),
        column("Units late", "late_units"),
        column("On time", "on_time", PERCENT),
        column("Owed at the end", "unmet"),
    ]
    if not has_several_lines(cases):
        columns += [column("Capacity", "capacity"), column("Capacity used", "utilisation", PERCENT)]
    return page.table(columns)


def has_several_lines(cases: Iterable[Case]) -> bool:
    """Whether any plan has several lines, whose capacities mean nothing when added up."""
    return any(case.plan and len(case.plan.problem.routing.line_names) > 1 for case in cases)


def is_for_breakdowns(cases: Iterable[Case]) -> bool:
    return any(case.plan and plans_for_breakdowns(case.plan.problem) for case in cases)


def largest(cases: Iterable[Case], figure: str) -> float:
    return max(abs(case.figures[figure] or 0) for case in cases)
