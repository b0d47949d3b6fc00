"""The cells of a spreadsheet file. python-calamine gives the values, of any of its formats."""

import math
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import compress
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
        if any(row) or row.count(None) < len(row):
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


class _Values(dict[str, str | None]):
    """Most texts of an export repeat an earlier one, and then share its memory."""

    def of(self, row: list[Any]) -> DenseRow:
        texts, numbers, others = _by_kind(tuple(map(type, row)))
        for index in texts:
            row[index] = self[row[index]]
        if not math.isfinite(sum(compress(row, numbers))):
            others = range(len(row))
        for index in others:
            row[index] = _converted(row[index])
        return row

    def __missing__(self, text: str) -> str | None:
        self[text] = text or None
        return text or None


@lru_cache(maxsize=1024)
def _by_kind(kinds: tuple[type, ...]) -> tuple[list[int], list[bool], Sequence[int]]:
    """The indices of a row's texts, whether each cell is a number, and the rest to convert."""
    plain = str, float, bool, type(None)
    return (
        [index for index, kind in enumerate(kinds) if kind is str],
        [kind is float for kind in kinds],
        [index for index, kind in enumerate(kinds) if kind not in plain],
    )


def _converted(cell: Any) -> Value | None:
    if isinstance(cell, date):
        value = _moment(cell)
        return value if value >= _LEAP_DAY_THAT_WAS_NOT else max(value - timedelta(1), EXCEL_EPOCH)
    if isinstance(cell, CellError):
        return ErrorValue(cell.value)
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else ErrorValue("#NUM!")
    return cell if cell is None or isinstance(cell, bool) else as_value(cell)


def _moment(day: date) -> datetime:
    """Kept to the second."""
    if not isinstance(day, datetime):
        return datetime(day.year, day.month, day.day)
    if not (day.microsecond or day.tzinfo):
        return day
    is_later = day.microsecond >= 500_000 and day.year < 9999
    return day.replace(microsecond=0, tzinfo=None) + timedelta(seconds=is_later)


def as_value(cell: str | int | date | time | timedelta) -> Value | None:
    """A cell of a library as one of ours. Times are kept to the second."""
    match cell:
        case date():
            return _moment(cell)
        case time():
            return as_value(datetime.combine(EXCEL_EPOCH, cell))
        case timedelta():
            return formatted(cell / timedelta(1), "[h]:mm:ss")
        case int():
            return float(cell)
    return cell or None
