"""What a plan costs, and how good it is proven to be, as tables on Results."""

from collections.abc import Sequence
from dataclasses import astuple
from typing import NamedTuple

from mss_xl.model.plan import Plan
from mss_xl.model.schedule import Schedule
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.figures import PERCENT, money_format, padded, percent_format
from mss_xl.workbook.report.page import Column, Page
from mss_xl.workbook.report.proof import gap_in_money, gap_of_avoidable, shown_gap

_COST_KINDS = (
    *("Production", "Setup", "Holding", "Backorder"),
    *("Safety stock", "Load change", "Unused capacity"),
)
LOW_ROW = 14
"""In points, so that the first page holds more."""
_LABELS, _LABEL_SPAN = 6, 5
"""The column in which the table on the right starts, and how many its labels take."""


class _Figure(NamedTuple):
    """A labelled figure, in the format of money unless it has its own."""

    label: str
    value: str | float | None
    number_format: str = ""


def draw_costs(page: Page, plan: Plan) -> None:
    """Draw the two tables of costs and bounds at the top of Results.

    Each figure keeps its cell, so that formulas may point at it.
    """
    style = money_format(plan.total_cost)
    top = page.row
    _draw_kinds(page, plan, style)
    below, page.row = page.row, top
    _draw_figures(
        page, "How good the plan is", _quality(plan), style, _LABELS, _LABELS + _LABEL_SPAN + 1
    )
    page.row = below
    page.sheet.row_heights |= dict.fromkeys(range(top + 1, below), LOW_ROW)


def draw_influence(page: Page, plan: Plan) -> None:
    """Draw the gap as a share of the cost that a plan can influence.

    Where materials are most of the cost, any plan has a small gap. This one is fairer.
    """
    if not (unavoidable := plan.unavoidable_cost):
        return
    share = gap_of_avoidable(plan)
    figures = [
        _Figure("Production cost that every plan must pay", unavoidable),
        _Figure("The rest, which a plan can influence", plan.total_cost - unavoidable),
        _Figure("Gap in money: the most that another plan could save", gap_in_money(plan)),
        _Figure("Gap as a share of the rest", share, percent_format(share)),
    ]
    page.heading("What a plan can influence", rows=len(figures) + 1)
    _draw_figures(page, "Cost", figures, money_format(plan.total_cost), 1, _LABEL_SPAN + 2)


def _draw_kinds(page: Page, plan: Plan, style: str) -> None:
    """Draw the costs by kind.

    The two kinds that only a factory has stand below the total, which keeps its cell.
    """
    total, problem = plan.total_cost, plan.problem
    rows = [*zip(_COST_KINDS, astuple(plan.costs), strict=False), ("Total cost", total)]
    if problem.capacity.overtime_limit.any() or problem.arrays.may_give_up.any():
        rows += (
            ("of it, overtime", plan.costs.overtime),
            ("of it, lost sales", plan.costs.lost_sales),
        )
    labels, costs = zip(*rows, strict=True)
    body = page.table(
        [
            Column("Cost by kind", labels, is_text=True),
            Column("Cost", costs, style, span=2),
            Column("Share", [cost / total if total else None for cost in costs], PERCENT),
        ]
    )
    for column in (1, 2, 4):
        page.restyle(body.top + len(_COST_KINDS), column, bold=True, fill=theme.PALE_BLUE)


def _quality(plan: Plan) -> list[_Figure]:
    def cost_of(schedule: Schedule | None) -> float | None:
        return schedule.costs.total if schedule else None

    total, gap = plan.total_cost, shown_gap(plan)
    start, mean = cost_of(plan.three_phase), cost_of(plan.on_the_mean)
    figures = [
        _Figure("Status", "Optimal" if plan.status == "optimal" else "Feasible"),
        _Figure("Lower bound: no plan costs less than", plan.lower_bound),
        _Figure("Gap: the most that another plan could save", gap, percent_format(gap)),
        _Figure("Units owed at the end", plan.unmet, money_format(plan.unmet)),
        _Figure("Cost of the quick (three-phase) plan", start),
        _Figure("Saving over the three-phase plan", None if start is None else start - total),
    ]
    if mean is not None and plan.problem.settings.service_level is not None:
        figures.append(_Figure("Cost on mean capacity, without a Service level", mean))
        figures.append(_Figure("Cost of the Service level", total - mean))
    elif mean is not None:
        figures.append(_Figure("Cost of the plan on average capacity", mean))
        figures.append(_Figure("Planned cost of allowing for breakdowns", total - mean))
    return figures


def _draw_figures(
    page: Page, title: str, figures: Sequence[_Figure], style: str, left: int, right: int
) -> None:
    values = ["–" if figure.value is None else figure.value for figure in figures]
    labels = [figure.label for figure in figures]
    body = page.table(
        [
            Column(title, labels, is_text=True, span=_LABEL_SPAN),
            Column("", values, style, span=right - left - _LABEL_SPAN + 1),
        ],
        left=left,
    )
    for row, figure in enumerate(figures, body.top):
        if figure.number_format:
            page.restyle(row, left + _LABEL_SPAN, number_format=padded(figure.number_format))
