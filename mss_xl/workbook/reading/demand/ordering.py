"""Puts Demand's period labels in time order, names them, and adds those that are missing."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property
from itertools import pairwise

from mss_xl.model.findings import Finding, InputError, Place
from mss_xl.model.validation.limits import MAX_PERIODS, too_much_demand
from mss_xl.workbook.cells import Value
from mss_xl.workbook.reading import labels
from mss_xl.workbook.reading.labels import MONTH_NAMES, Stamp, family_of, stamp_of
from mss_xl.workbook.reading.log import Log, once, refused
from mss_xl.workbook.reading.names import Names, listed, name_key, text_of
from mss_xl.workbook.reading.series import Series, interpretations
from mss_xl.workbook.reading.sheets import place_of
from mss_xl.workbook.reading.tables import Context, Table
from mss_xl.workbook.schema.exports import ExportSettings

_LIST_THEM = "List them in order on the Periods sheet."
_SATURDAY = 5


class TooLargeError(InputError):
    """Demand is past a limit, so nothing more is read from it."""


@dataclass
class Arrangement:
    """`name_of` has the period for each label, but for those after Plan to. Several may share one.

    `due` has the day of each label that is an order's date. `notes` are sentences for the reading.
    """

    periods: list[str]
    name_of: dict[Value, str]
    notes: list[str] = field(default_factory=list)
    due: dict[Value, date] = field(default_factory=dict)


@dataclass
class Labels:
    """Demand's different labels, each with its first cell, and their pairs with products."""

    places: Mapping[Value, Place]
    rows: Sequence[tuple[str, Value]]
    table: Table
    context: Context
    log: Log

    @property
    def options(self) -> ExportSettings:
        return self.context.options

    @property
    def declared(self) -> Names:
        """Those on the Periods sheet."""
        return self.context.names(self.table.schema["period"])

    @cached_property
    def sequences(self) -> list[list[Value]]:
        """Each product's labels in the order of its rows, the longest first."""
        found: dict[str, list[Value]] = {}
        for name, label in self.rows:
            found.setdefault(name, []).append(label)
        return sorted(found.values(), key=len, reverse=True)

    def renamed(self, meant: Mapping[Value, Value]) -> "Labels":
        """Only the labels that are keys, each as its value."""
        places: dict[Value, Place] = {}
        for label, new in meant.items():
            places.setdefault(new, self.places[label])
        rows = dict.fromkeys((name, meant[label]) for name, label in self.rows if label in meant)
        return replace(self, places=places, rows=list(rows))

    def check_size(self, products: int, periods: int) -> None:
        setting = "Group demand by or Plan to" if periods > MAX_PERIODS else "Demand filter"
        if errors := list(too_much_demand(products, periods, place_of(self.table.sheet))):
            raise TooLargeError(replace(e, remedy=f"{e.remedy} Or set {setting}.") for e in errors)

    def refusal(self, message: str, remedy: str) -> InputError:
        return refused(message, remedy, next(iter(self.places.values())))


def in_order(found: Labels) -> Arrangement:
    """For labels that are not grouped. A grid's keep their order, unless they are dates."""
    is_grid = found.table.is_grid and not found.table.roles["period"][1:]
    found.check_size(0, len(found.places) // 3)
    # The product with the most rows shows best where a full year starts.
    typed = list(found.places if is_grid else dict.fromkeys([*found.sequences[0], *found.places]))
    moments = [label for label in typed if isinstance(label, datetime)]
    if len({moment.date() for moment in moments}) < len(moments) == len(typed):
        return _as_typed(sorted(moments))  # Shifts: several periods in a day.
    ways = interpretations(typed)
    if not is_grid and (declared := _as_declared(found, typed, ways)):
        return declared
    if not ways:
        return _without_numbers(found, typed, is_grid)
    series = next((way for way in ways if _is_rising(way.times)), None) if is_grid else None
    is_numbered = ways[0].scale.startswith(labels.NUMBER) and not ways[0].cycle
    if is_grid and not series and _keeps_its_order(ways[0], found, is_numbered):
        return _as_typed(typed)
    if series is None or series.plausibility < ways[0].plausibility:
        series = _choose(ways, found.places)
    names = _names(series, typed)
    if is_grid and not _is_rising(series.times):
        early = next(i for i, (a, b) in enumerate(pairwise(series.times), 1) if b < a)
        message = f"{names[series.times[early]]} was put in time order."
        found.log.warn(message, "", found.places[typed[early]])
    longest = series.times[: len(found.sequences[0])]
    if not is_grid and is_numbered and _starts_over(longest) and min(longest) <= 1:
        message = "The numbers of the periods start over, so it is not clear which comes first."
        raise found.refusal(message, _LIST_THEM)
    if not (is_grid and is_numbered):
        _fill_gaps(series, names, found, is_grid)
    name_of = {label: names[time] for label, time in zip(typed, series.times, strict=True)}
    return Arrangement([names[time] for time in sorted(names)], name_of)


def _as_declared(found: Labels, typed: list[Value], ways: list[Series]) -> Arrangement | None:
    """The Periods sheet says where a year starts, but its rows need not be in order."""
    declared = list(found.declared)
    keys = {name_key(label): rank for rank, label in enumerate(declared)}
    if (ways and ways[0].scale in labels.WITH_YEAR) or any(name_key(x) not in keys for x in typed):
        return None
    ranks = [keys[name_key(label)] for label in typed]
    numbers = [n for _, n in sorted(zip(ranks, ways[0].numbers, strict=True))] if ways else []
    is_in_order = _is_rising(numbers) or _starts_over(numbers)
    return _as_typed([*declared[min(ranks) : max(ranks) + 1], *typed]) if is_in_order else None


def _without_numbers(found: Labels, typed: list[Value], is_grid: bool) -> Arrangement:
    """For labels that are not all on one scale: words, or dates with a stray among them."""
    families = Counter(filter(None, map(family_of, typed))).most_common(1)
    usual, count = families[0] if families else (None, 0)
    if count > 1 or (usual in labels.CALENDAR_FAMILIES and not is_grid):
        odd = [x for x in typed if family_of(x) != usual and not found.declared.find(x)]
        remedy = (
            "If it is a period, list it on the Periods sheet. If not, add the word 'Notes' to it."
            if is_grid
            else "Correct it, or leave its rows out with the setting Demand filter."
        )
        message = "'{}' is unlike the other periods."
        if odd:
            raise InputError(
                once(Finding(message.format(text_of(x)), remedy, found.places[x]) for x in odd)
            )
    ranks = {label: rank for rank, label in enumerate(typed)}
    is_alike = all(_is_rising([ranks[label] for label in each]) for each in found.sequences)
    is_sorted = len(typed) > 2 and typed == sorted(typed, key=name_key)
    if not is_grid and (is_sorted or not is_alike or len(found.sequences[0]) < len(typed)):
        names = listed(list(map(text_of, typed)))
        raise found.refusal(f"Nothing says in which order the periods come: {names}.", _LIST_THEM)
    return _as_typed(typed)


def _fill_gaps(series: Series, names: dict[int, str], found: Labels, is_grid: bool) -> None:
    """Adds the periods without demand to `names`, or refuses dates that are no periods."""
    first, last, step = min(names), max(names), series.step
    shown = listed([names[time] for time in sorted(names)])
    if len(series.gaps) == 1 and not (
        is_grid and (series.scale == labels.DAY or step in (3, 6, 12))
    ):
        step = series.unit  # Two periods are no pattern.
    if series.cadence == "days" and series.scale == labels.DAY and not is_grid:
        missing = [t for t in range(first, last) if date.fromordinal(t).weekday() < _SATURDAY]
    elif step or not series.gaps or series.cadence:
        found.check_size(0, (last - first) // step if step else 0)
        missing = list(range(first, last, step)) if step else []
    elif len(list(found.declared)) >= len(names):
        return
    else:
        raise found.refusal(
            f"The dates are unevenly spaced, like those of orders: {shown}.",
            "Set Group demand by to Day, Week or Month. If each starts a period, give its Length "
            "on the Periods sheet.",
        )
    added = {time: _new_name(series, time, names[first]) for time in missing if time not in names}
    is_plain = series.scale.startswith(labels.NUMBER) and series.scale != labels.WEEK_OF_YEAR
    if is_plain and len(added) > len(names):
        message = f"The periods are unevenly spaced: {shown}."
        raise found.refusal(message, "List all periods in order on the Periods sheet.")
    if added:
        message = f"These periods are planned with no demand: {listed(list(added.values()))}"
        found.log.warn(message, "", next(iter(found.places.values())))
    names |= added


def _is_rising(times: Sequence[int]) -> bool:
    return all(a <= b for a, b in pairwise(times))


def _starts_over(numbers: Sequence[int]) -> bool:
    """Whether they rise, but for one fall back to the lowest, as in 11, 12, 1, 2."""
    falls = sum(b < a for a, b in pairwise(numbers))
    return falls == 1 and numbers[-1] < numbers[0]


def _keeps_its_order(series: Series, found: Labels, is_numbered: bool) -> bool:
    """For columns that are not in time order. A pivot table puts P10 before P2."""
    keys = list(map(name_key, found.places))
    if _is_rising(series.numbers) or not is_numbered or keys == sorted(keys):
        return _is_rising(series.numbers)
    if not _starts_over(series.numbers) and not all(map(found.declared.find, keys)):
        names = listed(list(map(text_of, found.places)))
        remedy = "Move them into time order. If they are, list them on the Periods sheet."
        raise found.refusal(f"The numbers of the periods don't rise: {names}.", remedy)
    return True


def _as_typed(typed: Sequence[Value]) -> Arrangement:
    names: dict[str, str] = {}
    name_of = {label: names.setdefault(name_key(label), text_of(label)) for label in typed}
    return Arrangement(list(names.values()), name_of)


def _choose(ways: list[Series], places: Mapping[Value, Place]) -> Series:
    best = ways[0]
    if rival := _rival(ways):
        label = next(
            x for x in places if stamp_of(x, best.convention) != stamp_of(x, rival.convention)
        )
        message = (
            f"The date '{text_of(label)}' can be read in two ways, which put the periods in "
            "different orders."
        )
        remedy = "Set Date order, enter real dates, or write them as year-month-day: 2025-01-31."
        raise refused(message, remedy, places[label])
    return best


def is_order_unclear(typed: Sequence[Value]) -> bool:
    """Whether two readings of the labels are as likely, and put them in different orders."""
    return bool(_rival(interpretations(typed)))


def _rival(ways: list[Series]) -> Series | None:
    equals = (way for way in ways[1:] if way.plausibility == ways[0].plausibility)
    return next((way for way in equals if way.order != ways[0].order), None)


def _names(series: Series, typed: Sequence[Value]) -> dict[int, str]:
    """Text stays as it was typed, unless real dates are among it."""
    is_plain = all(isinstance(x, str) and not labels.has_time_of_day(x) for x in typed)
    names: dict[int, str] = {}
    for label, time in zip(typed, series.times, strict=True):
        stamp = stamp_of(label, series.convention)
        if is_plain or series.scale not in labels.DATED or stamp is None:
            names.setdefault(time, text_of(label))
        else:
            names.setdefault(time, _date_name(series, time, stamp))
    return names


def _date_name(series: Series, time: int, stamp: Stamp) -> str:
    if stamp.scale == labels.MONTH:
        return _new_name(series, time, "")
    day = date.fromordinal(stamp.number)
    is_whole_month = series.scale == labels.MONTH and (day.day == 1 or labels.is_month_end(day))
    return _new_name(series, time, "") if is_whole_month else day.isoformat()


def _new_name(series: Series, time: int, neighbour: str) -> str:
    if series.scale == labels.MONTH:
        return f"{MONTH_NAMES[time % 12][:3]} {time // 12}"
    if series.scale == labels.QUARTER:
        return f"Q{time % 4 + 1} {time // 4}"
    if series.scale == labels.DAY:
        day = date.fromordinal(time)
        is_week = (stamp := stamp_of(neighbour, series.convention)) and stamp.scale == labels.WEEK
        return f"{day:%G-W%V}" if is_week else day.isoformat()
    number = (time - 1) % series.cycle + 1 if series.cycle else time
    if series.scale == labels.MONTH_OF_YEAR:
        return MONTH_NAMES[number - 1][:3]
    return re.sub(
        r"\d+", lambda digits: str(number).zfill(2 * digits[0].startswith("0")), neighbour
    )
