"""Numbers that were typed or exported as text."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from mss_xl.workbook.cells import Value

CURRENCIES = (
    "usd|eur|gbp|chf|jpy|cny|rmb|inr|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|brl|mxn|zar|"
    "kr|zł|kč|rs|fr|r|us|a|c"
)
"""Codes, and the letters that come before a dollar sign."""

_SIGNS = str.maketrans("−–—‒，．％’\u00a0\u202f\u2009", "----,.%'   ")
_CURRENCY_CODE = re.compile(rf"(?<![^\W\d])(?:{CURRENCIES})(?:\$|(?<=\w\w)\.?(?![^\W\d]))")
_SHAPE = re.compile(
    r"(?P<sign>[-+]?) *(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)[.,]?(?P<exponent>e[-+]?\d+)?"
    r"(?P<minus>-?) *(?P<unit>(?:%|[^\W\d]|/)[^\d]*)?"
)
_CLOCK = re.compile(r"(?:(\d+) ?d(?:ays?)?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([.,' ])\d{3})(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}")


class Number(NamedTuple):
    """What a text means with a decimal point and with a decimal comma, where it can."""

    readings: dict[str, float]
    unit: str = ""

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


@lru_cache(maxsize=8192)
def is_dash(value: Value) -> bool:
    """How accountants write zero."""
    return isinstance(value, str) and _without_currency(value) in ("-", "--")


def is_number(value: Value) -> bool:
    if isinstance(value, str):
        return parse_number(value) is not None or clock_seconds(value) is not None
    return isinstance(value, float | int) and not isinstance(value, bool)


def amount_in(value: Value | None, decimal_mark: str = ".") -> float:
    """A cell's number, for comparing columns and not for planning. It is 0 if there is none."""
    if isinstance(value, str) and (number := parse_number(value)):
        return number.readings.get(decimal_mark, max(number.readings.values()))
    return value if isinstance(value, float | int) else 0.0


def clock_seconds(text: str) -> float | None:
    """The length of a duration such as 36:00, 1:30:15 or 2 days 01:30:15. Hours come first."""
    if not (clock := _CLOCK.fullmatch(text.strip())):
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
    return ((days * 24 + hours) * 60 + minutes) * 60 + seconds


def is_grouped_money(text: str) -> bool:
    """Whoever writes $1,500 or 1.500 € uses the other mark for decimals."""
    return bool(re.fullmatch(r"[-(]?[$£€¥₹]\d+,\d{3}\)?|-?\d+\.\d{3}\s?€", text.strip()))


@lru_cache(maxsize=8192)
def parse_number(text: str) -> Number | None:
    text = re.sub(r"(?<=\d[.,])-$", "00", _without_currency(text))
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    shape = _SHAPE.fullmatch(text)
    if not shape or (shape["sign"] and shape["minus"]):
        return None
    sign, exponent = shape["sign"] or shape["minus"], shape["exponent"] or ""
    readings = {}
    for mark in ".,":
        whole, _, fraction = shape["digits"].partition(mark)
        if not exponent and _GROUPED.fullmatch(whole):
            whole = re.sub(r"\D", "", whole)
        if (whole + fraction).isdecimal():
            readings[mark] = float(f"{sign}{whole}.{fraction}{exponent}")
    return Number(readings, shape["unit"] or "") if readings else None


def _without_currency(text: str) -> str:
    text = _CURRENCY_CODE.sub("", text.translate(_SIGNS).casefold())
    kept = (sign for sign in text if unicodedata.category(sign) not in ("Sc", "Cf"))
    return "".join(kept).strip().lstrip("'")
