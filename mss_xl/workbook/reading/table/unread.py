"""Refuses a column that has no role and yet bears on the plan, and rows that a filter hides."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from mss_xl.analysis.wording import counted
from mss_xl.model.findings import Finding, Place
from mss_xl.workbook.reading import meanings, words
from mss_xl.workbook.reading.headers import Vocabulary
from mss_xl.workbook.reading.names import Names, did_you_mean, name_key, text_of
from mss_xl.workbook.reading.table.kinds import Kinds, is_no, or_ignore, unit_key
from mss_xl.workbook.reading.table.listing import (
    Columns,
    ListColumn,
    Listing,
    choose_one,
    quoted,
    titles,
)
from mss_xl.workbook.reading.table.roles import meaning_of
from mss_xl.workbook.reading.table.unknown import FEW
from mss_xl.workbook.reading.tables import Table
from mss_xl.workbook.reading.timeline import Timeline
from mss_xl.workbook.reading.topics import OTHER_QUANTITIES
from mss_xl.workbook.schema import COSTS, PERIODS, PRODUCTS, RELEASED, Field, Kind
from mss_xl.workbook.schema.exports import ExportSettings

_OF_ANOTHER_SHEET = {
    "Costs": (PRODUCTS, PRODUCTS.columns[1:]),
    "Products": (COSTS, COSTS.columns[2:]),
    "Calendar": (PERIODS, PERIODS.columns[1:]),
    "Demand": (PRODUCTS, (PRODUCTS["initial_stock"], PRODUCTS["safety_stock"])),
    "Opening stock": (PRODUCTS, (PRODUCTS["safety_stock"],)),
}
"""Columns that people put on one sheet, and that belong on another."""
_SPEEDS = {"rate", "capacity_per_unit", "cycle_time"}


def unread_columns(
    tables: Sequence[Table],
    planned: Names,
    options: ExportSettings,
    given: Collection[str],
    timeline: Timeline,
) -> Iterator[Finding]:
    """`given` are the keys that are filled on any sheet.

    Only rows about planned products count, since an export may list all that a firm has.
    """
    sheets = []
    for table in tables:
        if listing := table.listing:
            names = table.values.get("product") if planned else None
            found = {name: name == "*" or planned.find(name or "") for name in set(names or ())}
            listing = listing.keeping([bool(found[name]) for name in names]) if names else listing
            sheets.append(_Unread(table, listing, options, given, timeline))
            yield from sheets[-1].refusals()
        elif (rest := table.incomplete) and rest.listing:
            yield from _Unread(rest, rest.listing, options, given, timeline).plain_refusals()
    yield from _unit_conflicts(
        [s for s in sheets if s.table.schema.adds_up or s.table.schema == PRODUCTS]
    )


@dataclass
class _Unread:
    table: Table
    listing: Listing
    options: ExportSettings
    given: Collection[str]
    timeline: Timeline

    def __post_init__(self) -> None:
        self._kinds = Kinds(self.table, self.listing, self.timeline.days)

    def refusals(self) -> Iterator[Finding]:
        if self.table.schema == RELEASED:
            yield from self._beside_released()
            return
        yield from self._hidden_rows()
        yield from self._two_units()
        yield from self._refuse_quantities(quantities := self._other_quantities())
        rest = {column.index: column for column in self._columns if column not in quantities}
        labels = [column for column in rest.values() if not self._is_quantity(column)]
        for column, finding in self._kinds.refusals(labels):
            del rest[column.index]
            yield finding
        tests = self._misplaced, self._on_order, self._near_miss, self._unknown_figures
        found = filter(
            None, (next(filter(None, (t(c) for t in tests)), None) for c in rest.values())
        )
        first: dict[str, Finding] = {}
        yield from (each for each in found if first.setdefault(each.message, each) is each)

    def plain_refusals(self) -> Iterator[Finding]:
        """Those that hold whichever column turns out to have a role that is missing."""
        headers = words.STATUS | words.SITE | words.ACTIVE | words.CANCELLED
        found = self._kinds.refusals([c for c in self._columns if c.header in headers])
        return (finding for _, finding in found)

    def units(self) -> Iterator[tuple[str, str, ListColumn]]:
        """Each product with its unit, where one column gives it."""
        found = [c for c in self._columns if c.header in words.UNIT and c.is_text]
        for column in found if len(found) == 1 else ():
            pairs = dict.fromkeys(zip(self._kinds.items, column.values, strict=True))
            yield from (
                (text_of(name), unit_key(unit), column) for name, unit in pairs if name and unit
            )

    @cached_property
    def _columns(self) -> Columns:
        """A filter that names a column settles it. An Order with few values may be a type."""
        table = self.table
        used = [c for columns in (*table.roles.values(), *table.doubted.values()) for c in columns]
        taken = {c.index for c in (*used, *(table.selection.columns if table.selection else ()))}
        taken |= table.explained
        taken -= {c.index for c in table.roles.get("order", ()) if len(c.sample) <= FEW}
        return [c for c in self.listing.columns if c.index not in taken and c.sample]

    def _unknown_figures(self, column: ListColumn) -> Finding | None:
        """A setting that names the quantity has settled which of the figures count."""
        schema = self.table.schema
        is_settled = schema.adds_up and schema.name != "Components" and self._is_quantity_chosen
        return (
            None if is_settled or self._is_quantity(column) else self._kinds.figures_refusal(column)
        )

    @property
    def _is_quantity_chosen(self) -> bool:
        setting = self.table.schema.column_setting(self._quantity)
        return bool(self.options.text(setting)) or self._quantity.key in self.table.doubted

    def _two_units(self) -> Iterator[Finding]:
        """As when goods are ordered by the box, and stocked by the piece."""
        found = [c for c in self._columns if c.header in words.UNIT and c.is_text]
        if len(found) == 2 and self.table.schema.name in ("Demand", "Receipts", "Opening stock"):
            pairs = dict.fromkeys(zip(found[0].values, found[1].values, strict=True))
            if odd := next(
                ((a, b) for a, b in pairs if a and b and unit_key(a) != unit_key(b)), None
            ):
                yield Finding(
                    f"{quoted(found, 'and')} differ, as in {' and '.join(map(text_of, odd))}.",
                    f"Give quantities in the unit of stock. {or_ignore(self.table, found[0])}",
                    self.listing.place(found[0]),
                )

    def _beside_released(self) -> Iterator[Finding]:
        """Only Made and Locked say what became of a released row."""
        for column in self._columns:
            is_cancelled = any(kind in words.CANCELLED for kind in column.kinds[:FEW])
            is_made = column.is_numeric and column.header in meanings.MEANINGS["made"]
            is_made = is_made or self._kinds.may_be_made(column)
            is_lock = column.header in meanings.MEANINGS["locked"] and _suits(
                column, RELEASED["locked"]
            )
            if (
                is_lock
                or (is_cancelled and column.header in words.STATUS)
                or (is_made and not self.table.is_filled("made"))
            ):
                yield Finding(
                    f"The column '{column.header}' is not one that the plan reads.",
                    "Enter what was really made under Made, with 0 for nothing, or Yes under "
                    f"Locked. {or_ignore(self.table, column)}",
                    self.listing.place(column),
                )

    def _hidden_rows(self) -> Iterator[Finding]:
        schema, hidden = (
            self.table.schema,
            self.table.sheet.filtered.intersection(self.listing.rows),
        )
        if hidden and schema.adds_up and not self.options.text(schema.filter_setting):
            yield Finding(
                f"A filter hides {counted(len(hidden), 'row')}, which may or may not be meant.",
                "Clear it (Data > Clear) to plan all rows. To plan only some, say which in the "
                f"setting {schema.filter_setting}.",
                self.listing.place(self.listing.columns[0], self.listing.rows.index(min(hidden))),
            )

    def _is_quantity(self, column: ListColumn) -> bool:
        rivals = OTHER_QUANTITIES.get(self.table.schema.name, ())
        if column.header not in rivals or not column.is_numeric or column.has_dates:
            return False
        return column.header in words.QUANTITY or not set(column.kinds) <= {"0", "1"}

    @property
    def _quantity(self) -> Field:
        return next(c for c in self.table.schema.columns if c.required and c.kind is Kind.NUMBER)

    def _other_quantities(self) -> Columns:
        """That nothing has been delivered leaves no doubt. That nothing is open does."""
        found = [c for c in self._columns if self._is_quantity(c) and not self.table.is_grid]
        if not found or self._is_quantity_chosen:
            return []
        found = [c for c in found if c.header in words.OPEN_AMOUNT or not all(map(is_no, c.kinds))]
        return [c for c in found if list(c.values) != list(self._kinds.role(self._quantity.key))]

    def _refuse_quantities(self, columns: Columns) -> Iterator[Finding]:
        if columns:
            own, setting = (
                self.table.roles[self._quantity.key],
                self.table.schema.column_setting(self._quantity),
            )
            yield Finding(
                f"Beside '{titles(own)}', {quoted(columns, 'or')} could hold the quantities too.",
                choose_one([*own, *columns], setting),
                self.listing.place(columns[0]),
            )

    def _misplaced(self, column: ListColumn) -> Finding | None:
        schema, place = self.table.schema, self.listing.place(column)
        has_periods = any(field.key == "period" for field in schema.columns) and not schema.adds_up
        if has_periods and column.is_numeric and self.timeline.find(column.label or ""):
            remedy = "Enter a row with a Period for each period that differs."
            return Finding("The columns that are headed by periods are not read.", remedy, place)
        other, theirs = _OF_ANOTHER_SHEET.get(schema.name, (schema, ()))
        fields = [
            f for f in theirs if f.key not in self.given and not f.is_quiet and _suits(column, f)
        ]
        match = Vocabulary(fields).match(column.header)
        key = "safety_stock" if schema.adds_up and not self.table.is_grid else "initial_stock"
        is_stock = column.header in meanings.MEANINGS[key]
        stock = next((f for f in fields if f.key == key and is_stock), None)
        if not (field := match.field if match else stock):
            return None
        return Finding(
            f"The column '{column.header}' is not read on this sheet.",
            f"Put it on the {other.name} sheet, as {field.header}. {or_ignore(self.table, column)}",
            place,
        )

    def _on_order(self, column: ListColumn) -> Finding | None:
        """In a stock export. Without Receipts, it would be bought once more."""
        is_coming = self.table.schema.name == "Opening stock" and column.header in words.ON_ORDER
        if not is_coming or "receipts" in self.given or not _suits(column, self._quantity):
            return None
        return Finding(
            f"The column '{column.header}' is not read on this sheet.",
            f"List what is on order on Receipts, with its dates. {or_ignore(self.table, column)}",
            self.listing.place(column),
        )

    def _near_miss(self, column: ListColumn) -> Finding | None:
        if not column.header:
            return self._without_header(column)
        schema, absent = self.table.schema, [f for f in self._absent if _suits(column, f)]
        worded = (field for field in absent if column.header in meaning_of(schema, field))
        if match := Vocabulary(schema.columns).match(column.header):
            # Beside the components' quantity, a plain Quantity may be the product's.
            is_base = match.field.key == "quantity" and self._kinds.is_batch_size(column)
            meant = next((f for f in absent if f.key == "base_quantity" and is_base), None)
        else:
            meant = Vocabulary(schema.columns).guess(column.header, absent) or next(worded, None)
        if not meant or column.header in words.COST_CENTRE:
            return None
        return Finding(
            f"The column '{column.header}' is not one that the plan reads.",
            f"{did_you_mean(meant.header)} Then head it so, or enter its header in the setting "
            f"{schema.column_setting(meant)}. {or_ignore(self.table, column)}",
            self.listing.place(column),
        )

    @cached_property
    def _absent(self) -> list[Field]:
        """The optional columns that nothing fills, nor stands in for."""
        table, columns = self.table, self.table.schema.columns
        filled = {key for key in table.columns if table.is_filled(key)}
        filled |= {"initial_stock"}.intersection(self.given)
        filled |= _SPEEDS if _SPEEDS & filled else set()
        filled |= {key for column in columns if column.key in filled for key in column.stands_for}
        filled |= {c.key for c in columns if c.stands_for and filled.issuperset(c.stands_for)}
        return [c for c in columns if not (c.required or c.is_quiet or c.key in filled)]

    def _without_header(self, column: ListColumn) -> Finding | None:
        """Within the table, or as figures right beside it, it may have lost its header."""
        schema, used = self.table.schema, [c.index for c in self.table.columns.values()]
        is_inside = min(used) < column.index < max(used)
        is_figures = column.is_numeric and (is_inside or column.index == max(used) + 1)
        is_worked_out = self._kinds.is_worked_out(column)
        is_lost = (is_figures and not is_worked_out) or (is_inside and schema.name == "Machines")
        if schema.adds_up or not (is_lost and self._absent):
            return None
        return Finding(
            "This column has values but no header.",
            "Give it one: a header that the plan reads, or one of your own, such as Notes.",
            self.listing.place(column),
        )


def _unit_conflicts(sheets: Sequence[_Unread]) -> Iterator[Finding]:
    """A component that is used by the gram, and stocked by the kilogram."""
    first: dict[str, tuple[str, Place, _Unread]] = {}
    for sheet in sheets:
        for name, unit, column in sheet.units():
            place = sheet.listing.place(column)
            other, there, owner = first.setdefault(name_key(name), (unit, place, sheet))
            if unit != other and owner is not sheet:
                message = f"{name} is counted in {unit} here, but in {other} in {there}."
                remedy = f"Convert its quantities to one unit. {or_ignore(sheet.table, column)}"
                yield Finding(message, remedy, place)
                break


def _suits(column: ListColumn, field: Field) -> bool:
    """Whether the values could be that column's."""
    if field.kind is Kind.NUMBER:
        if not column.is_numeric or column.has_dates:
            return False
        is_varied = len(column.sample) > 3
        return field.zero_is_special or is_varied or not all(map(is_no, column.kinds[:3]))
    if field.kind is Kind.CHOICE:
        return column.holds(lambda value: name_key(value) in words.YES | words.NO)
    return field.key != "stage" or len(column.kinds) > 1
