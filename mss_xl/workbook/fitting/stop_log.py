"""Reads a log with one row for each stop, by the roles of its columns."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache

from mss_xl.analysis.fitting.history import History
from mss_xl.analysis.fitting.stops import Stop, history_of, merged
from mss_xl.analysis.wording import counted
from mss_xl.model.findings import Finding, InputError, Place
from mss_xl.workbook.cells import Value
from mss_xl.workbook.fitting.stop_doubts import (
    ALL_STOPS,
    hours_unknown,
    misspelt_machines,
    namesakes,
    unsorted_reasons,
)
from mss_xl.workbook.fitting.stop_roles import (
    Columns,
    StopRoles,
    moment_of,
    time_unit_of,
    worded_seconds,
)
from mss_xl.workbook.reading import dates
from mss_xl.workbook.reading.columns import header_scale
from mss_xl.workbook.reading.headers import split_unit
from mss_xl.workbook.reading.labels import EXCEL_EPOCH
from mss_xl.workbook.reading.log import Log, once
from mss_xl.workbook.reading.names import Names, listed, name_key, text_of
from mss_xl.workbook.reading.numbers import is_dash
from mss_xl.workbook.reading.sheets import is_blank, place_of
from mss_xl.workbook.reading.table.filters import Selection, conditions_in, select
from mss_xl.workbook.reading.table.listing import titles
from mss_xl.workbook.reading.table.records import records_of
from mss_xl.workbook.reading.units import SECONDS
from mss_xl.workbook.reading.values import ValueReader
from mss_xl.workbook.schema import Field, Range
from mss_xl.workbook.schema.exports import HOURS_IN_WEEK, STOP_LOG, ExportSettings

ONLY_MACHINE = "Machine"
_MOST_FAULTY = 0.02
"""Up to this share of rows that can't be read is left out with a warning, as any long log has."""
_LONGEST_NIGHT = timedelta(hours=16)
"""An end before its start is on the next day, unless swapped times are more likely."""
_LENGTH = Field("duration", "Duration", "")
_LOAD = replace(STOP_LOG["load"], range=Range())


class StopLogReader:
    """Reads a log of stops into each machine's history.

    `machines` are those of the Machines sheet.
    """

    def __init__(
        self, roles: StopRoles, options: ExportSettings, machines: Names, time_unit: str, log: Log
    ) -> None:
        self._options, self._machines, self._time_unit, self._log = (
            options,
            machines,
            time_unit,
            log,
        )
        whole = roles.export
        name = (roles.machine or roles.start)[0]
        export = records_of(whole, name, roles.start[-1:], roles.duration, machines, log)
        self._roles = roles.within(export)
        self._export, self._faults = export, Log(list(export.long_lines()), log.warnings)
        self._unit = roles.duration_unit or self._shown_unit()
        self._hours = options.hours_per_week or HOURS_IN_WEEK
        self._day_first = self._date_order()

    def read(self) -> tuple[dict[str, History], dict[str, Place], str]:
        """The history and the first cell of each machine, and the reading."""
        export, log = self._export, self._log
        chosen = self._options.failure_filter
        is_all = name_key(chosen) == name_key(ALL_STOPS)
        conditions = [] if is_all else conditions_in(self._options, "failure_filter")
        selection = select(export, conditions, self._day_first, log)
        log.errors += () if chosen else unsorted_reasons(self._roles)
        log.errors += () if self._options.machine_column else namesakes(self._roles)
        by_machine, places = self._stops(selection.is_kept)
        log.errors += misspelt_machines(places, self._machines)
        stops = {name: merged(each) for name, each in by_machine.items()}
        share = self._hours / HOURS_IN_WEEK
        found = {name: history_of(each, share) for name, each in stops.items()}
        histories = {name: history for name, history in found.items() if history}
        if single := [name for name in found if name not in histories]:
            (log.warn if histories else log.error)(
                f"There is no run time between stops for {listed(single)}, so nothing is fitted.",
                "It takes two stops of a machine, and better fifty.",
                places[single[0]],
            )
        joined = sum(map(len, by_machine.values())) - sum(map(len, stops.values()))
        return histories, places, self._reading(selection, joined, histories)

    def _shown_unit(self) -> str:
        """The unit of time in the durations' number format, as in 45 min."""
        export, columns = self._export, self._roles.duration if self._export.sheet.units else []
        cells = (export.position(column, i) for column in columns for i in range(len(export.rows)))
        units = {time_unit_of(shown) for at in cells if (shown := export.sheet.units.get(at))}
        return units.pop() if len(units) == 1 else ""

    def _date_order(self) -> bool:
        if (told := self._export.day_first(self._options)) is not None:
            return told
        for column in (*self._roles.start[:1], *self._roles.end[:1]):
            if value := next(filter(dates.is_ambiguous, column.distinct), None):
                place = self._export.place(column, column.values.index(value))
                raise dates.order_refusal(value, place)
        return True

    def _stops(self, is_failure: list[bool]) -> tuple[dict[str, list[Stop]], dict[str, Place]]:
        export, roles, scale = self._export, self._roles, SECONDS[self._time_unit]
        names, starts = self._names(), self._moments(roles.start, "start")
        ends, loads = self._ends(starts), self._loads()
        has_times = any(start and start.time() != datetime.min.time() for start in starts)
        origin = min(filter(None, starts), default=EXCEL_EPOCH)
        stops: dict[str, list[Stop]] = {}
        places: dict[str, Place] = {}
        busy_until: dict[tuple[str, datetime], datetime] = {}
        unfinished, taken, begun = [], 0, set(zip(names, starts, strict=True))
        for index, (name, start, end) in enumerate(zip(names, starts, ends, strict=True)):
            if not name or not start or (end and end < start):
                continue
            if end is None:
                unfinished.append(index)
            elif not has_times and not roles.end:
                day, start = start, busy_until.get((name, start), start)
                end += start - day
                busy_until[name, day] = end + timedelta(seconds=1)
            elif (name, boundary := _boundary_after(end)) in begun and boundary:
                end = boundary
            times = ((moment - origin).total_seconds() / scale for moment in (start, end or start))
            stop = Stop(next(times), next(times), is_failure[index], loads[index], end is not None)
            stops.setdefault(name, []).append(stop)
            taken += 1
            if name not in places:
                places[name] = export.place((roles.machine or roles.start)[0], index)
        self._report(len(names) - taken, unfinished, has_times)
        if not self._options.hours_per_week:
            place = export.place(roles.start[0])
            self._log.errors += hours_unknown(list(filter(None, starts)), place)
        return stops, places

    def _report(self, faulty: int, unfinished: list[int], has_times: bool) -> None:
        export, roles, faults = self._export, self._roles, once(self._faults.errors)
        if not export.rows:
            remedy = "Enter one row for each stop."
            raise InputError([Finding("The stop log is empty.", remedy, place_of(export.sheet))])
        if faults and max(faulty, len(self._faults.errors)) > _MOST_FAULTY * len(export.rows):
            raise InputError(faults)
        self._log.warnings += [replace(f, message=f"{f.message} It was left out.") for f in faults]
        if unfinished and not self._log.errors:
            self._log.warn(
                f"{counted(len(unfinished), 'stop')} without an end counted as a stop of no "
                "length, and not towards the repair rate.",
                "Enter the end, if it is known.",
                export.place((roles.end or roles.duration)[-1], unfinished[0]),
            )
        if not has_times and roles.end:
            self._log.error(
                "The starts and ends have no time of day, so the stops' lengths are not known.",
                "If other columns have the times, set Stop start column and Stop end column, as in "
                "Date + Time. If one has the lengths, set Stop duration column.",
                export.place(roles.start[0]),
            )

    def _names(self) -> list[str]:
        """The machines' names, spelled as on Machines, or else as in their first row."""
        export, known = self._export, self._machines
        if not self._roles.machine:
            only = list(known)
            return [only[0] if len(only) == 1 else ONLY_MACHINE] * len(export.rows)
        first, *others = self._roles.machine
        typed = export.read(first, STOP_LOG["machine"], self._faults)
        for column in others:
            pairs = zip(typed, column.values, strict=True)
            typed = [name and f"{name} {text_of(part or '')}".strip() for name, part in pairs]
        spellings: dict[str, str] = {}
        names = {
            name: name and (known.find(name) or spellings.setdefault(name_key(name), name))
            for name in dict.fromkeys(typed)
        }
        return [names[name] for name in typed]

    def _moments(self, columns: Columns, role: str) -> list[datetime | None]:
        read = cache(lambda cells: moment_of(cells, self._day_first))
        rows = list(zip(*(column.values for column in columns), strict=True))
        moments = list(map(read, rows))
        for index in (index for index, moment in enumerate(moments) if moment is None):
            if role == "start" or not (is_blank(rows[index][-1]) or _means_none(rows[index][-1])):
                shown = " ".join(text_of(value) for value in rows[index] if value is not None)
                self._faults.error(
                    f"The {role} is " + (f"'{shown}', not a date and time." if shown else "empty."),
                    "Enter the date and time, as in 2027-01-04 14:30.",
                    self._export.place(columns[-1], index),
                )
        return moments

    def _ends(self, starts: list[datetime | None]) -> list[datetime | None]:
        roles = self._roles
        columns, ends = roles.end, [None] * len(starts)  # type: Columns, list[datetime | None]
        if len(columns) == 1 and not columns[0].holds(dates.is_date):
            columns = [roles.start[0], *columns]
        if columns:
            ends = self._moments(columns, "end")
        is_same_day = len(columns) > 1 and columns[0] is roles.start[0]
        lengths = self._lengths(ends) if roles.duration else [None] * len(starts)
        disputes = Log()
        for index, (start, end, seconds) in enumerate(zip(starts, ends, lengths, strict=True)):
            length = None if seconds is None or math.isnan(seconds) else _lasting(seconds)
            if start and not end and length is not None:
                ends[index] = start + length
            if not start or not end:
                continue
            is_overnight = is_same_day and end < start
            ends[index] = end = end + timedelta(is_overnight)
            span = f"from {text_of(start)} to {text_of(end)}"
            if length is not None and abs(end - start - length) > self._slack(length):
                disputes.error(
                    f"The stop lasts {span}, but '{roles.duration[0].header}' says "
                    f"{text_of(roles.duration[0].values[index] or 0.0)}.",
                    f"Correct the row. Or say which to trust: set Stop end column to "
                    f"{titles(roles.end)}, or Stop duration column to {titles(roles.duration)}.",
                    self._export.place(columns[-1], index),
                )
            elif end < start or (is_overnight and not length and end - start > _LONGEST_NIGHT):
                ends[index] = start - timedelta(1)
                self._faults.error(
                    f"The stop ends at {text_of(end - timedelta(is_overnight))}, before it starts "
                    f"at {text_of(start)}.",
                    "Correct one of the two.",
                    self._export.place(columns[-1], index),
                )
        self._log.errors += once(disputes.errors)
        return ends

    def _slack(self, length: timedelta) -> timedelta:
        """How far rounding may set a duration apart from the time between start and end."""
        rounding = timedelta(seconds=min(SECONDS.get(self._unit, 0) / 10, 3600))
        return max(timedelta(minutes=2), rounding, length / 50)

    def _lengths(self, ends: Sequence[datetime | None]) -> list[float | None]:
        """The stops' lengths in seconds. A time such as 1:30 is in hours and minutes."""
        export, unit, column = self._export, self._unit, self._roles.duration[0]
        reader = ValueReader(
            replace(export.sheet, units={}), self._faults, peers=lambda: column.distinct
        )
        lengths: dict[Value | None, float | None] = {None: None}
        unitless = set()
        for index, value in enumerate(column.values):
            if value in lengths or value is None:
                continue
            if isinstance(value, datetime) and value.year <= 1900:
                lengths[value] = (value - EXCEL_EPOCH).total_seconds()
            elif isinstance(value, str) and (seconds := worded_seconds(value)) is not None:
                is_short = unit == "minutes" and value.count(":") == 1 and "mm:ss" in column.header
                lengths[value] = seconds / 60 if is_short else seconds
            elif is_blank(value) or _means_none(value):
                lengths[value] = None
            elif unit:
                number = reader.read(_LENGTH, (export.rows[index], column.index))
                lengths[value] = number * SECONDS[unit]
            else:
                lengths[value] = None
                unitless.add(value)
        if any(
            not end and value in unitless for end, value in zip(ends, column.values, strict=True)
        ):
            self._log.error(
                f"'{column.header}' doesn't say its unit.",
                f"Put it in the header, as in {column.header} (min) or {column.header} (hours). Or "
                "enter that in the setting Stop duration column.",
                export.place(column),
            )
        return [lengths[value] for value in column.values]

    def _loads(self) -> Sequence[float]:
        export = self._export
        if not (column := next(iter(self._roles.load), None)):
            return [math.nan] * len(export.rows)
        unit, place = split_unit(column.header)[1], export.place(column)
        is_rate = "/" in unit or "per " in unit
        scale = header_scale(_LOAD, unit * is_rate, self._time_unit, self._log, place)
        loads = export.read(column, replace(_LOAD, time_power=0), self._faults, is_needed=False)
        return [scale * load if load else math.nan for load in loads]

    def _reading(self, selection: Selection, joined: int, histories: dict[str, History]) -> str:
        roles, export, hours = self._roles, self._export, self._hours
        columns = {"machine": roles.machine, "start": roles.start, "end": roles.end}
        parts = [f"{role} from {titles(found)}" for role, found in columns.items() if found]
        if roles.duration:
            unit = f" in {self._unit}" if self._unit else ""
            parts.append(f"duration from {titles(roles.duration)}{unit}")
        parts.append(f"load from {titles(roles.load)}" if roles.load else "no load")
        said = ", ".join(parts)
        chosen = f"{sum(selection.is_kept):,} are failures by {'; '.join(selection.left_out)}."
        failures = sum(history.failure_count for history in histories.values())
        sentences = [
            f"Stop log: {counted(len(export.rows), 'row')} of {export.source}.",
            f"{said[0].upper()}{said[1:]}.",
            chosen if selection.columns else "Every stop is a failure.",
            f"{counted(joined, 'stop')} joined with one that overlaps." if joined else "",
            f"Run time is the time between stops, at {hours:g} scheduled hours per week.",
            f"{counted(len(histories), 'machine')}, {counted(failures, 'failure')} after the first "
            "stop of each.",
        ]
        return " ".join(filter(None, sentences))


def _lasting(seconds: float) -> timedelta:
    return timedelta(seconds=min(seconds, 1e10))


def _boundary_after(end: datetime) -> datetime | None:
    """The moment at which the next part of a split stop would begin.

    A log that splits a stop at midnight, or between shifts, ends the first part at 23:59.
    """
    if end.minute % 15 != 14 or end.second not in (0, 59):
        return None
    return end.replace(second=0, microsecond=0) + timedelta(minutes=1)


def _means_none(value: Value | None) -> bool:
    """Whether a value is how a database or a script writes an empty cell."""
    return value is not None and (is_dash(value) or name_key(value) in ("null", "nan", "nat", "na"))
