"""What a stop log leaves open, and must be settled before figures are fitted to it."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from mss_xl.model.findings import Finding, Place
from mss_xl.workbook.fitting.stop_roles import StopRoles
from mss_xl.workbook.reading import words
from mss_xl.workbook.reading.dates import time_of_day
from mss_xl.workbook.reading.names import Names, listed, near_misses, text_of
from mss_xl.workbook.reading.table.listing import ListColumn, follows, titles
from mss_xl.workbook.reading.words import Words

ALL_STOPS = "All"
"""The Failure filter that counts every stop."""

_PLANNED = Words(
    "changeover setup rüst clean reinig nettoy limpie wartung mainten mantenim manuten prevent "
    "lunch pause meeting idle cambio change przezbroj",
    "planned geplant break set-up",
)
_WHO_OR_WHAT = Words(
    "shift schicht turno équipe zmiana crew team operator opérateur operario bediener technic "
    "techniker reporter employee department abteilung weekday",
    "by user day area",
)
_OFF_HOURS = {
    "at night": (8 / 24, lambda start: not 6 <= start.hour < 22),
    "on Saturdays": (18 / 168, lambda start: start.weekday() == 5 and start.hour >= 6),
    "on Sundays": (22 / 168, lambda start: start.weekday() == 6 and start.hour < 22),
}
"""With the share of the week that each is. The night shifts of Friday and Monday don't count."""
_ENOUGH_TO_TELL, _FEW, _MOST_KINDS = 6, 12, 100


def hours_unknown(starts: Sequence[datetime], place: Place) -> Iterator[Finding]:
    """The error for a log whose working hours are not known, if they are needed.

    Only stops at night and at weekends show that the machines run round the clock.
    """
    counts = {when: sum(map(is_then, starts)) for when, (_, is_then) in _OFF_HOURS.items()}
    has_times = any(start.time() != datetime.min.time() for start in starts)
    lacking = [
        when
        for when, (share, _) in _OFF_HOURS.items()
        if (usual := share * len(starts)) >= _ENOUGH_TO_TELL and counts[when] < usual / 4
    ]
    if not counts["at night"] or not has_times:
        lacking = ["at night", *lacking]
    if not counts["on Saturdays"] + counts["on Sundays"]:
        lacking = [*(when for when in lacking if when == "at night"), "at weekends"]
    if lacking:
        yield Finding(
            f"The log shows few stops or none {' or '.join(dict.fromkeys(lacking))}, so it is not "
            "known how many hours a week the machines run.",
            "Enter that in the setting Scheduled hours per week, or with --hours-per-week: 40 for "
            "five days of 8 hours, 168 for round the clock.",
            place,
        )


def unsorted_reasons(roles: StopRoles) -> Iterator[Finding]:
    """The error for a log with a column of reasons and no Failure filter.

    Without a Failure filter, changeovers and cleaning would count as failures.
    """
    export = roles.export
    free = [c for c in export.columns if c not in roles.used and c.sample and not c.has_dates]
    found = [column for column in free if _sorts_stops(column, roles)]
    found.sort(key=lambda c: (c.header not in words.REASON, len(c.distinct) == len(export.rows)))
    if found:
        header, reasons = titles(found[:1]), found[0].kinds
        failure = next((each for each in reasons if each in words.BREAKDOWN), reasons[0])
        yield Finding(
            f"'{header}' sorts the stops into {listed(reasons, _FEW)}, and nothing says which "
            "of those are failures.",
            f"Set Failure filter, or --failures, as in {header} = {failure}. If every stop is a "
            f"failure, set it to {ALL_STOPS}.",
            export.place(found[0]),
        )


def namesakes(roles: StopRoles) -> Iterator[Finding]:
    """The error for a machine name that the log has under several plants or lines.

    Each plant or line may have a machine of the same name.
    """
    export, machine = roles.export, roles.machine
    names = list(zip(*(column.values for column in machine), strict=True))
    for column in export.columns if machine else ():
        is_place = column.header in words.SITE or column.header in words.LINE
        is_free = column not in roles.used and len(column.distinct) <= _MOST_KINDS
        if is_place and is_free and _is_label(column) and not follows(column, names):
            yield Finding(
                f"A machine's name occurs under more than one '{column.header}': "
                f"{listed(column.kinds, _FEW)}.",
                f"Set Stop machine column to {titles([column, *machine])} if those are different "
                f"machines, or to {titles(machine)} if they are one.",
                export.place(column),
            )


def misspelt_machines(places: Mapping[str, Place], known: Names) -> Iterator[Finding]:
    """The errors for names in the log that are nearly those on Machines, or each other.

    Stops under a wrong name would be missing from their machine's. Press 3 is no Press 2.
    """
    strangers = (name for name in places if not known.find(name))
    for name, meant in near_misses(strangers, known).items():
        yield Finding(
            f"'{name}' is not on the Machines sheet, but '{meant}' is.",
            f"If it is the same machine, write {meant}. If not, add it to Machines.",
            places[name],
        )
    for name, other in near_misses(() if known else places, reversed([*places]), 1).items():
        if name != other:
            remedy = "If it is one machine, spell it alike. If not, give one another name."
            yield Finding(f"The log has both '{other}' and '{name}'.", remedy, places[name])


def _is_label(column: ListColumn) -> bool:
    """Whether its values name something, and don't measure it, date it or remark on it."""
    others = words.NOTE | words.MONEY | words.QUANTITY | words.DURATION | words.TIME
    is_whole = column.holds(lambda value: text_of(value).isdecimal())
    is_name = is_whole or (column.is_text and not column.holds(time_of_day))
    return is_name and column.header not in others


def _sorts_stops(column: ListColumn, roles: StopRoles) -> bool:
    header, values = column.header, column.kinds
    if header in _WHO_OR_WHAT or header in words.PRODUCT:
        return False
    if any(value in _PLANNED for value in values):
        return True
    if len(values) < 2 or all(value in words.BREAKDOWN for value in values):
        return False
    if header in words.REASON:
        return header not in words.IDENTIFIER or len(values) < len(column.values)
    if header in words.NOTE or header in words.SITE or header in words.LINE:
        return False
    machines = roles.machine[0].values if roles.machine else [0] * len(column.values)
    is_few = len(values) <= min(_MOST_KINDS, len(column.values) - 1)
    return column.is_text and is_few and _is_label(column) and not follows(column, machines)
