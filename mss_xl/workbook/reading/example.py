"""Keeps the figures of a template's example out of a user's own plan."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from mss_xl.model.findings import Finding, Place
from mss_xl.workbook.areas import area_in
from mss_xl.workbook.cells import Cells, Sheet, Value, address
from mss_xl.workbook.reading.log import Log
from mss_xl.workbook.reading.names import name_key
from mss_xl.workbook.reading.sheets import find_sheet, place_of, rows_of
from mss_xl.workbook.schema import COSTS, MACHINES, PLAN_SETTINGS, SETTINGS
from mss_xl.workbook.schema.examples import MARK, NAMES, OLD_EXAMPLES, OLD_HELP


def without_marks(sheet: Sheet, cells: Cells, log: Log) -> Sheet:
    """Marked cells count while the workbook is the example. After that their rows are empty."""
    marked = {
        position: value.strip().removesuffix(MARK).strip()
        for position, value in sheet.values.items()
        if isinstance(value, str) and value.strip().endswith(f" {MARK}")
    }
    if not marked:
        return sheet
    if _is_example(cells):
        return replace(sheet, values={**sheet.values, **marked})
    for position in marked:
        log.warn(
            f"'{sheet.values[position]}' belongs to the made-up example, and was left out.",
            "Type your own over it, or clear it.",
            place_of(sheet, *position),
        )
    rows = {row for row, _ in marked}
    return replace(sheet, values={at: v for at, v in sheet.values.items() if at[0] not in rows})


def unmarked_figures(
    cells: Cells, stated: Mapping[str, Any], places: Mapping[tuple[str, ...], Place]
) -> Iterator[Finding]:
    """The settings that an old template's example left in a user's plant. They may be meant."""
    sheet = find_sheet(cells, SETTINGS.name)
    if not sheet or _values(cells, SETTINGS.name).isdisjoint(OLD_HELP):
        return
    rows, headers = rows_of(sheet), {field.key: field.header for field in PLAN_SETTINGS}
    for products, telling, common in OLD_EXAMPLES:
        left = {key: value for key, value in (telling | common).items() if stated.get(key) == value}
        if left.keys().isdisjoint(telling) or _values(cells, COSTS.name).intersection(products):
            continue
        for key, value in left.items():
            area = area_in(places[key,].cell)
            if area and "checked" not in map(name_key, rows[area.top].values()):
                yield Finding(
                    f"{headers[key]} is {value}, as in the template's made-up example.",
                    "Enter your own, or clear the cell. If it is right for your plant, type "
                    f"Checked in {address(area.top, max(rows[area.top]) + 1)}.",
                    places[key,],
                )


def _is_example(cells: Cells) -> bool:
    machines, products = _values(cells, MACHINES.name), _values(cells, COSTS.name)
    return any(machines & set(own) and products & set(made) for own, made in NAMES)


def _values(cells: Cells, name: str) -> set[Value]:
    sheet = find_sheet(cells, name)
    return set(sheet.values.values()) if sheet else set()
