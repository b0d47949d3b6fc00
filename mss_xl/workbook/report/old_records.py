"""Reads the records of versions 1 and 2, whose plans are totals by period.

Production and Loads hold most of such a plan. Version 2 adds a table of a factory's other
decisions: each row has a kind, a product or line, a route, and then a value for each period.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from mss_xl.model.decisions import decide
from mss_xl.model.evaluate import evaluate
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import Schedule
from mss_xl.model.settings import Settings
from mss_xl.plant.failure import Floats
from mss_xl.workbook.cells import DenseRow
from mss_xl.workbook.report import fingerprint

_LOT, _GIVEN_UP, _ENDS_ON, _HELD_BACK = "Lot", "Given up", "Ends on", "Held back"
_FACTORY_SETTINGS = ("overtime_limit", "overtime_cost", "plan_for", "on_time_target")

Rows = Mapping[tuple[str, str, str], Sequence[str | float]]


def as_solved(problem: Problem) -> Problem:
    """The problem with the defaults of releases before 0.3.0.

    Those releases carried no setups over unless they were told to, and knew no clock.
    """
    stated = bool(problem.settings.carry_over_setups)
    settings = replace(problem.settings, carry_over_setups=stated, rough_cut=True, plan_from=None)
    return replace(problem, settings=settings)


def of_problem(problem: Problem) -> str:
    """A problem's digest, as releases before 0.3.0 made it.

    Empty where the problem has come to use a rule that those releases lacked.
    """
    rules = problem.changeovers, problem.maintenance, problem.shifts, problem.routing.min_run.any()
    if any(rules) or (problem.routing.started != 1).any():
        return ""
    return fingerprint.digest(*fingerprint.figures_of(problem, _needed_version_2(problem)))


def of_plan(problem: Problem, lots: Floats, loads: Floats, table: Sequence[DenseRow]) -> str:
    labels: list[object] = []
    figures = fingerprint.in_order_of_names(problem, lots, loads)
    for key, row in sorted(_by_key(table, len(problem.periods)).items()):
        labels.append([key, [value if isinstance(value, str) else "" for value in row]])
        figures.append([0.0 if isinstance(value, str) else value for value in row])
    return fingerprint.digest(labels, figures)


def schedule_of(
    problem: Problem, totals: Floats, loads: Floats, table: Sequence[DenseRow]
) -> Schedule:
    rows = _by_key(table, len(problem.periods))
    routing, products = problem.routing, [product.name for product in problem.products]
    periods = [period.name for period in problem.periods]
    nothing = [0.0] * len(periods)
    routes = zip(routing.product, routing.names, strict=True)
    lots = [rows.get((_LOT, products[p], route), totals[p]) for p, route in routes]
    lost = [rows.get((_GIVEN_UP, product, ""), nothing) for product in products]
    setups: dict[tuple[str, object], int] = {
        (routing.line_names[line], products[p]): setup
        for setup, (line, p) in enumerate(
            zip(routing.setup_line, routing.setup_product, strict=True)
        )
    }
    closing = [
        [setups.get((line, name), -1) for name in rows.get((_ENDS_ON, line, ""), nothing)]
        for line in routing.line_names
    ]
    reserves = {
        (line, period): float(share)
        for line in routing.line_names
        for period, share in zip(periods, rows.get((_HELD_BACK, line, ""), ()), strict=False)
    }
    problem = replace(problem, reserves=reserves) if reserves else problem
    decisions = decide(problem, np.array(lots), loads, np.array(lost), np.array(closing))
    return evaluate(problem, decisions)


def _by_key(table: Sequence[DenseRow], periods: int) -> Rows:
    """The record's figures by their key. An empty cell stands for 0."""
    rows = {}
    for row in table:
        kind, name, route, *cells = [*row, *[None] * (3 + periods)][: 3 + periods]
        key = str(kind), str(name or ""), str(route or "")
        rows[key] = [cell if isinstance(cell, str | float) else 0.0 for cell in cells]
    return rows


def _needed_version_2(problem: Problem) -> bool:
    products, settings = problem.products, problem.settings
    return any(
        [
            *(problem.routes, problem.lines, problem.components, problem.receipts),
            *(p.lead_time or p.on_time_target or p.max_stock is not None for p in products),
            problem.arrays.may_give_up.any() or problem.carries_setups,
            *(getattr(settings, name) != getattr(Settings, name) for name in _FACTORY_SETTINGS),
        ]
    )
