"""The entry points for fitting a log in a file, a DataFrame or cells."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from mss_xl.analysis.fitting.result import Fit
from mss_xl.model.findings import Finding, InputError, Place
from mss_xl.model.monitor import Monitor
from mss_xl.workbook.cells import Cells, Sheet
from mss_xl.workbook.fitting.breakdowns import find_log, read_histories, users_logs
from mss_xl.workbook.reading.files import (
    FilePath,
    is_text_file,
    load_cells,
    load_export,
    load_sheets,
)
from mss_xl.workbook.reading.limits import refusal
from mss_xl.workbook.reading.log import Log, shortened
from mss_xl.workbook.reading.names import Names, listed
from mss_xl.workbook.reading.settings import read_settings, with_export_settings
from mss_xl.workbook.reading.sheets import with_sheet
from mss_xl.workbook.reading.tables import Context, Table, find_sheet, read_table
from mss_xl.workbook.schema import BREAKDOWNS, MACHINES
from mss_xl.workbook.schema.exports import STOP_LOG, ExportSettings

if TYPE_CHECKING:
    from pandas import DataFrame

Given = Mapping[str, str | float | None]
"""Settings for exports by their names, in place of those on the Settings sheet."""


def fit(
    breakdowns: DataFrame | FilePath,
    *,
    failures: str | None = None,
    hours_per_week: float | None = None,
    sheet: str | None = None,
    settings: Given | None = None,
) -> Fit:
    """Estimate failure and repair figures from a DataFrame, a CSV file or a workbook's sheet.

    The log has a row for each stop, or the columns Machine, Run time, Failures and optionally
    Load and Repair time. `failures` picks among the stops, as in "Reason = Breakdown".
    `settings` are further ones, such as {"Date order": "Day first"}.
    """
    given = {**(settings or {}), "Failure filter": failures}
    given["Scheduled hours per week"] = hours_per_week
    if isinstance(breakdowns, str | PathLike):
        return fit_cells(load_log(breakdowns, sheet=sheet), given)[0]
    from mss_xl.workbook.reading.frames import sheet_from_frame

    return fit_cells({BREAKDOWNS.name: sheet_from_frame(breakdowns, BREAKDOWNS)}, given)[0]


def load_log(
    path: FilePath,
    also: Iterable[str] = (),
    monitor: Monitor | None = None,
    *,
    log_file: FilePath | None = None,
    sheet: str | None = None,
) -> Cells:
    """Load a CSV log alone, or a workbook with `log_file` or its own `sheet` as its log."""
    if is_text_file(path):
        return {BREAKDOWNS.name: load_export(path, BREAKDOWNS.name, monitor=monitor)}
    cells = load_cells(path, [*also, *filter(None, [sheet])], monitor)
    if log_file and is_text_file(log_file):
        found = load_export(log_file, BREAKDOWNS.name, monitor=monitor)
    elif log_file:
        name = sheet or _log_name(log_file)
        found = load_export(log_file, BREAKDOWNS.name, name, monitor)
    elif name := sheet or _unusual_log(cells):
        if not (own := find_sheet(cells if sheet else load_sheets(path, [name]), name)):
            remedy = Names(cells).hint(name) or f"Its sheets are {listed(list(cells))}."
            raise refusal(Path(path).name, f"There is no sheet '{name}'.", remedy)
        found = own
    else:
        return cells
    # Every sheet stays listed, since results must not take the name of one.
    cells = {title: replace(each, top={}) if each.top else each for title, each in cells.items()}
    stops = find_sheet(cells, STOP_LOG.name)
    cells = with_sheet(cells, BREAKDOWNS.name, found)
    return with_sheet(cells, STOP_LOG.name, Sheet(stops.name)) if stops else cells


def fit_cells(cells: Cells, given: Given | None = None) -> tuple[Fit, Table]:
    """The fit, and the Machines table. That may be unfinished: the fit is what fills it in."""
    log = Log()
    settings, _, options, _ = read_settings(cells, log)
    options, time_unit = with_export_settings(options, given or {}, log), settings.time_unit
    log.errors += _unclear_log(users_logs(cells, options), find_log(cells))
    log.raise_errors()
    machines = Table(Sheet(MACHINES.name), MACHINES)
    if sheet := find_sheet(cells, MACHINES.name):
        machines = read_table(sheet, MACHINES, Log(), Context(options, time_unit=time_unit))
    names = (row["machine"] for row in machines.rows)
    histories, reading = read_histories(find_log(cells, log), names, time_unit, options, log)
    log.raise_errors()
    return Fit.of(histories, time_unit, shortened(log.warnings), reading), machines


def _unusual_log(cells: Cells) -> str | None:
    """The user's only log, if it is on a sheet of another name. A workbook's only sheet is one."""
    if len(cells) == 1 and not find_log(cells):
        return next(iter(cells))
    found = users_logs(cells, read_settings(cells, Log()).export)
    return found[0].name if len(found) == 1 and found[0].top else None


def _unclear_log(logs: Sequence[Sheet], usual: Sheet | None) -> Iterator[Finding]:
    if len(logs) > 1:
        yield Finding(
            f"Several sheets hold a log: {listed([sheet.name for sheet in logs])}.",
            "Name the one to read with --sheet. Or clear the others' rows, or if a sheet is your "
            "own, add its name to the setting Ignore.",
            Place(logs[-1].name),
        )
    elif logs and logs[0] is not usual:
        yield Finding(
            f"The sheet {logs[0].name} looks like a log of stops, but Fit reads {STOP_LOG.name}.",
            f"Copy its rows to a sheet of that name, or add {logs[0].name} to the setting Ignore.",
            Place(logs[0].name),
        )


def _log_name(path: FilePath) -> str | None:
    """The sheet to read in a workbook that was given for its log."""
    cells = load_cells(path)
    logs = users_logs(cells, ExportSettings())
    if len(logs) > 1:
        raise InputError(_unclear_log(logs, None))
    return next((sheet.name for sheet in (*logs, find_log(cells)) if sheet), None)
