"""The rules about quantities that can be relaxed, each as edits that go as far as could matter.

Where several would do, the first is kept.
"""

import math
from collections.abc import Iterator
from itertools import compress

import numpy as np

from mss_xl.analysis.editing import Edit
from mss_xl.analysis.rough_cut import RoughCut
from mss_xl.analysis.wording import rounded_up
from mss_xl.model.factory import Route
from mss_xl.model.problem import Problem
from mss_xl.model.product import Product
from mss_xl.planning import period_kinds
from mss_xl.plant.failure import Floats


def allow_backorders(problem: Problem) -> list[Edit]:
    """Edits that set Backorders to Yes. For a component, that needs a Backorder cost."""
    data, is_component = problem.arrays, problem.requirements.is_component
    may_wait = ~is_component | data.backorder_cost.any(axis=1) & data.demand.any(axis=1)
    names = (problem.products[p].name for p in _busiest_first(problem) if may_wait[p])
    return [Edit("products", "backorders", (name,), False, True) for name in names]


def price_waiting(problem: Problem) -> Iterator[Edit]:
    """Edits that let the customers of a component wait, where it has no Backorder cost."""
    data = problem.arrays
    is_sold = problem.requirements.is_component & data.demand.any(axis=1)
    for p in np.flatnonzero(is_sold & ~data.backorder_cost.any(axis=1)).tolist():
        product = problem.products[p]
        yield Edit("products", "backorder_cost", (product.name,), 0, 1)
        if not product.backorders:
            yield Edit("products", "backorders", (product.name,), False, True)


def allow_lost_sales(problem: Problem) -> Iterator[Edit]:
    data = problem.arrays
    for p in _busiest_first(problem):
        if (data.demand[p] * ~data.may_give_up[p]).any():
            yield Edit("products", "lost_sale_cost", (problem.products[p].name,), 0, 1)


def lower_demand(problem: Problem) -> list[Edit]:
    edits = []
    for product in _never_late(problem):
        for period, demand in zip(problem.periods, product.demand, strict=True):
            edits.append(Edit("products", "demand", (product.name, period.name), demand, 0))
        edits.append(
            Edit("products", "initial_stock", (product.name,), min(product.initial_stock, 0), 0)
        )
    return sorted((edit for edit in edits if edit.old), key=lambda edit: -abs(edit.old))


def add_stock(problem: Problem) -> Iterator[Edit]:
    """Edits that raise the Initial stock of what is slow to come, the deepest component first."""
    most = problem.requirements.most_ever_made()
    for p in _slow_to_come(problem):
        stock = problem.products[p].initial_stock
        yield Edit(
            "products",
            "initial_stock",
            (problem.products[p].name,),
            stock,
            math.ceil(stock + most[p]),
        )


def add_receipts(problem: Problem, rates: Floats) -> Iterator[Edit]:
    """Edits that add a receipt when each of those is first needed, after the first period."""
    most, due = problem.requirements.most_ever_made(), RoughCut(problem, rates).due
    for p in _slow_to_come(problem):
        if t := int((due[p] > 0).argmax()):
            owners = problem.products[p].name, problem.periods[t].name
            old = problem.arrays.receipts[p, t]
            yield Edit("entries", "receipts", owners, old, math.ceil(old + most[p]))


def shorten_lead_times(problem: Problem) -> Iterator[Edit]:
    for p in _slow_to_come(problem):
        yield from route_edits(problem, problem.products[p], "lead_time", 0)


def raise_max_stocks(problem: Problem) -> Iterator[Edit]:
    needs, data = problem.requirements, problem.arrays
    given = data.initial_stock + (data.receipts + needs.arrivals(needs.fixed_lots)).sum(axis=1)
    most = np.ceil(given + needs.most_ever_made())
    for p in np.flatnonzero(
        (~data.may_be_late | needs.is_component) & (data.max_stock < most)
    ).tolist():
        yield Edit("products", "max_stock", (problem.products[p].name,), data.max_stock[p], most[p])


def lower_fixed_lots(problem: Problem) -> list[Edit]:
    edits = (
        Edit("entries", "fixed_lots", key, lot, 0) for key, lot in problem.fixed_lots.items() if lot
    )
    return sorted(edits, key=lambda edit: -edit.old)


def remove_fixed_lots(problem: Problem) -> list[Edit]:
    """Edits that free the fixed lots of the products that may not be late."""
    urgent = {product.name for product in _never_late(problem)}
    lots = problem.fixed_lots.items()
    return [Edit("entries", "fixed_lots", key, lot, None) for key, lot in lots if key[0] in urgent]


def remove_fixed_loads(problem: Problem) -> list[Edit]:
    return [
        Edit("entries", "fixed_loads", key, load, None) for key, load in problem.fixed_loads.items()
    ]


def ease_lot_rules(problem: Problem) -> Iterator[Edit]:
    """Edits that lift the lot rules of products that are never late, fixed, or components."""
    is_fixed = problem.routing.by_product(problem.requirements.fixed_lots).any(axis=1)
    is_needed = ~problem.arrays.may_be_late | problem.requirements.is_component | is_fixed
    for product in compress(problem.products, is_needed):
        yield from route_edits(problem, product, "min_lot", 0)
        yield from route_edits(problem, product, "min_run", 0)
        if product.lot_multiple:
            yield Edit("products", "lot_multiple", (product.name,), product.lot_multiple, None)
        for row in problem.routes:
            if row.product == product.name and row.lot_multiple:
                owners = row.product, row.route_name
                yield Edit("routes", "lot_multiple", owners, row.lot_multiple, None, (row,))


def route_edits(problem: Problem, product: Product, figure: str, new: float) -> Iterator[Edit]:
    """Sets a figure of a product: in its own cell or, if any route overrides it, on each route.

    Routes that share a line share its setup and Min run, so those go by line.
    """
    usual, rows = getattr(product, figure), [r for r in problem.routes if r.product == product.name]
    is_by_line = figure in ("setup_time", "min_run")
    if all(getattr(row, figure) is None for row in rows):
        yield from [Edit("products", figure, (product.name,), usual, new)] if usual else []
        return
    groups: dict[str, list[Route]] = {}
    for row in rows:
        if where := row.line if is_by_line else row.route_name:
            groups.setdefault(where, []).append(row)
    for where, own in groups.items():
        own.sort(key=lambda row: getattr(row, figure) is None)
        if old := max(usual if (x := getattr(row, figure)) is None else x for row in own):
            yield Edit("routes", figure, (product.name, where), old, new, tuple(own))


def raise_repair_limits(problem: Problem) -> Iterator[Edit]:
    most = max(sum(needs.max() for needs in kind.repair) for kind in period_kinds(problem))
    limits: dict[tuple[str, ...], float | None] = {(): problem.settings.repair_limit}
    limits |= {(period.name,): period.repair_limit for period in problem.periods}
    for owners, limit in limits.items():
        if limit is not None and limit < most:
            yield Edit(
                "periods" if owners else "settings", "repair_limit", owners, limit, rounded_up(most)
            )


def _never_late(problem: Problem) -> list[Product]:
    return [problem.products[p] for p in np.flatnonzero(~problem.arrays.may_be_late).tolist()]


def _busiest_first(problem: Problem) -> list[int]:
    """The products that may never be late."""
    routing = problem.routing
    per_unit = np.zeros(len(problem.products))
    np.maximum.at(per_unit, routing.product[routing.step_route], routing.step_capacity)
    order = np.argsort(-per_unit * problem.requirements.open_demand.max(axis=1), kind="stable")
    return order[~problem.arrays.may_be_late[order]].tolist()


def _slow_to_come(problem: Problem) -> list[int]:
    needs, routing = problem.requirements, problem.routing
    has_lead_time = routing.by_product(routing.lead_time) > 0
    is_chosen = needs.is_component | (has_lead_time & ~problem.arrays.may_be_late)
    order = np.argsort(-needs.level, kind="stable")
    return order[is_chosen[order]].tolist()
