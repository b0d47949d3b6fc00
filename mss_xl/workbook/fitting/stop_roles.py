"""Gives the columns of a stop log their roles: machine, start, end, duration, load, or none."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import islice

from mss_xl.model.findings import Finding, InputError
from mss_xl.workbook.cells import Sheet, Value
from mss_xl.workbook.reading import dates, words
from mss_xl.workbook.reading.headers import Vocabulary, split_unit
from mss_xl.workbook.reading.log import Log
from mss_xl.workbook.reading.names import Names
from mss_xl.workbook.reading.numbers import clock_seconds
from mss_xl.workbook.reading.sheets import place_of
from mss_xl.workbook.reading.table.finding import find_table
from mss_xl.workbook.reading.table.listing import (
    Context,
    ListColumn,
    Listing,
    follows,
    naming,
    preferring,
    quoted,
    titles,
)
from mss_xl.workbook.reading.units import SECONDS
from mss_xl.workbook.schema.exports import STOP_COLUMN_SETTINGS, STOP_LOG, ExportSettings

Columns = list[ListColumn]

_VOCABULARY = Vocabulary(STOP_LOG.columns)
_ROWS_COMPARED = 200


@dataclass
class StopRoles:
    """Which columns of a stop log have which role.

    A moment is one column, or a date and a time. The other roles have one column or none.
    """

    export: Listing
    machine: Columns
    start: Columns
    end: Columns
    duration: Columns
    load: Columns
    duration_unit: str = ""

    @property
    def used(self) -> Columns:
        return [*self.machine, *self.start, *self.end, *self.duration, *self.load]

    def within(self, export: Listing) -> "StopRoles":
        """The same roles, in an export that has some of the rows."""
        parts = (self.machine, self.start, self.end, self.duration, self.load)
        machine, start, end, duration, load = map(export.same, parts)
        return StopRoles(export, machine, start, end, duration, load, self.duration_unit)


def stop_table(sheet: Sheet, options: ExportSettings) -> Listing | None:
    """The table under the header row, if the sheet has one."""
    chosen = (getattr(options, setting.key) for setting in STOP_COLUMN_SETTINGS)
    return find_table(sheet, STOP_LOG, Context(options), chosen)


def find_roles(export: Listing, options: ExportSettings, machines: Names, log: Log) -> StopRoles:
    """Find the role of each column of a stop log.

    Raises InputError where no column fits a role that is needed, or two do.
    """
    start, end, load, machine = (
        export.chosen(options, f"{role}_column") for role in ("start", "end", "load", "machine")
    )
    duration, unit = _chosen_duration(export, options)
    free = [c for c in export.columns if c.sample and c not in (*start, *end, *duration, *load)]
    free = [column for column in free if column not in machine]
    lengths = [column for column in free if _is_duration(column)]
    moments = _moments([column for column in free if column not in lengths], start)
    start = start or _start(export, moments, end)
    later = [moment for moment in moments if moment[-1] not in start]
    if not (end or duration):
        end = _end(export, start, later, bool(lengths))
    free = [column for column in free if column not in (*start, *end)]
    if not duration:
        lengths = preferring(lengths, _is_headed("duration"), _has(words.DURATION))
        if not end:
            lengths = lengths or [c for c in free if _may_be_duration(c, machines)]
            duration = [export.only(lengths, "ends or durations of the stops", "duration_column")]
        elif len(lengths) == 1 and not options.end_column:
            duration = lengths
        unit = time_unit_of(duration[0].header) if duration else ""
    free = [column for column in free if column not in duration]
    loads = preferring(
        [c for c in free if c.is_numeric and c.header in words.LOAD], _is_headed("load")
    )
    load = load or ([export.only(loads, "loads", "load_column")] if loads else [])
    machine = machine or _machine(export, [c for c in free if c not in load], machines, log)
    return StopRoles(export, machine, start, end, duration, load, unit)


def time_unit_of(header: str) -> str:
    return next((unit for unit, names in words.TIME_UNITS.items() if header in names), "")


def worded_seconds(text: str) -> float | None:
    """The seconds in a duration such as 1:30, 45 min or 1h 30m."""
    if (seconds := clock_seconds(text)) is not None:
        return seconds
    total = 0.0
    terms = re.findall(r"(\d+(?:[.,]\d{1,2})?) *([^\W\d_]+)", text)
    for digits, word in terms:
        if not (unit := "minutes" if word == "m" else time_unit_of(word)):
            return None
        total += float(digits.replace(",", ".")) * SECONDS[unit]
    return total if terms and len(terms) == len(re.findall(r"[\d.,]*\d", text)) else None


def moment_of(cells: Sequence[Value | None], day_first: bool) -> datetime | None:
    """The moment in a date with its time, or a date and a time, less any zone's offset."""
    day, time = dates.day_of(cells[0], day_first), dates.time_of_day(cells[-1])
    if day is None or (time is None and len(cells) > 1):
        return None
    return day + (time or timedelta()) - dates.zone_offset(cells[-1])


def _chosen_duration(export: Listing, options: ExportSettings) -> tuple[Columns, str]:
    """The column that Stop duration column names.

    The setting may add a unit that the header lacks, as in Downtime (min).
    """
    text = options.duration_column
    if text and not export.find(text):
        options = replace(options, duration_column=split_unit(text)[0])
    return export.chosen(options, "duration_column")[:1], time_unit_of(text)


def _moments(columns: Columns, start: Columns) -> list[Columns]:
    """The columns, or pairs of columns, that hold a moment.

    A time goes with the nearest date before it, which may be that of the start.
    """
    dated = [c for c in columns if c.has_dates or (_is_worded_moment(c) and c.holds(dates.is_date))]
    clocks = [column for column in columns if column not in dated and _is_clock(column)]
    days = [column for column in dated if column.share(dates.time_of_day) < 0.3]
    moments = [[column] for column in dated if column not in days]
    for clock in clocks:
        if partners := days or dated or start[:1]:
            earlier = [column for column in partners if column.index < clock.index]
            alike = preferring(earlier[::-1] + partners, lambda c: _side(c) == _side(clock) != "")  # noqa: B023
            if alike[0] in days or _side(clock) != "start":
                moments.append([alike[0], clock])
    paired = {moment[0] for moment in moments}
    alone = [[c] for c in days if c not in paired and (not moments or _side(c))]
    return sorted(moments + alone, key=lambda moment: moment[-1].index)


def _start(export: Listing, moments: list[Columns], end: Columns) -> Columns:
    moments = [moment for moment in moments if moment[-1] not in end]
    found = [m for m in moments if _is_headed("start")(m[-1])] or _on_side(moments, "start")
    found = found or [m for m in moments if m not in _on_side(moments, "end")] or moments
    if len(found) == len(moments) == 2:
        first, second = found
        if first[0] is second[0] or _share_later(first, second) > 0.9:
            return first
        if _share_later(second, first) > 0.9:
            return second
    return _only(export, found, "starts of the stops", "start_column")


def _end(export: Listing, start: Columns, later: list[Columns], has_duration: bool) -> Columns:
    """The columns that hold a stop's end, if any.

    Under a header that says nothing, a time that is seldom after the start is a duration.
    """
    found = [m for m in later if _is_headed("end")(m[-1])] or _on_side(later, "end")
    if not found and not has_duration:
        found = [moment for moment in later if _share_later(start, moment) > 0.7]
    return _only(export, found, "ends of the stops", "end_column") if found else []


def _machine(export: Listing, free: Columns, machines: Names, log: Log) -> Columns:
    """The columns that name the machine. A log without such a column is that of one machine."""
    free = [c for c in free if not c.has_dates and not _is_clock(c) and not _is_duration(c)]
    worded = [c for c in free if c.header in words.MACHINE and c.header not in words.REASON]
    texts = [column for column in free if column.is_text]
    found = (
        naming(worded, machines)
        or naming(texts, machines)
        or worded
        or [c for c in free if c.header in words.LINE and c.header not in words.REASON]
    )
    if not found:
        others = (words.REASON, words.NOTE, words.KIND, words.DESCRIPTION, words.PERIOD)
        found = [c for c in texts if not any(c.header in each for each in others)]
        if len(found) < 2:
            taken = f"from {quoted(found, '')}" if found else "to be one and the same"
            log.warn(
                f"No header says which column holds the machines, so they were taken {taken}.",
                "If that is wrong, enter the header in the setting Stop machine column.",
                export.place(found[0]) if found else place_of(export.sheet),
            )
            return found
    found = preferring(
        found,
        _is_headed("machine"),
        lambda c: c.header not in words.KIND and c.header not in words.FAMILY,
    )
    if all(follows(found[0], c.values) and follows(c, found[0].values) for c in found[1:]):
        found = found[:1]
    return [export.only(found, "machines", "machine_column")]


def _only(export: Listing, moments: list[Columns], what: str, key: str) -> Columns:
    if len(moments) > 1:
        names = " and ".join(f"'{titles(moment)}'" for moment in moments)
        remedy = f"Enter the one to use in the setting {ExportSettings.header(key)}."
        place = export.place(moments[0][0])
        raise InputError([Finding(f"{names} could each hold the {what}.", remedy, place)])
    return moments[0] if moments else [export.only([], what, key)]


def _share_later(first: Columns, second: Columns) -> float:
    """The share of rows in which the second moment is not before the first."""
    rows = list(islice(zip(*(c.values for c in (*first, *second)), strict=True), _ROWS_COMPARED))
    shares = [0.0]
    for order in True, False:
        pairs = [
            (moment_of(r[: len(first)], order), moment_of(r[len(first) :], order)) for r in rows
        ]
        if later := [a <= b for a, b in pairs if a and b]:
            shares.append(sum(later) / len(later))
    return max(shares)


def _side(column: ListColumn) -> str:
    """Whether a header speaks of a start or of an end.

    Of 'Downtime end' and 'Start-up', the word for the end decides.
    """
    return "end" if column.header in words.END else "start" * (column.header in words.START)


def _on_side(moments: list[Columns], side: str) -> list[Columns]:
    return [moment for moment in moments if (_side(moment[-1]) or _side(moment[0])) == side]


def _is_worded_moment(column: ListColumn) -> bool:
    return bool(_side(column)) or column.header in words.PERIOD


def _is_clock(column: ListColumn) -> bool:
    def is_time(value: Value) -> bool:
        is_plain = isinstance(value, float) and not _side(column)
        return not is_plain and not dates.is_date(value) and dates.time_of_day(value) is not None

    return column.holds(is_time)


def _is_duration(column: ListColumn) -> bool:
    """Whether a column holds durations. 'Hour' over times of day, or 'Downtime start', doesn't."""
    if column.has_dates or not _has_lengths(column):
        return False
    if column.header in words.DURATION:
        return not (_is_clock(column) and _side(column))
    others = (words.LOAD, words.RUNNING, words.MONEY, words.QUANTITY)
    is_other = any(column.header in each for each in others) or _is_clock(column)
    return bool(time_unit_of(column.header)) and not is_other


def _may_be_duration(column: ListColumn, machines: Names) -> bool:
    others = [words.LOAD, words.RUNNING, words.MONEY, words.QUANTITY, words.IDENTIFIER]
    others += [words.MACHINE, words.LINE, words.REASON, words.KIND, words.YEAR, words.WEEK]
    is_other = any(column.header in each for each in others) or column.holds(machines.find)
    return _has_lengths(column) and not (is_other or column.has_dates)


def _has_lengths(column: ListColumn) -> bool:
    def is_worded(value: Value) -> bool:
        return isinstance(value, str) and worded_seconds(value) is not None

    return column.is_numeric or _is_clock(column) or column.holds(is_worded)


def _is_headed(key: str) -> Callable[[ListColumn], bool]:
    return lambda c: bool((match := _VOCABULARY.match(c.header)) and match.field.key == key)


def _has(names: words.Words) -> Callable[[ListColumn], bool]:
    return lambda column: column.header in names
