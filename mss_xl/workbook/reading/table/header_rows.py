"""A grid may have two header rows, such as years over months."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime

from mss_xl.workbook.cells import Value
from mss_xl.workbook.reading.names import text_of
from mss_xl.workbook.reading.numbers import is_dash, is_number
from mss_xl.workbook.reading.sheets import Line, is_blank
from mss_xl.workbook.reading.table.finding import counts_up, is_label
from mss_xl.workbook.reading.table.listing import Listing
from mss_xl.workbook.reading.years import is_year

_ROWS_SEEN = 2000


def with_one_header(
    listing: Listing, is_member: Callable[[Value], bool]
) -> tuple[Listing, Line, int]:
    """The row with the labels becomes the header. Also gives the other's cells, and its number."""
    if not (other := _other_header(listing)):
        return listing, {}, 0
    own = {c.index: c.label for c in listing.columns if c.label is not None}
    lines = {listing.header_row: own, other[0]: other[1]}
    upper, lower = sorted(lines)
    figures = [c.index for c in listing.columns if has_figures(c.values[lower == other[0] :])]

    def weight(row: int) -> tuple[int, int]:
        cells = {lines[row][i] for i in figures if i in lines[row]}
        cells = {cell for cell in cells if not is_year(cell)}
        return sum(map(is_member, cells)), len(cells)

    row = max(lines, key=weight)
    second_row, held = upper + lower - row, None
    for index in figures:  # A cell that is merged over several columns stands in the first.
        held = lines[upper].get(index, held)
        is_repeated = list(lines[lower].values()).count(lines[lower].get(index, "")) > 1
        if held is not None and index in lines[lower] and (row == lower or is_repeated):
            lines[upper][index] = held
    second = {i: lines[second_row][i] for i in figures if i in lines[second_row]}
    heads = lines[second_row] | lines[row]
    listing = listing.keeping([number != lower for number in listing.rows])
    columns = [
        replace(c, header=text_of(heads.get(c.index, "")), label=heads.get(c.index))
        for c in listing.columns
    ]
    above = {number: line for number, line in listing.titles.items() if number < upper}
    return replace(listing, header_row=row, columns=columns, titles=above), second, second_row


def _other_header(listing: Listing) -> tuple[int, Line] | None:
    """The row under the header or over it, if it has labels where the table has figures."""
    figures = [c for c in listing.columns if has_figures(c.values[1:_ROWS_SEEN])]
    first = {c: c.values[0] for c in listing.columns if c.values and not is_blank(c.values[0])}
    cells = [value for c in figures if (value := first.get(c)) is not None]
    are_labels = all(is_label(v) or not has_figures([v]) for v in cells)
    is_free = all(c.label in (None, value) for c, value in first.items() if c not in figures)
    has_no_name = not any(c not in figures and c.label is None for c in first)
    are_numbered = has_no_name and (all(map(is_year, cells)) or counts_up(cells))
    if len(cells) > 1 and is_free and (are_labels or are_numbered):
        return listing.rows[0], {c.index: v for c, v in first.items() if v is not None}
    row = max((number for number, line in listing.titles.items() if line), default=0)
    line = dict(listing.titles.get(row, {}))
    cells = [
        line[c.index] for c in listing.columns[1:] if c.index in line and has_figures(c.values)
    ]
    is_caption = any(text_of(value).endswith(":") for value in line.values())
    is_over = len(cells) > 1 and row == listing.header_row - 1 and not is_caption
    return (row, line) if is_over or (cells and all(map(is_year, cells))) else None


def has_figures(cells: Sequence[Value | None]) -> bool:
    """Anything but a date or plain text may be a figure that went wrong."""
    return any(_is_figure(value) for value in set(cells[:_ROWS_SEEN]) if value is not None)


def _is_figure(value: Value) -> bool:
    if isinstance(value, str):
        return (is_number(value) and not is_label(value)) or is_dash(value)
    # A quantity in a date's format falls in an earlier century.
    return not (isinstance(value, datetime) and value.year >= 2000)
