"""The list of errors and warnings, each linked to its cell."""

from collections.abc import Sequence

from mss_xl.analysis.wording import counted
from mss_xl.model.findings import Finding
from mss_xl.model.problem import Problem
from mss_xl.workbook.drawing import ResultSheet
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.as_read import draw_reading, draw_routes
from mss_xl.workbook.report.page import Column, Page

NAME = "Problems"


def problems_sheet(
    errors: Sequence[Finding], warnings: Sequence[Finding], problem: Problem | None = None
) -> ResultSheet:
    """The sheet Problems. With a `problem`, it also shows how that was read."""
    page = Page(NAME, columns=10)
    page.banner("Problems", "What the last check or solve found in the input.")
    page.gap()
    look = theme.BAD if errors else theme.CAUTION if warnings else theme.GOOD
    page.text(problems_summary(errors, warnings), look, padding=12)
    if faults := [finding for finding in errors if not finding.is_advice]:
        page.heading("Errors", "Fix these, then try again. Click a blue cell to go there.")
        _list_findings(page, faults)
    if advice := [finding for finding in errors if finding.is_advice]:
        page.heading("What would make a plan possible", "Click a blue cell to go there.")
        _list_findings(page, advice)
    if warnings:
        page.heading("Warnings", "These don't stop a plan, but may not be what you meant.")
        _list_findings(page, warnings)
    if problem:
        draw_reading(page, problem)
        draw_routes(page, problem)
    return page.sheet


def problems_summary(errors: Sequence[Finding], warnings: Sequence[Finding]) -> str:
    """The count of errors and warnings, as a sentence. Advice counts as no error."""
    if not errors and not warnings:
        return "No problems found."
    faults = sum(not finding.is_advice for finding in errors)
    found = counted(faults, "error") if faults else "No plan is possible" if errors else "No errors"
    return f"{found}, {counted(len(warnings), 'warning')}." if warnings else f"{found}."


def list_warnings(page: Page, warnings: Sequence[Finding]) -> None:
    if warnings:
        page.heading("Warnings")
        _list_findings(page, warnings)


def _list_findings(page: Page, findings: Sequence[Finding]) -> None:
    """Draw a table of where, what, and what to do."""
    rows = page.long_table(
        [
            Column("Where", [str(f.place or "") for f in findings], is_text=True),
            Column("What", [f.message for f in findings], is_text=True, span=page.right * 3 // 5),
            Column("What to do", [f.remedy for f in findings], is_text=True),
        ]
    )
    for row, finding in zip(rows, findings, strict=True):
        # A place without a cell may be a file, or a sheet that is missing.
        if finding.place and finding.place.cell:
            page.link(row, 1, finding.place.sheet, finding.place.cell)
