"""Refuses a title or a remark that changes what a table's figures mean."""

import re
from collections.abc import Iterator

from mss_xl.model.findings import Finding
from mss_xl.workbook.cells import Position, address
from mss_xl.workbook.reading import words
from mss_xl.workbook.reading.headers import Vocabulary
from mss_xl.workbook.reading.names import name_key, text_of
from mss_xl.workbook.reading.sheets import place_of
from mss_xl.workbook.reading.table.listing import Context, Listing
from mss_xl.workbook.reading.tables import Table
from mss_xl.workbook.reading.units import time_unit_in
from mss_xl.workbook.schema import PLAN_SETTINGS

_UNIT = r"(?:seconds|secs?|minutes|mins?|hours|hrs?|h|days|weeks|months|years)"
_TIME = re.compile(
    rf"^\W*(?:in )?({_UNIT})\W*$|^\W*\w* ?(?:/|\bper )(\w+)\W*$"
    r"|\b(?:all|times|durations|rates|figures|values|loads|mttr|mtbf)\b.{0,20}\b(?:in|per) (\w+)"
)
_MULTIPLE = re.compile(
    r"\b(?:thousands?|millions?|hundreds|dozens|tausend\w*|tsd|mio|milliers|miles de|en miles|"
    r"migliaia|milhares|duizend\w*|tys|тыс)\b|(?:^|[('’])000s?\b|\b(?:in|x|en) ?1[,.' ]?000\b"
    r"|\b[kt] ?(?:€|eur\b|usd\b)|\bk ?(?:units|pcs)\b|[€$£](?:k|000s?)\b"
)
_RATE = re.compile(r"(?:\bper |(?<=[a-z])/)(hour|shift|day|week|month|year)\b")
_SETTINGS = Vocabulary(PLAN_SETTINGS)


def title_refusals(table: Table, context: Context, cadence: str | None) -> Iterator[Finding]:
    """`cadence` says what the periods are, such as "weeks"."""
    if not (listing := table.listing) or not listing.rows:
        return
    name = table.schema.name
    for position, message, remedy in _faults(table, listing, context.time_unit, cadence):
        if not context.options.ignores(name, cell := address(*position)):
            remedy += f" If it doesn't apply, add {name}!{cell} to the setting Ignore."
            yield Finding(message, remedy, place_of(table.sheet, *position))


def _faults(
    table: Table, listing: Listing, time_unit: str, cadence: str | None
) -> Iterator[tuple[Position, str, str]]:
    titles = {
        (row, index): text_of(value)
        for row, line in listing.titles.items()
        for index, value in line.items()
        if isinstance(value, str)
    }
    for (row, index), text in titles.items():
        rate = _RATE.search(name_key(text)) if table.schema.name == "Demand" else None
        if _MULTIPLE.search(name_key(text)):
            remedy = "Enter the full numbers, and take that out of the title."
            yield (row, index), f"'{text}' speaks of a multiple, which is not applied.", remedy
        elif rate and f"{rate[1]}s" != cadence and (cadence or rate[1] in ("hour", "day")):
            message = f"'{text}' speaks of a rate, but each number is a whole period's demand."
            yield (row, index), message, f"Multiply them by the {rate[1]}s in the period."
        elif (
            (match := _SETTINGS.match(text))
            and index + 1 in listing.titles[row]
            and len(listing.titles[row]) < 4
        ):
            message = f"'{text}' stands above the header row, so its value is not read."
            yield (row, index), message, f"Move {match.field.header} into the table on Settings."
    unstated = [
        column.field
        for key, column in table.columns.items()
        if column.field.time_power or column.field.counts_periods or key == "capacity_per_unit"
        if not column.unit
        if table.is_filled(key) and set(listing.sheet.units.values()) <= {"%"}
    ]
    for position, text in (titles | _remarks(table, listing)).items() if unstated else ():
        # Above a column, 'Min' is the opposite of 'Max'.
        remark = text != "Min" and _TIME.search(name_key(text))
        unit = time_unit_in(remark[remark.lastindex or 0]) if remark else None
        is_word = position[0] > listing.header_row and text.isalpha()
        unit = unit or next(
            (u for u, own in words.TIME_UNITS.items() if is_word and text in own), None
        )
        read_in = {"periods" if field.counts_periods else time_unit for field in unstated}
        example = "Cycle time" if unstated[0].key == "capacity_per_unit" else unstated[0].header
        if unit and unit not in read_in and not (unit == cadence and "periods" in read_in):
            yield (
                position,
                f"This cell speaks of {unit}, but a column whose header has no unit is read in "
                f"{min(read_in)}.",
                f"Put the unit in each header that it applies to, as in {example} ({unit}).",
            )
            return


def _remarks(table: Table, listing: Listing) -> dict[Position, str]:
    """The cells of a column of units, and notes that stand alone under the table."""
    columns = [c for c in listing.columns if c.header in words.UNIT | words.BASIS or not c.header]
    cells = {listing.position(c, c.values.index(v)): v for c in columns for v in c.distinct[:20]}
    last = max((row.number for row in table.rows if len(row.values) > 1), default=0)
    notes = (row for row in table.rows if row.number > last)
    cells |= {
        (row.number, table.columns[key].index): v for row in notes for key, v in row.values.items()
    }
    return {position: text_of(v) for position, v in cells.items() if isinstance(v, str)}
