"""What reading a table gives: its records, by column and by row."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from mss_xl.model.findings import Place
from mss_xl.workbook.cells import Sheet, Value
from mss_xl.workbook.reading.columns import Column
from mss_xl.workbook.reading.sheets import place_of
from mss_xl.workbook.reading.table.filters import Selection
from mss_xl.workbook.reading.table.listing import Columns, Listing
from mss_xl.workbook.reading.table.roles import Roles
from mss_xl.workbook.schema import Kind, SheetSchema


@dataclass
class Table:
    """A sheet's records. `values` has a list for each of the `columns`, with None where empty.

    Without `columns`, the sheet is empty or was refused.
    """

    sheet: Sheet
    schema: SheetSchema
    columns: dict[str, Column] = field(default_factory=dict)
    values: dict[str, list[Any]] = field(default_factory=dict)
    roles: Roles = field(default_factory=dict)
    listing: Listing | None = None
    """The rows that the filter keeps, as cells."""
    records: Sequence[int] = ()
    """The sheet's rows that are records, whether the filter keeps them or not."""
    selection: Selection | None = None
    faulty: set[Place | None] = field(default_factory=set)
    """The cells that were refused."""
    doubted: Roles = field(default_factory=dict)
    """The columns that were refused because each could have that role."""
    explained: set[int] = field(default_factory=set)
    """The indices of columns without a role that are known not to matter."""
    taken_off: set[int] = field(default_factory=set)
    """The indices of columns whose figures are subtracted from the others of their role."""
    incomplete: "Table | None" = None
    """Where a required column is missing: the rows, and the roles that were found."""
    day_first: bool | None = None
    year: str = ""
    """On Demand, the one year that a column gives to all periods, whose labels stay without it."""

    @property
    def is_readable(self) -> bool:
        return self.schema.columns[0].key in self.columns

    @property
    def is_grid(self) -> bool:
        return bool(self.listing and self.listing.pinned)

    @property
    def used(self) -> Columns:
        """The columns that have a role."""
        return [column for columns in self.roles.values() for column in columns]

    @cached_property
    def rows(self) -> list["Row"]:
        """Those that have a name."""
        if not self.listing:
            return []
        keys, rows = list(self.values), []
        needed = [c.key for c in self.schema.columns if c.required and c.kind is Kind.NUMBER]
        for index, cells in enumerate(zip(*self.values.values(), strict=True)):
            values = {key: v for key, v in zip(keys, cells, strict=True) if v is not None}
            values |= {key: math.nan for key in needed if key not in values}
            is_ok = not self.faulty or self.faulty.isdisjoint(self.place(k, index) for k in keys)
            if self.schema.columns[0].key in values:
                rows.append(Row(self, index, self.listing.rows[index], values, is_ok))
        return rows

    def is_filled(self, key: str) -> bool:
        return any(value is not None for value in self.values.get(key, ()))

    def place(self, key: str, index: int) -> Place:
        """The cell in that column, or if the table lacks it, the row's name."""
        assert self.listing
        if key in self.columns and key not in self.roles:
            return place_of(self.sheet, self.listing.rows[index], self.columns[key].index)
        columns = self.roles.get(key) or self.roles[self.schema.columns[0].key]
        return self.listing.place(columns[-(key == "period")], index)


@dataclass(slots=True)
class Row:
    """`values` has the filled cells by key. A number that was refused or is missing is NaN."""

    table: Table = field(repr=False)
    index: int
    number: int
    values: dict[str, Any]
    ok: bool = True

    def __getitem__(self, key: str) -> Any:
        return self.values[key] if key in self.values else self.table.schema[key].default

    def place(self, key: str) -> Place:
        return self.table.place(key, self.index)

    def cell(self, key: str) -> Value | None:
        """As it was typed."""
        columns = self.table.roles.get(key)
        return columns[0].values[self.index] if columns else None
