"""Days and times of day as people type them on Shifts."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from mss_xl.model.findings import Place
from mss_xl.workbook.cells import Value
from mss_xl.workbook.reading import dates, labels, words
from mss_xl.workbook.reading.log import refused
from mss_xl.workbook.reading.names import text_of

_LANGUAGES = [
    words.plain(names).split()
    for names in (
        "monday tuesday wednesday thursday friday saturday sunday",
        "montag dienstag mittwoch donnerstag freitag samstag sonntag",
        "lundi mardi mercredi jeudi vendredi samedi dimanche",
        "lunes martes miércoles jueves viernes sábado domingo",
        "lunedì martedì mercoledì giovedì venerdì sabato domenica",
        "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
        "segunda terça quarta quinta sexta sábado domingo",
    )
]
_GROUPS = {
    r"week ?days?|work(ing)? ?days?|werktags?": range(5),
    r"week ?ends?|wochenende": range(5, 7),
    r"daily|every ?day|all( days| week)?|täglich|taglich|\*": range(7),
}
_AND = r"\s*(?:[,;&+]|\b(?:and|und|et|y)\b)\s*"
_TO = r"\s*(?:[-–—]|\.\.+|\b(?:to|through|thru|until|bis|a|au|t/m)\b)\s*"
_DATES_TO = r"\s+(?:-|to|through|until|bis|au)\s+|\s*[–—]\s*|(?<=[./]\d{4})-|(?<=/\d\d)-|(?<=\d\.)-"
_DAYS_OF_A_MONTH = re.compile(r"^(\d\d?)\.? ?[-–] ?(\d\d?)(\.\d\d?\.\d*|\.? [^\W\d].*)$")
"""As in 24.-31.12.2027, or 24-31 Dec."""
_TIME = re.compile(r"(\d\d?)(?:[:.h]?(\d\d))?(?::00)? ?(?:h|uhr|hrs)? ?(?:([ap])\.?m?\.?)?")
_AFTERNOON = re.compile(r"(?<![\d:.])(?<!\d{4}-)(?<!-\d\d-)(1[3-9]|2[0-4])(?!\d)")
_MOST_DAYS = 1000
_YEAR_OF_TIMES = 1904
"""A time without a date is on the first days of Excel's calendar, which start by this year."""


class Calendar:
    """Reads the cells of one column, which share a language. `plan` gives dates their year."""

    def __init__(self, cells: Iterable[Value | None], day_first: bool | None, plan: range) -> None:
        texts = [words.plain(cell) for cell in cells if isinstance(cell, str)]
        found = {word for text in texts for word in re.findall(r"[a-z]+", text)}
        self._names = max(_LANGUAGES, key=lambda names: sum(_weekday(w, names) >= 0 for w in found))
        ends = [end for text in texts for part in re.split(_AND, text) for end in _ends(part)]
        told = {bool(a) for a, b in map(dates.both_readings, ends) if bool(a) != bool(b)}
        self._day_first = told.pop() if day_first is None and len(told) == 1 else day_first
        self._plan = plan

    def has_days(self, value: Value) -> bool:
        found = re.findall(r"[a-z]{3,}|\d\d", words.plain(text_of(value)))
        return any(word.isdecimal() or _weekday(word, self._names) >= 0 for word in found)

    def days_of(self, value: Value, place: Place) -> tuple[int | date, ...]:
        """Weekdays from 0 for Monday, or dates."""
        if days := self._dates(value, place):
            return tuple(days)
        parts = re.split(_AND, words.plain(text_of(value))) if isinstance(value, str) else [""]
        found = [
            self._dates(part, place) or self._weekdays(part)
            for part in parts
            if part or len(parts) == 1
        ]
        if not all(found):
            message = f"Days is '{text_of(value)}', which is neither weekdays nor a date."
            remedy = "Write it as in Mon-Fri, or Sat, Sun, or 2027-12-24 to 2027-12-31."
            raise refused(message, remedy, place)
        return tuple(dict.fromkeys(day for days in found for day in days))

    def _weekdays(self, text: str) -> list[int]:
        if group := next(
            (days for name, days in _GROUPS.items() if re.fullmatch(name, text)), None
        ):
            return list(group)
        ends = [_weekday(end.strip(" ."), self._names) for end in re.split(_TO, text)]
        if len(ends) == 2 and min(ends) >= 0:
            return [(ends[0] + step) % 7 for step in range((ends[1] - ends[0]) % 7 + 1)]
        each = [_weekday(word, self._names) for word in re.split(r"[\s/.-]+", text.strip(" ."))]
        return each if min(each) >= 0 else []

    def _dates(self, value: Value, place: Place) -> list[date]:
        ends = _ends(value) if isinstance(value, str) else [value]
        days = [self._date(end, place) for end in ends]
        first, last = days[0], days[-1]
        if not (first and last) or len(days) > 2 or not 0 <= (last - first).days < _MOST_DAYS:
            return []
        return [first + timedelta(step) for step in range((last - first).days + 1)]

    def _date(self, value: Value, place: Place) -> date | None:
        if self._day_first is None and dates.is_ambiguous(value):
            raise dates.order_refusal(value, place)
        order = self._day_first is not False
        if day := dates.any_day(value, order):
            return day.date()
        stamp = labels.stamp_of(value, labels.Convention(order, short_year=False))
        if not (stamp and stamp.scale == labels.DAY_OF_YEAR and self._plan):
            return None
        typed = date(labels.LEAP_YEAR, 1, 1) + timedelta(stamp.number - 1)
        later = (date.fromordinal(self._plan.start + step) for step in range(_MOST_DAYS))
        return next((d for d in later if (d.month, d.day) == (typed.month, typed.day)), None)


def _ends(text: str) -> list[str]:
    return re.split(_DATES_TO, _DAYS_OF_A_MONTH.sub(r"\1\3 to \2\3", text))


def shows_24_hours(cells: Iterable[Value | None]) -> bool:
    """Whether a time such as 14:00 shows that the others are on a clock of 24 hours too."""
    times = (cell % 1 * 24 or cell if isinstance(cell, float) else cell for cell in cells)
    return any(_AFTERNOON.search(text_of(each)) for each in times if each)


def hours_of(
    start: Value | None, end: Value | None, *places: Place, has_24_hours: bool
) -> tuple[time | None, time | None]:
    """The start may hold both, as in 06:00-14:00. `places` are those of the two cells."""
    both = re.split(_TO, start.strip()) if isinstance(start, str) and end is None else []
    if len(both) == 2 and all(both):
        start, end = both
    first, last = _time(start, places[0]), _time(end, places[1])
    if end == 1 and isinstance(start, float) and start < 1:
        return first, time()  # Both are shares of a day.
    if start == end and first == time():
        message = "From 00:00 to 00:00 could mean closed, or the whole day."
        remedy = "Clear both cells if it is closed. For the whole day, write 24:00 here."
        raise refused(message, remedy, places[1])
    if first is None or last is None or (has_24_hours and first < last):
        return first, last
    shift = f"A shift from {first.hour}:{first:%M} to {last.hour}:{last:%M}"
    if not _is_plain(end) and time(1) <= last <= first < time(13) and last.hour < 12:
        remedy = f"Write {last.hour + 12}:{last:%M}, or else {last:%H:%M} next day."
        raise refused(f"{shift} could end that day or the next.", remedy, places[1])
    is_before_pm = "p" in text_of(end or "").casefold() and 0 < first.hour < last.hour - 12
    if not _is_plain(start) and (is_before_pm or time(1) <= first < time(4) < last < time(13)):
        remedy = f"Write {first.hour + 12}:{first:%M}, or else {first:%H:%M} in the morning."
        message = f"{shift} could start before noon or after it."
        raise refused(message, remedy, places[0])
    return first, last


def _is_plain(value: Value | None) -> bool:
    """Whether it says which half of the day it is in, as 02:00 and 2am do."""
    return isinstance(value, str) and bool(re.search(r"^0|[apg]", value.strip().casefold()))


def _time(value: Value | None, place: Place) -> time | None:
    if value is None or text_of(value).casefold() in ("-", "–", "closed", "off"):
        return None
    if isinstance(value, datetime) and value.year > _YEAR_OF_TIMES and value.time() == time():
        remedy = "Put dates under Days, as in 2027-12-24 to 2027-12-31, and only times here."
        raise refused(f"{text_of(value)} is a date, not a time of day.", remedy, place)
    if isinstance(value, datetime):
        return value.time()
    if isinstance(value, float) and 0 < value < 1:
        return (datetime.min + timedelta(minutes=round(value * 1440))).time()
    text = {"noon": "12", "midnight": "0"}.get(text_of(value).casefold(), text_of(value).casefold())
    if (found := _TIME.fullmatch(re.sub(" (next day|in the morning)$", "", text))) and not (
        isinstance(value, float) and value % 1
    ):
        hours, minutes = int(found[1]), int(found[2] or 0)
        hours = hours % 12 + 12 * (found[3] == "p") if found[3] else hours
        if minutes < 60 and 60 * hours + minutes <= 1440:
            return time(hours % 24, minutes)
    message = f"'{text_of(value)}' is not a time of day."
    raise refused(message, "Write it as in 06:00 or 14:30.", place)


def _weekday(word: str, names: list[str]) -> int:
    """-1 unless it begins just one of the names."""
    stem = word.removesuffix("s") if len(word) > 3 else word
    found = [number for number, name in enumerate(names) if stem and name.startswith(stem)]
    return found[0] if len(found) == 1 else -1
