"""The cells of a spreadsheet file. python-calamine gives the values, of any of its formats."""

import math
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, CellError, SheetTypeEnum

from mss_xl.model.findings import InputError
from mss_xl.workbook.cells import (
    RECORD,
    TOP_ROWS,
    Cells,
    DenseRow,
    ErrorValue,
    RowValues,
    Sheet,
    Value,
    address,
)
from mss_xl.workbook.reading import limits
from mss_xl.workbook.reading.cell_rules import fill_merged, formatted
from mss_xl.workbook.reading.labels import EXCEL_EPOCH
from mss_xl.workbook.reading.xlsx.marks import LARGE_SHEET_BYTES, Marks
from mss_xl.workbook.reading.xlsx.package import Package

Report = Callable[[float], None]

_ROWS_AT_ONCE = 4096
_NO_KEYS = frozenset((bool, CellError))
"""TRUE equals 1, so it can't be looked up among numbers."""
_LEAP_DAY_THAT_WAS_NOT = datetime(1900, 3, 1)


def sheets_of(
    book: CalamineWorkbook,
    package: Package | None,
    is_wanted: Callable[[str], bool],
    report: Report,
    with_tops: bool,
) -> Cells:
    """`package` is that of an .xlsx or .xlsm file. `report` is told the share that is done."""
    cells = {name: Sheet(name) for name in book.sheet_names}
    names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    # Every sheet is measured before any is read, so that a refusal comes quickly.
    wanted = {name: Marks(package, name) if package else None for name in names if is_wanted(name)}
    for name, marks in wanted.items():
        cells[name] = _sheet(book, name, marks, report)
    for name in (name for name in names if with_tops and name not in wanted):
        if package and (name == RECORD or name not in package.result_sheets):
            cells[name].top = _top(book, package, name)
    return cells


def _sheet(book: CalamineWorkbook, name: str, marks: Marks | None, report: Report) -> Sheet:
    has_merges = bool(marks and marks.has_merges)
    page = book.get_sheet_by_name(name, load_merged_cells=has_merges)
    values, seen = RowValues(), _Values()
    margin: DenseRow = [None] * (page.start[1] if page.start else 0)
    rows = page.iter_rows(preserve_errors=True, empty_as_none=True) if page.start else ()
    for number, row in enumerate(rows, 1):
        if row.count(None) < len(row):
            values.rows[number] = margin + seen.of(row)
        if number % _ROWS_AT_ONCE == 0:
            seen.clear()
            report(number / (page.total_height + 1))
    is_small = marks and not marks.is_large and len(values.rows) < _ROWS_AT_ONCE
    if not marks:
        limits.check_cells(name, len(values), limits.most_cells(name))
    sheet = Sheet(name, dict(values.cells()) if is_small else values)
    if marks:
        marks.add_to(sheet)
    merges = page.merged_cell_ranges if has_merges else []
    fill_merged(sheet, (":".join(address(r + 1, c + 1) for r, c in area) for area in merges))
    return sheet


def _top(book: CalamineWorkbook, package: Package, name: str) -> dict[tuple[int, int], Value]:
    """A sheet of the user's own may be huge or damaged without harm. Then it is not looked at."""
    part = package.sheet_parts[name]
    if not part or package.archive.getinfo(part).file_size > LARGE_SHEET_BYTES:
        return {}
    try:
        Marks(package, name)
        page = book.get_sheet_by_name(name, load_merged_cells=False)
        rows = page.to_python(False, TOP_ROWS, preserve_errors=True, empty_as_none=True)
    except (CalamineError, InputError):
        return {}
    values = RowValues()
    values.rows.update(enumerate(map(_Values().of, rows), 1))
    return dict(values.cells())


class _Values(dict[Any, Value | None]):
    """Most cells of an export repeat an earlier one, and then share its memory."""

    def of(self, row: list[Any]) -> DenseRow:
        if _NO_KEYS.isdisjoint(map(type, row)):
            return list(map(self.__getitem__, row))
        return [
            v if type(v) is bool else ErrorValue(v.value) if type(v) is CellError else self[v]
            for v in row
        ]

    def __missing__(self, cell: Any) -> Value | None:
        value: Value | None
        if type(cell) is float:
            value = cell if math.isfinite(cell) else ErrorValue("#NUM!")
        elif type(cell) is str or cell is None:
            value = cell or None
        elif isinstance(value := as_value(cell), datetime) and isinstance(cell, date):
            is_early = value < _LEAP_DAY_THAT_WAS_NOT
            value = max(value - timedelta(1), EXCEL_EPOCH) if is_early else value
        self[cell] = value
        return value


def as_value(cell: str | int | date | time | timedelta) -> Value | None:
    """A cell of a library as one of ours. Times are kept to the second."""
    match cell:
        case datetime(microsecond=0, tzinfo=None):
            return cell
        case datetime():
            moment = cell.replace(tzinfo=None)
            return moment.replace(microsecond=0) + timedelta(
                seconds=moment.microsecond >= 500_000 and moment.year < 9999
            )
        case date():
            return datetime.combine(cell, time())
        case time():
            return as_value(datetime.combine(EXCEL_EPOCH, cell))
        case timedelta():
            return formatted(cell / timedelta(1), "[h]:mm:ss")
        case int():
            return float(cell)
    return cell or None
