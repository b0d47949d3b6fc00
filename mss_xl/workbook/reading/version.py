"""The one check of a workbook's format version. A version switches nothing on."""

from collections.abc import Iterator

from mss_xl.model.findings import Place
from mss_xl.workbook import schema
from mss_xl.workbook.cells import RECORD, Cells, Sheet
from mss_xl.workbook.reading.catalogue import names_in
from mss_xl.workbook.reading.headers import Vocabulary
from mss_xl.workbook.reading.log import Log, refused
from mss_xl.workbook.reading.names import Names
from mss_xl.workbook.reading.rota import Calendar
from mss_xl.workbook.reading.settings import read_settings
from mss_xl.workbook.reading.sheets import find_sheet, place_of
from mss_xl.workbook.reading.tables import Context, Table, read_table
from mss_xl.workbook.schema import FORMAT_VERSION, SheetSchema

_RECORD_VERSION = 2, 2
"""The cell of the record that is 1 or 2 if one of those releases wrote it."""

Use = tuple[str, str, int, Place | None, bool]
"""A name as Ignore lists it, what it is, its version, its place, and whether it looks like ours."""


def check_format(cells: Cells, log: Log) -> list[str]:
    """Refuses what is newer than the workbook's version and is filled in as mss_xl would read it.

    Returns the other newer names, which are the user's own, as the setting Ignore would list them.
    """
    trial = Log()
    _, places, options, stated = read_settings(cells, trial)
    version = stated.get("format_version") or _solved_by(cells)
    if version > FORMAT_VERSION:
        message = (
            f"Format version is {version:g}: this workbook was made for a newer mss_xl, and this "
            f"one reads up to version {FORMAT_VERSION}."
        )
        raise refused(message, "Update mss_xl.", places["format_version",])
    faulty = {error.place for error in trial.errors}
    uses: list[Use] = [
        (f"Settings!{f.header}", f"The setting {f.header}", f.since, place, place not in faulty)
        for f in schema.PLAN_SETTINGS
        if f.since > version
        and (place := places.get((f.key,)))
        and (f.key in stated or place in faulty)
    ]
    if version < FORMAT_VERSION:
        uses += _newer_tables(cells, version, Context(options))
    why = f"this workbook has Format version {version:g}"
    why += "" if "format_version" in stated else ", that of the release that solved it"
    for name, what, since, place, looks_like_ours in uses:
        if looks_like_ours:
            log.error(
                f"{what} is read from Format version {since} on, but {why}.",
                f"To plan with it, set Format version to {FORMAT_VERSION} on Settings. If it is "
                f"your own, add {name} to the setting Ignore.",
                place,
            )
    return [name for name, *_, looks_like_ours in uses if not looks_like_ours]


def _solved_by(cells: Cells) -> float:
    record = find_sheet(cells, RECORD)
    version = (record.values or record.top).get(_RECORD_VERSION) if record else None
    return version if isinstance(version, float) and version in (1, 2) else FORMAT_VERSION


def _newer_tables(cells: Cells, version: float, context: Context) -> Iterator[Use]:
    def table(sheet_schema: SheetSchema) -> Table:
        sheet = find_sheet(cells, sheet_schema.name)
        if not sheet or context.options.ignores(sheet_schema.name):
            return Table(Sheet(""), sheet_schema)
        return read_table(sheet, sheet_schema, Log(), context)

    machines, costs = table(schema.MACHINES), table(schema.COSTS)
    lines = Names(n for key in ("machine", "line") for n in machines.values.get(key, ()) if n)
    known = {"product": Names(names_in(costs)), "line": Names([*lines, "Plant"])}
    context = Context(context.options, known)
    for sheet_schema in schema.PROBLEM_SHEETS:
        newer = [column for column in sheet_schema.columns if column.since > version]
        if (sheet_schema.since <= version and not newer) or not (
            found := table(sheet_schema)
        ).sheet.values:
            continue
        name = sheet_schema.name
        if sheet_schema.since > version:
            is_ours = _looks_like_ours(found, context, "*" in costs.values.get("product", ()))
            yield name, f"The sheet {name}", sheet_schema.since, place_of(found.sheet), is_ours
            continue
        for column in (column for column in newer if column.key in found.columns):
            source, place = found.roles[column.key][0], found.columns[column.key].place
            if context.options.text(sheet_schema.column_setting(column)):
                continue
            is_read = [
                row.place(column.key) not in found.faulty
                for row in found.rows
                if row.cell(column.key) is not None
            ]
            is_ours = (
                bool(is_read)
                and sum(is_read) > len(is_read) / 2
                and bool(Vocabulary([column]).match(source.header))
            )
            yield (
                f"{name}!{source.header}",
                f"The column {source.header}",
                column.since,
                place,
                is_ours,
            )


def _looks_like_ours(table: Table, context: Context, prices_all: bool) -> bool:
    """Whether a row can be read, and is about one of the workbook's products or lines."""
    first = table.schema.columns[0]
    names = [row[first.key] for row in table.rows if row.ok and len(row.values) > 1]
    if table.schema == schema.SHIFTS:
        return any(map(Calendar(names, None, range(0)).has_days, names))
    is_free = table.schema == schema.CHANGEOVERS or (prices_all and first.key == "product")
    return any(is_free or context.names(first).find(name) for name in names)
