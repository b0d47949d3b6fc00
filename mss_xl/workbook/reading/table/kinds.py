"""Refuses a column that sorts a table's rows into kinds, where not all may be meant."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from mss_xl.model.findings import Finding
from mss_xl.workbook.cells import Value
from mss_xl.workbook.reading import dates, totals, words
from mss_xl.workbook.reading.names import listed, name_key, text_of
from mss_xl.workbook.reading.numbers import is_dash, parse_number
from mss_xl.workbook.reading.sheets import is_blank
from mss_xl.workbook.reading.table.listing import EMPTY, Columns, ListColumn, Listing, titles
from mss_xl.workbook.reading.table.unknown import FEW, Unknown
from mss_xl.workbook.reading.tables import Table
from mss_xl.workbook.reading.topics import LISTS, RULED_OUT, TOPICS, Topic, When
from mss_xl.workbook.reading.units import SECONDS, is_unit, time_unit_in

_MOST_KINDS = 100
_STATES = (
    When.NOT_ALL_OPEN,
    When.SOME_MARKED,
    When.SOME_UNMARKED,
    When.PARTLY_FILLED,
    When.ENDS_EARLY,
    When.HAS_PASSED,
)
"""These tell by themselves which rows are meant."""
_SORTS = Topic(words.Words(""), "", When.OF_SEVERAL_KINDS, "sorts the rows into kinds")
_PROSE = words.DESCRIPTION | words.CUSTOMER | words.PRODUCT
_PROSE |= words.FAMILY.but(words.Words("order document"))
_FIGURES = Topic(
    words.Words(""),
    "",
    When.NOT_ALL_ONE,
    "has figures that the plan doesn't read",
    "If they change a row's quantity or time, work them into it and delete the column.",
)
_PAST = words.CREATED | words.LAST | words.Words("report request instal")
_NEVER = 2099
"""A year from which a date means 'for good'."""


@dataclass
class Kinds:
    """`listing` has the table's rows that concern the plan. `days` are those of a dated plan."""

    table: Table
    listing: Listing
    days: range

    def refusals(self, columns: Columns) -> Iterator[tuple[ListColumn, Finding]]:
        """One cause is told once: the rows that a state rules out don't count for the others."""
        rest, kinds = list(columns), self
        for is_state in True, False:
            for column in kinds.listing.same(rest):
                topic = kinds._topic(column, is_state)
                if topic:
                    rest = [other for other in rest if other.index != column.index]
                    yield column, kinds._refusal(column, topic)
                if topic and is_state:
                    kinds = kinds._narrowed(column, topic.when)

    def is_batch_size(self, column: ListColumn) -> bool:
        """Whether it has one figure for each product, and not always 1."""
        return self._matters(column, When.NOT_ALL_ONE) and _follows(column, self.names)

    def role(self, key: str) -> Sequence[Value | None]:
        columns = self.table.roles.get(key)
        return self.listing.same(columns)[-1].values if columns else [None] * len(self.listing.rows)

    @cached_property
    def names(self) -> Sequence[Value | None]:
        return self.role(self.table.schema.columns[0].key)

    @cached_property
    def items(self) -> Sequence[Value | None]:
        """What each row's quantity is of."""
        return self.role("component") if "component" in self.table.roles else self.names

    def _topic(self, column: ListColumn, is_state: bool) -> Topic | None:
        (column,) = self.listing.same([column])
        name = self.table.schema.name
        topics = (
            t for t in TOPICS if (t.when in _STATES) == is_state and name in t.sheets.split(", ")
        )
        is_work = name == "Routes" and column.is_text and column.holds(_is_work)
        is_when = name == "Maintenance" and column.has_dates and column.header not in _PAST
        header = "Date" if is_when and column.header not in words.DONE else column.header
        header = "Operation" if is_work else header
        fitting = (t for t in topics if header in t.headers and self._matters(column, t.when))
        sorts = self._shows_states if is_state else self._sorts_rows
        return next(fitting, None) or (_SORTS if sorts(column) else None)

    def _sorts_rows(self, column: ListColumn) -> bool:
        return not self.is_worked_out(column) and Unknown(self.table, self.role).sorts_rows(column)

    def figures_refusal(self, column: ListColumn) -> Finding | None:
        """For a column that nothing else has explained."""
        bears = not self.is_worked_out(column) and Unknown(self.table, self.role).has_figures(
            column
        )
        return self._refusal(column, _FIGURES) if bears else None

    def may_be_made(self, column: ListColumn) -> bool:
        """On the released plan: whether it has figures that could be what was really made."""
        return not self.is_worked_out(column) and Unknown(self.table, self.role).is_within(column)

    def is_worked_out(self, column: ListColumn) -> bool:
        return bool(column.values) and self.listing.position(column, 0) in self.table.sheet.formulas

    def _narrowed(self, column: ListColumn, when: When) -> "Kinds":
        (column,) = self.listing.same([column])
        kept = set(map(name_key, self._meant(column, when)))
        is_kept = {
            v: name_key(EMPTY if v is None or is_blank(v) else v) in kept
            for v in set(column.values)
        }
        return replace(
            self, listing=self.listing.keeping(list(map(is_kept.__getitem__, column.values)))
        )

    def _matters(self, column: ListColumn, when: When) -> bool:
        match when:
            case When.NOT_ALL_OPEN:
                return self._has_other_states(column)
            case When.SOME_MARKED:
                return not all(map(is_no, column.kinds))
            case When.SOME_UNMARKED:
                is_ticked = len(column.kinds) > 1 and set(map(name_key, column.distinct)) <= {
                    "x",
                    "✓",
                }
                return is_ticked or any(is_no(text_of(value)) for value in column.distinct)
            case When.PARTLY_FILLED:
                return bool(column.sample) and any(map(is_blank, column.values))
            case When.HAS_PASSED:
                return any(map(self._has_passed, column.distinct))
            case When.OF_SEVERAL_KINDS:
                return len(set(column.kinds) - {EMPTY}) > 1
            case When.SEVERAL_FOR_ONE_NAME:
                is_row_id = column.is_numeric and 2 < len(column.distinct) == len(column.values)
                is_row_id &= column.header in words.ID
                return not is_row_id and not _follows(column, self.names)
            case When.SEVERAL_FOR_ONE_ITEM:
                # Of two columns of units on Components, one may be the product's.
                has_rival = sum(other.header in words.UNIT for other in self.listing.columns) > 1
                is_other = has_rival and _follows(column, self.names)
                return column.is_text and not (is_other or _follows(column, self.items, unit_key))
            case When.SEVERAL_FOR_ONE_PAIR:
                return not _follows(column, list(zip(self.names, self.items, strict=True)))
            case When.NOT_ALL_ONE:
                ones = {"1"} if column.header in words.QUANTITY else {"1", "100", "100%"}
                return column.is_numeric and not set(column.kinds) <= {*ones, EMPTY}
            case When.NOT_A_PLAIN_UNIT:
                is_of_goods = column.header in words.UNIT and column.holds(_is_word)
                return column.is_text and not is_of_goods and not column.holds(_is_unit)
            case When.ENDS_EARLY:
                return any(map(self._ends_early, column.distinct))
            case When.STARTS_LATE:
                starts = (day for value in column.distinct if (day := dates.any_day(value)))
                is_late = bool(self.days) and any(day.toordinal() > self.days[0] for day in starts)
                is_replaced = self._matters(column, When.SEVERAL_FOR_ONE_PAIR)
                return column.has_dates and (is_late or is_replaced)
            case When.STEPS_WITHOUT_ROUTE:
                rows = zip(self.names, column.values, self.role("route"), strict=True)
                steps = {(name_key(n or ""), step) for n, step, route in rows if step and not route}
                return len(steps) > len({name for name, _ in steps})

    def _ends_early(self, value: Value) -> bool:
        day = dates.any_day(value)
        return bool(
            day and day.year < _NEVER and (not self.days or day.toordinal() < self.days[-1])
        )

    def _has_passed(self, value: Value) -> bool:
        day = dates.any_day(value)
        return bool(day and day.toordinal() < (self.days[0] if self.days else dates.today()))

    def _has_other_states(self, column: ListColumn) -> bool:
        """One state for all rows tells none apart, so it passes unless it is known to be bad."""
        kinds = [kind for kind in column.kinds if kind != EMPTY]
        if any(map(self._is_over, kinds)):
            return True
        if column.header in words.STATUS:
            return len(column.kinds) > 1 and not all(kind in words.OPEN for kind in kinds)
        return not (all(kind in words.ORDINARY for kind in kinds) or _follows(column, self.names))

    def _is_over(self, kind: str) -> bool:
        """An order that is done is over, but a lot that is done is stock."""
        name = self.table.schema.name
        is_order = name in ("Demand", "Receipts", "Fixed lots", "Maintenance")
        return (
            kind in words.CANCELLED
            or kind in RULED_OUT.get(name, ())
            or (is_order and kind in words.DONE.but(words.PARTLY))
        )

    def _shows_states(self, column: ListColumn) -> bool:
        """Under any header, a value such as Cancelled speaks for itself."""
        if self.table.schema.name not in LISTS.split(", ") or len(column.sample) > _MOST_KINDS:
            return False
        if column.has_dates or column.header in _PROSE:
            return False
        kinds = (text_of(value) for value in set(column.values) if isinstance(value, str))
        short = [kind for kind in kinds if len(kind.split()) < 4]
        short = [k for k in short if column.header not in words.NOTE or k in words.CANCELLED]
        return any(self._is_over(kind) or totals.is_total(kind) for kind in short)

    def _meant(self, column: ListColumn, when: When) -> list[str]:
        """The kinds that the user is likely to want."""
        kinds = column.kinds
        if when is When.HAS_PASSED:
            return [kind for kind in kinds if not self._has_passed(kind)]
        if when in (When.SOME_MARKED, When.PARTLY_FILLED):
            return [kind for kind in kinds if is_no(kind)]
        if when is When.SOME_UNMARKED:
            return [kind for kind in kinds if not is_no(kind)]
        if when is When.ENDS_EARLY:
            return [kind for kind in kinds if not self._ends_early(kind)]
        live = [kind for kind in kinds if not (self._is_over(kind) or totals.is_total(kind))]
        if column.has_dates and not self.table.is_grid:
            return [text_of(max(column.distinct, key=lambda v: dates.any_day(v) or datetime.min))]
        return (
            live if len(live) < len(kinds) else [k for k in kinds if k in words.OPEN] or kinds[:1]
        )

    def _refusal(self, column: ListColumn, topic: Topic) -> Finding:
        (column,) = self.listing.same([column])
        schema, header, meant = self.table.schema, titles([column]), self._meant(column, topic.when)
        others = [kind for kind in column.kinds if kind not in meant]
        is_exclusion = topic.when in (When.NOT_ALL_OPEN, When.OF_SEVERAL_KINDS)
        is_exclusion = is_exclusion and any(map(self._is_over, others))
        is_exclusion |= topic.when is When.HAS_PASSED
        sign, kinds = ("<>", others) if is_exclusion else ("=", meant or [EMPTY])
        choices = " or ".join('""' if kind == EMPTY else kind for kind in kinds[:FEW])
        remedy = topic.remedy or (
            f"Say which rows to keep in the setting {schema.filter_setting}, as in "
            f"{header} {sign} {choices}."
        )
        message = f"The column '{header}' {topic.fault}: {listed(column.kinds, FEW)}."
        return Finding(
            message, f"{remedy} {or_ignore(self.table, column)}".strip(), self.listing.place(column)
        )


def or_ignore(table: Table, column: ListColumn) -> str:
    """The other way to end a column's refusal."""
    entry = f"{table.schema.name}!{column.header}"
    is_own = column.header and column.index > 0
    return f"If it doesn't matter, add {entry} to the setting Ignore." if is_own else ""


def unit_key(value: Value) -> str:
    key = name_key(value).rstrip(".")
    return "pieces" if key in words.PIECES else key.removesuffix("s")


def is_no(kind: str) -> bool:
    """Whether it is empty, 0 or a word for no."""
    number = parse_number(kind)
    is_zero = number and not any(number.readings.values())
    return kind == EMPTY or name_key(kind) in words.NO or is_dash(kind) or bool(is_zero)


def _is_work(value: Value) -> bool:
    return text_of(value) in words.WORK


def _is_word(value: Value) -> bool:
    return text_of(value).rstrip(".").isalpha()


def _is_unit(value: Value) -> bool:
    """One that is checked against the Time unit, with no figure in it."""
    text = text_of(value)
    return is_unit(text) and time_unit_in(text) in (None, *SECONDS) and not re.search(r"\d", text)


def _follows(
    column: ListColumn, keys: Sequence[object], key_of: Callable[[Value], str] = name_key
) -> bool:
    """Whether rows with one key have one value, in any spelling. Empty cells don't count."""
    cells = set(zip(keys, column.values, strict=True))
    pairs = {(key, key_of(value)) for key, value in cells if value is not None}
    return len(pairs) == len({key for key, _ in pairs})
