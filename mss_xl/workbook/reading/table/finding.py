"""Step 1: finds the header row of the table on a sheet."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from statistics import median_low

from mss_xl.workbook.cells import Sheet, Value
from mss_xl.workbook.reading.dates import is_date
from mss_xl.workbook.reading.headers import Vocabulary
from mss_xl.workbook.reading.labels import DAY, family_of, is_calendar_label
from mss_xl.workbook.reading.names import text_of
from mss_xl.workbook.reading.numbers import is_dash, is_number
from mss_xl.workbook.reading.sheets import Line, filled_cells
from mss_xl.workbook.reading.table.listing import MOST, Context, Listing
from mss_xl.workbook.schema import SheetSchema, spelling

ROWS_SEARCHED = 100
"""Filled rows that may stand above a header."""

_COLUMNS_SEARCHED = 200
_WORDS, _NUMBERS = 2, 1
_LONGEST_STEP = 92
"""Between two dates, or a year's last week and the next, that are written as numbers."""


def find_table(
    sheet: Sheet, schema: SheetSchema, context: Context, named: Iterable[str] = ()
) -> Listing | None:
    """The columns under the header, but for those under Ignore. `named` are headers in settings."""
    rows, options = sheet.dense_rows(), context.options
    filled = ((number, filled_cells(row[:_COLUMNS_SEARCHED])) for number, row in rows.items())
    top = dict(islice(((number, line) for number, line in filled if line), 2 * ROWS_SEARCHED))
    chosen = (options.text(schema.column_setting(column)) for column in schema.columns)
    if not (header := _header_row(top, schema, context, [*named, *chosen])):
        return None
    listing = Listing.under(sheet, rows, header)
    own = [c for c in listing.columns if not (c.header and options.ignores(schema.name, c.header))]
    return replace(listing, columns=own or listing.columns)


def _header_row(
    lines: Mapping[int, Line], schema: SheetSchema, context: Context, named: Iterable[str]
) -> int:
    """The row with the headers that settings name, else those of the schema, else the likeliest."""
    vocabulary, numbers = Vocabulary(schema.columns), list(islice(lines, ROWS_SEARCHED))
    wanted = {spelling(header) for text in named for header in text.split("+")} - {""}
    required = {column.key for column in schema.columns if column.required}
    is_one_column = median_low([len(line) for line in lines.values()] or [0]) == 1
    width = median_low([len(line) for line in lines.values() if len(line) > 1] or [2])

    def weight(index: int) -> tuple[float, ...]:
        line = lines[numbers[index]]
        texts = [value for value in line.values() if isinstance(value, str)]
        matches = vocabulary.matches(line).values()
        keys = {m.field.key: 2 - m.is_synonym + (m.field is schema.columns[0]) for m in matches}
        is_caption = any(text.rstrip().endswith(":") for text in texts)
        below = lines[numbers[index + 1]] if index + 1 < len(numbers) else {}
        has_empty_corner = bool(schema.grid and below) and min(below) < min(line)
        is_wide = len(line) + has_empty_corner >= max(2, MOST * width) and not is_caption
        is_complete = required <= keys.keys() and (len(line) > 1 or is_one_column)
        is_sure = (is_complete and not is_caption) or (is_wide and len(keys) > 1)
        look = _look(list(line.values()), schema, context) * is_wide
        return (
            len(wanted.intersection(map(spelling, texts))),
            sum(keys.values()) * is_sure,
            bool(look and keys),
            look == _WORDS,
            is_wide and bool(keys),
            look == _NUMBERS,
            len(set(line.values())) * (look == _WORDS),
            sum(keys.values()),
            bool(look) and not all(map(is_word, below.values())),
        )

    best = max(range(len(numbers)), key=weight, default=None)
    return numbers[best] if best is not None and any(weight(best)) else 0


def _look(values: list[Value], schema: SheetSchema, context: Context) -> int:
    """Whether a row has only words and labels, or also numbers that count up. 0 for figures."""
    others = [value for value in values if not is_word(value)]
    if not schema.grid:
        return 0 if others else _WORDS
    names = [context.names(schema[key]) for key in (schema.grid.down, schema.grid.across)]
    others = [v for v in others if not is_label(v) and not any(each.find(v) for each in names)]
    return _WORDS if not others else _NUMBERS * counts_up(others)


def is_word(value: Value) -> bool:
    is_text = isinstance(value, str) and not is_dash(value)
    return is_text and not is_number(value) and not is_date(value)


def is_label(value: Value) -> bool:
    """Whether it is a date, a week or a month that can't be a quantity too, as 5.31 could."""
    is_figure = is_number(value) and not re.search(r"[^\W\d]|\.20\d\d$", text_of(value))
    return is_calendar_label(value) and not is_figure


def counts_up(values: Sequence[Value]) -> bool:
    """True of 1, 2, 3, of years, and of dates that are written as numbers, such as 202401."""
    texts = list(map(text_of, values))
    if len(texts) < 2 or not all(map(str.isdecimal, texts)):
        return False
    steps = [b - a for a, b in pairwise(map(int, texts))]
    are_dates = all(family_of(text) == DAY for text in texts)
    return 2 * steps.count(1) >= len(steps) or (are_dates and max(map(abs, steps)) <= _LONGEST_STEP)
