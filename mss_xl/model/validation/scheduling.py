"""Whether changeovers, maintenance, shifts and orders fit the rest of a problem."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, time
from itertools import pairwise

import numpy as np

from mss_xl.model.factory import ANY_PRODUCT, Changeover
from mss_xl.model.findings import Finding
from mss_xl.model.problem import Problem
from mss_xl.model.ranges import show
from mss_xl.model.settings import Settings
from mss_xl.model.validation.factory import Names, cell


def name_errors(problem: Problem) -> Iterator[Finding]:
    """Errors in the rows of changeovers, maintenance, shifts and orders, whatever their figures."""
    names = Names(problem)
    yield from _dates(problem)
    yield from _changeovers(problem, names)
    yield from _maintenance(problem, names)
    yield from _shifts(problem, names)
    yield from _orders(problem, names)


def time_errors(problem: Problem) -> Iterator[Finding]:
    """Errors that depend on the lines' working time, for a problem that has no other error."""
    if problem.shifts:
        yield from _lengths_beside_shifts(problem)
    capacity, unit = problem.capacity, problem.settings.time_unit
    for index, job in enumerate(problem.maintenance):
        line, window = capacity.job_line[index], capacity.job_window[index]
        longest = capacity.offered[line, window].max()
        if job.duration > longest * (1 + 1e-9):
            yield Finding(
                f"{job.title} takes {show(job.duration)} {unit}, but {job.line} works at most "
                f"{show(longest)} in any period that it may be done in.",
                "Split it into rows that each fit one period, or widen its From and To.",
                cell(problem, "maintenance", index, "duration"),
            )


def _dates(problem: Problem) -> Iterator[Finding]:
    periods, plan_from = problem.periods, problem.settings.plan_from
    if not problem.is_dated:
        if any(period.first_day or period.last_day for period in periods):
            yield Finding("Only some periods have a first and last day.", "Give all of them both.")
        return
    days = [day for period in periods for day in (period.first_day, period.last_day) if day]
    if any(isinstance(day, datetime) for day in days):
        yield Finding("A period's first or last day has a time.", "Give it as a date.")
    elif any(a > b or (n % 2 and a == b) for n, (a, b) in enumerate(pairwise(days))):
        yield Finding("The periods' days overlap, or are out of order.", "Put them in order.")
    elif isinstance(plan_from, date) and days and plan_from.toordinal() > days[1].toordinal():
        message = f"Plan from is after the first period, {periods[0].name}."
        yield Finding(message, "Leave out the periods before it.", problem.place("plan_from"))


def _changeovers(problem: Problem, names: Names) -> Iterator[Finding]:
    families = dict.fromkeys(product.family for product in problem.products if product.family)
    known = {ANY_PRODUCT: None} | families | names.products
    seen: dict[tuple[str | None, str, str], Changeover] = {}
    told: set[str | None] = {None}
    for index, row in enumerate(problem.changeovers):
        for field, name in ("from_", row.from_), ("to", row.to):
            if name not in known and name not in told and names.products:
                told.add(name)
                yield Finding(
                    f"'{name}' is neither a product nor a Family.",
                    f"{names.hint(name, known)}Correct the name, or give its products that Family.",
                    cell(problem, "changeovers", index, field),
                )
        if row.line is not None and row.line not in told:
            told.add(row.line)
            yield from names.unknown_line(row.line, cell(problem, "changeovers", index, "line"))
        if seen.setdefault((row.line, row.from_, row.to), row) != row:
            where = f" on {row.line}" if row.line else ""
            yield Finding(
                f"The changeover from {row.from_} to {row.to}{where} is given twice, and the two "
                "disagree.",
                "Keep one of them.",
                cell(problem, "changeovers", index, "time"),
            )


def _maintenance(problem: Problem, names: Names) -> Iterator[Finding]:
    numbers = {name: number for number, name in enumerate(names.periods)}
    for index, job in enumerate(problem.maintenance):
        yield from names.unknown_line(job.line, cell(problem, "maintenance", index, "line"))
        for field, name in ("from_", job.from_), ("to", job.to):
            if name is not None:
                yield from names.unknown("period", name, cell(problem, "maintenance", index, field))
        if numbers.get(job.from_ or "", 0) > numbers.get(job.to or "", len(numbers)):
            yield Finding(
                f"{job.title} on {job.line} has a To ({job.to}) before its From ({job.from_}).",
                "Swap the two.",
                cell(problem, "maintenance", index, "to"),
            )


def _shifts(problem: Problem, names: Names) -> Iterator[Finding]:
    if problem.shifts and not problem.is_dated:
        yield Finding(
            "Shifts need dated periods, but it is not known on which days these lie.",
            "Head the periods with dates, or empty Shifts and enter a Period length.",
            cell(problem, "shifts", 0),
        )
    for index, shift in enumerate(problem.shifts):
        if shift.line is not None:
            yield from names.unknown_line(shift.line, cell(problem, "shifts", index, "line"))
        if not all(type(day) is date or day in range(7) for day in shift.days):
            remedy = "Give dates, or weekdays from 0 for Monday to 6."
            yield Finding(f"A shift has the days {shift.days}.", remedy)
        if isinstance(shift.from_, time) != isinstance(shift.to, time):
            yield Finding(
                "A shift has only one of From and To.",
                "Enter both, or neither for a day that is closed.",
                cell(problem, "shifts", index, "to" if shift.to is None else "from_"),
            )


def _orders(problem: Problem, names: Names) -> Iterator[Finding]:
    for index, order in enumerate(problem.orders):
        if order.product not in names.products:
            yield from names.unknown("product", order.product, cell(problem, "orders", index))
        if order.period is None and not (order.due and problem.is_dated):
            message = f"An order of {order.product} has no period."
            yield Finding(message, "Name its period, or give it a due date and the periods days.")
        elif order.period is not None and order.period not in names.periods:
            yield from names.unknown("period", order.period, cell(problem, "orders", index))
    for key in problem.receipt_days:
        is_pair = isinstance(key, tuple) and len(key) == 2 and isinstance(key[1], date)
        if not (is_pair and key[0] in names.products and problem.is_dated):
            remedy = "Use a product's name and a date, and give the periods days."
            yield Finding(f"receipt_days has the unknown key {key!r}.", remedy)


def _lengths_beside_shifts(problem: Problem) -> Iterator[Finding]:
    """A figure for all periods need only agree with one: a holiday makes a week shorter."""
    clock, lines = problem.capacity.clock, problem.routing.line_names
    periods, settings = [period.name for period in problem.periods], problem.settings
    stated = [
        (lines, [period.name], "length", period.length, problem.place("length", period.name))
        for period in problem.periods
    ]
    offers_overtime = any(shift.overtime for shift in problem.shifts)
    for field in ("length", "overtime_limit")[: 1 + offers_overtime]:
        stated += [
            ([row.name], [row.period] if row.period else periods, field, getattr(row, field), place)
            for index, row in enumerate(problem.lines)
            for place in [cell(problem, "lines", index, field)]
        ]
    if settings.period_length != Settings.period_length:
        stated += [
            (lines, periods, "length", settings.period_length, problem.place("period_length"))
        ]
    if settings.overtime_limit and offers_overtime:
        limit, place = settings.overtime_limit, problem.place("overtime_limit")
        stated += [(lines, periods, "overtime_limit", limit, place)]
    # A Plan from inside the first period takes time from it that a stated figure still has.
    whole = replace(problem, settings=replace(settings, plan_from=None)).capacity
    for own, when, field, figure, place in stated:
        at = np.ix_(np.isin(lines, own), np.isin(periods, when))
        by_shifts = getattr(whole, field)[at]
        is_used = not clock.has_shifts[at[0]].all() or np.isclose(by_shifts, figure or 0).any()
        if figure is not None and by_shifts.size and not is_used:
            yield Finding(
                f"{field.replace('_', ' ').capitalize()} is {show(figure)}, but Shifts give "
                f"{show(by_shifts.max())} {settings.time_unit}.",
                "Empty this cell, or change Shifts. A row there with a date and no times closes "
                "that day.",
                place,
            )
