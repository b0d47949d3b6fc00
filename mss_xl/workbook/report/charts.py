"""The charts on Results."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from mss_xl.model.plan import Plan
from mss_xl.workbook.drawing import Area, Chart, Series
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.figures import axis_format, shortened
from mss_xl.workbook.report.grids import shown_machines
from mss_xl.workbook.report.page import Column, Page
from mss_xl.workbook.report.totals import flows, stocks

_MOST_LINES = len(theme.SERIES_COLOURS)
_UP_TO_ALL = '[>1.001]"";0%'
"""An axis that leaves room above 100% has no figure there."""
_DWARFS = 20
"""Beside a capacity so many times their size, columns can't be seen."""


def totals_charts(plan: Plan, frames: Sequence[Area], periods: Mapping[str, Area]) -> list[Chart]:
    """The charts of demand and production, and of stock.

    `periods` are the columns of the table by period.
    """
    totals = flows(plan)

    def series(name: str, kind: Literal["column", "line"] = "column") -> Series:
        return Series(name, periods["Period"], periods[name], kind, theme.COLOURS[name])

    shown = [series("Demand"), series("Production")]
    most_flow = max(totals["Demand"].max(), totals["Production"].max())
    if "Capacity" not in totals:
        flow_title = "Demand and production"
    elif totals["Capacity"].min() > _DWARFS * most_flow > 0:
        flow_title = "Demand and production (capacity is far higher)"
    else:
        flow_title = "Demand, production and capacity"
        shown.append(series("Capacity", "line"))
    levels = list(map(series, stocks(plan)))
    most_stock = max(row.max() for row in stocks(plan).values())
    stock_title = "Stock and backorders" + ("" if most_stock else ": none in any period")
    return [
        Chart(flow_title, frames[0], shown, y_format=axis_format(most_flow)),
        Chart(stock_title, frames[1], levels, y_format=axis_format(most_stock)),
    ]


def lines_chart(frame: Area, lines: Mapping[str, Area]) -> Chart:
    """The chart of how the lines spend their time. `lines` are the columns of the table by line."""
    kinds = (name for name in lines if name in theme.COLOURS and name != "Overtime")
    series = [Series(k, lines["Line"], lines[k], "column", theme.COLOURS[k]) for k in kinds]
    return Chart("How the lines spend their time", frame, series, y_format=_UP_TO_ALL, stacked=True)


def loads_chart(page: Page, plan: Plan, frame: Area, bands: Sequence[Area]) -> Chart:
    """The chart of the machines' loads. `bands` are those of the grid of loads."""
    problem, shown = plan.problem, shown_machines(plan.problem)
    machines, loads = [problem.machines[m] for m in shown], plan.schedule.loads[shown]
    names = [machine.name for machine in machines]
    y_title = f"Units per {problem.settings.time_unit.removesuffix('s')}"
    y_format = axis_format(loads.max())
    if len(names) > _MOST_LINES:
        highest = np.array([[machine.max_load or 1] for machine in machines])
        names = ["Highest", "Mean", "Lowest"]
        loads = np.array([pick(loads / highest, axis=0) for pick in (np.max, np.mean, np.min)])
        y_title, y_format = "Share of Max load", "0%"
        x, ys = _draw_figures(
            page, plan, [Column(n, r, "0.0%") for n, r in zip(names, loads.tolist(), strict=True)]
        )
    elif len(bands) > 1:
        x, ys = _draw_figures(page, plan, list(map(Column, names, loads.tolist())))
    else:
        top, left, bottom, right = bands[0]
        x = Area(top - 1, left, top - 1, right)
        ys = [Area(row, left, row, right) for row in range(top, bottom + 1)]
    series = [
        Series(shortened(name), x, y, "line", colour)
        for name, y, colour in zip(names, ys, theme.SERIES_COLOURS, strict=False)
    ]
    return Chart("Machine loads", frame, series, y_title=y_title, y_format=y_format)


def _draw_figures(page: Page, plan: Plan, columns: Sequence[Column]) -> tuple[Area, list[Area]]:
    """Draw the table behind the chart of loads, and return its areas.

    A chart needs each series in one unbroken line of cells.
    """
    periods = [period.name for period in plan.problem.periods]
    page.heading("Figures behind the chart of machine loads", rows=len(periods) + 1)
    body = page.table([Column("Period", periods, is_text=True), *columns])
    x, *ys = map(body.column, range(1, body.right + 1))
    return x, ys
