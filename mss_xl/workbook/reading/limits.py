"""How large a file may be. The limits of the problem in it are in `model.validation.limits`."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from mss_xl.model.findings import InputError, Place
from mss_xl.workbook.reading.log import refused
from mss_xl.workbook.schema import BREAKDOWNS, PROBLEM_SHEETS, is_input_sheet, spelling
from mss_xl.workbook.schema.exports import STOP_LOG

MB = 1_000_000
MAX_FILE_BYTES = 200 * MB
MAX_UNPACKED_BYTES = 2_000 * MB
MAX_SHEET_BYTES = 1_000 * MB
"""Of a sheet that is read, unpacked, with its formatted empty rows."""
MAX_PART_BYTES = 200 * MB
"""Of what has to be in memory at once, such as the workbook's text."""
MAX_CSV_BYTES = 200 * MB
MAX_CELLS = 300_000
"""Filled cells on one input sheet."""
MAX_EXPORT_CELLS = 12_000_000
"""Of a list of orders, stock, components, receipts or stops, on a sheet or in a CSV file."""
MAX_GRID_CELLS = 1_000_000
"""Of demand with a row or a column for each period."""
MAX_AREA = 30_000_000
"""Cells from A1 to the last filled row and column, which are all in memory while they are read."""
MAX_CSV_LINE_BYTES = 1 * MB


def most_cells(sheet_name: str) -> int:
    """Any sheet of the user's own may hold an export."""
    lists = (sheet for sheet in PROBLEM_SHEETS if sheet.adds_up)
    exports = (spelling(schema.name) for schema in (*lists, BREAKDOWNS, STOP_LOG))
    is_export = spelling(sheet_name) in exports or not is_input_sheet(sheet_name)
    return MAX_EXPORT_CELLS if is_export else MAX_CELLS


@contextmanager
def collector_paused() -> Iterator[None]:
    """Python would search millions of cells for cycles again and again, in a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def refusal(source: str, message: str, remedy: str) -> InputError:
    return refused(message, remedy, Place(source))


def check_bytes(source: str, what: str, size: int, limit: int) -> None:
    if size > limit:
        raise refusal(
            source,
            f"{what} takes more than {limit // MB:,} MB, the limit.",
            "Copy what the plan needs, as values, into a new file.",
        )


def check_cells(source: str, count: int, limit: int = MAX_CELLS) -> None:
    if count > limit:
        raise refusal(
            source,
            f"It has more than {limit:,} filled cells, the limit.",
            "Add up rows that belong together, and move other data to a sheet of your own.",
        )
