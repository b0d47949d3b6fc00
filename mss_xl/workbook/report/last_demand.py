"""Remembers demand that did not come from the Demand sheet, so that later commands use it too.

The record keeps a copy of what was read from a file, which the result sheets show anyway. Of
another sheet of the workbook it keeps only the name.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from mss_xl.model.findings import Finding, InputError, Place
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import slack
from mss_xl.workbook.cells import Cells, RowValues, Sheet
from mss_xl.workbook.drawing import Content
from mss_xl.workbook.reading.files import replace_demand
from mss_xl.workbook.reading.names import name_key, text_of
from mss_xl.workbook.reading.sheets import StoredDemand, find_sheet, place_of
from mss_xl.workbook.reading.summary import TableReading
from mss_xl.workbook.report import fingerprint
from mss_xl.workbook.report.record import RECORD, VERSION, Key, Record
from mss_xl.workbook.schema import DEMAND, SETTINGS

_ORDER_HEADERS = ("Product", "Period", "Quantity", "Order", "Customer", "Priority")
_HOW_TO_READ = ("demand ", "date order", "group demand", "plan from", "plan to")
"""How the names of the settings start that say which demand is taken from an export."""


@dataclass(frozen=True)
class DemandSource:
    """Where a plan's demand comes from."""

    sheet: Sheet | None = None
    """What stands in for the Demand sheet."""
    file: str = ""
    """Its name for the user, if it is not of this workbook."""
    fields: dict[Key, Content] = field(default_factory=dict)
    """For the record."""
    readings: Sequence[TableReading] = ()
    """How the tables were read with this demand, once they have been."""

    @property
    def title(self) -> str:
        return self.file or (f"the sheet {self.sheet.name}" if self.sheet else "")

    @property
    def remark(self) -> str:
        """A sentence for the verdict, where the demand is that of an earlier solve's file."""
        if not isinstance(self.sheet, StoredDemand):
            return ""
        return (
            f"The demand is that of {self.file}, as an earlier solve read it. To plan from the "
            "Demand sheet, change any of its cells, or solve with --demand-sheet Demand."
        )

    def put_into(self, cells: Cells) -> Cells:
        return cells if self.sheet is None else replace_demand(cells, self.sheet)


def given_demand(cells: Cells, sheet: Sheet | None) -> DemandSource:
    """A sheet that the user has just named, or without one, the Demand sheet."""
    if sheet is None or sheet is find_sheet(cells, DEMAND.name):
        return DemandSource()
    fields: dict[Key, Content] = {Key.UNUSED_DEMAND: _demand_sheet_digest(cells)}
    if cells.get(sheet.name) is sheet:
        return DemandSource(sheet, fields=fields | {Key.DEMAND_SHEET: sheet.name})
    file = place_of(sheet).sheet
    fields |= {Key.DEMAND_FILE: file, Key.DEMAND_SETTINGS: _settings_digest(cells)}
    return DemandSource(sheet, file, fields)


def last_demand(cells: Cells, *, may_change: bool = False) -> DemandSource:
    """The demand of the last solve. Raises InputError where that may not be what the user means.

    With `may_change`, as for a new solve, a Demand sheet that was changed since takes over.
    """
    record = Record.of(cells)
    if not record or record.version > VERSION:
        return DemandSource()
    file, name = (text_of(record[key] or "") for key in (Key.DEMAND_FILE, Key.DEMAND_SHEET))
    if not (file or name):
        return DemandSource()
    source, place = file or f"the sheet {name}", Place(DEMAND.name)
    again = f"Solve again with {'--demand' if file else '--demand-sheet'}"
    if record[Key.UNUSED_DEMAND] not in (None, _demand_sheet_digest(cells)):
        if may_change:
            return DemandSource()
        message = f"The last solve took its demand from {source}, but Demand has changed since."
        raise InputError([Finding(message, f"{again}, or without it to use Demand.", place)])
    remedy = f"{again}. To use the Demand sheet, change any of its cells, and solve."
    if name and not find_sheet(cells, name):
        raise InputError([Finding(f"The last solve used {source}, which is gone.", remedy, place)])
    if name:
        return given_demand(cells, find_sheet(cells, name))
    if record[Key.DEMAND_SETTINGS] not in (None, _settings_digest(cells)):
        message = f"The settings for reading demand have changed since {source} was read."
        raise InputError([Finding(message, remedy, Place(SETTINGS.name))])
    values = RowValues()
    values.rows = dict(enumerate(record.table(Key.DEMAND_FROM_ROW), 1))
    sheet = StoredDemand(RECORD, values)
    return DemandSource(sheet, file, given_demand(cells, sheet).fields | {Key.DEMAND_FILE: file})


def demand_table(problem: Problem) -> list[list[Content]]:
    """A table that is read as the same demand: a grid, or where there are orders, a list."""
    if problem.orders:
        return [list(_ORDER_HEADERS), *_order_rows(problem)]
    rows = zip(problem.products, problem.arrays.demand.tolist(), strict=True)
    header: list[Content] = ["Product", *(period.name for period in problem.periods)]
    return [header, *([product.name, *row] for product, row in rows)]


def _order_rows(problem: Problem) -> Iterator[list[Content]]:
    """The orders as rows of a list.

    Rows of 0 come first, to keep every product and period in its place. Returns come last.
    """
    products = {product.name: p for p, product in enumerate(problem.products)}
    periods = {period.name: t for t, period in enumerate(problem.periods)}
    has_days = any(order.due for order in problem.orders)
    labels = [str(p.last_day) if has_days and p.last_day else p.name for p in problem.periods]
    for label in labels:
        yield [problem.products[0].name, label, 0.0]
    for name in products:
        yield [name, labels[0], 0.0]
    rest = problem.arrays.demand.copy()
    for order in problem.orders:
        t = periods[str(order.period)]
        rest[products[order.product], t] -= order.quantity
        when = str(order.due) if order.due else labels[t]
        yield [order.product, when, order.quantity, order.name, order.customer, order.priority]
    for p, t in np.argwhere(np.abs(rest) > slack(problem.arrays.demand)).tolist():
        yield [problem.products[p].name, labels[t], float(rest[p, t])]


def _demand_sheet_digest(cells: Cells) -> str:
    """A digest of what was typed on Demand. A formula may give another value each day."""
    sheet = find_sheet(cells, DEMAND.name) or Sheet("")
    typed = {
        **{at: text_of(value) for at, value in sheet.values.items()},
        **dict.fromkeys(sheet.formulas, "="),
    }
    return fingerprint.digest(sorted(item for item in typed.items() if item[1]))


def _settings_digest(cells: Cells) -> str:
    sheet = find_sheet(cells, SETTINGS.name) or Sheet("")
    return fingerprint.digest(sorted(_demand_settings(list(sheet.dense_rows().values()))))


def _demand_settings(rows: Sequence[Sequence[object]]) -> Iterator[list[str]]:
    for row in rows:
        for name, value in pairwise(row):
            if isinstance(name, str) and value and name_key(name).startswith(_HOW_TO_READ):
                yield [name_key(name), str(value)]
