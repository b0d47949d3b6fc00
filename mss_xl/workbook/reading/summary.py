"""The reading: what was taken from each sheet, as plain data and in words."""

from collections.abc import Sequence
from dataclasses import dataclass

from mss_xl.analysis.wording import counted
from mss_xl.workbook.cells import Sheet
from mss_xl.workbook.reading.names import listed, name_key
from mss_xl.workbook.reading.sheets import CsvSheet
from mss_xl.workbook.reading.table.listing import titles
from mss_xl.workbook.reading.tables import Table


@dataclass(frozen=True)
class TableReading:
    """How the sheet of that `name` was read. Rows and columns are numbers on `sheet`."""

    name: str
    sheet: Sheet
    header_rows: Sequence[int]
    rows: Sequence[int]
    """Its records, with those that the filter leaves out."""
    columns: Sequence[int]
    """Those that have a role, or that the filter looks at."""
    roles: dict[str, str]
    """The user's headers, by those of mss_xl."""
    unused: Sequence[str]
    absent: Sequence[str]
    """The headers of mss_xl that no column has."""
    is_grid: bool
    notes: Sequence[str]
    source: str

    def __str__(self) -> str:
        roles = [
            role if name_key(role) == name_key(header) else f"{role} from {header}"
            for role, header in self.roles.items()
        ]
        sentences = [f"{self.name}: {counted(len(self.rows), 'row')}{self.source}."]
        sentences += [f"{', '.join(roles)}."] * bool(roles)
        sentences += [f"Not used: {listed(self.unused, 30)}."] * bool(self.unused)
        return " ".join([*sentences, *self.notes])


def reading_of(table: Table, notes: Sequence[str] = ()) -> TableReading:
    """For a table that could be read."""
    listing, selection, sheet = table.listing, table.selection, table.sheet
    assert listing and selection
    used = [*table.used, *selection.columns]
    indices = {column.index for column in used}
    roles = {}
    for key in (key for key in table.columns if table.is_filled(key)):
        named = [c for c in table.roles[key] if c.header or c.index > 0]
        place = {False: "the grid", True: "the headers"}[bool(named[-1].row)]
        own = [titles([c]) if c.index > 0 else place for c in named]
        signs = (" - " if column.index in table.taken_off else " + " for column in named)
        terms = dict(zip(own, signs, strict=True))
        roles[table.schema[key].header] = "".join(sign + n for n, sign in terms.items())[3:]
    encoding = [f"The file is in {sheet.encoding}."] if isinstance(sheet, CsvSheet) else []
    return TableReading(
        table.schema.name,
        sheet,
        sorted({listing.header_row, *(column.row for column in listing.columns if column.row)}),
        table.records,
        sorted(
            {index for column in used for index in column.across or [column.index] if index > 0}
        ),
        roles,
        [c.header for c in listing.columns if c.index not in indices and c.header and c.sample],
        [column.header for column in table.schema.columns if column.key not in table.columns],
        table.is_grid,
        [*selection.notes("figure" if table.is_grid else "row"), *notes, *encoding],
        f" of {listing.source}" if type(sheet) is not Sheet else "",
    )
