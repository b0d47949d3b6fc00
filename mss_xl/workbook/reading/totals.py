"""Recognises total rows and columns."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

from mss_xl.model.findings import Place
from mss_xl.workbook.cells import Position, Sheet, Value, column_letters
from mss_xl.workbook.reading.log import Log
from mss_xl.workbook.reading.names import name_key, text_of
from mss_xl.workbook.reading.numbers import amount_in

_WORD = (
    r"(?:(?:grand|sub)[ -]?|gesamt|zwischen|eind)?(?:totals?|totale|totalt|totaal|sum|summe|summa|"
    r"gesamt|ergebnis|razem|ogółem|celkem|yhteensä|összesen|toplam|итого|всего|σ|∑|[合总総小][计計]|합계)"
)
_ONLY_TOTAL = re.compile(rf"\W*(?:{_WORD}|average|avg|mean)\W*")
_HAS_TOTAL = re.compile(rf"(?<![^\W_]){_WORD}(?![^\W_])")
_ADDS_UP = re.compile(r"=\+?(?:SUM|SUBTOTAL|AVERAGE)\([^!]*\)", re.IGNORECASE)
_PLUS = re.compile(r"=\+?[A-Z]+\d+(?:\+[A-Z]+\d+)+|=SUM\([A-Z]+\d+(?:,[A-Z]+\d+)+\)")
_RANGE = re.compile(r"([A-Z]+)(\d+):([A-Z]+)(\d+)")


@lru_cache(maxsize=8192)
def is_total(label: Value | None) -> bool:
    return isinstance(label, str) and bool(_ONLY_TOTAL.fullmatch(name_key(label)))


@lru_cache(maxsize=8192)
def mentions_total(label: Value | None) -> bool:
    """True of 'Q1 total', but also of a product named 'Total Care'."""
    return isinstance(label, str) and bool(_HAS_TOTAL.search(name_key(label)))


def is_sum_formula(sheet: Sheet, position: Position, *, of_column: bool) -> bool:
    """Whether the cell adds up others in its own column, or in its own row."""
    formula = sheet.formulas.get(position, "").replace("$", "").upper()
    if not formula:
        return False
    row, letters = str(position[0]), column_letters(position[1])
    if _PLUS.fullmatch(formula):
        cells = re.findall(r"([A-Z]+)(\d+)", formula)
        return all(left == letters if of_column else top == row for left, top in cells)
    if not _ADDS_UP.fullmatch(formula):
        return False
    return "[" in formula or any(
        left == right == letters if of_column else top == bottom == row
        for left, top, right, bottom in _RANGE.findall(formula)
    )


def adds_up(total: Value | None, parts: Iterable[Value | None]) -> bool:
    """For totals that lost their formula, as in a CSV file."""
    parts = list(parts)
    return any(
        math.isclose(amount_in(total, mark), sum(amount_in(part, mark) for part in parts))
        for mark in ".,"
    )


def note_total(log: Log, what: str, label: Value | None, place: Place) -> None:
    subject = f"The {what} '{text_of(label)}'" if label is not None else f"This {what}"
    log.warn(f"{subject} is a total, and was left out.", "", place)
