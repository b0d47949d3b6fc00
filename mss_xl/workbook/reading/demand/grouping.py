"""From Demand's dates to the plan's periods, by Group demand by, Plan from and Plan to."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta
from itertools import pairwise

from mss_xl.analysis.wording import counted
from mss_xl.model.findings import Finding, InputError
from mss_xl.workbook.cells import Value
from mss_xl.workbook.reading import dates, labels, words
from mss_xl.workbook.reading.demand.ordering import Arrangement, Labels, in_order, is_order_unclear
from mss_xl.workbook.reading.labels import MONTH_NAMES, Stamp, stamp_of
from mss_xl.workbook.reading.log import once, refused
from mss_xl.workbook.reading.moments import days_in
from mss_xl.workbook.reading.names import text_of
from mss_xl.workbook.reading.series import interpretations
from mss_xl.workbook.reading.years import lacks_year

Spans = Mapping[Value, range]
"""The days that each label stands for, as ordinals."""

_LONGEST = {labels.DAY: 1, labels.WEEK: 7, labels.MONTH: 31, labels.QUARTER: 92}
_LONGEST_GAP = 2 * 366


def arrange(typed: Labels) -> Arrangement:
    """Demand under a label such as Overdue joins the first period."""
    overdue = [label for label in typed.places if isinstance(label, str) and label in words.OVERDUE]
    overdue = [
        label for label in overdue if not labels.family_of(label) and not typed.declared.find(label)
    ]
    if len(overdue) == len(typed.places):
        overdue = []
    meant = _with_date_order(typed)
    dated = typed.renamed({label: meant[label] for label in typed.places if label not in overdue})
    _refuse_swapped_dates(dated)
    if typed.options.needs_dates:
        arrangement = _in_window(dated)
    else:
        _refuse_far_dates(dated, _days(dated))
        arrangement = in_order(dated)
    names, due = arrangement.name_of, arrangement.due
    arrangement.name_of = {label: names[meant[label]] for label in meant if meant[label] in names}
    arrangement.due = {label: due[meant[label]] for label in meant if meant[label] in due}
    for label in overdue:
        arrangement.name_of[label] = arrangement.periods[0]
        arrangement.notes.append(f"Demand under '{text_of(label)}' joins the first period.")
    return arrangement


def _with_date_order(typed: Labels) -> dict[Value, Value]:
    """Text that could mean two days becomes a date, if the labels alone can't settle it."""
    options, places, day_first = typed.options, typed.places, typed.table.day_first
    meant = {label: label for label in places}
    if day_first is None:
        return meant
    readings = {label: dates.both_readings(dates.without_time(label)) for label in places}
    for label, (first, second) in readings.items():
        if options.date_order and (first or second) and not (first if day_first else second):
            message = f"Date order is {options.date_order.capitalize()}, but '{label}' is not."
            raise refused(message, "Correct the date, or the setting.", places[label])
    if not any(map(dates.is_ambiguous, places)):
        return meant
    if options.date_order or options.needs_dates or is_order_unclear(list(places)):
        for label, (first, second) in readings.items():
            stamp = first if day_first else second
            if stamp and stamp.scale == labels.DAY:
                meant[label] = datetime.fromordinal(stamp.number)
            elif stamp and options.date_order:
                day = date(labels.LEAP_YEAR, 1, 1) + timedelta(stamp.number - 1)
                meant[label] = f"{MONTH_NAMES[day.month - 1][:3]} {day.day}"
    return meant


def _refuse_swapped_dates(typed: Labels) -> None:
    """Opening a foreign CSV file, Excel turns 04/01 into 1 April, and leaves 18/01 as text."""
    cells = typed.table.roles["period"][-1].distinct
    real = [label for label in cells if isinstance(label, datetime)]
    texts = [label for label in cells if isinstance(label, str)]
    if not real or any(day.day > 12 for day in real) or any(map(dates.is_ambiguous, texts)):
        return
    readings = [dates.both_readings(dates.without_time(text)) for text in texts]
    plain = (a or b for a, b in readings if not (a and b))
    days = [stamp.number for stamp in plain if stamp and stamp.scale == labels.DAY]
    kept = [*days, *(day.toordinal() for day in real)]
    swapped = [*days, *(day.replace(month=day.day, day=day.month).toordinal() for day in real)]
    if days and max(swapped) - min(swapped) < max(kept) - min(kept):
        first = next(day for day in real if day.day != day.month)
        message = (
            "Some dates are real and some are text, as when Excel opens a file from another "
            f"country and swaps days and months. So {text_of(first)} may be wrong."
        )
        remedy = "Give the export itself to --demand, import its dates as text, or retype them."
        raise refused(message, remedy, typed.places.get(dates.without_time(first)))


def _refuse_far_dates(typed: Labels, spans: Spans) -> None:
    """A date such as 2999-12-31 stands for none, and a slip in a year would stretch the plan."""
    ordered = sorted(spans, key=lambda label: spans[label].start)
    gaps = [spans[b].start - spans[a].stop for a, b in pairwise(ordered)]
    if max(gaps, default=0) > _LONGEST_GAP:
        cut = 1 + gaps.index(max(gaps))
        is_late = 2 * cut >= len(ordered)
        far, near = (
            (ordered[cut], ordered[cut - 1]) if is_late else (ordered[cut - 1], ordered[cut])
        )
        message = f"'{text_of(far)}' is years away from the other dates, such as {text_of(near)}."
        remedy = "leave it out with Plan to" if is_late else "make it overdue with Plan from"
        raise refused(message, f"Correct it, or {remedy}.", typed.places[far])


def _in_window(typed: Labels) -> Arrangement:
    options, group = typed.options, typed.options.group_demand_by
    start, end = (_setting_day(typed, key) for key in ("plan_from", "plan_to"))
    if start and end and end < start:
        remedy = "Correct one of the two dates."
        raise refused("Plan to is before Plan from.", remedy, options.places["plan_to"])
    if options.stock_counted_on and typed.table.is_grid:
        start = 0  # its past is history, and must not join the first period
    ways = interpretations(list(typed.places))
    is_grouped = (
        ways and ways[0].scale not in labels.WITH_YEAR and ways[0].cadence in (f"{group}s", None)
    )
    if is_grouped and ways[0].cadence and not (start or end):
        return in_order(typed)
    spans = _checked_days(typed)
    kept = {label: span for label, span in spans.items() if not end or span[0] <= end}
    if not kept:
        first = _iso(min(span[0] for span in spans.values()))
        message = f"All demand is after Plan to: the first is on {first}."
        raise refused(message, "Enter a later date.", options.places["plan_to"])
    overdue = {label for label, span in kept.items() if start and span[-1] < start}
    _refuse_far_dates(typed, {label: span for label, span in kept.items() if label not in overdue})
    if group:
        arrangement = _grouped(typed, kept, start, end)
    else:
        due = typed.renamed({label: label for label in kept if label not in overdue})
        arrangement = in_order(due) if due.places else Arrangement([_iso(start)], {})
        arrangement.name_of |= dict.fromkeys(overdue, arrangement.periods[0])
    if overdue:
        dated = counted(len({kept[label] for label in overdue}), "date")
        arrangement.notes.append(f"Demand of {dated} before {_iso(start)} joins the first period.")
    return arrangement


def _grouped(typed: Labels, spans: Spans, start: int, end: int) -> Arrangement:
    group = typed.options.group_demand_by
    due = {label: span[0] for label, span in spans.items() if len(span) == 1}
    due = {} if typed.table.is_grid else due
    if not start and due and min(due.values()) < dates.today() <= max(due.values()):
        first = min(due, key=due.__getitem__)
        message = (
            f"Some orders were due before today, the first on {_iso(due[first])}, and others are "
            "still to come. So it is not clear when the plan starts."
        )
        remedy = f"Set Plan from, such as to {_iso(dates.today())}. Earlier orders are overdue."
        raise refused(message, remedy, typed.places[first])
    firsts = {label: max(span[0], start) for label, span in spans.items()}
    days = range(start or min(firsts.values()), (end or max(firsts.values())) + 1)
    typed.check_size(0, len(days) // _LONGEST[group])
    periods = list(dict.fromkeys(_period_of(day, group) for day in days))
    names = {label: _period_of(day, group) for label, day in firsts.items()}
    return Arrangement(
        periods, names, due={label: date.fromordinal(day) for label, day in due.items()}
    )


def _days(typed: Labels) -> Spans:
    """Empty unless all labels have a year."""
    ways = [way for way in interpretations(list(typed.places)) if way.scale in labels.WITH_YEAR]
    if not ways:
        return {}
    best, spans = ways[0], {}
    is_month = best.scale == labels.MONTH and not typed.options.group_demand_by
    for label, number in zip(typed.places, best.numbers, strict=True):
        stamp = (
            Stamp(best.scale, number)
            if is_month and len(typed.places) > 1
            else stamp_of(label, best.convention)
        )
        assert stamp
        spans[label] = labels.days_of(stamp)
    return spans


def _checked_days(typed: Labels) -> Spans:
    if not (spans := _days(typed)):
        raise InputError(once(_undated(typed)))
    places, group = typed.places, typed.options.group_demand_by
    unclear = next(filter(dates.is_ambiguous, places), None)
    if unclear and sum(way.scale in labels.WITH_YEAR for way in interpretations(list(places))) > 1:
        raise dates.order_refusal(unclear, places[unclear])
    for label, span in spans.items():
        if group and len(span) > _LONGEST[group]:
            whole = next(name for name, days in _LONGEST.items() if len(span) <= days)
            message = f"Group demand by is {group.capitalize()}, but '{label}' is a whole {whole}."
            remedy = "Demand can't be split. Empty the setting, or choose a column of dates."
            raise refused(message, remedy, places[label])
    return spans


def _undated(typed: Labels) -> Iterator[Finding]:
    options, places = typed.options, typed.places
    key = next(key for key in ("group_demand_by", "plan_from", "plan_to") if getattr(options, key))
    odd = [label for label in places if labels.family_of(label) != labels.DAY or lacks_year(label)]
    for label in odd:
        yield Finding(
            f"{options.header(key)} needs dates with a year, but '{text_of(label)}' is not one.",
            "Correct it, leave its rows out with Demand filter, or empty the setting.",
            places[label],
        )
    if not odd:
        yield Finding(
            "The dates are not all written alike: some may have the day first, and some the month.",
            "Write them in one way, or enter real dates.",
            next(iter(places.values())),
        )


def _setting_day(typed: Labels, key: str) -> int:
    """0 if it is empty. A month or a week counts in whole."""
    options, day_first = typed.options, typed.table.day_first
    if (value := getattr(options, key)) is None:
        return 0
    if day_first is None and dates.is_ambiguous(value):
        raise dates.order_refusal(value, options.places[key])
    if not (span := days_in(value, day_first)):
        message = f"{options.header(key)} is '{text_of(value)}', not a date."
        raise refused(message, "Enter one, as in 2027-01-04.", options.places[key])
    return span[0 if key == "plan_from" else -1]


def _period_of(ordinal: int, group: str) -> str:
    day = date.fromordinal(ordinal)
    if group == labels.MONTH:
        return f"{MONTH_NAMES[day.month - 1][:3]} {day.year}"
    if group == labels.QUARTER:
        return f"Q{(day.month + 2) // 3} {day.year}"
    return _iso(ordinal - day.weekday() * (group == labels.WEEK))


def _iso(ordinal: int) -> str:
    return date.fromordinal(ordinal).isoformat()
