"""Reads any sheet's table: finds it, turns a grid into a list, gives roles, and reads by them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from mss_xl.model.findings import InputError
from mss_xl.workbook.cells import Sheet, Value
from mss_xl.workbook.reading import words
from mss_xl.workbook.reading.columns import Column, header_scale
from mss_xl.workbook.reading.headers import Vocabulary, split_unit
from mss_xl.workbook.reading.limits import collector_paused
from mss_xl.workbook.reading.log import Log, once
from mss_xl.workbook.reading.names import Names, text_of
from mss_xl.workbook.reading.numbers import is_number
from mss_xl.workbook.reading.sheets import find_sheet, is_blank, place_of
from mss_xl.workbook.reading.table import times
from mss_xl.workbook.reading.table.filters import conditions_in, select
from mss_xl.workbook.reading.table.finding import find_table
from mss_xl.workbook.reading.table.listing import Columns, Context, ListColumn, Listing
from mss_xl.workbook.reading.table.melting import as_list
from mss_xl.workbook.reading.table.records import filled_down, records_of
from mss_xl.workbook.reading.table.roles import RoleFinder, Roles
from mss_xl.workbook.reading.table.rows import Row, Table
from mss_xl.workbook.reading.units import is_unit, time_unit_in
from mss_xl.workbook.reading.values import HEADER, ValueReader
from mss_xl.workbook.reading.years import joined_labels
from mss_xl.workbook.schema import Field, Kind, SheetSchema, spelling

__all__ = ["Context", "Row", "Table", "find_sheet", "read_table"]

_JOINED = -4
_FIGURE = Field("figure", "", "")


@collector_paused()
def read_table(
    sheet: Sheet, schema: SheetSchema, log: Log, context: Context | None = None
) -> Table:
    """Titles, notes and totals are not among its rows. What is wrong goes into the log."""
    context, table = context or Context(), Table(sheet, schema)
    try:
        if not (listing := find_table(sheet, schema, context)):
            _report_no_header(sheet, schema, log)
            return table
        is_unused = not listing.rows and schema.adds_up and not schema.required
        listing = listing if is_unused else as_list(listing, schema, context, log)
        finder = RoleFinder(listing, schema, context)
        roles, table.doubted = finder.roles(log if listing.rows else Log()), finder.doubted
        if is_unused or all(column.key in roles for column in schema.columns if column.required):
            _Reader(table, listing, roles, context, log).read()
        else:
            conditions = conditions_in(context.options, schema.filter_setting)
            kept = select(listing, conditions, listing.day_first(context.options), Log(), True)
            listing = listing.keeping(kept.is_kept)
            table.incomplete = Table(sheet, schema, roles=roles, listing=listing, selection=kept)
    except InputError as error:
        log.errors += error.findings
        return Table(sheet, schema)
    return table


def _report_no_header(sheet: Sheet, schema: SheetSchema, log: Log) -> None:
    is_empty = all(map(is_blank, sheet.values.values()))
    headers = ", ".join(column.header for column in schema.columns if column.required)
    remedy = f"Put a header row above the table, with {headers}."
    if not schema.required:
        remedy += f" If the sheet is your own, add {schema.name} to the setting Ignore."
    if schema.required or not is_empty:
        message = "There is nothing in it." if is_empty else "No header row was found."
        log.error(message, remedy, place_of(sheet))


class _Reader:
    """Step 4: reads each record's cells by the roles of their columns."""

    def __init__(
        self, table: Table, listing: Listing, roles: Roles, context: Context, log: Log
    ) -> None:
        self._table, self._listing, self._roles = table, listing, roles
        self._context, self._log, self._schema = context, log, table.schema
        self._units: dict[int, str] = {}

    def read(self) -> None:
        table, log, options = self._table, self._log, self._context.options
        table.day_first = self._listing.day_first(options)
        self._check_headers()
        if self._listing.rows and not self._listing.pinned:
            self._keep_records()
        table.records = list(dict.fromkeys(self._listing.rows))
        self._join_periods()
        conditions = conditions_in(options, self._schema.filter_setting)
        may_be_done = not self._schema.required
        table.selection = select(self._listing, conditions, table.day_first, log, may_be_done)
        self._keep(self._listing.keeping(table.selection.is_kept))
        table.listing, table.roles, errors_before = self._listing, self._roles, len(log.errors)
        log.errors += once(self._listing.long_lines())
        for column in (column for column in self._schema.columns if column.key in self._roles):
            faults = Log(warnings=log.warnings)
            table.values[column.key] = self._values(column, faults)
            table.faulty.update(error.place for error in faults.errors)
            log.errors += once(faults.errors) * (column.key not in table.doubted)
        table.faulty.update(error.place for error in log.errors[errors_before:])

    def _keep(self, listing: Listing) -> None:
        self._listing = listing
        self._roles = {key: listing.same(columns) for key, columns in self._roles.items()}

    def _check_headers(self) -> None:
        for column in self._listing.columns:
            if column.label is not None and column.sample and not self._listing.pinned:
                reader = ValueReader(self._listing.sheet, self._log)
                reader.parse(
                    replace(HEADER, kind=Kind.PERIOD), column.label, self._listing.position(column)
                )

    def _keep_records(self) -> None:
        first, *others = (c for c in self._schema.columns if c.key in self._roles)
        self._take_unit_row()
        if first.fills_down:
            name, other = self._roles[first.key][0], self._roles[others[0].key][0]
            also = self._roles.get("base_quantity", [])
            self._keep(filled_down(self._listing, name, other, also))
        roles = self._roles
        keys = [
            roles[c.key][-(c.kind is Kind.PERIOD)]
            for c in others
            if c.required and c.kind not in (Kind.NUMBER, Kind.ANY)
        ]
        rest = [column for c in others for column in roles[c.key] if column not in keys]
        rest = [c for c in rest if not (times.is_year_column(c) and c in roles.get("period", ()))]
        is_enough = not any(c.required and c.kind is not Kind.ANY for c in others)
        name, known = roles[first.key][0], self._context.names(first)
        self._keep(
            records_of(self._listing, name, keys, rest, known, self._log, name_is_enough=is_enough)
        )

    def _take_unit_row(self) -> None:
        """The row under the header, if all that it does is to give the columns' units."""
        fields = {c: self._schema[key] for key, columns in self._roles.items() for c in columns}
        cells = {c: value for c in fields if not is_blank(value := c.values[0])}
        if cells and all(
            fields[c].kind is Kind.NUMBER and isinstance(v, str) and (not is_number(v) or "/" in v)
            for c, v in cells.items()
        ):
            self._units = {c.index: text_of(v or "").strip("()[]") for c, v in cells.items()}
            self._keep(self._listing.keeping([i > 0 for i in range(len(self._listing.rows))]))

    def _join_periods(self) -> None:
        """Before the filter, since a year may stand only on the first of its rows."""
        if len(columns := self._roles.get("period", [])) < 2:
            return
        options = self._context.options
        year = next(filter(times.is_year_column, columns), None)
        parts = [column for column in columns if column is not year]
        parts.sort(key=lambda column: bool(year) and column.header in words.DAY)
        is_chosen = options.text(self._schema.column_setting(self._schema["period"]))
        is_fiscal = year and year.header in words.FISCAL and not is_chosen
        is_needed = (
            options.needs_dates or len(parts) > 1 or not (self._schema.required or is_fiscal)
        )
        if year and len(year.distinct) == 1 and not is_needed:
            self._table.year = "" if is_fiscal else text_of(year.distinct[0])
            self._roles["period"] = [year, parts[0]]
            return
        if year and is_fiscal:
            self._log.error(
                "The periods have no year of their own, and a fiscal year may start in any month.",
                "Write each period with its calendar year, as in Jan 2025. If the two years are "
                f"the same, name both columns in the setting {self._schema.name} period column, "
                "joined by +.",
                self._listing.place(year),
            )
        labels = joined_labels(
            year.values if year else None, [c.values for c in parts], parts[0].header
        )
        across = parts[-1].across or [parts[-1].index] * len(labels)
        joined = replace(parts[-1], index=_JOINED, header="", values=labels, across=across)
        self._listing = replace(self._listing, columns=[*self._listing.columns, joined])
        self._roles["period"] = [*columns, joined]

    def _values(self, column: Field, log: Log) -> list[Any]:
        table, listing, sources = self._table, self._listing, self._roles[column.key]
        place = listing.place(sources[-(column.kind is Kind.PERIOD)])
        unit = self._unit(column, sources[0])
        scale = header_scale(column, unit, self._context.time_unit, log, place)
        if column.allowed.percent and unit in words.PERCENT:
            scale = self._percent_scale(column, sources[0], log)
        if column.per_period and not unit:
            shown = (
                listing.sheet.units.get(listing.position(sources[0], i))
                for i in range(len(listing.rows) if listing.sheet.units else 0)
            )
            unit = next(filter(None, shown), "")
        table.columns[column.key] = Column(
            column, listing.position(sources[0])[1], place, unit, scale
        )
        is_count = self._schema.required and self._schema.adds_up and self._context.whole_units
        reader = ValueReader(listing.sheet, log, self._context.time_unit, self._figures, is_count)
        is_needed = column.required and column.kind is not Kind.ANY
        is_needed &= not (column.kind is Kind.NUMBER and (len(sources) > 1 or table.is_grid))

        def read(source: ListColumn, needed: bool = is_needed) -> list[Any]:
            return listing.read(
                source, column, log, self._owner, is_needed=needed, reader=reader, scale=scale
            )

        if len(sources) == 1 or column.kind not in (Kind.NUMBER, Kind.NAME):
            return read(sources[-1])
        parts = zip(read(sources[0]), *(read(source, False) for source in sources[1:]), strict=True)
        if column.kind is Kind.NUMBER:
            return self._added_up(column, list(parts))
        return _joined_names(list(parts), self._context.names(column))

    def _added_up(self, column: Field, rows: Sequence[Sequence[float | None]]) -> list[float]:
        """Where more was delivered than ordered, nothing is left."""
        terms = self._listing.terms(self._context.options.text(self._schema.column_setting(column)))
        signs = [-1 if is_taken_off else 1 for _, is_taken_off in terms]
        sums = [sum(sign * (n or 0.0) for sign, n in zip(signs, row, strict=True)) for row in rows]
        sources = zip(self._roles[column.key], signs, strict=True)
        self._table.taken_off |= {source.index for source, sign in sources if sign < 0}
        return [max(each, 0.0) for each in sums] if -1 in signs else sums

    def _unit(self, column: Field, source: ListColumn) -> str:
        """It stands in the setting that names the column, in the header, or alone under it."""
        if column.kind is not Kind.NUMBER or source.index < 0:
            return ""
        setting = self._context.options.text(self._schema.column_setting(column))
        match = Vocabulary([column]).match(source.header)
        stated = split_unit(setting)[1] or (match and match.unit) or _unit_in(source.header, column)
        return stated or self._units.get(source.index, "")

    def _percent_scale(self, column: Field, source: ListColumn, log: Log) -> float:
        """Under 'Scrap %', 20 is 20%. But a cell that shows 20% holds 0.2."""
        listing, setting = self._listing, self._schema.column_setting(column)
        plain = ValueReader(Sheet(""), Log())
        shown = listing.sheet.units
        figures = {
            plain.parse(_FIGURE, value, (0, 0)) or 0: index
            for index, value in enumerate(source.values)
            if value and "%" not in text_of(value) + shown.get(listing.position(source, index), "")
        }
        if max(figures, default=0) > 1 or self._context.options.text(setting).endswith("(%)"):
            return 0.01
        if 1 in figures and 1 not in column.allowed:
            return 0.01
        if 0 in column.allowed and (figure := max(figures, default=0)):
            log.error(
                f"{column.header} could mean {figure:g}% or {100 * figure:g}% here.",
                f"For {figure:g}%, set {setting} to {source.header} (%). For {100 * figure:g}%, "
                "take the percent sign out of the header.",
                listing.place(source, figures[figure]),
            )
        return 1.0

    def _figures(self) -> Iterator[Value]:
        keys = (column.key for column in self._schema.columns if column.kind is Kind.NUMBER)
        columns: Columns = [column for key in keys for column in self._roles.get(key, ())]
        return (value for column in columns for value in column.distinct)

    def _owner(self, index: int) -> str:
        values = self._table.values
        owners = [
            values.get(self._schema.columns[0].key),
            values.get("period") if self._table.is_grid else None,
        ]
        return " in ".join(
            text_of(each[index]) for each in owners if each and each[index] is not None
        )


def _unit_in(header: str, column: Field) -> str:
    """Of a header that is the user's own, such as 'Lieferzeit days' or 'Waste %'."""
    name, unit = split_unit(header)
    if header in words.PERCENT and (not unit or unit in words.PERCENT):
        return unit if "%" in unit else "%"
    if unit or not (column.time_power or column.counts_periods):
        return unit
    parts = words.plain(name).replace("/", " per ").split()
    tails = (" ".join(parts[start:]) for start in range(len(parts)))
    return next((t for t in tails if is_unit(t) and time_unit_in(t) and parts[0] != "min"), "")


def _joined_names(rows: Sequence[tuple[str | None, ...]], known: Names) -> list[str | None]:
    """Parts that are joined find A/L as well as A L."""
    by_spelling = {spelling(name): name for name in known}
    texts = {row: " ".join(filter(None, row)) for row in set(rows) if row[0]}
    names = {row: known.find(t) or by_spelling.get(spelling(t), t) for row, t in texts.items()}
    return list(map(names.get, rows))
