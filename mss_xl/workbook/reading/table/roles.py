"""Step 3: gives each column its role, or none. This is the only step that guesses.

A setting decides first. Then come the schema's own headers, then known names and what the values
look like, narrowed down by the words in a header. Between two that are left, nothing is guessed.
"""

import re
from collections.abc import Callable
from itertools import pairwise

from mss_xl.model.findings import InputError
from mss_xl.workbook.reading import meanings, words
from mss_xl.workbook.reading.headers import Vocabulary
from mss_xl.workbook.reading.labels import is_calendar_label
from mss_xl.workbook.reading.log import Log, refused
from mss_xl.workbook.reading.names import did_you_mean, name_key, text_of
from mss_xl.workbook.reading.table import times
from mss_xl.workbook.reading.table.listing import (
    Columns,
    Context,
    ListColumn,
    Listing,
    follows,
    naming,
    preferring,
)
from mss_xl.workbook.schema import Field, Kind, SheetSchema

Roles = dict[str, Columns]
"""By the schema's keys. Several columns in one role are joined, or as figures, added up."""

_NO_NAME = (
    words.MONEY | words.QUANTITY | words.UNIT | words.Words("ausschuss", "per level yield scrap")
)
_NOT_THE_NAME = words.KIND | words.CUSTOMER | words.NOTE | words.IDENTIFIER | words.MONEY
_NOT_THE_FIGURE = _NOT_THE_NAME | words.MEASURE | words.PRODUCT | words.TIME | words.ABOUT_PRODUCTS
_REFERENCE = words.Words("", "ref reference referencia", words.Words("product item part materia"))
_ROWS_COMPARED = 50
_HOURS = re.compile(r"^\d[\w:. ]*(-|–| to ) ?\d[\w:. ]*$")


class RoleFinder:
    def __init__(self, listing: Listing, schema: SheetSchema, context: Context) -> None:
        self._listing, self._schema, self._context = listing, schema, context
        self._vocabulary = Vocabulary(schema.columns)
        self._matches = {c: m for c in listing.columns if (m := self._vocabulary.match(c.header))}
        self.doubted: Roles = {}
        """The columns that could each have a role. The first stands in, to find other faults."""
        self._taken = {c for c in listing.columns if c.index in listing.pinned.values()}

    def roles(self, log: Log) -> Roles:
        """A role that is in doubt, or required and missing, is logged."""
        roles: Roles = {}
        failed: set[str] = set()

        def assign(field: Field, find: Callable[[Field], Columns]) -> None:
            try:
                if field.key not in roles.keys() | failed and (columns := find(field)):
                    roles[field.key] = columns
                    self._taken.update(columns)
            except InputError as error:
                log.errors += error.findings
                failed.add(field.key)

        fields = self._schema.columns
        for field in fields:
            assign(field, self._stated)
        for field in sorted(fields, key=lambda field: not field.required):
            assign(field, lambda f: self._one(f, self.candidates(f), log))
        for field in sorted(fields, key=lambda field: field.kind is Kind.NAME):
            if field.required:
                assign(field, lambda f: self._one(f, self._last_resort(f), log) or self._refuse(f))
        for field in (f for f in fields if f.key == "period" and f.key in roles):
            if not self._context.options.text(self._schema.column_setting(field)):
                roles[field.key] = times.with_parts(roles[field.key][0], self._free, self._listing)
        return roles

    def candidates(self, field: Field) -> Columns:
        """The columns that fit the role best. It refuses nothing."""
        text = self._context.options.text(self._schema.column_setting(field))
        if chosen := [c for h, _ in self._listing.terms(text) for c in self._listing.find(h)]:
            return chosen
        if not (field.required or field.is_sought):
            return self._headed(field)
        if field.key == "days":
            return self._headed(field) or self._worded(field) or self._dated()
        if field.kind is Kind.PERIOD:
            names = [
                c
                for f in self._schema.columns[:1]
                if f is not field
                for c in self.candidates(f)[:1]
            ]
            free = [c for c in self._free if c not in names]
            found = times.period_columns(free, self._headed(field), self._context.options)
            # An order's own date says nothing of when it arrives.
            return [c for c in found if self._schema.required or c.header not in words.CREATED]
        if field.kind is Kind.NAME:
            return self._names(field)
        is_figure = field.kind is Kind.NUMBER
        return self._headed(field) or [
            c for c in self._worded(field) if c.is_numeric or not is_figure
        ]

    def _dated(self) -> Columns:
        return [column for column in self._free if column.has_dates]

    def year(self) -> Columns:
        return times.year_columns(self._free, self._listing)

    @property
    def _free(self) -> Columns:
        return [column for column in self._listing.columns if column not in self._taken]

    def _stated(self, field: Field) -> Columns:
        """By a setting, or by its place in a grid."""
        chosen = self._listing.chosen(self._context.options, self._schema.column_setting(field))
        index = self._listing.pinned.get(field.key)
        return chosen or [column for column in self._listing.columns if column.index == index]

    def _one(self, field: Field, found: Columns, log: Log) -> Columns:
        if len(found) > 1 and not (field.is_quiet or field.key == "name"):
            key, what = self._schema.column_setting(field), _plural(field.header)
            log.errors.append(self._listing.doubt(found, what, key))
            self.doubted[field.key] = found
            found = preferring(found, lambda column: column.header in words.DUE)
        return found[:1]

    def _refuse(self, field: Field) -> Columns:
        listing, setting = self._listing, self._schema.column_setting(field)
        for column in self._free:
            if column not in self._matches and self._vocabulary.is_misspelt(column.header, field):
                message = f"The column '{column.header}' is not one that the plan reads."
                remedy = f"{did_you_mean(field.header)} Correct the header."
                raise refused(message, remedy, listing.place(column))
        message = f"No column seems to hold the {_plural(field.header)}."
        remedy = f"Head one '{field.header}'"
        if self._schema.name != "Settings":
            remedy += f", or enter its header in the setting {setting}"
        if not self._schema.required:
            remedy += f". If the sheet is your own, add {self._schema.name} to the setting Ignore"
        if field.kind is Kind.PERIOD and self._schema.required:
            remedy += ". If each column is a period, list them on the Periods sheet"
        message += f" The headers are {listing.headers}."
        raise refused(message, f"{remedy}.", listing.place(listing.columns[0]))

    def _headed(self, field: Field, best_only: bool = True) -> Columns:
        """By the schema's header, or else by a usual one such as SKU."""
        matches = ((c, self._matches[c]) for c in self._free if c in self._matches)
        ranks = {column: match.rank for column, match in matches if match.field is field}
        return [c for c, rank in ranks.items() if rank == max(ranks.values()) or not best_only]

    def _worded(self, field: Field) -> Columns:
        meaning = meaning_of(self._schema, field)
        free = (c for c in self._free if c not in self._matches and not c.has_dates)
        found = [column for column in free if column.header in meaning]
        if not found and field.key == "initial_stock":
            return [c for c in self._free if c.header in meanings.AMOUNT]
        if not found and (self._schema.name, field.key) == ("Shifts", "from_"):
            return [c for c in self._free if c.holds(lambda value: _HOURS.search(text_of(value)))]
        return found

    def _names(self, field: Field) -> Columns:
        known, headed = self._context.names(field), self._headed(field)
        usual = self._headed(field, best_only=False)
        worded = [c for c in self._worded(field) if c.header not in _NO_NAME]
        if self._schema.name == "Components":
            usual, worded = self._of_a_bill(field)
            headed = [column for column in headed if column in usual]
        elif field.is_sought and known:
            worded = naming(worded, known)
        found = naming(usual, known) or naming(worded, known)
        if known and not self._schema.required:  # it may be the order's
            worded = [column for column in worded if column.header not in _REFERENCE]
        if not (found or headed) and self._is_only_one(field):
            # Products that are numbered 1, 2, 3 turn up in any column of figures.
            free = (c for c in self._free if c not in self._matches and not c.has_dates)
            plain = [c for c in free if c.is_text or c.holds(known.find)]
            found = naming((c for c in plain if c.header not in words.TIME | _NO_NAME), known)
        found = preferring(
            found or headed or usual or worded,
            headed.__contains__,
            lambda column: column.header not in words.FAMILY | words.KIND | words.CUSTOMER,
            lambda column: (column.header in words.DESCRIPTION) == (field.key == "customer"),
            lambda column: column.is_text,
        )
        # A code and a name that always go together are the same products.
        are_same = all(_go_together(found[0], other) for other in found[1:])
        return found[:1] if are_same and len(headed) < 2 else found

    def _is_only_one(self, field: Field) -> bool:
        """Whether no other required column names the same things, as Product and Component do."""
        named = [
            f.refers_to or f.key for f in self._schema.columns if f.required and f is not field
        ]
        return (field.refers_to or field.key) not in named

    def _of_a_bill(self, field: Field) -> tuple[Columns, Columns]:
        """The usual and the worded columns. 'Item' is whichever has no word of its own."""
        named = [c for c in self._listing.columns if c.header not in _NO_NAME and not c.has_dates]
        parents = [c for c in named if c.header in words.PARENT]
        children = [c for c in named if c.header in words.CHILD and c not in parents]
        items = [c for c in named if c.header in words.PRODUCT and c not in parents + children]
        exact = [c for c in items if name_key(c.header) == "product"]
        if exact and (children or not parents):
            parents, items = exact, [c for c in items if "product" not in c.header.casefold()]
        own, other = (parents, children) if field.key == "product" else (children, parents)
        found = [column for column in own or items * bool(other) if column not in self._taken]
        return [c for c in found if c in self._matches and self._matches[c].field is field], found

    def _last_resort(self, field: Field) -> Columns:
        """Under headers that say nothing: the only text, the only numbering, the only figures."""
        free = [c for c in self._free if c.sample and c not in self._matches]
        if not self._schema.adds_up:
            return []
        if field.kind is Kind.PERIOD:
            return times.numberings(free)
        if field.kind is Kind.NAME:
            if self._context.names(field) and not self._schema.required:
                return []  # no column has a known name
            texts = [c for c in free if c.is_text and c.header not in _NOT_THE_NAME | words.TIME]
            texts = [column for column in texts if not column.holds(is_calendar_label)]
            is_one = texts and all(_go_together(texts[0], other) for other in texts[1:])
            return [] if not self._is_only_one(field) else texts[:1] if is_one else texts
        numeric = [c for c in free if c.is_numeric and not c.has_dates]
        plain = [c for c in numeric if c.header not in _NOT_THE_FIGURE and c not in self.year()]
        found = preferring(plain, self._varies)
        if len(found) == 1 and self._context.whole_units and not found[0].holds(times.is_whole):
            return []
        values = [column for column in numeric if name_key(column.header) in words.VALUE]
        measures = [c for c in numeric if c.header not in _NOT_THE_NAME | words.TIME]
        are_rivals = self._schema.required and len(measures) > 1
        return found or values or (measures if are_rivals else self._worded(field))

    def _varies(self, column: ListColumn) -> bool:
        """A price goes with its product, and an order number counts up."""
        start = [text_of(value) for value in column.distinct[:_ROWS_COMPARED]]
        numbers = [int(text) for text in start if text.isdecimal()]
        if len(numbers) > 3 and all(b == a + 1 for a, b in pairwise(numbers)):
            return False
        names = (c for c in self._listing.columns if c in self._taken and c.is_text)
        return not (self._schema.required and any(follows(column, c.values) for c in names))


def meaning_of(schema: SheetSchema, field: Field) -> words.Words:
    """The words by which users and ERP systems head that column."""
    usual = meanings.MEANINGS.get(field.key, words.Words(""))
    return meanings.MEANINGS.get(f"{schema.name} {field.key}", usual)


def _plural(header: str) -> str:
    return re.sub("y$", "ie", header.lower()).removesuffix("s") + "s"


def _go_together(first: ListColumn, second: ListColumn) -> bool:
    return follows(first, second.values) and follows(second, first.values)
