"""Digests that tell whether a problem, or a plan, is still the one that was solved.

Workbooks keep them, so what goes into one is fixed for each version of the record. The order of
rows doesn't count, nor do the settings that only steer the search or a simulation.
"""

import hashlib
import json
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from mss_xl.model.problem import Problem
from mss_xl.model.product import Product, lot_step, smallest_lot
from mss_xl.plant.failure import Floats
from mss_xl.plant.machine import Machine

_SINCE_VERSION_3: dict[str, tuple[str, ...]] = {
    "products": ("backorders", "family", "min_run", "yield_", "whole_units"),
    "routes": ("min_run", "yield_", "min_lot", "lot_multiple"),
    "periods": ("first_day", "last_day"),
}
_NEWER_SETTINGS = ("rough_cut", "plan_from", "stock_counted_on", "frozen_until")
_BITS = 32
"""Of a number's 53: spreadsheets differ in the last digits that they save."""


def of_problem(problem: Problem) -> str:
    """A digest that changes when the inputs come to mean something else."""
    labels, figures = figures_of(problem, with_factory=True)
    for name, keys in _SINCE_VERSION_3.items():
        owner = ("product", "route_name", "line") if name == "routes" else ("name",)
        labels.append(
            _rows(getattr(problem, name), (*owner, *keys)) if _uses(problem, name) else []
        )
    shifts = (replace(shift, days=tuple(sorted(shift.days, key=str))) for shift in problem.shifts)
    labels += map(_rows, (problem.changeovers, problem.maintenance, shifts, problem.orders))
    labels.append(sorted(_text([*key, units]) for key, units in problem.receipt_days.items()))
    labels.append(_rows([problem.settings], _NEWER_SETTINGS))
    return digest(labels, figures)


def of_plan(
    problem: Problem, lots: Floats, loads: Floats, rows: Iterable[Sequence[Hashable]]
) -> str:
    """A digest that changes when the plan does.

    `lots` are by product, and `rows` are the plan's on the record.
    """
    grids = (np.ravel(grid).tolist() for grid in in_order_of_names(problem, lots, loads))
    return digest([_text(row).rstrip("|") for row in (*grids, *rows)])


def in_order_of_names(problem: Problem, lots: Floats, loads: Floats) -> list[ArrayLike]:
    return [lots[_by_name(problem.products)], loads[_by_name(problem.machines)]]


def figures_of(problem: Problem, with_factory: bool) -> tuple[list[object], list[ArrayLike]]:
    """The names and numbers that records of versions 1 and 2 digest. They must never change."""
    data, settings = problem.arrays, problem.settings
    machines, products = _by_name(problem.machines), _by_name(problem.products)
    labels: list[object] = [
        [(m.name, m.line, m.stage) for m in (problem.machines[i] for i in machines)],
        [problem.products[i].name for i in products],
        [period.name for period in problem.periods],
        settings.time_unit,
    ]
    laws = np.array(
        [
            (m.min_load, m.max_load, m.load_step, m.k, m.alpha, m.repair_rate)
            for m in problem.machines
        ]
    )
    components = {row.component for row in problem.components}
    may_wait = np.array([p.backorders and p.name not in components for p in problem.products])
    steps = [lot_step(p.lot_multiple, settings.whole_units) for p in problem.products]
    smallest = list(map(smallest_lot, (p.min_lot for p in problem.products), steps))
    of_machines = laws, data.current_load, data.fixed_load, data.change_cost
    of_products = (
        *(data.demand, data.initial_stock, data.safety_stock, may_wait),
        problem.by_period(product.production_cost for product in problem.products),
        problem.by_period(product.setup_cost for product in problem.products),
        *(data.holding_cost, data.backorder_cost, data.safety_stock_cost),
        np.array([product.capacity_per_unit for product in problem.products]),
        np.array([product.setup_time for product in problem.products]),
        *(
            np.array(smallest),
            np.array(steps),
            problem.routing.by_product(problem.routing.fixed_lot),
        ),
    )
    choices = (
        *(settings.unused_capacity_cost, settings.meet_all_demand, settings.whole_units),
        *(settings.loads_past_peak, settings.service_level or 0),
    )
    figures: list[ArrayLike] = [
        *(table[machines] for table in of_machines),
        *(table[products] for table in of_products),
        *(problem.capacity.period_length, data.repair_limit, choices),
    ]
    if with_factory:
        rows = sorted(_factory_rows(problem), key=lambda row: row[0])
        labels.append([label for label, _ in rows])
        figures += (np.hstack(numbers) for _, numbers in rows)
    return labels, figures


def _uses(problem: Problem, name: str) -> bool:
    """Whether any of these rows has a newer field filled in."""
    rows, keys = getattr(problem, name), _SINCE_VERSION_3[name]
    return any(getattr(row, key) != getattr(type(row), key) for row in rows for key in keys)


def _rows(rows: Iterable[object], keys: Sequence[str] = ()) -> list[str]:
    values = ([getattr(row, key) for key in keys] if keys else vars(row).values() for row in rows)
    return sorted(map(_text, values))


def _text(values: Iterable[Hashable]) -> str:
    """A value as text that is the same as it was written and as a spreadsheet gives it back."""
    return "|".join(value if isinstance(value, str) else _other_text(value) for value in values)


@lru_cache(maxsize=2**12)
def _other_text(value: Hashable) -> str:
    if isinstance(value, float | int):
        return f"{float(f'{value + 0.0:.15g}'):.10g}"
    return "" if value is None else str(value)


def _factory_rows(problem: Problem) -> Iterator[tuple[tuple[str, ...], list[ArrayLike]]]:
    """The factory's rows with their defaults filled in, wherever a figure was typed."""
    data, routing, capacity = problem.arrays, problem.routing, problem.capacity
    names = [product.name for product in problem.products]
    for p, product in enumerate(problem.products):
        lost = np.where(data.may_give_up[p], data.lost_sale_cost[p], np.nan)
        target = product.on_time_target or 0
        yield ("product", product.name), [data.receipts[p], data.max_stock[p], lost, target]
    for r, route in enumerate(routing.names):
        key = names[routing.product[r]], route
        of_route = routing.lead_time, routing.unit_cost, routing.order_cost, routing.fixed_lot
        yield ("route", *key), [table[r] for table in of_route]
        for step in routing.steps_of(r):
            line, setup = routing.line_names[routing.step_line[step]], routing.step_setup[step]
            of_setup = routing.setup_time[setup], routing.setup_cost[setup]
            yield ("step", *key, line), [routing.step_capacity[step], *of_setup]
    for number, line in enumerate(routing.line_names):
        setup = routing.current_setup[number]
        current = names[routing.setup_product[setup]] if setup >= 0 else ""
        of_line = capacity.length, capacity.overtime_limit, capacity.overtime_cost
        yield ("line", line, current), [table[number] for table in of_line]
    for row in problem.components:
        yield ("component", row.product, row.component), [row.quantity]
    settings = problem.settings
    choices: list[ArrayLike] = [problem.carries_setups, settings.on_time_target or 0]
    yield ("settings", settings.plan_for), choices


def _by_name(items: Sequence[Machine | Product]) -> list[int]:
    return sorted(range(len(items)), key=lambda index: items[index].name)


def digest(labels: object, figures: Iterable[ArrayLike] = ()) -> str:
    hashed = hashlib.sha256(json.dumps(labels).encode("ascii"))
    for table in figures:
        # No input is infinite, so that can stand for "none"; the bits of NaN differ by computer.
        numbers = np.asarray(table, dtype=float)
        fraction, power = np.frexp(np.where(np.isnan(numbers), np.inf, numbers))
        rounded = np.ldexp(np.round(fraction * 2**_BITS), power - _BITS) + 0.0
        hashed.update(rounded.astype("<f8").tobytes())
    return f"sha256:{hashed.hexdigest()[:32]}"
