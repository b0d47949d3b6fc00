"""Turns a scenario's change into edits, one for each value of the problem that it is for."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from mss_xl.analysis.editing import Edit, edited, goes_by_shifts, whole_periods
from mss_xl.model.clock import HOURS_IN
from mss_xl.model.problem import Problem
from mss_xl.model.product import Product
from mss_xl.model.ranges import show
from mss_xl.model.validation import validate
from mss_xl.plant.failure import failure_coefficient
from mss_xl.plant.machine import Machine, NotGiven
from mss_xl.workbook.what_if import row_targets
from mss_xl.workbook.what_if.changes import Change
from mss_xl.workbook.what_if.subjects import ENTRIES

_FAILURE_LAW = ("failure_rate", "mtbf", "baseline_load", "alpha")
_BREAKDOWNS = (*_FAILURE_LAW, "k", "repair_rate", "mttr")

Baselines = dict[str, float]
"""The Baseline load of each machine that has one. The problem knows only the k that it gives."""


def edits_for(change: Change, problem: Problem, baselines: Baselines) -> list[Edit]:
    """The edits that make a scenario's change.

    A change for a whole product, or for every line, reaches the rows with their own figure.

    Edits that leave a value as it is are among them.
    """
    subject, key = change.subject, change.key
    if key in ENTRIES:
        return list(_entries(change, problem))
    if subject.owner == "machine":
        return list(_machines(change, problem, baselines))
    if subject.owner == "line":
        return list((_current_products if key == "current_product" else _hours)(change, problem))
    if subject.owner in row_targets.BY_OWNER:
        return list(row_targets.BY_OWNER[subject.owner](change, problem))
    if subject.owner != "product" or (subject.is_setting_too and not change.owner):
        return list(_setting(change, problem))
    edits = list(row_targets.routes(change, problem)) if subject.on_routes else []
    products = (p for p in problem.products if change.owner in (None, p.name) and not change.within)
    return edits + [edit for product in products for edit in _product(change, problem, product)]


def _periods(change: Change, problem: Problem) -> list[str]:
    return [period.name for period in problem.periods if change.period in (None, period.name)]


def _entries(change: Change, problem: Problem) -> Iterator[Edit]:
    """The edits for a change to a table's entries.

    A fixed lot's key may end in a route. Without `within`, the change is for them all.
    """
    items = problem.machines if change.subject.owner == "machine" else problem.products
    owners = [item.name for item in items if change.owner in (None, item.name)]
    pairs = dict.fromkeys(itertools.product(owners, _periods(change, problem)))
    route, entries = (change.within,) if change.within else (), getattr(problem, change.key)
    old = {k: v for k, v in entries.items() if k[:2] in pairs and (not route or k[2:] == route)}
    if change.key == "receipts" and (change.amount or 0) > 0:
        old = dict.fromkeys(pairs, 0) | old
    new = {key: change.new(value) for key, value in old.items()}
    if not change.is_relative:
        new = dict.fromkeys(old) | {(*pair, *route): change.value for pair in pairs}
    for key, value in new.items():
        yield Edit("entries", change.key, key, entries.get(key), value)


def _machines(change: Change, problem: Problem, baselines: Baselines) -> Iterator[Edit]:
    for machine in (each for each in problem.machines if change.owner in (None, each.name)):
        if change.key == "change_cost":
            for key in ((machine.name, period) for period in _periods(change, problem)):
                old = problem.change_costs.get(key, machine.change_cost)
                yield Edit("entries", "change_costs", key, old, change.new(old))
            continue
        for attribute, new in _machine_figures(change, machine, baselines).items():
            stated = getattr(machine, attribute)
            is_empty = isinstance(stated, NotGiven) and attribute != "max_load"
            yield Edit("machines", attribute, (machine.name,), None if is_empty else stated, new)


def _machine_figures(change: Change, machine: Machine, baselines: Baselines) -> dict[str, Any]:
    key, figures = change.key, {}
    stated = getattr(machine, "k" if key in _BREAKDOWNS else key)
    if isinstance(stated, NotGiven) and key != "max_load":
        if change.is_relative:
            return {}
        if key in _BREAKDOWNS and not change.owner:
            figures["k"] = 0.0  # or the figure would be half-given
    if key == "mttr":
        return figures | {"repair_rate": _reciprocal(change.new(_reciprocal(machine.repair_rate)))}
    if key in _FAILURE_LAW and (key != "alpha" or machine.name in baselines):
        return _failure_law(change, machine, baselines)
    return figures | {key: change.new(getattr(machine, key))}


@np.errstate(all="ignore")  # a law that makes no sense is refused by the validation
def _failure_law(change: Change, machine: Machine, baselines: Baselines) -> dict[str, Any]:
    """The new k and Alpha of a machine whose failures a scenario changes.

    As if typed into the Machines sheet: the other two of rate, load and α stay.
    """
    if machine.name not in baselines and (change.share is None or change.key == "baseline_load"):
        header = change.subject.field.header
        message = f"{machine.name} has no Baseline load, so its {header} can't be set."
        raise change.refusal(message, "Change its k instead.")
    load, alpha = baselines.get(machine.name, 1.0), machine.alpha
    rate = float(machine.failure_rate(load))
    match change.key:
        case "failure_rate":
            rate = change.new(rate)
        case "mtbf":
            rate = _reciprocal(change.new(_reciprocal(rate)))
        case "alpha":
            alpha = change.new(alpha)
        case _:
            load = baselines[machine.name] = change.new(load)
    figures = {"k": float(failure_coefficient(rate, load, alpha))}
    return figures | {"alpha": alpha} if change.key == "alpha" else figures


def _product(change: Change, problem: Problem, product: Product) -> Iterator[Edit]:
    key, stated = change.key, getattr(product, change.key)
    is_emptied = not (change.is_relative or change.period) and change.value is None
    if not change.subject.by_period or is_emptied:
        yield Edit("products", key, (product.name,), stated, change.new(stated))
        return
    if stated is None and key == "safety_stock_cost":
        usual = np.divide(product.backorder_cost, 2).tolist()
        stated = usual
        yield Edit("products", key, (product.name,), None, usual)
    old = list(stated) if np.ndim(stated) else [stated] * len(problem.periods)
    chosen = [t for t, period in enumerate(problem.periods) if change.period in (None, period.name)]
    new = [change.new(old[t]) for t in chosen]
    if key == "demand":
        new = [max(units, 0) for units in new]
        is_whole = (
            problem.settings.whole_units if product.whole_units is None else product.whole_units
        )
        if change.share and is_whole and not any(units % 1 for units in old):
            # Rounding the running total keeps even 15% of a small demand.
            new = np.diff(np.floor(np.cumsum(new) + 0.5), prepend=0).tolist()
    for t, value in zip(chosen, new, strict=True):
        yield Edit("products", key, (product.name, problem.periods[t].name), old[t], value)


def _setting(change: Change, problem: Problem) -> Iterator[Edit]:
    """The edits for a change to a setting.

    Without a period, it also reaches the periods that have a value of their own.
    """
    usual, attribute = getattr(problem.settings, change.key), change.key.removeprefix("period_")
    if not change.period:
        yield Edit("settings", change.key, (), usual, change.new(usual))
    for period in problem.periods if attribute in ("length", "repair_limit") else ():
        own = getattr(period, attribute)
        if period.name == change.period:
            old = usual if own is None else own
            yield Edit("periods", attribute, (period.name,), old, change.new(old))
        elif not change.period and own is not None and (attribute, own) != ("length", 0):
            new = change.new(own) if change.is_relative else None
            yield Edit("periods", attribute, (period.name,), own, new)


def _hours(change: Change, problem: Problem) -> Iterator[Edit]:
    """The edits for a change to Length or overtime, with rows of Lines where they are needed."""
    key, lines = change.key.removeprefix("period_"), problem.plant.line_names
    is_general = not (change.owner or (change.period and key != "length"))
    is_general &= not any(goes_by_shifts(problem, line, key) for line in lines)
    general = list(_setting(change, problem)) if is_general else []
    yield from general
    if is_general and not problem.lines:
        return
    validate(problem)
    before, so_far = whole_periods(problem), getattr(whole_periods(edited(problem, general)), key)
    for (line, t), old in np.ndenumerate(getattr(before, key)):
        owners = lines[line], problem.periods[t].name
        is_open = before.length[line, t] > 0 and change.period is None
        is_chosen = change.owner in (None, owners[0]) and (is_open or change.period == owners[1])
        new = change.new(old) if is_chosen else old
        if key != "overtime_cost" and is_chosen:
            _check_hours(change, problem, owners, t, new)
        if new != so_far[line, t]:
            yield Edit("lines", key, owners, so_far[line, t], float(new))
            if (key, new) == ("length", 0):
                yield Edit("lines", "overtime_limit", owners, before.overtime_limit[line, t], None)


def _check_hours(
    change: Change, problem: Problem, owners: tuple[str, str], t: int, time: float
) -> None:
    unit = problem.settings.time_unit
    most = problem.capacity.clock.span[t] / HOURS_IN[unit] if problem.is_dated else math.inf
    if not 0 <= time <= most:
        limit = "less than none" if time < 0 else f"more than its days have ({show(most)})"
        message = f"{owners[0]} would have {show(time)} {unit} in {owners[1]}, which is {limit}."
        raise change.refusal(message, "Make the change smaller.")


def _current_products(change: Change, problem: Problem) -> Iterator[Edit]:
    stated = {row.name: row.current_product for row in problem.lines if row.period is None}
    for name in [change.owner] if change.owner else problem.plant.line_names:
        yield Edit("lines", "current_product", (name,), stated.get(name), change.value)


def _reciprocal(number: float) -> float:
    return 1 / number if number else math.inf
