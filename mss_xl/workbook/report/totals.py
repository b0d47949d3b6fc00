"""The table of totals by period, on Results."""

from collections.abc import Sequence

import numpy as np

from mss_xl.analysis.explanation import Limit
from mss_xl.analysis.explanation.wording import limit_text
from mss_xl.model.plan import Plan
from mss_xl.model.quantities import Flags
from mss_xl.plant.failure import Floats
from mss_xl.workbook.drawing import Area
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.figures import PERCENT, number_format, time_format
from mss_xl.workbook.report.page import Column, Page, areas_by_header


def draw_periods(page: Page, plan: Plan, limits: Sequence[Limit], line: str) -> dict[str, Area]:
    """Draw the table by period.

    `limits` are those of the busiest `line`. Returns each column's figures by its header.
    """
    has_routes = bool(plan.problem.routes)
    header = f"What limits {line}" if has_routes else "What limits it"
    columns = [*_figures(plan), Column(header, list(map(limit_text, limits)), is_text=True)]
    title = "Totals by period" if has_routes else "Capacity by period"
    page.heading(title, _hint(plan), rows=len(limits) + 2)
    body = page.table(columns)
    for row, limit in enumerate(limits, body.top):
        look = {"fill": theme.FULL} if limit.is_full else {"colour": theme.GREY}
        page.restyle(row, len(columns), **look)
    return areas_by_header(columns, body)


def flows(plan: Plan) -> dict[str, Floats]:
    """The columns of demand and production.

    One line has a capacity to set them against; several have none.
    """
    problem, schedule, demand = plan.problem, plan.schedule, plan.problem.arrays.demand
    if problem.routes:
        return {"Demand": demand.sum(axis=0), "Production": schedule.lots[_sold(plan)].sum(axis=0)}
    work = problem.capacity.work(demand)[0]
    return {"Demand": work, "Production": schedule.work, "Capacity": schedule.capacity}


def stocks(plan: Plan) -> dict[str, Floats]:
    """The columns of stock and backorders, and of any demand that is given up."""
    schedule, lost = plan.schedule, plan.schedule.decisions.lost
    grids = {"Stock": schedule.inventory[_sold(plan)], "Backorders": schedule.backorders}
    grids |= {"Given up": lost} if lost.any() else {}
    return {header: grid.sum(axis=0) for header, grid in grids.items()}


def _sold(plan: Plan) -> Flags:
    """By product: whether it counts in the totals. What is only a component doesn't."""
    return plan.problem.arrays.demand.any(axis=1) | ~plan.problem.requirements.is_component


def _figures(plan: Plan) -> list[Column]:
    problem, schedule, data = plan.problem, plan.schedule, plan.problem.arrays
    totals, levels = flows(plan), stocks(plan)
    flow_format = number_format(list(totals.values()))
    stock_format = number_format(list(levels.values()), zero="–")
    columns = [
        Column("Period", [period.name for period in problem.periods], is_text=True),
        *(Column(header, row.tolist(), flow_format) for header, row in totals.items()),
        *(Column(header, row.tolist(), stock_format) for header, row in levels.items()),
    ]
    if problem.capacity.overtime_limit.any():
        overtime = schedule.lines.overtime.sum(axis=0)
        style = time_format(schedule.lines.length.max())
        columns.append(Column("Overtime", overtime.tolist(), style))
    repair_format = number_format([schedule.repair, data.repair_limit], digits=3)
    if _shows_repair(plan):
        columns.append(Column("Repair need", schedule.repair.tolist(), repair_format))
    if np.isfinite(data.repair_limit).any():
        shown = [limit if limit < np.inf else "none" for limit in data.repair_limit.tolist()]
        columns.append(Column("Repair limit", shown, repair_format))
    if (reserves := 1 - problem.capacity.usable_share.min(axis=0)).any():
        columns.append(Column("Held back", reserves.tolist(), PERCENT))
    return columns


def _shows_repair(plan: Plan) -> bool:
    return not plan.problem.routes or bool(plan.schedule.repair.any())


def _hint(plan: Plan) -> str:
    problem = plan.problem
    if problem.routes:
        hints = ["In units."]
        if problem.routing.is_bought.any():
            hints.append("Production includes what is bought in.")
        if (problem.capacity.usable_share < 1).any():
            hints.append("Held back is the most on any line.")
    else:
        hints = ["Capacity is the mean output at the planned loads."]
        if (problem.routing.step_capacity != 1).any():
            hints.append("Demand and production count each unit by its Capacity per unit.")
    if not _sold(plan).all():
        left_out = "Production and stock leave" if problem.routes else "Stock leaves"
        hints.append(f"{left_out} out components that have no demand of their own.")
    if problem.capacity.overtime_limit.any():
        hints.append(f"Overtime is in {problem.settings.time_unit}.")
    if _shows_repair(plan):
        hints.append("Repair need is repair time per unit of running time, over all machines.")
    return " ".join(hints)
