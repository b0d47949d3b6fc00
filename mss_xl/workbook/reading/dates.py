"""Dates and times in an export, and whether the day or the month comes first."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache

from mss_xl.model.findings import InputError, Place
from mss_xl.workbook.cells import Value
from mss_xl.workbook.reading import labels
from mss_xl.workbook.reading.labels import EXCEL_EPOCH, SERIAL_DATES, Convention, Stamp, stamp_of
from mss_xl.workbook.reading.log import refused
from mss_xl.workbook.reading.names import text_of
from mss_xl.workbook.schema.exports import ExportSettings

_CLOCK = re.compile(
    r"(?:^|[ T_]+)(\d\d?)[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.? ?m\.?)?"
    r" ?(?:z|utc|uhr)?(?:([-+]\d\d):?(\d\d)?)?$",
    re.IGNORECASE,
)
_SERIAL_WITH_TIME = re.compile(r"\d{5}[.,]\d+")
_DAY_SCALES = (labels.DAY, labels.DAY_OF_YEAR)


def today() -> int:
    """As an ordinal."""
    return date.today().toordinal()


def without_time(value: Value) -> Value:
    if isinstance(value, datetime):
        return datetime(value.year, value.month, value.day)
    if isinstance(value, str) and _SERIAL_WITH_TIME.fullmatch(value):
        return value[:5] if int(value[:5]) in SERIAL_DATES else value
    if isinstance(value, float):
        return value // 1 if int(value) in SERIAL_DATES else value
    if isinstance(value, str) and (clock := _CLOCK.search(value.rstrip())) and clock.start():
        return value[: clock.start()]
    return value


def time_of_day(value: Value | None) -> timedelta | None:
    """Of a time, or of a date that comes with one."""
    if isinstance(value, datetime):
        return value - datetime(value.year, value.month, value.day)
    if isinstance(value, str) and _SERIAL_WITH_TIME.fullmatch(value):
        value = float(value.replace(",", "."))
    if isinstance(value, float):
        is_time = 0 <= value < 1 or int(value) in SERIAL_DATES
        return timedelta(seconds=round(value % 1 * 86_400)) if is_time else None
    if not isinstance(value, str) or not (clock := _CLOCK.search(value.strip())):
        return None
    hours, minutes, seconds, half = int(clock[1]), int(clock[2]), clock[3] or "0", clock[4]
    if half:
        hours = hours % 12 + 12 * (half in "pP")
    time = timedelta(seconds=3600 * hours + 60 * minutes + float(seconds.replace(",", ".")))
    return time if time <= timedelta(1) and minutes < 60 else None


def zone_offset(value: Value | None) -> timedelta:
    """Of a time such as 14:30+02:00. It changes in summer, which a length of time must heed."""
    clock = _CLOCK.search(value.strip()) if isinstance(value, str) else None
    if not clock or not clock[5]:
        return timedelta()
    return timedelta(hours=int(clock[5]), minutes=int(clock[5][0] + (clock[6] or "0")))


def day_of(value: Value | None, day_first: bool = True) -> datetime | None:
    """Midnight of a full date, real or typed."""
    return None if value is None else _day_of(without_time(value), day_first)


def any_day(value: Value | None, day_first: bool | None = None) -> datetime | None:
    """In the order that is told, if it is a date in that order, or else in the other."""
    return day_of(value, day_first is not False) or day_of(value, day_first is False)


def is_date(value: Value | None) -> bool:
    return bool(any_day(value))


def is_in_a_year(label: Value) -> bool:
    return labels.family_of(label) in (labels.DAY, labels.QUARTER)


def is_ambiguous(value: Value) -> bool:
    """True of 03/04/2027."""
    first, second = both_readings(without_time(value))
    return bool(first and second) and first != second


def both_readings(value: Value) -> tuple[Stamp | None, Stamp | None]:
    """The day that a text means with the day first, and with the month first."""
    if not isinstance(value, str):
        return None, None
    stamps = [stamp_of(value, Convention(order, short_year=False)) for order in (True, False)]
    first, second = (stamp if stamp and stamp.scale in _DAY_SCALES else None for stamp in stamps)
    return first, second


def told_order(values: Iterable[Value | None], settings: ExportSettings) -> bool | None:
    """Whether the day comes first: by the setting, or by a date such as 13/01/2027."""
    if settings.date_order:
        return settings.date_order == "day first"
    texts = (value for value in values if isinstance(value, str) and not value[:4].isdigit())
    hourly = {text.partition(":")[0]: text for text in texts}
    readings = map(both_readings, set(map(without_time, hourly.values())))
    orders = {bool(first) for first, second in readings if bool(first) != bool(second)}
    return orders.pop() if len(orders) == 1 else None


def order_refusal(value: Value, place: Place | None) -> InputError:
    message = (
        f"The date '{text_of(value)}' can be read in two ways, and the other dates don't tell "
        "whether the day or the month comes first."
    )
    return refused(message, "Set Date order to Day first or Month first.", place)


@lru_cache(maxsize=16_384, typed=True)
def _day_of(value: Value, day_first: bool) -> datetime | None:
    stamp = stamp_of(value, Convention(day_first, short_year=False))
    # Excel keeps a time alone as a moment of its day 0.
    is_day = stamp and stamp.scale == labels.DAY and stamp.number > EXCEL_EPOCH.toordinal() + 366
    return datetime.fromordinal(stamp.number) if stamp and is_day else None
