"""The plan at a glance: products and machines down, periods across."""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np

from mss_xl.model.plan import Plan
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Flags, Indices
from mss_xl.plant.failure import Floats
from mss_xl.workbook.drawing import Area
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.figures import number_format
from mss_xl.workbook.report.page import Column, Page, first_rows

Highlight = tuple[np.ndarray, Mapping[str, Any]]
"""Which cells stand out, and the fields of Style that make them."""

_MONTHS, _WEEKS_IN_QUARTER = 12, 13
_FIXED = {"italic": True, "fill": theme.PALE_GREEN}
CHANGED = {"bold": True, "fill": theme.PALE_BLUE}


def periods_across(count: int) -> int:
    """How many periods stand side by side. Further ones go into a band below."""
    return _MONTHS if count <= _MONTHS or count % _MONTHS == 0 else _WEEKS_IN_QUARTER


def shown_machines(problem: Problem) -> Indices:
    """The machines in the grid of loads. A factory leaves out those with only one load."""
    data = problem.arrays
    has_choice = np.array([len(loads) > 1 for loads in data.allowed_loads])
    return np.flatnonzero(
        ~np.isnan(data.fixed_load).all(axis=1) | has_choice | (not problem.routes)
    )


def draw_products(page: Page, plan: Plan) -> None:
    """Draw the grids of lots, stock, components' stock and demand given up."""
    problem, schedule = plan.problem, plan.schedule
    names = [product.name for product in problem.products]

    def grids(title: str, hint: str, rows: Flags) -> Grids:
        return Grids(page, problem, title, hint, "Product", list(compress(names, rows)))

    is_fixed = problem.routing.by_product(~problem.requirements.is_free) > 0
    hint = "What to make in each period."
    if problem.routes:
        verb = "make or buy" if problem.routing.is_bought.any() else "make"
        hint = f"What to {verb} in each period, over all routes."
    everything = np.ones(len(names), dtype=bool)
    lots = grids("Lot sizes", hint + _key(is_fixed, "lots"), everything)
    lots.draw(schedule.lots, _totals(schedule.lots), [(is_fixed, _FIXED)])

    is_component = problem.requirements.is_component
    for title, hint, rows in (
        ("Stock", "A red figure below zero is owed.", ~is_component),
        ("Stock of components", "That is after other products took theirs.", is_component),
    ):
        if rows.any():
            stock = (schedule.inventory - schedule.backorders)[rows]
            highest = Column("Highest", stock.max(axis=1).tolist())
            hint = f"At the end of each period. {hint}"
            grids(title, hint, rows).draw(stock, highest, [(stock < 0, theme.LATE)])

    if (rows := schedule.decisions.lost.sum(axis=1) > 0).any():
        lost = schedule.decisions.lost[rows]
        given_up = grids(
            "Demand given up", "It is never delivered, and pays its Lost sale cost.", rows
        )
        given_up.draw(lost, _totals(lost), [(lost > 0, theme.LATE)])


def draw_loads(page: Page, plan: Plan) -> list[Area]:
    """Draw the grid of loads, and return its bands."""
    problem, shown = plan.problem, shown_machines(plan.problem)
    if not len(shown):
        return []
    is_fixed, changed = ~np.isnan(problem.arrays.fixed_load[shown]), plan.schedule.changed[shown]
    hint = loads_hint(problem) + _key(is_fixed, "loads")
    names = [problem.machines[m].name for m in shown]
    grids = Grids(page, problem, "Machine loads", hint, "Machine", names)
    changes = Column("Changes", changed.sum(axis=1, dtype=float).tolist(), "0")
    highlights: list[Highlight] = [(changed, CHANGED), (is_fixed, _FIXED)]
    return grids.draw(plan.schedule.loads[shown], changes, highlights, zero="off", digits=6)


def loads_hint(problem: Problem) -> str:
    unit = problem.settings.time_unit.removesuffix("s")
    return f"How fast to run each machine, in units per {unit}. Bold on blue is a change of load."


def _totals(grid: Floats) -> Column:
    return Column("Total", grid.sum(axis=1).tolist())


def _key(is_fixed: np.ndarray, what: str) -> str:
    return f" Fixed {what} are in italics on green." if is_fixed.any() else ""


class Grids:
    """A heading, and under it a grid with periods across, in bands that fit the page."""

    def __init__(
        self,
        page: Page,
        problem: Problem,
        title: str,
        hint: str,
        kind: str,
        names: list[str],
        least_rows: int = 0,
    ) -> None:
        """Draw the heading. With `least_rows`, the grid may start on a page that it overruns."""
        self._page, self._periods = page, [period.name for period in problem.periods]
        self._names = Column(kind, names, is_text=True)
        page.heading(title, hint, rows=least_rows or first_rows(len(names)))

    def draw(
        self,
        grid: Floats,
        summary: Column,
        highlights: Sequence[Highlight],
        zero: str = "–",
        digits: int = 4,
        style: str = "",
    ) -> list[Area]:
        """Draw a grid, and return its bands.

        `summary` is over all periods, and ends the last band.
        """
        page, periods = self._page, self._periods
        style, across = style or number_format(grid, digits, zero), periods_across(len(periods))
        summary = summary._replace(number_format=summary.number_format or style)
        bands = []
        for start in range(0, len(periods), across):
            if start:
                page.gap()
                page.keep_together(first_rows(len(grid)))
            band = range(len(periods))[start : start + across]
            columns = [Column(periods[t], grid[:, t].tolist(), style) for t in band]
            last = [summary] if band.stop >= len(periods) else []
            rows = page.long_table([self._names, *columns, *last])
            for chosen, look in highlights:
                for row, column in np.argwhere(chosen[:, band]).tolist():
                    page.restyle(rows[row], 2 + column, **look)
            bands.append(Area(rows[0], 2, rows[-1], 1 + len(band)))
        return bands
