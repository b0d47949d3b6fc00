"""A table as columns of cells, each of which can say what its values look like."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from itertools import compress, takewhile, zip_longest
from typing import Any

from mss_xl.model.findings import Finding, InputError, Place
from mss_xl.workbook.cells import Covered, DenseRow, Position, Sheet, Value, column_letters
from mss_xl.workbook.reading import words
from mss_xl.workbook.reading.dates import is_date, told_order
from mss_xl.workbook.reading.headers import split_unit
from mss_xl.workbook.reading.log import Log, refused
from mss_xl.workbook.reading.names import Names, listed, name_key, text_of
from mss_xl.workbook.reading.numbers import is_dash, is_number
from mss_xl.workbook.reading.sheets import CsvSheet, Line, filled_cells, is_blank, place_of
from mss_xl.workbook.reading.values import ValueReader
from mss_xl.workbook.schema import Field, Kind, spelling
from mss_xl.workbook.schema.exports import ExportSettings

MOST = 0.7
"""The share of a column's values that says what it holds, whatever strays are among them."""
EMPTY = "(empty)"
_SAMPLE, _MOST_NAMES, _MOST_FAULTS = 300, 5000, 1000


@dataclass(frozen=True)
class Context:
    """What the rest of the workbook says about a table.

    `known` has the names of products, lines, machines and periods, under those words.
    """

    options: ExportSettings = field(default_factory=ExportSettings)
    known: Mapping[str, Names] = field(default_factory=dict)
    time_unit: str = "hours"
    whole_units: bool = False

    def names(self, column: Field) -> Names:
        return self.known.get(column.refers_to or column.key) or Names(())


@dataclass(eq=False)
class ListColumn:
    """`values` has one for each row of the listing, and `label` is the header's cell as it is.

    A column that was made from a grid has a negative `index`. Then `across` has the sheet's column
    for each value, and `row` is set if they all stand in that one row.
    """

    index: int
    header: str
    values: Sequence[Value | None]
    label: Value | None = None
    across: Sequence[int] = ()
    row: int = 0

    @cached_property
    def distinct(self) -> list[Value]:
        """Without blanks, in the order of the rows."""
        return [v for v in dict.fromkeys(self.values) if v is not None and not is_blank(v)]

    @cached_property
    def sample(self) -> Counter[Value]:
        """Filled cells from all over the column."""
        values = self.values
        if None in values[:: len(values) // _SAMPLE | 1]:
            values = [v for v in values if v is not None]
        spread = (v for v in values[:: len(values) // _SAMPLE | 1] if v is not None)
        counts = Counter(v for v in spread if not is_blank(v))
        # The header may be repeated down the page. If nothing else is there, it is a mark.
        if len(counts) > 1:
            del counts[self.header]
        return counts

    @cached_property
    def kinds(self) -> list[str]:
        """Its different values as text, the commonest first. EMPTY stands for no value."""
        counts: Counter[str] = Counter()
        shown: dict[str, str] = {}
        for value, count in Counter(self.values).items():
            text = EMPTY if value is None or is_blank(value) else text_of(value)
            counts[shown.setdefault(name_key(text), text)] += count
        return [text for text, _ in counts.most_common()]

    def share(self, test: Callable[[Value], object]) -> float:
        passed = sum(count for value, count in self.sample.items() if test(value))
        return passed / max(self.sample.total(), 1)

    def holds(self, test: Callable[[Value], object]) -> bool:
        return self.share(test) >= MOST

    @cached_property
    def is_numeric(self) -> bool:
        return self.holds(lambda value: is_number(value) or is_dash(value))

    @cached_property
    def has_dates(self) -> bool:
        """A number such as 46391 may be a date too, but only a header can say so."""
        return self.holds(lambda value: is_date(value) and not _is_serial(value))

    @cached_property
    def is_text(self) -> bool:
        return bool(self.sample) and not (self.is_numeric or self.has_dates)


Columns = list[ListColumn]


@dataclass
class Listing:
    """A header and the columns under it. `rows` are the numbers of the sheet's rows."""

    sheet: Sheet
    header_row: int
    rows: Sequence[int]
    columns: Columns
    titles: Mapping[int, Line] = field(default_factory=dict)
    """The rows above the header."""
    pinned: Mapping[str, int] = field(default_factory=dict)
    """For a list that was a grid: the indices of its two labels and its figures, by key."""

    @classmethod
    def under(cls, sheet: Sheet, rows: Mapping[int, DenseRow], header_row: int) -> "Listing":
        """Columns far to the right of the last header are no part of the table."""
        header = [*rows[header_row], None, None]
        body = {n: row for n, row in rows.items() if n > header_row and (any(row) or 0 in row)}
        above = {n: filled_cells(rows[n]) for n in takewhile(header_row.__gt__, rows)}
        cells = zip_longest(*body.values())
        columns = [
            ListColumn(index, "" if label is None else text_of(label), values, label)
            for index, cell in enumerate(header, 1)
            for label in [None if is_blank(cell) or isinstance(cell, Covered) else cell]
            for values in [next(cells, (None,) * len(body))]
            if label is not None or values.count(None) < len(values)
        ]
        return cls(sheet, header_row, list(body), columns, above)

    def keeping(self, is_kept: Sequence[bool]) -> "Listing":
        if all(is_kept):
            return self
        columns = [
            replace(
                c,
                values=tuple(compress(c.values, is_kept)),
                across=tuple(compress(c.across, is_kept)),
            )
            for c in self.columns
        ]
        return replace(self, rows=list(compress(self.rows, is_kept)), columns=columns)

    def same(self, columns: Iterable[ListColumn]) -> Columns:
        """Its own columns in place of those of the listing that it was kept from."""
        own = {column.index: column for column in self.columns}
        return [own[column.index] for column in columns]

    def position(self, column: ListColumn, index: int | None = None) -> Position:
        """Of the value at that index, or else of the header."""
        row = column.row or (self.header_row if index is None else self.rows[index])
        return row, column.across[index or 0] if column.across else max(column.index, 1)

    def place(self, column: ListColumn, index: int | None = None) -> Place:
        return place_of(self.sheet, *self.position(column, index))

    @property
    def source(self) -> str:
        """As a reading names it."""
        name = place_of(self.sheet).sheet
        return f"the sheet {name}" if type(self.sheet) is Sheet else name

    @property
    def headers(self) -> str:
        return listed([column.header for column in self.columns if column.header], 30)

    def find(self, header: str) -> Columns:
        """Those with that header; failing that, in any case and with any punctuation."""
        exact = [column for column in self.columns if column.header == header.strip() != ""]
        alike = (column for column in self.columns if spelling(column.header) == spelling(header))
        return exact or (list(alike) if spelling(header) else [])

    def named(self, header: str, setting: str, place: Place | None) -> ListColumn:
        found = self.find(header)
        if len(found) == 1:
            return found[0]
        if found:
            fault, remedy = f"has {len(found)} such columns", "Rename all but one of them."
        else:
            hint = Names(column.header for column in self.columns if column.header).hint(header)
            fault, remedy = "has no such column", hint or f"Its headers are {self.headers}."
        message = f"{setting} names '{header.strip()}', but {self.source} {fault}."
        raise refused(message, remedy, place or place_of(self.sheet))

    def chosen(self, settings: ExportSettings, key: str) -> Columns:
        """The columns that a setting names, joined by + or -. It may add a unit in brackets."""
        headers = (header for header, _ in self.terms(settings.text(key)))
        return [self.named(h, settings.header(key), settings.places.get(key)) for h in headers]

    def terms(self, text: str) -> list[tuple[str, bool]]:
        """The headers in a text such as `Ordered - Received`, and whether each is taken off."""
        is_one = any(column.header.casefold() == text.casefold() for column in self.columns)
        parts = [] if not text else [text] if is_one else text.split("+")
        terms = []
        for part in parts:
            is_header = self.find(part) or self.find(split_unit(part)[0])
            for number, header in enumerate([part] if is_header else re.split(" [-−–] ", part)):
                terms.append((header if self.find(header) else split_unit(header)[0], number > 0))
        return terms

    def only(self, candidates: Sequence[ListColumn], what: str, key: str) -> ListColumn:
        """The one column that fits a role. The reader doesn't guess between two."""
        if len(candidates) != 1:
            raise InputError([self.doubt(candidates, what, key)])
        return candidates[0]

    def doubt(self, candidates: Sequence[ListColumn], what: str, key: str) -> Finding:
        """The refusal of a role that several columns fit, or none."""
        setting = ExportSettings.header(key)
        if candidates:
            message = f"{quoted(candidates, 'and')} could each hold the {what}."
            remedy = choose_one(candidates, setting)
        else:
            message = f"No column seems to hold the {what}. The headers are {self.headers}."
            remedy = f"If one does, enter its header in the setting {setting}."
        is_repeat = len({spelling(column.header) for column in candidates}) == 1
        place = self.place((candidates or self.columns)[-is_repeat])
        return Finding(message, remedy, place)

    def day_first(self, settings: ExportSettings) -> bool | None:
        """By the setting, or by any of its columns of dates."""
        dated = (column for column in self.columns if column.has_dates or column.row)
        return told_order((value for column in dated for value in column.values), settings)

    def read(
        self,
        column: ListColumn,
        field: Field,
        log: Log,
        owner: Callable[[int], str] = lambda index: "",
        *,
        is_needed: bool = True,
        reader: ValueReader | None = None,
        scale: float = 1.0,
    ) -> list[Any]:
        """A value for each row, and None for an empty cell. Equal cells are read only once.

        `owner` says whom a row is about, and `scale` converts from the unit in the header.
        """
        reader = reader or ValueReader(self.sheet, log, peers=lambda: column.distinct)
        keys: Sequence[Hashable] = column.values
        if self.sheet.units and field.kind is Kind.NUMBER:
            shown = (self.sheet.units.get(self.position(column, i)) for i in range(len(keys)))
            keys = list(zip(map(type, keys), keys, shown, strict=True))
        elif bool in set(map(type, keys)):  # TRUE equals 1.
            keys = list(zip(map(type, keys), keys, strict=True))
        found: dict[object, Any] = {}
        faulty: dict[object, Any] = {}
        if field.is_quiet and field.kind is Kind.NAME:  # Such as order numbers, which all differ.
            plain = (key for key in set(keys) if isinstance(key, str | float))
            found = {key: text for key in plain if (text := text_of(key))[-1:].isdigit()}
        for index, key in enumerate(keys):
            if key in found:
                continue
            value, errors_before = column.values[index], len(log.errors)
            if value is not None and not is_blank(value):
                position = self.position(column, index)
                whose = "" if field.is_quiet else owner(index)
                result = reader.parse(field, value, position, scale, whose)
            else:
                result = None
                if is_needed:
                    log.errors.append(self._empty(column, field, index, owner(index)))
            is_settled = len(log.errors) == errors_before or errors_before > _MOST_FAULTS
            (found if is_settled else faulty)[key] = result
        return list(map((faulty | found).get, keys))

    def _empty(self, column: ListColumn, field: Field, index: int, owner: str) -> Finding:
        subject = f"{field.header} for {owner}" if owner else field.header
        remedy = f"Enter the {field.header}, even if it is the same as above."
        if len(self.rows) > _SAMPLE // 10:
            remedy += f' Or leave such rows out with the filter {titles([column])} <> "".'
        return Finding(f"{subject} is empty.", remedy, self.place(column, index))

    def long_lines(self) -> Iterator[Finding]:
        """In a CSV file, 1,200 without quotation marks is two values, and shifts the rest."""
        if not isinstance(self.sheet, CsvSheet):
            return
        widths, cells = self.sheet.widths, self.sheet.values
        for row in dict.fromkeys(self.rows):
            beyond = range(widths[row], widths[self.header_row], -1)
            if last := next((i for i in beyond if not is_blank(cells.get((row, i)))), 0):
                yield Finding(
                    "This line has more values than the header, so some may be in the wrong "
                    "column.",
                    "Put quotation marks around a value that has the separator in it.",
                    place_of(self.sheet, row, last),
                )


def titles(columns: Iterable[ListColumn]) -> str:
    return " + ".join(column.header or column_letters(column.index) for column in columns)


def quoted(columns: Sequence[ListColumn], word: str) -> str:
    *first, last = (f"'{titles([column])}'" for column in columns)
    return f"{', '.join(first)} {word} {last}" if first else last


def choose_one(columns: Sequence[ListColumn], setting: str) -> str:
    """The remedy where several fit a role. Of what was ordered and what has come, neither does."""
    done = [c for c in columns if c.header in words.DELIVERED and c.is_numeric and not c.has_dates]
    others = [column for column in columns if column not in done]
    if done and len(others) == 1 and others[0].header not in words.OPEN_AMOUNT:
        rest = " - ".join(column.header for column in (*others, *done[:1]))
        return f"Say what is still open in the setting {setting}, as in {rest}."
    return f"Enter the header of the one to use in the setting {setting}."


def naming(columns: Iterable[ListColumn], known: Names) -> Columns:
    """Those that have the most of the known names, if any has one."""
    spread = {c: set(c.values[:: len(c.values) // _MOST_NAMES | 1]) for c in columns if known}
    counts = {c: len({known.find(v) for v in spread[c] if v is not None} - {None}) for c in spread}
    return [column for column, count in counts.items() if 0 < count == max(counts.values())]


def follows(column: ListColumn, keys: Sequence[Hashable]) -> bool:
    """Whether rows with one key always have one value in the column."""
    seen: dict[Hashable, Value | None] = {}
    return all(seen.setdefault(k, v) == v for k, v in zip(keys, column.values, strict=True))


def preferring(columns: Sequence[ListColumn], *tests: Callable[[ListColumn], object]) -> Columns:
    """Each test in turn narrows them down, unless none would be left."""
    for test in tests:
        columns = list(filter(test, columns)) or columns
    return list(columns)


def _is_serial(value: Value) -> bool:
    return (
        not isinstance(value, datetime)
        and len(text_of(value).replace(",", ".").partition(".")[0]) == 5
        and is_number(value)
    )
