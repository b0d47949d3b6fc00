"""The cells that a plan was made from, and the tests that none has changed or been added."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from mss_xl.workbook import schema
from mss_xl.workbook.areas import area_in, holds, quoted, reference
from mss_xl.workbook.cells import Cells, DenseRow, Sheet, Value
from mss_xl.workbook.drawing import Area
from mss_xl.workbook.reading.log import Log
from mss_xl.workbook.reading.released import released_table
from mss_xl.workbook.reading.settings import read_settings
from mss_xl.workbook.reading.sheets import find_sheet
from mss_xl.workbook.reading.summary import TableReading
from mss_xl.workbook.reading.tables import Table, read_table
from mss_xl.workbook.report.checksum import same_cells, spans
from mss_xl.workbook.schema.exports import STOP_COLUMN_SETTINGS, STOP_SETTINGS
from mss_xl.workbook.schema.released import ORDER_ON_SHEET, RELEASED

_SEARCH_SETTINGS = ("method", "solver", "time_limit", "gap_target", "format_version")
_NO_INPUT = [
    *(setting for setting in schema.SETTING_FIELDS if setting.key in _SEARCH_SETTINGS),
    *STOP_SETTINGS,
    *STOP_COLUMN_SETTINGS,
]
"""These settings don't change what is planned for."""

_MORE_ROWS, _MORE_COLUMNS = 10_000, 200
_TOP_LEFT = Area(1, 1, 1000, 26)
_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384


class Check(NamedTuple):
    """A formula's test that holds while nothing has changed."""

    test: str
    fails_on_error: bool = True
    """An error comes of deleted cells, which is a change unless they held no input."""


def checks(cells: Cells, readings: Sequence[TableReading]) -> Iterator[Check]:
    """The tests that a plan's input cells are unchanged.

    Titles, notes and columns that the reading passed over are not watched.
    """
    for reading in readings:
        if cells.get(reading.sheet.name) is reading.sheet:
            yield from _of_table(reading)
    options, read = read_settings(cells, Log()).export, {reading.name for reading in readings}
    for name in (each.name for each in schema.PROBLEM_SHEETS if each.name not in read):
        sheet = find_sheet(cells, name)
        if sheet and sheet.values and name == schema.SETTINGS.name:
            yield from _of_settings(cells, sheet)
        elif not options.ignores(name) and not (sheet and sheet.values):
            yield Check(_is_empty(sheet.name if sheet else name), fails_on_error=False)
    if not options.ignores(RELEASED.name):
        yield from _of_released(released_table(cells, options, Log()))


def _of_released(table: Table) -> Iterator[Check]:
    """The tests for the sheet Released plan.

    Release rewrites this sheet, so only Made, Locked and the locked rows count.
    """
    sheet, keys = table.sheet, ("made", "locked")
    if not sheet.values:
        left, right = (1 + ORDER_ON_SHEET.index(key) for key in keys)
        yield Check(_is_empty(sheet.name, Area(2, left, _MORE_ROWS, right)), fails_on_error=False)
    if not table.listing:
        return
    cells, header = _own_cells(sheet), table.listing.header_row

    def indices(*wanted: str) -> list[int]:
        return sorted(table.columns[key].index for key in wanted if key in table.columns)

    last, typed = max([header, *table.listing.rows]), indices(*keys)
    yield from map(Check, same_cells(sheet.name, cells, range(header, last + 1), typed))
    locked = [row.number for row in table.rows if row["locked"]]
    what = indices("line", "label", "product", "route", "quantity")
    yield from map(Check, same_cells(sheet.name, cells, locked, what))
    for left, right in spans(typed):
        yield Check(_no_more_cells(sheet, cells, Area(header, left, last + _MORE_ROWS, right)))


def _of_table(reading: TableReading) -> Iterator[Check]:
    sheet, columns, header = reading.sheet, reading.columns, max(reading.header_rows)
    cells, last = _own_cells(sheet), max([header, *reading.rows])
    bottom = min(last + _MORE_ROWS, _LAST_ROW)
    right = min(max(columns, default=0) + _MORE_COLUMNS, _LAST_COLUMN)
    if reading.is_grid:
        others = [_no_more_numbers(sheet, cells, Area(header + 1, 1, bottom, right))]
    else:
        # A name with nothing beside it is a note, but for a machine it is enough.
        filled = columns[reading.name != schema.MACHINES.name :]
        areas = (Area(header, first, bottom, beyond) for first, beyond in spans(filled))
        others = [_no_more_cells(sheet, cells, area) for area in areas]
        others += _no_new_header(sheet, cells, Area(header, 1, header, right), reading.absent)
    if reading.rows:
        rows = range(min(reading.header_rows), last + 1)
        yield from map(Check, same_cells(sheet.name, cells, rows, columns))
        others.append(_still_named(sheet, Area(header, columns[0], header, columns[0])))
    yield Check(f"AND({','.join(others) or 1})", bool(reading.rows))


def _of_settings(cells: Cells, sheet: Sheet) -> Iterator[Check]:
    table, own = read_table(sheet, schema.SETTINGS, Log()), _own_cells(sheet)
    header = area_in(table.columns["setting"].place.cell) if table.is_readable else None
    if not header or "value" not in table.columns:
        return
    left, right = header.left, table.columns["value"].index
    places = read_settings(cells, Log()).places
    free = {at.cell for each in _NO_INPUT if (at := places.get((each.key,)))}
    rows = [row for row in table.rows if "value" in row.values]
    counted = [row.number for row in rows if row.place("value").cell not in free]
    yield from map(Check, same_cells(sheet.name, own, counted, sorted((left, right))))

    bottom = max([header.top, *(row.number for row in table.rows)]) + _MORE_ROWS // 10
    names, values = (
        reference(sheet.name, Area(header.top + 1, c, bottom, c)) for c in (left, right)
    )
    harmless = [setting.header for setting in _NO_INPUT]
    known = ",".join(f'"{name}"' for name in harmless)
    spelled = set(map(str.casefold, harmless))
    pairs = ((sheet.values.get((row, left)), row) for row in range(header.top + 1, bottom + 1))
    most = sum(
        name is not None and str(name).casefold() not in spelled
        for name, row in pairs
        if (row, right) in sheet.values or (row, right) in sheet.formulas
    )
    stated = f'SUMPRODUCT(({names}<>"")*({values}<>"")*ISNA(MATCH({names},{{{known}}},0)))'
    yield Check(f"AND({stated}<={most},{_still_named(sheet, header)})")


def _own_cells(sheet: Sheet) -> dict[int, DenseRow]:
    """A sheet's cells without the repeats of merged cells.

    The reader repeats a merged cell's value in the cells that it covers.
    """
    cells = sheet.dense_rows()
    for row, column in sheet.repeated:
        cells[row] = [*cells[row][: column - 1], None, *cells[row][column:]]
    return cells


def _by_name(sheet: str, cells: str) -> str:
    """Cells of whichever sheet has that name when the formula is worked out."""
    return f'INDIRECT("{quoted(sheet).replace(chr(34), 2 * chr(34))}!{cells}")'


def _is_empty(sheet: str, area: Area = _TOP_LEFT) -> str:
    """The test that a sheet is missing or empty.

    An error while there is no such sheet. COUNTA alone would count that error as a cell.
    """
    cells = _by_name(sheet, str(area))
    return f"ROWS({cells})*COUNTA({cells})=0"


def _still_named(sheet: Sheet, cell: Area) -> str:
    """The test that a sheet keeps its name.

    References follow a sheet that is renamed, but the next solve would read its successor.
    """
    own, first = reference(sheet.name, cell), _by_name(sheet.name, "A1")
    named = f"OFFSET({first},MIN(ROW({own}))-1,MIN(COLUMN({own}))-1)"
    # Excel for the web has no CELL.
    return f'ISREF({first}),IFERROR(CELL("address",{own})=CELL("address",{named}),TRUE())'


def _no_more_cells(sheet: Sheet, cells: dict[int, DenseRow], area: Area) -> str:
    live, most = reference(sheet.name, area), _most(sheet, cells, area, lambda v: v is not None)
    return f"ROWS({live})*COLUMNS({live})-COUNTBLANK({live})<={most}"


def _no_more_numbers(sheet: Sheet, cells: dict[int, DenseRow], area: Area) -> str:
    most = _most(sheet, cells, area, lambda value: not isinstance(value, str | None))
    return f"COUNT({reference(sheet.name, area)})<={most}"


def _no_new_header(
    sheet: Sheet, cells: dict[int, DenseRow], row: Area, absent: Sequence[str]
) -> Iterator[str]:
    """The test that no known header has been added. A header may go on with a unit."""
    there = [value.casefold() for value in cells.get(row.top, []) if isinstance(value, str)]
    if names := [n for n in absent if not any(text.startswith(n.casefold()) for text in there)]:
        starts = ",".join(f'"{name}*"' for name in names)
        yield f"SUMPRODUCT(COUNTIF({reference(sheet.name, row)},{{{starts}}}))=0"


def _most(
    sheet: Sheet, cells: dict[int, DenseRow], area: Area, counts: Callable[[Value | None], bool]
) -> int:
    """The cells that count now, and the formulas, whose values may change with the results."""
    rows = (row for number, row in cells.items() if area.top <= number <= area.bottom)
    now = sum(sum(map(counts, row[area.left - 1 : area.right])) for row in rows)
    return now + sum(holds(area, at) and not counts(sheet.values.get(at)) for at in sheet.formulas)
