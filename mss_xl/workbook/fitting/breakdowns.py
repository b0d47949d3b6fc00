"""Finds and reads the breakdown log. It loads no scipy, so that every solve can afford it."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress

from mss_xl.analysis.fitting.history import History, unobserved_loads
from mss_xl.analysis.wording import counted
from mss_xl.model.findings import Finding, InputError, Place
from mss_xl.model.problem import Problem
from mss_xl.plant.failure import Floats
from mss_xl.workbook.cells import Cells, Sheet
from mss_xl.workbook.fitting.stop_log import StopLogReader
from mss_xl.workbook.fitting.stop_roles import find_roles, stop_table
from mss_xl.workbook.reading.headers import Vocabulary
from mss_xl.workbook.reading.limits import collector_paused
from mss_xl.workbook.reading.log import Log
from mss_xl.workbook.reading.names import Names, listed, name_key
from mss_xl.workbook.reading.settings import read_settings
from mss_xl.workbook.reading.sheets import place_of
from mss_xl.workbook.reading.table.listing import Listing
from mss_xl.workbook.reading.tables import Context, Row, find_sheet, read_table
from mss_xl.workbook.schema import BREAKDOWNS
from mss_xl.workbook.schema.exports import STOP_LOG, ExportSettings

SIMULATED = "This log is the template's example: it is simulated, not measured."
_REMEDY = "one row per stretch of running, with Machine, Run time, Failures and any Load."
_OR_STOPS = "Or list each stop, with Machine, Start and End, on a sheet named Stop log."


def find_log(cells: Cells, log: Log | None = None) -> Sheet | None:
    """The sheet that holds the log: Stop log once it has rows, or else Breakdowns."""
    stops, runs = (find_sheet(cells, schema.name) for schema in (STOP_LOG, BREAKDOWNS))
    is_stops = stops and (not runs or _has_rows(stops))
    return find_sheet(cells, (STOP_LOG if is_stops else BREAKDOWNS).name, log)


def users_logs(cells: Cells, options: ExportSettings) -> list[Sheet]:
    """The sheets that hold a log of the user's. One of another name is known by its headers."""
    usual = (find_sheet(cells, schema.name) for schema in (STOP_LOG, BREAKDOWNS))
    others = (sheet for sheet in cells.values() if sheet.top and not options.ignores(sheet.name))
    return [
        *(sheet for sheet in usual if sheet and _is_users_log(sheet)),
        *(sheet for sheet in others if _looks_like_a_log(Sheet(sheet.name, sheet.top))),
    ]


def _looks_like_a_log(sheet: Sheet) -> bool:
    if not (table := stop_table(sheet, ExportSettings())) or not is_stop_log(table):
        return False
    try:
        roles = find_roles(table, ExportSettings(), Names(()), doubts := Log())
    except InputError:
        return False
    return bool(roles.machine) and not doubts.warnings


def _is_users_log(sheet: Sheet) -> bool:
    """Whether it has rows besides those of a template's example."""
    if not _says_simulated(sheet):
        return _has_rows(sheet)
    histories, _ = _read_runs(sheet, Names(()), "hours", Log())
    return _has_rows(sheet) and (
        not histories or bool(histories.keys() - _examples(sheet, histories))
    )


def _has_rows(sheet: Sheet) -> bool:
    return bool((table := stop_table(sheet, ExportSettings())) and table.rows)


def _says_simulated(sheet: Sheet) -> bool:
    return "is simulated" in str(sheet.values.get((3, 1)))


def _examples(sheet: Sheet, histories: Mapping[str, History]) -> set[str]:
    """The machines whose rows are still those of a template's simulated log."""
    shares = {name: h.run_times / h.run_times.min() for name, h in histories.items()}
    found = {name for name, share in shares.items() if sorted(share.round(6)) == [1, 2, 3]}
    return found if _says_simulated(sheet) else set()


def is_stop_log(table: Listing) -> bool:
    """Whether a log has a row for each stop, and not for each stretch of running."""
    matches = (Vocabulary(BREAKDOWNS.columns).match(column.header) for column in table.columns)
    keys = {match.field.key for match in matches if match} & {"run_time", "failures"}
    return not keys or (len(keys) == 1 and any(column.has_dates for column in table.columns))


@collector_paused()
def read_histories(
    sheet: Sheet | None, machines: Iterable[str], time_unit: str, options: ExportSettings, log: Log
) -> tuple[dict[str, History], str]:
    """Each machine's history, by its name as in `machines`; and how the log was read."""
    if sheet is None:
        remedy = f"Add it, with {_REMEDY} {_OR_STOPS}"
        log.error("There is no sheet 'Breakdowns'.", remedy, Place(BREAKDOWNS.name))
        return {}, ""
    known, table = Names(machines), stop_table(sheet, options)
    if table and not table.rows:
        log.error("The breakdown log is empty.", f"Enter {_REMEDY} {_OR_STOPS}", place_of(sheet))
        return {}, ""
    if table and is_stop_log(table):
        roles = find_roles(table, options, known, log)
        histories, places, reading = StopLogReader(roles, options, known, time_unit, log).read()
    else:
        histories, places = _read_runs(sheet, known, time_unit, log)
        examples = _examples(sheet, histories)
        is_example = (
            bool(examples) and examples == set(histories) and all(map(known.find, examples))
        )
        if examples and not is_example:
            histories = {name: h for name, h in histories.items() if name not in examples}
            (log.warn if histories else log.error)(
                f"The rows for {listed(sorted(examples))} are the template's simulated example, "
                "so nothing is fitted to them.",
                f"Replace them with your own log: {_REMEDY} {_OR_STOPS}",
                places[min(examples)],
            )
        rows = counted(sum(len(history.loads) for history in histories.values()), "row")
        has_loads = any(history.has_loads for history in histories.values())
        load = " at one load" if has_loads else ", with no Load"
        reading = f"Breakdowns: {rows}, each a stretch of running{load}, in {time_unit}."
        reading += f" {SIMULATED}" * is_example
        if options.failure_filter or options.hours_per_week:
            reading += " Failure filter and Scheduled hours per week apply to a stop log only."
    strangers = [name for name in histories if list(known) and not known.find(name)]
    for name in strangers:
        log.warn(f"'{name}' is not on the Machines sheet.", known.hint(name), places[name])
    return histories, reading


def _read_runs(
    sheet: Sheet, known: Names, time_unit: str, log: Log
) -> tuple[dict[str, History], dict[str, Place]]:
    errors_before = len(log.errors)
    rows = read_table(sheet, BREAKDOWNS, log, Context(time_unit=time_unit)).rows
    if not rows and len(log.errors) == errors_before:
        log.error("The breakdown log is empty.", f"Enter {_REMEDY} {_OR_STOPS}", place_of(sheet))
    groups: dict[str, list[Row]] = {}
    for row in (row for row in rows if row.ok):
        name = known.find(row["machine"]) or row["machine"]
        groups.setdefault(name_key(name), []).append(row)
        if row["repair_time"] and not row["failures"]:
            message = f"There is a Repair time but no failure for {name}, so it was left out."
            log.warn(message, "Put it in the row of its failure.", row.place("repair_time"))
    histories, places = {}, {}
    for group in groups.values():
        name = known.find(group[0]["machine"]) or group[0]["machine"]
        places[name] = group[0].place("machine")
        if 0 < len(lacking := [row for row in group if not row["load"]]) < len(group):
            remedy = "Enter the load that it ran at, or leave Load empty in all of its rows."
            log.error(
                f"Load is empty, but other rows of {name} have one.",
                remedy,
                lacking[0].place("load"),
            )
        # A repair takes some time, so a 0 or a dash there means that it wasn't noted.
        histories[name] = History.of(
            (
                row["load"] or math.nan,
                row["run_time"],
                row["failures"],
                row["repair_time"] or math.nan,
            )
            for row in group
        )
    return histories, places


def unobserved_load_warnings(
    cells: Cells, problem: Problem, loads: Iterable[Floats]
) -> list[Finding]:
    """A warning for each machine whose planned loads lie outside those in the log.

    `loads` has a row for each machine. A missing or faulty log raises nothing here.
    """
    names, histories = [machine.name for machine in problem.machines], dict[str, History]()
    if sheet := find_log(cells):
        with suppress(InputError):
            options = read_settings(cells, Log()).export
            histories = read_histories(sheet, names, problem.settings.time_unit, options, Log())[0]
    return list(unobserved_loads(histories, problem, loads))
