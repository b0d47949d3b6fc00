"""From a workbook's cells to a validated problem."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from mss_xl.analysis.replanning.rolling import rolled
from mss_xl.model.findings import Finding, InputError
from mss_xl.model.problem import Period, Problem
from mss_xl.model.validation import validate
from mss_xl.model.validation.cautions import find_doubts
from mss_xl.model.validation.errors import find_errors
from mss_xl.plant.plant import POOLED_LINE
from mss_xl.workbook import schema
from mss_xl.workbook.cells import Cells, Sheet
from mss_xl.workbook.reading.catalogue import Catalogue, names_in
from mss_xl.workbook.reading.demand import Demand, read_demand
from mss_xl.workbook.reading.example import unmarked_figures, without_marks
from mss_xl.workbook.reading.factory import FactoryReader
from mss_xl.workbook.reading.limits import collector_paused
from mss_xl.workbook.reading.log import Log, shortened
from mss_xl.workbook.reading.machines import read_machines
from mss_xl.workbook.reading.moments import with_moments
from mss_xl.workbook.reading.names import Names, text_of
from mss_xl.workbook.reading.other_sheets import misnamed_sheets, missing_sheets
from mss_xl.workbook.reading.products import ProductReader
from mss_xl.workbook.reading.references import (
    count_lead_times,
    note_places,
    read_entries,
    report_twice,
    rows_with_periods,
)
from mss_xl.workbook.reading.released import lots_within, released_rows, released_table
from mss_xl.workbook.reading.scheduling import ScheduleReader
from mss_xl.workbook.reading.settings import read_settings
from mss_xl.workbook.reading.sheets import StoredDemand, find_sheet
from mss_xl.workbook.reading.summary import TableReading, reading_of
from mss_xl.workbook.reading.table.titles import title_refusals
from mss_xl.workbook.reading.table.unread import unread_columns
from mss_xl.workbook.reading.tables import Context, Row, Table, read_table
from mss_xl.workbook.reading.timeline import Timeline
from mss_xl.workbook.reading.units import SECONDS, time_unit_in
from mss_xl.workbook.reading.version import check_format
from mss_xl.workbook.reading.working_time import missing_figures

_WITH_FIGURES = ("Machines", "Routes", "Products", "Lines", "Periods", "Shifts")


class Input(NamedTuple):
    """A problem, and how each sheet that has a table was read. Settings are in its `places`."""

    problem: Problem
    readings: list[TableReading]


def read_problem(cells: Cells, *, overrides: Mapping[str, Any] | None = None) -> Problem:
    """Raises InputError with every error. The problem's `warnings` include those of `validate`.

    `overrides` are fields of Settings that stand in for the sheet's.
    """
    return read_input(cells, overrides=overrides).problem


@collector_paused()
def read_input(cells: Cells, *, overrides: Mapping[str, Any] | None = None) -> Input:
    return _WorkbookReader(cells, overrides or {}).read()


class _WorkbookReader:
    """Reads the sheets in an order in which each knows the names of those before it."""

    def __init__(self, cells: Cells, overrides: Mapping[str, Any]) -> None:
        self._cells, self._log, self._tables = cells, Log(), dict[str, Table]()
        own = check_format(cells, self._log)
        settings, self._places, options, stated = read_settings(cells, self._log, own)
        self._settings, self._stated = replace(settings, **overrides), {*stated, *overrides}
        self._typed = stated
        self._places = {key: at for key, at in self._places.items() if key[0] not in overrides}
        self._known: dict[str, Names] = {}
        self._context = Context(options, self._known, settings.time_unit, settings.whole_units)
        own_figures = {key: value for key, value in stated.items() if key not in overrides}
        self._log.errors += unmarked_figures(cells, own_figures, self._places)
        self._log.errors += missing_sheets(cells)

    def read(self) -> Input:
        log, warnings = self._log, list[Finding]()
        released = released_table(self._cells, self._context.options, log)
        problem, demand, catalogue = self._problem(released)
        tables, timeline = self._tables, demand.timeline
        given = {key for table in tables.values() for key in table.columns if table.is_filled(key)}
        is_partial = bool(log.errors)
        options, every = self._context.options, [*tables.values(), released]
        unread = list(unread_columns(every, catalogue.planned, options, given, timeline))
        log.errors += [*unread, *misnamed_sheets(self._cells, tables, options, given)]
        for table in tables.values():
            log.errors += title_refusals(table, self._context, timeline.cadence)
        log.errors += _units_per_period(problem, timeline, list(tables.values()))
        # A figure that stands in a column that was refused is not missing.
        is_unread = any(str(error.place).startswith(_WITH_FIGURES) for error in unread)
        is_unread |= any(str(e.place).startswith(("Settings!A", "Shifts!")) for e in log.errors)
        if not is_unread:
            log.errors += missing_figures(problem, timeline, self._stated, tables)
        log.errors += find_doubts(problem)
        if log.errors:
            whole = replace(problem, settings=replace(problem.settings, plan_from=None))
            raise InputError(shortened([*log.errors, *find_errors(whole, partial=is_partial)]))
        notes = {schema.DEMAND.name: demand.notes}
        order = sorted(tables.values(), key=lambda table: table.schema != schema.DEMAND)
        readings = [reading_of(t, notes.get(t.schema.name, ())) for t in order if t.listing]
        text = "\n".join(str(reading) for reading in readings if reading.rows)
        try:
            problem = rolled(replace(problem, reading=text))
            log.warnings += problem.warnings
            problem = replace(problem, warnings=warnings)
            warnings += shortened([*log.warnings, *validate(problem)])
        except InputError as error:
            raise InputError(shortened(list(error.findings))) from None
        return Input(problem, readings)

    def _table(self, sheet_schema: schema.SheetSchema) -> Table:
        table, context = Table(Sheet(sheet_schema.name), sheet_schema), self._context
        is_ignored = context.options.ignores(sheet_schema.name) and not sheet_schema.required
        if not is_ignored and (sheet := find_sheet(self._cells, sheet_schema.name, self._log)):
            if isinstance(sheet, StoredDemand):
                context = replace(context, options=replace(context.options, tables={}, ignore=""))
            if sheet_schema == schema.SHIFTS:
                sheet = without_marks(sheet, self._cells, self._log)
            table = read_table(sheet, sheet_schema, self._log, context)
        self._tables[sheet_schema.name] = table
        return table

    def _problem(self, released: Table) -> tuple[Problem, Demand, Catalogue]:
        log, places, known, table = self._log, self._places, self._known, self._table
        machines = read_machines(table(schema.MACHINES), self._named_machines(), places, log)
        known["machine"] = Names(machine.name for machine in machines)
        known["line"] = Names(machine.line or machine.name for machine in machines)
        catalogue = Catalogue(table(schema.COSTS), log)
        for sheet in schema.PRODUCTS, schema.ROUTES, schema.COMPONENTS, schema.OPENING_STOCK:
            known["product"] = catalogue.known
            catalogue.learn(table(sheet))
        if not self._tables["Routes"].rows:
            known["line"] = Names([POOLED_LINE])
        periods = table(schema.PERIODS)
        known["product"], known["period"] = (
            catalogue.known,
            Names(text_of(r["period"]) for r in periods.rows),
        )
        shifts = table(schema.SHIFTS)
        demand = read_demand(table(schema.DEMAND), self._context, log, has_shifts=bool(shifts.rows))
        timeline, known["period"] = demand.timeline, Names(demand.periods)
        places |= demand.places
        catalogue.learn(lots := table(schema.FIXED_LOTS))
        for sheet in schema.PRODUCTS, schema.ROUTES:
            count_lead_times(self._tables[sheet.name], timeline, log)
        coming = lots_within(released, timeline)
        products = ProductReader(demand, self._tables, catalogue, places, log, coming).read()
        factory = FactoryReader(catalogue, known["line"], timeline, places, log)
        routes = factory.routes(self._tables["Routes"])
        factory.match_routes(lots, routes)
        calendar = read_entries(
            table(schema.CALENDAR), list(known["machine"]), timeline, places, log
        )
        fixed = read_entries(lots, [product.name for product in products], timeline, places, log)
        known["product"] = catalogue.known.merged(catalogue.planned)
        receipts, receipt_days = factory.receipts(table(schema.RECEIPTS))
        families = Names(product.family for product in reversed(products) if product.family)
        products = [replace(p, family=families.find(p.family)) if p.family else p for p in products]
        rules = self._tables["Products"]
        others = [*names_in(rules), *filter(None, rules.values.get("family", ()))]
        known["product"] = Names([*known["product"], *others, "*"])
        schedule = ScheduleReader(known["line"], timeline, places, log)
        spare = Names(name for name in known["product"] if name != "*")
        day_first = self._tables["Demand"].day_first
        problem = Problem(
            machines,
            products,
            self._periods(periods, timeline),
            with_moments(self._settings, self._typed, timeline, day_first, places, log),
            routes=routes or (),
            lines=factory.lines(table(schema.LINES)) or (),
            components=factory.components(self._tables["Components"]) or (),
            changeovers=schedule.changeovers(table(schema.CHANGEOVERS), catalogue, families, spare)
            or (),
            maintenance=schedule.maintenance(table(schema.MAINTENANCE), released) or (),
            shifts=(schedule.shifts(shifts) if timeline.names else ()) or (),
            orders=demand.orders or (),
            receipts=receipts,
            receipt_days=receipt_days,
            fixed_loads=calendar["fixed_loads"],
            change_costs=calendar["change_costs"],
            fixed_lots=fixed["fixed_lots"],
            places=places,
        )
        problem = replace(problem, released=released_rows(released, problem, timeline, places, log))
        return problem, demand, catalogue

    def _named_machines(self) -> Names:
        """Whatever stands on the sheets that refer to machines and lines."""
        referring = (schema.ROUTES, schema.LINES, schema.CALENDAR, schema.MAINTENANCE)
        sheets = filter(None, (find_sheet(self._cells, each.name) for each in referring))
        return Names(map(text_of, {value for sheet in sheets for value in sheet.values.values()}))

    def _periods(self, table: Table, timeline: Timeline) -> list[Period]:
        rows, places = dict[str, Row](), self._places
        for row, name in rows_with_periods(table, timeline, self._log):
            if (first := rows.setdefault(name, row)) is not row:
                report_twice(f"The period '{name}'", first, row, "period", self._log)
            note_places(places, first, name)
            # An empty cell falls back on the setting, which is then the cell behind the value.
            for key, setting in ("length", "period_length"), ("repair_limit", "repair_limit"):
                if key not in first.values and (setting,) in places:
                    places.pop((key, name), None)
        if ("period_length",) in places:
            places["length",] = places["period_length",]
        periods = []
        for name in timeline.names:
            figures = (
                {k: v for k, v in rows[name].values.items() if k != "period"}
                if name in rows
                else {}
            )
            if span := timeline.span_of(name):
                figures |= {
                    "first_day": date.fromordinal(span[0]),
                    "last_day": date.fromordinal(span[-1]),
                }
            periods.append(Period(name, **figures))
        return periods


def _units_per_period(
    problem: Problem, timeline: Timeline, tables: Sequence[Table]
) -> Iterator[Finding]:
    """A cost "per month" is only a cost per period if the periods are months."""
    settings = problem.settings
    lengths = {p.length or settings.period_length for p in problem.periods if p.length != 0}
    seconds = {length * SECONDS[settings.time_unit] for length in lengths}
    for column in (column for table in tables for column in table.columns.values()):
        unit = time_unit_in(column.unit) if column.field.per_period and problem.periods else None
        if (
            unit
            and unit != timeline.cadence
            and (timeline.cadence or seconds != {SECONDS.get(unit)})
        ):
            yield Finding(
                f"{column.field.header} is given in '{column.unit}', but nothing says that the "
                f"periods are {unit}.",
                "Give it per period, and write 'per period' in the header.",
                column.place,
            )
