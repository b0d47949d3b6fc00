"""Tells by its values whether a column that no word explains may bear on the plan.

No list has every ERP system's headers. So figures, flags and codes are refused unless their header
is known to be harmless. Free text is a note, and a formula is the user's own work.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mss_xl.workbook.cells import Value
from mss_xl.workbook.reading import words
from mss_xl.workbook.reading.headers import split_unit
from mss_xl.workbook.reading.labels import family_of
from mss_xl.workbook.reading.names import name_key, text_of
from mss_xl.workbook.reading.numbers import amount_in, is_number
from mss_xl.workbook.reading.table.listing import EMPTY, ListColumn, follows
from mss_xl.workbook.reading.table.melting import SECOND_HEADER
from mss_xl.workbook.reading.tables import Table
from mss_xl.workbook.reading.units import time_unit_in
from mss_xl.workbook.reading.words import Words

FEW = 12
_ORDERS = "Demand", "Receipts"
_AMOUNTS = *_ORDERS, "Opening stock"
_RULES = "Components", "Routes", "Changeovers", "Shifts", "Maintenance"
_ROWS_COMPARED = 2000
_OVERRUN = 1.2
_UNDERSTOOD = words.HARMLESS | words.KIND | words.UNIT | words.QUANTITY | words.MEASURE
_UNDERSTOOD |= words.REVISION | words.PRODUCT | words.ACTIVE | words.PACK | words.ASIDE
_OF_A_SHIFT = words.NOTE | words.DESCRIPTION | words.IDENTIFIER | words.ACTIVE | words.STATUS
_OF_A_SHIFT |= Words("shift schicht équipe turno crew team supervis lead manager foreman", "by who")
_ASIDE = words.ASIDE | words.ACTIVE | words.STATUS
_SOME_DATES = words.TIME | words.DUE | words.CREATED | words.LAST | words.REVISION | words.ASIDE
_NO_FIGURE = words.HARMLESS.but(words.TIME, words.MONEY, Words("size")) | words.KIND | words.PRODUCT
_NO_FIGURE = _NO_FIGURE.but(Words("", "per pro je par"))
_NO_FIGURE |= (
    words.MONEY.but(Words("%")) | words.STOCK | words.CREATED | words.LAST | words.REVISION
)
_NO_FIGURE |= Words(
    "weight gewicht poids peso crew staff people fitter worker headcount mitarbeiter "
    "operation sequence vorgang preference rank temperat balloon budget pallet palett",
    "op find stufe",
)
_NO_PART = words.TIME | words.MEASURE | words.PACK.but(Words("packed")) | words.LIMIT
_MAKE_OR_BUY = set("MBPEF")
_AN_AMOUNT = words.QUANTITY.but(words.MONEY, words.LIMIT, words.PACK, words.MEASURE, words.LAST)
_CODE = re.compile(r"[A-Z\d][A-Z\d_/-]{0,3}")


@dataclass
class Unknown:
    """`role` gives the cells of a role, in the same rows as the columns that are asked about."""

    table: Table
    role: Callable[[str], Sequence[Value | None]]

    def sorts_rows(self, column: ListColumn) -> bool:
        """Whether it has flags or a few labels, by which some rows may not be meant."""
        sheet, header = self.table.schema.name, column.header
        if header in words.OWN:
            return False
        if column.has_dates:
            is_unknown = header and header not in _SOME_DATES and None in column.values
            return bool(is_unknown) and sheet in (*_ORDERS, "Components", "Routes")
        if sheet == "Components" and self._names_others(column):
            return True
        if sheet not in (*_AMOUNTS, *_RULES) or len(column.sample) > FEW:
            return False
        is_marked = sheet == "Changeovers" and column.holds(
            lambda value: name_key(value) in words.YES - {"1"}
        )
        if not 1 < len(column.kinds) + is_marked <= FEW:
            return False
        is_flag = all(name_key(value) in words.YES | words.NO for value in column.distinct)
        usual = _ASIDE if is_flag else _OF_A_SHIFT if sheet == "Shifts" else _UNDERSTOOD
        if is_flag and sheet in _RULES:  # such as Customer supplied
            usual = usual.but(words.CUSTOMER)
        if header in usual or (sheet in _AMOUNTS and self._describes(column)):
            return False
        if header == SECOND_HEADER and column.index < 0:
            times = words.TIME | words.WEEKDAY
            return not all(k in times or family_of(k) or is_number(k) for k in column.kinds)
        is_mark = EMPTY in column.kinds and column.is_text and column.holds(_is_code)
        if header and (is_flag or is_mark):
            return True
        is_whole = column.holds(lambda value: text_of(value).isdecimal())
        if self.table.is_grid:
            return sheet in _ORDERS and (column.is_text or is_whole)
        is_label = column.is_text and all(len(kind.split()) < 3 for kind in column.kinds)
        if not header or EMPTY in column.kinds:
            return bool(header) and is_label and sheet == "Shifts"
        if sheet == "Components":
            are_bills = column.holds(_is_letter) and not set(column.kinds) <= _MAKE_OR_BUY
            return is_label and (are_bills or self._repeats_bills(column))
        if sheet not in _AMOUNTS:
            return is_label and sheet == "Shifts"
        is_repeated = len(column.kinds) < len(column.values) or sheet not in _ORDERS
        return is_repeated and (
            self._are_codes(column) if is_whole else is_label and self._are_states(column)
        )

    def has_figures(self, column: ListColumn) -> bool:
        """Whether it has figures that may change a rule's, or be a part of a row's quantity."""
        sheet, header = self.table.schema.name, column.header
        if not header or not column.is_numeric or column.has_dates or self.table.is_grid:
            return False
        is_time = sheet == "Shifts" or time_unit_in(split_unit(header)[1])
        neutral = {"0", EMPTY} if is_time else {"0", "1", EMPTY}
        is_flag = len(column.sample) < 3 and set(column.kinds) <= neutral
        is_amount = sheet in _AMOUNTS and header in _AN_AMOUNT
        if (header in _NO_FIGURE and not is_amount) or header in words.OWN or is_flag:
            return False
        if sheet not in _AMOUNTS:
            return sheet in _RULES
        key = next(
            key for key in ("quantity", "receipts", "initial_stock") if key in self.table.roles
        )
        cells = zip(column.values[:_ROWS_COMPARED], self.role(key), strict=False)
        pairs = [(abs(amount_in(part)), abs(amount_in(whole))) for part, whole in cells]
        if "%" in header:
            return header in words.REST
        is_part = is_amount or header not in _NO_PART
        is_part = is_part and all(part <= whole for part, whole in pairs)
        is_telling = is_amount or any(part in (0, whole) for part, whole in pairs)
        return is_part and is_telling and any(part != whole for part, whole in pairs)

    def is_within(self, column: ListColumn) -> bool:
        """Whether it has figures under an unknown header, none far above its row's quantity."""
        header = column.header
        if (
            not (header and column.is_numeric)
            or column.has_dates
            or header in _NO_FIGURE | words.OWN
        ):
            return False
        cells = zip(column.values, self.role("quantity"), strict=True)
        return all(amount_in(part) <= _OVERRUN * amount_in(whole) for part, whole in cells)

    def _names_others(self, column: ListColumn) -> bool:
        """Whether some rows name another component of their bill, as substitutes do."""
        if EMPTY not in column.kinds or column.header in _UNDERSTOOD.but(words.PRODUCT):
            return False
        rows = list(zip(self.role("product"), self.role("component"), column.values, strict=True))
        listed = {row[:2] for row in rows}
        return any((p, v) in listed for p, own, v in rows if v and v != own)

    def _are_codes(self, column: ListColumn) -> bool:
        """As 10 and 90 are, on a list of orders."""
        kinds, is_often = column.kinds, 2 * len(column.kinds) <= len(column.values)
        are_alike = len(set(map(len, kinds))) == 1 and len(kinds[0]) > 1
        return self.table.schema.name in _ORDERS and len(kinds) <= 4 and (are_alike or is_often)

    def _are_states(self, column: ListColumn) -> bool:
        """Plain words are the user's own, unless one is a state or each period has them all."""
        kinds = column.kinds
        if all(map(_is_code, kinds)) or 0 < sum(kind in words.OPEN for kind in kinds) < len(kinds):
            return True
        if self.table.schema.name not in _ORDERS or 2 * len(kinds) > len(column.values):
            return False
        cells = set(zip(self.role("product"), self.role("period"), column.values, strict=True))
        known = words.PRODUCT | words.QUANTITY | words.TIME
        is_foreign = (
            not column.header.isascii() or sum(c.header in known for c in self.table.used) < 2
        )
        return is_foreign or len(cells) == len(kinds) * len({cell[:2] for cell in cells})

    def _repeats_bills(self, column: ListColumn) -> bool:
        """A screw may be listed for two uses. If most components are, there are two bills."""
        rows = set(zip(self.role("product"), self.role("component"), column.values, strict=True))
        labels = Counter(row[:2] for row in rows)
        listed = Counter(product for product, _ in labels)
        repeated = Counter(product for (product, _), count in labels.items() if count > 1)
        return any(count > max(1, listed[product] / 2) for product, count in repeated.items())

    def _describes(self, column: ListColumn) -> bool:
        """Whether it only says more about the product, the period or the customer."""
        if follows(column, self.role("product")):
            return True
        if column.is_text and column.holds(family_of) and follows(column, self.role("period")):
            return True
        customers = self.role("customer")
        return 1 < len(set(customers)) <= len(customers) / 3 and follows(column, customers)


def _is_letter(value: Value) -> bool:
    return bool(re.fullmatch("[A-Z]", text_of(value)))


def _is_code(value: Value) -> bool:
    return bool(_CODE.fullmatch(text_of(value)))
