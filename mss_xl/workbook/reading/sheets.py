"""Finds a sheet, and says where its cells came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from mss_xl.model.findings import Place
from mss_xl.workbook.cells import Cells, Covered, DenseRow, Sheet, Value, address
from mss_xl.workbook.reading.log import Log
from mss_xl.workbook.schema import spelling

Line = dict[int, Value]
"""The filled cells of a row by their column, or of a column by their row."""


@dataclass
class CsvSheet(Sheet):
    """Rows are the file's lines. `decimal_mark` is set where the separator gives it away."""

    file_name: str = ""
    decimal_mark: str = ""
    encoding: str = ""
    widths: dict[int, int] = field(default_factory=dict)
    """How many values each line has, empty ones too."""


@dataclass
class OutsideSheet(Sheet):
    """A sheet of another workbook, to which no link can lead."""

    file_name: str = ""


@dataclass
class FrameSheet(Sheet):
    """The column labels are row 1."""

    row_labels: Sequence[object] = ()


@dataclass
class StoredDemand(Sheet):
    """Demand as an earlier solve read it: the settings for exports have been applied already."""


def find_sheet(cells: Cells, name: str, log: Log | None = None) -> Sheet | None:
    """The sheet of that name, in any case and with any stray spaces."""
    matches = [sheet for title, sheet in cells.items() if spelling(title) == spelling(name)]
    filled = [sheet for sheet in matches if sheet.values] or matches
    if log and len(filled) > 1:
        log.error(
            f"The sheets '{filled[0].name}' and '{filled[1].name}' could both be {name}.",
            "Rename the one that the plan should not use.",
            Place(filled[1].name),
        )
    if log and filled:
        log.warnings += filled[0].doubts
    return filled[0] if filled else None


def with_sheet(cells: Cells, name: str, sheet: Sheet) -> Cells:
    """The same cells, with that sheet in place of the one of that name."""
    others = {title: cells[title] for title in cells if spelling(title) != spelling(name)}
    return others | {name: sheet}


def place_of(sheet: Sheet, row: int = 0, column: int = 0) -> Place:
    """The place of a cell, or without one, of the whole sheet."""
    if isinstance(sheet, CsvSheet):
        return Place(sheet.file_name + (f", line {row}, column {column}" if row else ""))
    if isinstance(sheet, OutsideSheet):
        cell = f", cell {address(row, column)}" if row else ""
        return Place(f"{sheet.file_name}, sheet {sheet.name}{cell}")
    if isinstance(sheet, FrameSheet) and row:
        index = f"row {sheet.row_labels[row - 2]}, " if row > 1 else ""
        return Place(f"{sheet.name}, {index}column '{sheet.values.get((1, column), '')}'")
    return Place(sheet.name, address(row, column) if row else "")


def rows_of(sheet: Sheet) -> dict[int, Line]:
    """The filled rows from the top, each from the left."""
    lines = ((number, filled_cells(row)) for number, row in sheet.dense_rows().items())
    return {number: line for number, line in lines if line}


def filled_cells(row: DenseRow) -> Line:
    cells = ((index, value) for index, value in enumerate(row, 1) if value is not None)
    return {i: value for i, value in cells if not (is_blank(value) or isinstance(value, Covered))}


def is_blank(value: Value | None) -> bool:
    return value is None or (isinstance(value, str) and not value.replace("\u200b", "").strip())
