"""Formulas that notice any change to some cells, without holding a copy of them.

The cells are boiled down to weighted sums: of which ones are filled, and of each column's numbers
and characters. A formula adds the logarithms of many such sums, and compares that with one number.
So each column counts alike, whatever the size of its figures, and none can be read back.
"""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import datetime, time
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from mss_xl.workbook.areas import reference
from mss_xl.workbook.cells import (
    DAYS_TO_1904,
    DenseRow,
    ErrorValue,
    Uncalculated,
    Value,
    column_letters,
)
from mss_xl.workbook.drawing import Area, serial_of

_LONGEST_TEXT = 64
"""Of a longer text, only this many characters and its length count."""
_CHUNK = 2000
"""Rows in one sum. An edit makes the spreadsheet work out only its own chunk again."""
_LONGEST_FORMULA = 6000
"""Excel takes 8,192 characters."""
DATE_SHIFT, DATE_SHIFT_FROM_1904 = f"(0*{DAYS_TO_1904})", f"(1*{DAYS_TO_1904})"
"""The second replaces the first where days count from 1904."""
_SECOND, _TINY, _NOISE = 1 / 86_400, 1e-30, 1e-10
_DURATION = re.compile(r"\d+:\d\d:\d\d")
_UNEVEN = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\U00010000-\U0010ffff]")
"""Characters that spreadsheets store, or count, in different ways."""
_WEIGHTS = [2 + math.sin(number) for number in range(1, 16_385)]

Block = Sequence[Sequence[Value | None]]


class _Sum(NamedTuple):
    """A formula's term, the value that it has now, and how far rounding may move that."""

    text: str
    value: float
    error: float = 0.0


def same_cells(
    sheet: str, cells: dict[int, DenseRow], rows: Sequence[int], columns: Sequence[int]
) -> Iterator[str]:
    """Tests that hold while the cells where `rows` and `columns` cross keep their values."""
    for start in range(0, len(rows), _CHUNK):
        sums: list[_Sum] = []
        for top, bottom in spans(rows[start : start + _CHUNK]):
            for left, right in spans(columns):
                blank = [None] * (right - left + 1)
                parts = (cells.get(row, [])[left - 1 : right] for row in range(top, bottom + 1))
                block = [[*part, *blank[len(part) :]] for part in parts]
                sums += _block_sums(sheet, Area(top, left, bottom, right), block)
        yield from map(_test, _evenly(sums))


def spans(numbers: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The first and the last of each run of consecutive numbers."""
    for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [number for _, number in pairs]
        yield run[0], run[-1]


def _block_sums(sheet: str, area: Area, block: Block) -> Iterator[_Sum]:
    """The sums that cover a block of cells.

    A block is halved until each cell that no sum can take stands alone.
    """
    height, width = len(block), len(block[0])
    if not any(map(_is_odd, set().union(*block))):
        yield _shape(reference(sheet, area), block)
        yield from _contents(sheet, area, block)
    elif height == width == 1:
        yield from _odd_cell(reference(sheet, area), block[0][0])
    elif width > 1:
        middle = area.left + (half := width // 2)
        yield from _block_sums(sheet, area._replace(right=middle - 1), [r[:half] for r in block])
        yield from _block_sums(sheet, area._replace(left=middle), [r[half:] for r in block])
    else:
        middle = area.top + (half := height // 2)
        yield from _block_sums(sheet, area._replace(bottom=middle - 1), block[:half])
        yield from _block_sums(sheet, area._replace(top=middle), block[half:])


def _is_odd(value: Value | None) -> bool:
    if isinstance(value, str):
        return bool(_UNEVEN.search(value) or _DURATION.fullmatch(value))
    return isinstance(value, ErrorValue | Uncalculated)


def _odd_cell(cell: str, value: Value | None) -> Iterator[_Sum]:
    """The term for one cell that no sum can take.

    A formula that was never calculated has no value to compare with.
    """
    if isinstance(value, ErrorValue):
        yield _Sum(f"1+ISERROR({cell})", 2.0)
    elif isinstance(value, str) and _DURATION.fullmatch(value):
        # The cell may hold this text, or a number that is shown so. Adding makes both a number.
        hours, minutes, seconds = map(int, value.split(":"))
        yield _Sum(f"1+{cell}", 1 + (3600 * hours + 60 * minutes + seconds) * _SECOND, _SECOND)
    elif isinstance(value, str):
        yield _Sum(f"1+ISTEXT({cell})", 2.0)


def _down(count: int) -> str:
    """The numbers from 1, as a column. The cells are empty ones of the formula's own sheet."""
    return f"ROW(Z1:Z{count})"


def _across(count: int) -> str:
    return f"COLUMN(A1:{column_letters(count)}1)"


def _shape(cells: str, block: Block) -> _Sum:
    """Which cells are filled, how long their texts are, and which are below 0."""
    sizes = {value: _size(value) for value in set().union(*block)}
    grid = np.array([[sizes[value] for value in row] for row in block], dtype=float)
    height, width = grid.shape
    weights = 2 + np.sin(np.arange(1, height + 1)[:, None] + 0.7 * np.arange(1, width + 1))
    size = f'({cells}<>"")+({cells}<0)+ISTEXT({cells})*LEN({cells})'
    text = f"SUMPRODUCT({size},2+SIN({_down(height)}+0.7*{_across(width)}))"
    return _Sum(text, float((grid * weights).sum()))


def _size(value: Value | None) -> int:
    if value is None or isinstance(value, str):
        return 1 + len(value) if value else 0
    return 1 + (_number(value) < 0)


def _contents(sheet: str, area: Area, block: Block) -> Iterator[_Sum]:
    """The sums over a block's texts.

    The texts of the first row go together, since they are often headers over numbers.
    """
    width = len(block[0])
    yield from _characters(reference(sheet, area._replace(bottom=area.top)), block[0], True)
    for column, run in zip(
        range(area.left, area.left + width), zip(*block, strict=True), strict=True
    ):
        below = area.column(column)._replace(top=area.top + 1)
        yield from _characters(reference(sheet, below), run[1:], False)
        yield from _numbers(reference(sheet, area.column(column)), run)


def _characters(cells: str, run: Sequence[Value | None], is_row: bool) -> Iterator[_Sum]:
    if not (texts := [(w, v) for w, v in zip(_WEIGHTS, run, strict=False) if isinstance(v, str)]):
        return
    length = min(_LONGEST_TEXT, 8 + max(len(text) for _, text in texts) // 8 * 8)
    along, within = (_across, _down) if is_row else (_down, _across)
    codes = f'(UNICODE(MID({cells},{within(length)},1*ISTEXT({cells}))&" ")-32)'
    weights = f"(2+SIN({along(len(run))}))*(2+SIN({within(length)}))"
    yield _Sum(f"SUMPRODUCT({codes}*{weights})", math.fsum(w * _text_sum(t) for w, t in texts))


@lru_cache(maxsize=2**14)
def _text_sum(text: str) -> float:
    pairs = zip(_WEIGHTS, text[:_LONGEST_TEXT], strict=False)
    return sum(weight * (ord(character) - 32) for weight, character in pairs)


def _numbers(cells: str, run: Sequence[Value | None]) -> Iterator[_Sum]:
    """The weighted sum of a block's numbers.

    Text can't be multiplied, but as an argument of SUMPRODUCT it counts as 0.
    """
    pairs = zip(_WEIGHTS, run, strict=False)
    if not (numbers := [(w, v) for w, v in pairs if v is not None and not isinstance(v, str)]):
        return
    weight, terms = f"2+SIN({_down(len(run))})", [w * _number(value) for w, value in numbers]
    text = f"SUMPRODUCT({cells},{weight})"
    if any(isinstance(value, bool) for _, value in numbers):
        # TRUE is the number 1 to LibreOffice, and no number to Excel.
        text += f"+SUMPRODUCT(({cells}=TRUE())*(1-ISNUMBER({cells})),{weight})"
    dates = [(w, value) for w, value in numbers if isinstance(value, datetime)]
    if shifted := math.fsum(w for w, value in dates if _number(value) >= 1):
        text += f"+{shifted:.15g}*{DATE_SHIFT}"
    # Times are read to the second, and spreadsheets drop a number's last digits when they save.
    error = _SECOND * sum(w for w, value in dates if value.time() != time())
    yield _Sum(text, math.fsum(terms), error + 1e-13 * sum(map(abs, terms)))


@lru_cache(maxsize=2**14)
def _number(value: Value) -> float:
    if isinstance(value, datetime):
        return serial_of(value)
    return float(value) if isinstance(value, float | int) else 0.0


def _evenly(sums: Sequence[_Sum]) -> Iterator[Sequence[_Sum]]:
    """Groups of one size, each short enough for a formula: a sum on its own could be read back."""
    if sums:
        most = _LONGEST_FORMULA // (30 + max(len(each.text) for each in sums))
        count = math.ceil(len(sums) / most)
        yield from (sums[start::count] for start in range(count))


def _test(sums: Sequence[_Sum]) -> str:
    factors = [round(math.sqrt(2 + number / 3), 3) for number in range(len(sums))]
    pairs = list(zip(factors, sums, strict=True))
    text = "+".join(f"{factor}*LN(ABS({each.text})+{_TINY:.0E})" for factor, each in pairs)
    value = math.fsum(factor * math.log(abs(each.value) + _TINY) for factor, each in pairs)
    error = sum(factor * each.error / (abs(each.value) + _TINY) for factor, each in pairs)
    return f"ABS({text}-({value:.11f}))<{2 * (_NOISE + error):.0E}"
