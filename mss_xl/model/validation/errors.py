"""What makes a problem senseless."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import fields
from datetime import date, time
from operator import attrgetter
from reprlib import repr as brief

import numpy as np

from mss_xl.model.findings import Finding
from mss_xl.model.problem import Period, Problem
from mss_xl.model.product import Product
from mss_xl.model.ranges import RANGES, show
from mss_xl.model.settings import Settings
from mss_xl.model.validation import limits
from mss_xl.model.validation.factory import figure_errors, line_names, structure_errors
from mss_xl.model.validation.scheduling import name_errors, time_errors
from mss_xl.model.validation.values import ENTRIES, ROWS, ValueCheck, is_number
from mss_xl.plant.machine import Machine, NotGiven

_FIGURES = {
    "min_load": "Min load",
    "max_load": "Max load",
    "k": "Failure rate or MTBF",
    "alpha": "Alpha",
    "repair_rate": "Repair rate or MTTR",
}
_KINDS: dict[tuple[str, str], tuple[type, str]] = {
    ("changeovers", "allowed"): (bool, "Use True or False."),
    ("shifts", "days"): (Collection, "Give a list of dates, or of weekdays from 0 for Monday."),
    ("shifts", "from_"): (time, "Give a datetime.time."),
    ("shifts", "to"): (time, "Give a datetime.time."),
    ("shifts", "overtime"): (bool, "Use True or False."),
    ("orders", "due"): (date, "Give a datetime.date."),
}
"""The fields of rows that are neither names nor numbers."""


def find_errors(problem: Problem, *, partial: bool = False) -> list[Finding]:
    """The errors that make a problem senseless.

    In a `partial` problem, what is NaN or missing has been reported already.
    """
    if errors := list(_wrong_types(problem)) or list(_too_large(problem)):
        return errors
    errors = [*_names(problem, partial), *ValueCheck(problem, partial), *_unknown_keys(problem)]
    for machine in problem.machines:
        errors += [*_half_given(problem, machine), *_load_errors(problem, machine)]
    for product in problem.products:
        errors += _free_safety_stock(problem, product)
    errors += [*structure_errors(problem, partial), *name_errors(problem)]
    if errors or partial:
        return errors
    errors = [*figure_errors(problem), *limits.too_many_states(problem)]
    has_times = problem.shifts or problem.maintenance
    return errors or (list(time_errors(problem)) if has_times else [])


def _wrong_types(problem: Problem) -> Iterator[Finding]:
    """What would make the other checks stumble."""
    for attribute, kind in ("machines", Machine), ("products", Product), ("periods", Period):
        items, call = getattr(problem, attribute), f"{kind.__name__}(...)"
        if isinstance(items, str) or not isinstance(items, Sequence):
            yield Finding(f"{attribute} is {brief(items)}.", f"Give a list of {call}.")
            continue
        for item in items:
            if not isinstance(item, kind):
                yield Finding(f"{brief(item)} is not a {kind.__name__}.", f"Use {call}.")
            elif not isinstance(item.name, str) or not item.name.strip():
                message = f"A {kind.__name__.lower()} is named {brief(item.name)}."
                yield Finding(message, "Give it a name, as text.")
    for attribute, row_kind in ROWS.items():
        yield from _wrong_rows(attribute, getattr(problem, attribute), row_kind)
    if not isinstance(problem.settings, Settings):
        yield Finding(f"settings is {brief(problem.settings)}.", "Use Settings(...).")
    for attribute in *ENTRIES, "receipt_days":
        if not isinstance(entries := getattr(problem, attribute), Mapping):
            remedy = "Give a dict whose keys are pairs of a name and a period's name."
            yield Finding(f"{attribute} is {brief(entries)}.", remedy)


def _wrong_rows(attribute: str, rows: object, kind: type) -> Iterator[Finding]:
    call = f"{kind.__name__}(...)"
    if isinstance(rows, str) or not isinstance(rows, Sequence):
        yield Finding(f"{attribute} is {brief(rows)}.", f"Give a list of {call}.")
        return
    if strangers := [row for row in rows if not isinstance(row, kind)]:
        yield from (
            Finding(f"{brief(r)} is not a {kind.__name__}.", f"Use {call}.") for r in strangers
        )
        return
    for field in (field for field in fields(kind) if field.name not in RANGES):
        wanted, remedy = _KINDS.get((attribute, field.name), (str, "Give a name, as text."))
        values = list(map(attrgetter(field.name), rows))
        for value in dict(zip(map(type, values), values, strict=True)).values():
            if not isinstance(value, wanted) and value is not field.default:
                yield Finding(f"The {field.name} of a {kind.__name__} is {brief(value)}.", remedy)


def _too_large(problem: Problem) -> Iterator[Finding]:
    yield from limits.too_many_machines(len(problem.machines), None)
    yield from limits.too_much_demand(len(problem.products), len(problem.periods), None)
    yield from limits.too_large_a_factory(problem)


def _names(problem: Problem, partial: bool) -> Iterator[Finding]:
    for kind, items in (
        ("machine", problem.machines),
        ("product", problem.products),
        ("period", problem.periods),
    ):
        if not items and not partial:
            yield Finding(f"There is no {kind}.", "Give at least one.")
        for name, count in Counter(item.name for item in items).items():
            if count > 1:
                yield Finding(f"{count} {kind}s are named '{name}'.", "Give each its own name.")


def _unknown_keys(problem: Problem) -> Iterator[Finding]:
    periods = {period.name for period in problem.periods}
    machines, products = {m.name for m in problem.machines}, {p.name for p in problem.products}
    for attribute, kind, names in (
        ("fixed_loads", "machine", machines),
        ("change_costs", "machine", machines),
        ("fixed_lots", "product", products),
        ("receipts", "product", products),
        ("reserves", "line", line_names(problem)),
    ):
        for key in getattr(problem, attribute):
            is_pair = isinstance(key, tuple) and len(key) in (2, 2 + (attribute == "fixed_lots"))
            if not (is_pair and key[0] in names and key[1] in periods):
                remedy = f"Use a pair of names from the problem: ({kind}, period)."
                yield Finding(f"{attribute} has the unknown key {key!r}.", remedy)


def _half_given(problem: Problem, machine: Machine) -> Iterator[Finding]:
    given = {name for name in _FIGURES if not isinstance(getattr(machine, name), NotGiven)}
    fails = "k" in given and _sound(machine, "k") and machine.k > 0
    varies = _sound(machine, "min_load", "max_load") and machine.min_load < machine.max_load
    never_fails = "empty all its failure figures if it never fails"
    for is_needed, lacking, beside, otherwise in (
        ("min_load" in given, "max_load", "a Min load", "empty both"),
        ("repair_rate" in given, "k", "a repair figure", never_fails),
        ("alpha" in given and "repair_rate" not in given, "k", "an Alpha", never_fails),
        (fails, "repair_rate", "a failure figure", never_fails),
        (fails and varies, "alpha", "a failure figure and several loads", "give it only one load"),
    ):
        if is_needed and lacking not in given:
            yield Finding(
                f"{machine.name} has {beside}, but no {_FIGURES[lacking]}.",
                f"Enter it, or {otherwise}.",
                problem.place(lacking, machine.name) or problem.place("machine", machine.name),
            )


def _load_errors(problem: Problem, machine: Machine) -> Iterator[Finding]:
    if not _sound(machine, "min_load", "max_load"):
        return
    if machine.max_load < machine.min_load and not isinstance(machine.max_load, NotGiven):
        yield Finding(
            f"Max load ({show(machine.max_load)}) is below Min load ({show(machine.min_load)}) "
            f"for {machine.name}.",
            "Correct one of them.",
            problem.place("max_load", machine.name),
        )
    if _sound(machine, "load_step"):
        yield from limits.too_many_levels(problem, machine)
    if _sound(machine, "k", "alpha", "repair_rate"):
        with np.errstate(all="ignore"):
            overflows = not math.isfinite(machine.repair_need(machine.max_load))
        if overflows:
            yield Finding(
                f"With Alpha {show(machine.alpha)}, the failure rate of {machine.name} at its Max "
                "load is too large to compute.",
                "Check Alpha, which is usually between 1 and 4.",
                problem.place("alpha", machine.name),
            )


def _free_safety_stock(problem: Problem, product: Product) -> Iterator[Finding]:
    if product.safety_stock_cost is not None or not _sound(product, "safety_stock"):
        return
    if product.safety_stock > 0 and 0 in np.array(product.backorder_cost, dtype=object):
        yield Finding(
            f"{product.name} has a Safety stock of {show(product.safety_stock)}, but neither a "
            "Safety stock cost nor a Backorder cost, so nothing would keep it in stock.",
            "Enter a Safety stock cost.",
            problem.place("safety_stock_cost", product.name)
            or problem.place("safety_stock", product.name),
        )


def _sound(item: Machine | Product, *attributes: str) -> bool:
    values = ((getattr(item, name), RANGES[name]) for name in attributes)
    return all(is_number(value) and value in allowed for value, allowed in values)
