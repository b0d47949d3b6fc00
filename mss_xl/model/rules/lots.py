"""Lots: the sizes that a route may make or buy, and no more in all than anybody needs."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from mss_xl.mip.program import every, shifted
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Indices, ceil_to, common_measure, floor_to, slack, sum_by
from mss_xl.model.rules import broken
from mss_xl.model.rules.variables import Variables
from mss_xl.model.schedule import Schedule
from mss_xl.plant.failure import Floats

STRICTLY = 1e-5
"""What stands for "less than" where quantities share no step."""
SOLVER_NOISE = 1e-5
"""Of a lot's step."""
NEGLIGIBLE = 1e-7
"""A smaller amount in a solver's answer is no lot."""


def costs(problem: Problem, schedule: Schedule) -> dict[str, float]:
    routing, lots = problem.routing, schedule.decisions.lots
    return {
        "production": (routing.unit_cost * lots).sum(),
        "setup": routing.order_cost[lots > 0].sum(),
    }


def net_unit_costs(problem: Problem) -> Floats:
    """By route and period: what a unit costs, less what it saves in unused capacity."""
    saving = problem.settings.unused_capacity_cost * problem.capacity.unit_work
    return problem.routing.unit_cost - saving[:, None]


def faults(problem: Problem, schedule: Schedule) -> Iterator[str]:
    routing, needs, lots = problem.routing, problem.requirements, schedule.decisions.lots
    products, free = [product.name for product in problem.products], needs.is_free
    too_small = (lots != 0) & (lots < routing.smallest_lot[:, None] - slack(lots))
    is_odd = lots - floor_to(lots, routing.lot_step[:, None]) > slack(lots)
    rules = {
        "the lot is not a quantity": ~np.isfinite(lots) | (lots < 0),
        "the lot is not the fixed one": np.abs(lots - routing.fixed_lot) > slack(lots),
        "the lot is below the minimum": free & too_small,
        "the lot is not a whole multiple": free & is_odd,
        "the lot would arrive after the last period": free & ~needs.may_be_made & (lots > 0),
    }
    yield from broken(problem, [products[p] for p in routing.product], rules)
    for p in np.flatnonzero(needless(problem, lots)):
        yield f"{products[p]}: more is made than anybody needs"


def needless(problem: Problem, lots: Floats) -> Floats:
    """By product: how much more is made in all than anybody needs, beyond rounding."""
    needs = problem.requirements
    most = needs.most_made(needs.taken(lots).sum(axis=1))
    excess = problem.routing.by_product((lots * needs.is_free).sum(axis=1)) - most
    return np.where(excess > slack(most), excess, 0.0)


class LotSizes:
    """The sizes that routes may make, for code that suggests lots.

    `up` and `down` take one lot, and are quick enough for a loop. The others take many.
    """

    def __init__(self, problem: Problem) -> None:
        self._steps, self._smallests = problem.routing.lot_step, problem.routing.smallest_lot
        self._step, self._smallest = self._steps.tolist(), self._smallests.tolist()

    def noise(self, route: int) -> float:
        """By how much a solver's lot may miss a whole one."""
        return SOLVER_NOISE * self._step[route]

    def up(self, route: int, amount: float) -> float:
        """The smallest lot of at least this amount."""
        return max(-_floor_to(-amount, self._step[route]), self._smallest[route])

    def down(self, route: int, amount: float) -> float:
        """The largest lot of at most this amount, or 0."""
        lot = _floor_to(amount, self._step[route])
        return lot if lot > 1e-9 and lot >= self._smallest[route] - 1e-9 else 0.0

    def all_up(self, routes: Indices, amounts: Floats) -> Floats:
        """As `up`, but an amount that is only a solver's noise gives 0."""
        amounts = amounts - SOLVER_NOISE * (steps := self._steps[routes])
        lots = np.maximum(ceil_to(amounts, steps), self._smallests[routes])
        return lots * (amounts > NEGLIGIBLE)

    def most_added(self, routes: Indices, lots: Floats, amounts: Floats) -> Floats:
        """The most by which each lot can grow, up to these amounts."""
        more = floor_to(amounts, self._steps[routes])
        return more * ((lots > 0) | (more >= self._smallests[routes]))


def _floor_to(amount: float, step: float) -> float:
    return math.floor((amount + 1e-9 + 1e-11 * abs(amount)) / step) * step if step else amount


def largest(model: Variables, most_owed: Floats) -> tuple[Floats, Floats]:
    """The largest lots by route; and by step, where that step's line must first be set up.

    Capacity and need limit them. Demand still to come is no cap: a lot may catch up.
    """
    problem = model.problem
    data, routing, needs = problem.arrays, problem.routing, problem.requirements
    capacity, route = problem.capacity, routing.step_route

    def allowed(most: Floats, routes: Indices | slice) -> Floats:
        most, smallest = floor_to(most, model.step[routes]), routing.smallest_lot[routes, None]
        fits = needs.may_be_made[routes] & (most >= smallest * (1 - 1e-10))
        return np.where(fits, np.maximum(most, smallest), 0)

    due = needs.open_demand - data.most_lost.cumsum(axis=1) - most_owed
    due_before = shifted(np.maximum.accumulate(due, axis=1), 1).clip(0)
    most = (needs.most_ever_made()[:, None] - due_before)[routing.product]
    room = capacity.room(model.fastest)[routing.step_line]
    rate = capacity.speed(model.fastest)[routing.step_line]
    left = room - routing.setup_time[routing.step_setup, None] * rate
    per_unit = routing.step_capacity[:, None]
    np.minimum.at(most, route, (room if capacity.carries_setups else left) / per_unit)
    return allowed(most, slice(None)), allowed(np.minimum(most[route], left / per_unit), route)


def add_rows(model: Variables, most: Floats, after_setup: Floats) -> None:
    """Add the rows of the lot rules to a program.

    `most` and `after_setup` are what `largest` gives.
    """
    program, problem, setups, unit = model.program, model.problem, model.setups, model.unit
    routing, needs = problem.routing, problem.requirements
    route, count = routing.step_route, len(most)
    done, opening = setups.done[routing.step_setup], setups.opening[routing.step_setup]
    is_barred = sum_by(route, program.upper[done] + program.upper[opening] == 0, count) > 0
    most = most * ~is_barred * program.upper[setups.has_lot]
    model.lot = lot = program.variables(
        most.shape,
        lower=needs.fixed_lots / unit,
        upper=(most + needs.fixed_lots) / unit,
        cost=net_unit_costs(problem) * unit,
        integer=model.is_whole,
    )
    model.work = routing.step_capacity[:, None] * unit[route], lot[route], routing.step_line
    model.most_if_done = after_setup + needs.fixed_lots[route]
    model.most_if_carried = (most + needs.fixed_lots)[route]
    is_ready = program.lower[done] + program.lower[opening] > 0
    program.require(
        "a lot needs its setups",
        (unit[route], lot[route]),
        (-model.most_if_done, done),
        (-model.most_if_carried, opening),
        at_most=0,
        where=(program.upper[lot] > 0)[route] & ~is_ready,
    )
    is_own = setups.is_own & program.is_open(setups.has_lot)
    terms = (unit, lot), (-most, setups.has_lot)
    program.require("a lot is decided on", *terms, at_most=0, where=is_own)
    smallest = routing.smallest_lot[:, None]
    has_minimum = (smallest > (model.step == 1)) & needs.is_free
    terms = (unit, lot), (-smallest, setups.has_lot)
    program.require("Min lot", *terms, at_least=0, where=has_minimum)
    _add_no_needless_stock(model)


def _add_no_needless_stock(model: Variables) -> None:
    """A component's need grows with its parents' lots, but only once its own stock is used up."""
    program, problem, rule = model.program, model.problem, "no needless stock"
    needs, most = problem.requirements, problem.requirements.most_ever_made()
    chosen, uses = model.unit * needs.is_free, needs.use_route
    made = (chosen, model.lot, problem.routing.product)
    program.require(rule, made, at_most=most, where=every(most))

    need = needs.own_need + needs.taken(needs.fixed_lots).sum(axis=1)
    is_by_run = needs.min_run >= needs.smallest_lot
    beyond = np.maximum(needs.min_run, needs.smallest_lot)
    margin = np.where(is_by_run, 0, _least_difference(problem, need))
    unneeded = np.maximum(beyond - needs.lot_step * ~is_by_run, locked := needs.locked_total)
    in_doubt = needs.is_component & ((need < margin) | (locked > 0))
    is_needed = program.variables(len(need), lower=~in_doubt, upper=1, integer=in_doubt)
    taken = (-needs.use_quantity[:, None] * chosen[uses], model.lot[uses], needs.use_component)
    terms = made, taken, (margin - need + locked, is_needed)
    program.require(rule, *terms, at_most=beyond + locked, where=needs.is_component)
    program.require(rule, made, (-most, is_needed), at_most=unneeded, where=in_doubt)


def _least_difference(problem: Problem, need: Floats) -> Floats:
    """By how little a component's lots can stay below their cap. Without a step, by nothing."""
    needs = problem.requirements
    margin = STRICTLY * np.minimum(needs.lot_step, 1)
    taken = needs.use_quantity * problem.routing.lot_step[needs.use_route]
    amounts: dict[int, set[float]] = {}
    for product, amount in zip(needs.use_component.tolist(), taken.tolist(), strict=True):
        amounts.setdefault(product, {needs.lot_step[product]}).add(amount)
    for product, steps in amounts.items():
        if all(steps) and (grain := _common_measure(frozenset(steps))):
            margin[product] = need[product] + floor_to(grain - need[product], grain)
            margin[product] = margin[product] if margin[product] > 1e-8 * grain else grain
    return margin


_common_measure = lru_cache(maxsize=1024)(common_measure)
