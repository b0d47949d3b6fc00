"""The Fit sheet."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from mss_xl.analysis.fitting.likelihood import Estimate
from mss_xl.analysis.fitting.result import Fit
from mss_xl.analysis.wording import counted
from mss_xl.workbook.drawing import Area, ResultSheet
from mss_xl.workbook.fitting.breakdowns import SIMULATED
from mss_xl.workbook.fitting.charts import draw_charts
from mss_xl.workbook.fitting.updates import Update
from mss_xl.workbook.fitting.verdict import (
    REPLACED,
    about_changes,
    doubtful_machines,
    headline,
    notes_of,
)
from mss_xl.workbook.keeping.journal import journal
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.figures import PERCENT, SCIENTIFIC, number_format
from mss_xl.workbook.report.page import Column, Page, first_rows
from mss_xl.workbook.report.problems import list_warnings

FIT = "Fit"
MOST_CHARTS = 48
CHARTS_ACROSS = 3


def fit_sheet(fit: Fit, updates: Sequence[Update], is_applied: bool) -> ResultSheet:
    page = Page(FIT, name_width=20, width=10)
    failures = sum(each.history.failure_count for each in fit.fits.values())
    page.banner(
        "Failures and repairs",
        f"Fitted to the {counted(failures, 'failure')} in the log. Times are in {fit.time_unit}.",
    )
    page.gap()
    is_doubtful = doubtful_machines(fit) or SIMULATED in fit.reading
    page.text(headline(fit), theme.CAUTION if is_doubtful else theme.GOOD, padding=12)
    page.text(about_changes(updates, is_applied))
    _times(page, fit)
    _notes(page, fit)
    list_warnings(page, fit.warnings)
    curves = replace(fit, fits={name: f for name, f in fit.fits.items() if f.history.has_loads})
    frames = _frames(page, len(curves.fits)) if curves.fits else []
    if updates:
        _changes(page, updates, is_applied)
    _rates(page, fit, bool(curves.fits))
    page.heading("How the log was read", rows=2)
    page.text(fit.reading)
    if curves.fits:
        draw_charts(page, curves, frames)
    return page.sheet


def replaced_sheet(updates: Sequence[Update]) -> ResultSheet:
    """The figures that Apply fit replaces, added to those that it replaced earlier."""
    headers = {"Machine": 24, "Column": 22, "Cell": 16, "Before": 14, "Fitted": 14}
    rows = [[u.machine, u.header, str(u.place), u.old, u.edit.value] for u in updates]
    return journal(REPLACED, "Replaced on", headers, rows)


def _frames(page: Page, machines: int) -> list[Area]:
    count = min(machines, MOST_CHARTS)
    hint = "Dots are what the log shows. The line is the fitted curve, over the loads in the log."
    more = f" Only the first {count} machines are drawn." if count < machines else ""
    page.heading("Failures against load", hint + more, rows=14)
    across = min(CHARTS_ACROSS, max(count, 2))
    return [frame for _ in range(0, count, across) for frame in page.frames(across)]


def _times(page: Page, fit: Fit) -> None:
    fits = list(fit.fits.values())
    mtbf, mttr = [each.mtbf for each in fits], [each.mttr for each in fits]
    pairs = zip(mtbf, mttr, strict=True)
    columns = [
        Column("Machine", list(fit.fits), is_text=True),
        *_with_range("MTBF", mtbf),
        *_with_range("MTTR", mttr),
        Column(
            "Uptime",
            [u.value / (u.value + d.value) if u and d else None for u, d in pairs],
            PERCENT,
        ),
        Column("Failures logged", [each.history.failure_count for each in fits]),
    ]
    if any(each.history.has_loads for each in fits):
        loads = [each.typical_load if each.history.has_loads else None for each in fits]
        rise = [1.1**f.alpha.value - 1 if f.alpha and f.is_alpha_usable else None for f in fits]
        columns.append(Column("At the usual load of", loads))
        columns.append(Column("Failures at 10% more load", rise, "+0%;-0%;0%"))
    page.listing(
        "How long each machine runs, and how long its repairs take",
        "MTBF is the mean running time between failures, and MTTR the mean time to repair. 19 "
        "times in 20 the true figure lies between 'from' and 'to'. An empty cell is not known.",
        columns,
    )


def _notes(page: Page, fit: Fit) -> None:
    if noted := {name: " ".join(notes_of(f)) for name, f in fit.fits.items() if notes_of(f)}:
        page.heading("What the log can't tell")
        page.long_table(
            [
                Column("Machine", list(noted), is_text=True),
                Column("Why, and what would help", list(noted.values()), is_text=True),
            ]
        )


def _rates(page: Page, fit: Fit, has_loads: bool) -> None:
    fits, per = list(fit.fits.values()), f"Rates are per {fit.time_unit.removesuffix('s')}."
    machines = Column("Machine", list(fit.fits), is_text=True)
    page.heading("Rates", per, rows=first_rows(len(fits)))
    failures, repairs = [f.failure_rate for f in fits], [f.repair_rate for f in fits]
    page.long_table(
        [machines, *_with_range("Failure rate", failures), *_with_range("Repair rate", repairs)]
    )
    if has_loads:
        hint = "The failure rate is k × load^Alpha. It is not known outside the loads in the log."
        ranges = [f.history.load_range if f.history.has_loads else (None, None) for f in fits]
        page.heading("Failure curves", hint, rows=first_rows(len(fits)))
        page.long_table(
            [
                machines,
                *_with_range("Alpha", (each.alpha for each in fits), "0.00"),
                *_with_range("k", (each.k for each in fits), SCIENTIFIC),
                Column("Lowest load logged", [low for low, _ in ranges]),
                Column("Highest load logged", [high for _, high in ranges]),
            ]
        )


def _changes(page: Page, updates: Sequence[Update], is_applied: bool) -> None:
    page.heading(
        "What was changed" if is_applied else "What Apply fit would change",
        "Where the log can't tell Alpha, yours is kept, and only the rate is fitted to it. "
        "A log without loads is taken to be from the Baseline load.",
    )
    page.long_table(
        [
            Column("Machine", [update.machine for update in updates], is_text=True),
            Column("Column", [update.header for update in updates], is_text=True, span=2),
            Column("Cell", [str(update.place) for update in updates], is_text=True, span=2),
            Column("Before" if is_applied else "Now", [each.old for each in updates], "General"),
            Column("Fitted", [update.edit.value for update in updates], "General"),
        ]
    )


def _with_range(header: str, estimates: Iterable[Estimate | None], style: str = "") -> list[Column]:
    given = (estimate or (math.nan,) * 3 for estimate in estimates)
    rows = [[number if math.isfinite(number) else None for number in row] for row in given]
    style = style or number_format([number for row in rows for number in row if number], digits=3)
    headers = header, "from", "to"
    return [Column(name, [row[i] for row in rows], style) for i, name in enumerate(headers)]
