"""Production, Loads and Purchases: plain tables, for filters and for formulas of the user's."""

import heapq
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mss_xl.model.plan import Plan
from mss_xl.workbook.drawing import Area, Content, ResultSheet
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.figures import PERCENT, number_format, padded, shown_width
from mss_xl.workbook.report.page import INDENT, Column, header_style
from mss_xl.workbook.report.text_size import line_count, text_width

PRODUCTION, LOADS, PURCHASES = "Production", "Loads", "Purchases"
_PURCHASE_TEXTS = ("Order in", "Product", "Route", "Arrives in")
LOT_SIZE, LOAD = "Lot size", "Load"
_NARROWEST, _WIDEST, _PORTRAIT_WIDTH = 11, 56, 110


def production_sheet(plan: Plan) -> ResultSheet:
    """The sheet Production, with one row for each product and period."""
    problem, schedule = plan.problem, plan.schedule
    grids = {
        "Demand": problem.arrays.demand,
        LOT_SIZE: schedule.lots,
        "Inventory": schedule.inventory,
        "Backorders": schedule.backorders,
    }
    needs, lots = problem.requirements, schedule.decisions.lots
    others = {
        "Arrivals": needs.arrivals(lots) + problem.arrays.receipts,
        "Used in others": needs.taken(lots),
        "Given up": schedule.decisions.lost,
    }
    has_lead_times, may_give_up = problem.routing.lead_time.any(), problem.arrays.may_give_up.any()
    # Without these, a row would not add up.
    if problem.components or problem.receipts or has_lead_times or may_give_up:
        grids |= others
    style = number_format(list(grids.values()))
    figures = [Column(header, grid.ravel().tolist(), style) for header, grid in grids.items()]
    names = [product.name for product in problem.products]
    if (problem.routing.started != 1).any():
        started = problem.routing.by_product(lots * problem.routing.started[:, None])
        figures.append(Column("Started", started.ravel().tolist(), style))
    return plain_table(PRODUCTION, [*_keys(plan, "Product", names), *figures], keys=2)


def loads_sheet(plan: Plan) -> ResultSheet:
    """The sheet Loads, with one row for each machine and period."""
    plant, loads = plan.problem.plant, plan.schedule.loads
    availability = plant.availabilities(loads.T).T
    output, repair = loads * availability, plant.repair_needs(loads.T).T
    changed = np.where(plan.schedule.changed, "Yes", "No")
    columns = [
        *_keys(plan, "Machine", [machine.name for machine in plant.machines]),
        Column(LOAD, loads.ravel().tolist(), number_format(loads, digits=6)),
        Column("Availability", availability.ravel().tolist(), PERCENT),
        Column("Expected output", output.ravel().tolist(), number_format(output)),
        Column("Repair need", repair.ravel().tolist(), number_format(repair, digits=3)),
        Column("Changed", changed.ravel().tolist(), "General"),
    ]
    return plain_table(LOADS, columns, keys=2)


def purchases_sheet(plan: Plan) -> ResultSheet:
    """The sheet Purchases: what to buy, in the order in which it must be ordered."""
    problem, routing, lots = plan.problem, plan.problem.routing, plan.schedule.decisions.lots
    periods = [period.name for period in problem.periods]
    rows = [
        (
            periods[t],
            problem.products[routing.product[r]].name,
            routing.names[r],
            next(iter(periods[t + routing.lead_time[r] :]), f"after {periods[-1]}"),
            float(lots[r, t]),
            float(lots[r, t] * routing.unit_cost[r, t] + routing.order_cost[r, t]),
        )
        for t, r in np.argwhere((lots.T > 0) & routing.is_bought).tolist()
    ]
    return purchases_table(rows)


def purchases_table(rows: Sequence[Sequence[Any]] = ()) -> ResultSheet:
    """The sheet Purchases. Without rows, it takes the place of an earlier plan's purchases."""
    *texts, quantities, costs = ([row[i] for row in rows] for i in range(len(_PURCHASE_TEXTS) + 2))
    columns = [
        Column(h, text, is_text=True) for h, text in zip(_PURCHASE_TEXTS, texts, strict=True)
    ]
    columns.append(Column("Quantity", quantities, number_format(quantities)))
    columns.append(Column("Cost", costs, "#,##0.00"))
    return plain_table(PURCHASES, columns, keys=3)


def _keys(plan: Plan, header: str, names: Sequence[str]) -> list[Column]:
    periods = [period.name for period in plan.problem.periods]
    return [
        Column(header, [name for name in names for _ in periods], is_text=True),
        Column("Period", periods * len(names), is_text=True),
    ]


def plain_table(name: str, columns: Sequence[Column], keys: int) -> ResultSheet:
    """A sheet of headers and rows alone. The first `keys` columns tell the rows apart."""
    rows: list[list[Content]] = [[column.header for column in columns]]
    rows += map(list, zip(*(column.values for column in columns), strict=True))
    sheet = ResultSheet(
        name, rows, row_heights={1: 22}, frozen_rows=1, gridlines=True, landscape=False
    )
    sheet.may_be_renamed = name not in (PRODUCTION, LOADS)
    sheet.key_headers = [column.header for column in columns[:keys]]
    for index, column in enumerate(columns, 1):
        sheet.column_widths[index] = width = _width(column)
        style = theme.TABLE_TEXT
        if not column.is_text:
            style = replace(theme.FIGURE, number_format=padded(column.number_format))
        header = header_style(style)
        if column.is_text and width == _WIDEST:
            style = replace(style, wrap=True)
            _make_room(sheet, column, width - INDENT)
        sheet.styles.append((Area(1, index, 1, index), header))
        if column.values:
            sheet.styles.append((Area(2, index, len(rows), index), style))
    sheet.landscape = sum(sheet.column_widths.values()) > _PORTRAIT_WIDTH
    return sheet


def _make_room(sheet: ResultSheet, column: Column, width: float) -> None:
    """Make the rows high enough for a column's texts that wrap."""
    lines = {text: line_count(text, width) for text in set(column.values) if isinstance(text, str)}
    for row, text in enumerate(column.values, 2):
        if isinstance(text, str) and lines[text] > 1:
            sheet.row_heights[row] = max(min(15 * lines[text], 409), sheet.row_heights.get(row, 0))


def _width(column: Column) -> float:
    values = {column.header, *column.values}
    texts = heapq.nlargest(50, (value for value in values if isinstance(value, str)), key=len)
    widths = list(map(text_width, texts))
    if numbers := [value for value in values if isinstance(value, float)]:
        widths.append(shown_width(max(numbers), column.number_format))
    return min(_WIDEST, max(_NARROWEST, round(max(widths) + 3)))
