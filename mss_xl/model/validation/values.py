"""Checks each value of a problem by itself: its type, its range and its length."""

import math
from collections.abc import Iterator, Mapping, Sized
from dataclasses import fields, replace
from datetime import date
from operator import attrgetter
from reprlib import repr as brief
from typing import Any, get_args

import numpy as np

from mss_xl.model.factory import Changeover, Component, Line, Maintenance, Order, Route, Shift
from mss_xl.model.findings import Finding
from mss_xl.model.problem import Problem
from mss_xl.model.ranges import RANGES
from mss_xl.model.settings import Method, PlanFor, SolverName, TimeUnit

_CHOICES = {
    "time_unit": get_args(TimeUnit),
    "method": get_args(Method),
    "plan_for": get_args(PlanFor),
    "solver": get_args(SolverName),
}
_SWITCHES = {
    "backorders",
    "meet_all_demand",
    "whole_units",
    "loads_past_peak",
    "carry_over_setups",
    "catch_up_with_overtime",
    "rough_cut",
}
_MOMENTS = "plan_from", "stock_counted_on", "frozen_until"
_LABELS = {"k": "k", "yield_": "Yield", "fixed_loads": "Fixed load", "fixed_lots": "Lot size"}
_OWNERS = "product", "name", "line", "to"
"""What a message calls a row by: the first of these that it has."""
_PER_PERIOD = {
    "demand",
    "production_cost",
    "setup_cost",
    "holding_cost",
    "backorder_cost",
    "safety_stock_cost",
    "lost_sale_cost",
}
ENTRIES = ("fixed_loads", "change_costs", "fixed_lots", "receipts", "reserves")
"""The attributes of a problem that are keyed by a name and a period."""
ROWS: dict[str, type] = {
    "routes": Route,
    "lines": Line,
    "components": Component,
    "changeovers": Changeover,
    "maintenance": Maintenance,
    "shifts": Shift,
    "orders": Order,
}
"""The attributes of a problem that are lists of rows, and the class of each."""


class ValueCheck:
    def __init__(self, problem: Problem, skip_nan: bool) -> None:
        self._problem = problem
        self._skip_nan = skip_nan

    def __iter__(self) -> Iterator[Finding]:
        problem = self._problem
        yield from self._attributes(problem.settings)
        for items in problem.machines, problem.products, problem.periods:
            for item in items:
                yield from self._attributes(item, item.name)
        for attribute in ROWS:
            yield from self._rows(attribute)
        for attribute in *ENTRIES, "receipt_days":
            for key, value in getattr(problem, attribute).items():
                if isinstance(key, tuple):
                    yield from self._number(value, attribute, *key)

    def _rows(self, attribute: str) -> Iterator[Finding]:
        rows = getattr(self._problem, attribute)
        for field in (field for field in fields(ROWS[attribute]) if field.name in RANGES):
            values = list(map(attrgetter(field.name), rows))
            sound = set(
                filter(RANGES[field.name].__contains__, {v for v in values if type(v) is float})
            )
            for index, value in enumerate(values):
                if (value is None and field.default is None) or (
                    type(value) is float and value in sound
                ):
                    continue
                owner = next(filter(None, (getattr(rows[index], name, "") for name in _OWNERS)), "")
                for finding in self._number(value, field.name, owner):
                    place = self._problem.place(attribute, str(index), field.name)
                    yield replace(finding, place=place)

    def _attributes(self, item: Any, *owner: str) -> Iterator[Finding]:
        for field in fields(item):
            name, value = field.name, getattr(item, field.name)
            if value is None and field.default is None:
                continue
            if name == "demand" or (name in _PER_PERIOD and _is_series(value)):
                yield from self._series(value, name, *owner)
            elif name in RANGES:
                yield from self._number(value, name, *owner)
            elif name in _SWITCHES and not isinstance(value, bool | np.bool_):
                yield self._finding(f"is {brief(value)}", "Use True or False.", name, *owner)
            elif name in _MOMENTS and not isinstance(value, date | str):
                remedy = "Give a period's name, or a datetime.date."
                yield self._finding(f"is {brief(value)}", remedy, name, *owner)
            elif name in ("first_day", "last_day") and not isinstance(value, date):
                yield self._finding(f"is {brief(value)}", "Give a datetime.date.", name, *owner)
            elif name in ("line", "stage", "family") and not isinstance(value, str | int):
                yield self._finding(f"is {brief(value)}", "Give a name, as text.", name, *owner)
            elif name in _CHOICES and not (isinstance(value, str) and value in _CHOICES[name]):
                remedy = f"Use one of: {', '.join(_CHOICES[name])}."
                yield self._finding(f"is {brief(value)}", remedy, name, *owner)

    def _series(self, values: Any, attribute: str, *owner: str) -> Iterator[Finding]:
        periods = self._problem.periods
        remedy = f"Give a list with one number for each of the {len(periods)} periods."
        if not _is_series(values):
            yield self._finding(f"is {brief(values)}", remedy, attribute, *owner)
        elif len(values) != len(periods):
            yield self._finding(f"has {len(values)} values", remedy, attribute, *owner)
        else:
            allowed = RANGES[attribute]
            for period, value in zip(periods, values, strict=True):
                if value is None and attribute == "lost_sale_cost":
                    continue
                if type(value) is not float or value not in allowed:
                    yield from self._number(value, attribute, *owner, period.name)

    def _number(self, value: Any, attribute: str, *owners: str) -> Iterator[Finding]:
        allowed = RANGES[attribute]
        if not is_number(value):
            yield self._finding(f"is {brief(value)}", "Give an int or a float.", attribute, *owners)
        elif math.isnan(number := float(value)):
            if not self._skip_nan:
                yield self._finding("is NaN", "Give a number.", attribute, *owners)
        elif number not in allowed:
            fault = f"is {allowed.show(number)}"
            yield self._finding(fault, allowed.remedy(number), attribute, *owners)

    def _finding(self, fault: str, remedy: str, attribute: str, *owners: str) -> Finding:
        label = _LABELS.get(attribute, attribute.replace("_", " ").capitalize())
        whose = f" for {' in '.join(map(str, owners))}" if owners else ""
        return Finding(f"{label}{whose} {fault}.", remedy, self._problem.place(attribute, *owners))


def is_number(value: Any) -> bool:
    """Whether a value is a plain number. A Fraction or a Decimal would not mix with the arrays."""
    return isinstance(value, float | int | np.floating | np.integer) and not isinstance(value, bool)


def _is_series(value: Any) -> bool:
    sized = isinstance(value, Sized) and getattr(value, "ndim", 1) == 1
    return sized and not isinstance(value, str | bytes | Mapping | set)
