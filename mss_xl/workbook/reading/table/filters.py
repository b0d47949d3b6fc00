"""Conditions such as `Status <> Cancelled; Plant = North or South`."""

import operator
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import compress

from mss_xl.analysis.wording import counted
from mss_xl.model.findings import InputError, Place
from mss_xl.workbook.cells import ErrorValue, Uncalculated, Value
from mss_xl.workbook.reading import dates, words
from mss_xl.workbook.reading.log import Log, refused
from mss_xl.workbook.reading.names import listed, name_key, near_misses, text_of
from mss_xl.workbook.reading.numbers import clock_seconds, parse_number
from mss_xl.workbook.reading.sheets import is_blank
from mss_xl.workbook.reading.table.listing import ListColumn, Listing
from mss_xl.workbook.schema.exports import ExportSettings

_CONDITION = re.compile(r"(.+?)\s*(<>|!=|≠|<=|≤|>=|≥|==?|<|>)\s*(.*)")
_SIGNS = {"!=": "<>", "≠": "<>", "≤": "<=", "≥": ">=", "==": "="}
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_QUOTED = r"""["“„][^"“”]*["“”]"""

_MOST_STATES = 30
_ALIKE, _SAME_WORD = 0.8, 0.93

Comparable = float | datetime | None


@dataclass
class Condition:
    """`place` is the cell of the setting that it is part of."""

    header: str
    sign: str
    text: str
    setting: str
    place: Place | None

    def __str__(self) -> str:
        return f"{self.header} {self.sign} {self.text}".strip()

    @cached_property
    def choices(self) -> list[str]:
        parts = _split(self.text, r"\s+or\s+")
        return [p[1:-1] if re.fullmatch(f"{_QUOTED}|'.*'", p) else p for p in parts]

    def passed_by(
        self, column: ListColumn, is_kept: Sequence[bool], day_first: bool | None, log: Log
    ) -> list[bool]:
        """Whether each of the column's values meets the condition. Only kept rows are compared."""
        values = compress(column.values, is_kept) if self.sign in _ORDERINGS else column.values
        distinct = list(dict.fromkeys(values))
        if broken := next((v for v in distinct if isinstance(v, Uncalculated)), None):
            raise self._refusal(f"holds {text_of(broken)} with no saved value", "Calculate it.")
        measure = self._measure(column, day_first)
        if self.sign in _ORDERINGS:
            passed = self._compared(distinct, measure, log)
        else:
            passed = self._matched(distinct, measure, log)
        return list(map(passed.__contains__, column.values))

    def _measure(self, column: ListColumn, day_first: bool | None) -> Callable[[Value], Comparable]:
        """What makes the column's values and the choices comparable: dates, or else numbers."""
        has_dates = column.holds(dates.is_date)
        if not has_dates or not any(dates.is_date(choice) for choice in self.choices):
            return _number_reader(column.distinct)
        unclear = (v for v in (*self.choices, *column.distinct) if dates.is_ambiguous(v))
        if day_first is None and (value := next(unclear, None)):
            raise dates.order_refusal(value, self.place)
        return lambda value: dates.any_day(value, day_first)

    def _matched(
        self, values: list[Value | None], measure: Callable[[Value], Comparable], log: Log
    ) -> set[Value | None]:
        keys = {value: "" if value is None else name_key(value) for value in values}
        # A value may itself have the word 'or' in it.
        choices = [self.text] if name_key(self.text) in keys.values() else self.choices
        matched, lacking = set[Value | None](), list[str]()
        for choice in choices:
            key, amount = name_key(choice), measure(choice)
            found = {value for value in values if keys[value] == key}
            if amount is not None and not found:
                found = {v for v in values if v is not None and measure(v) == amount}
            lacking += [choice] * bool(choice and not found)
            matched |= found
        others = [text_of(v) for v in values if isinstance(v, str) and v not in matched]
        for choice, near in near_misses(lacking, others, _ALIKE).items():
            log.error(
                f"{self.setting} names '{choice}', which is nowhere in '{self.header}'.",
                f"Did you mean '{near}'? Correct it, or take it out of the filter.",
                self.place,
            )
        typed = [c for c in choices if c not in lacking and any(map(str.isalpha, c))]
        for other, choice in near_misses(others if typed else (), typed, _SAME_WORD).items():
            log.error(
                f"{self.setting} names '{choice}', but '{self.header}' also holds '{other}'.",
                f"Spell them alike, or write: {self} or {other}",
                self.place,
            )
        return matched if self.sign == "=" else set(values) - matched

    def _compared(
        self, values: list[Value | None], measure: Callable[[Value], Comparable], log: Log
    ) -> set[Value | None]:
        filled = [value for value in values if value is not None and not is_blank(value)]
        amounts = {value: measure(value) for value in filled}
        limits = [measure(choice) for choice in self.choices]
        if None in limits or (filled and all(amount is None for amount in amounts.values())):
            remedy = f"Use {self.sign} with numbers or with full dates, and = or <> with words."
            raise self._refusal(f"can't be compared with '{self.text}'", remedy)
        if odd := [text_of(value) for value in filled if amounts[value] is None]:
            log.error(
                f"'{self.header}' also holds {listed(odd)}, which can't be compared with "
                f"{self.text}.",
                f"Correct that, or begin {self.setting} with: {self.header} <> {odd[0]};",
                self.place,
            )
        compare = _ORDERINGS[self.sign]
        return {
            value
            for value, amount in amounts.items()
            if amount is not None and any(compare(amount, limit) for limit in limits)  # type: ignore[arg-type]
        }

    def _refusal(self, fault: str, remedy: str) -> InputError:
        message = f"{self.setting} has the condition {self}, but '{self.header}' {fault}."
        return refused(message, remedy, self.place)


def conditions_in(settings: ExportSettings, key: str) -> list[Condition]:
    setting, place = settings.header(key), settings.places.get(key)
    conditions = []
    for part in filter(None, _split(settings.text(key), ";")):
        if not (match := _CONDITION.fullmatch(part)):
            remedy = (
                "Write a header, one of = <> < <= > >=, and a value, as in Status <> Cancelled. "
                "Put ; between conditions."
            )
            raise refused(f"{setting} has '{part}', which is no condition.", remedy, place)
        header, sign, text = match.groups()
        conditions.append(
            Condition(header.strip("\"'"), _SIGNS.get(sign, sign), text, setting, place)
        )
    return conditions


@dataclass
class Selection:
    """`left_out` counts the rows that each condition was the first to refuse."""

    is_kept: list[bool]
    columns: list[ListColumn]
    left_out: dict[str, int]

    def notes(self, noun: str) -> list[str]:
        return [f"{counted(n, noun)} left out by {text}." for text, n in self.left_out.items()]


def select(
    listing: Listing,
    conditions: Sequence[Condition],
    day_first: bool | None,
    log: Log,
    may_be_done: bool = False,
) -> Selection:
    """The rows that meet every condition.

    It is an error if there are none, unless all `may_be_done` and a condition rules them out.
    """
    selection = Selection([True] * len(listing.rows), [], {})
    for condition in conditions:
        column = listing.named(condition.header, condition.setting, condition.place)
        before = sum(selection.is_kept)
        passed = condition.passed_by(column, selection.is_kept, day_first, log)
        selection.is_kept = list(map(operator.and_, selection.is_kept, passed))
        selection.columns.append(column)
        selection.left_out[str(condition)] = before - sum(selection.is_kept)
        rules_out = condition.sign == "<>" or condition.text == '""'
        if before and not any(selection.is_kept) and not (may_be_done and rules_out):
            values = listed([text_of(value) for value in column.distinct[:13]], 12)
            message = f"{condition.setting} leaves no row of {listing.source}, at {condition}."
            place = condition.place or listing.place(column)
            raise refused(message, f"It holds {values}.", place)
    for column in selection.columns:
        kept = dict.fromkeys(compress(column.values, selection.is_kept)) if column.is_text else ()
        texts = [text_of(value) for value in kept if value] if len(kept) < _MOST_STATES else []
        named = " ".join(c.text for c in conditions if c.sign == "=").casefold()
        if over := [
            t for t in texts if t in words.CANCELLED | words.DONE and t.casefold() not in named
        ]:
            message = (
                f"{conditions[0].setting} keeps the rows whose {column.header} is {listed(over)}."
            )
            log.warn(message, "", listing.place(column))
    return selection


def _split(text: str, separator: str) -> list[str]:
    """But not within quotation marks."""
    marked = re.sub(f"({_QUOTED})|{separator}", lambda m: m[1] or "\0", text, flags=re.IGNORECASE)
    return [part.strip() for part in marked.split("\0")]


def _number_reader(peers: Iterable[Value]) -> Callable[[Value], Comparable]:
    """1.500 has a decimal point only if the column's other numbers have."""
    numbers = (parse_number(value) for value in peers if isinstance(value, str))
    marks = {mark for n in numbers if n and len(n.readings) == 1 for mark in n.readings}

    def read(value: Value) -> float | None:
        if isinstance(value, bool | datetime | ErrorValue | Uncalculated):
            return None
        if not isinstance(value, str):
            return value
        if not (number := parse_number(value)) or number.unit not in ("", "%"):
            return clock_seconds(value)
        told = [reading for mark, reading in number.readings.items() if mark in marks]
        return max(told or number.readings.values(), key=abs)

    return read
