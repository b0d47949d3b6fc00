"""What moves draw at random: periods, routes, places, and amounts that are likely to pay."""

import math

import numpy as np

from mss_xl.annealing.kernel.compiling import inlined, internal
from mss_xl.annealing.kernel.edits import (
    below,
    cell_of,
    chance,
    changeover,
    round_down,
    round_up,
    step_after,
    step_before,
)
from mss_xl.annealing.kernel.state import KEPT, NONE, TRIAL, UNLIMITED, State


@inlined
def near_period(state: State, t: int) -> int:
    """A period other than `t`, most often a neighbour."""
    distance = 1 + int(-math.log(1 - np.random.random()) * (1.0 if chance(0.7) else 5.0))
    other = t + distance if chance(0.5) else t - distance
    return min(max(other, 0), state.lines.shape[2] - 1)


@inlined
def random_share() -> float:
    """A random share, of any magnitude."""
    return np.random.random() if chance(0.5) else math.exp(-6 * np.random.random())


@inlined
def any_route(state: State, number: int) -> int:
    """One of the routes of a route's product."""
    product = state.products[TRIAL, state.routes[number].product]
    return product.first_route + below(product.last_route - product.first_route)


@internal
def place_for(state: State, number: int, t: int) -> int:
    """Where a route's new run goes: anywhere, or where its changeovers cost least."""
    route = state.routes[number]
    if route.last_step == route.first_step:
        return 0
    own, sums = route.first_step, state.sums[0]
    line, cell = state.steps[own].line, cell_of(state, state.steps[own], t)
    count = state.cells[TRIAL, cell].count
    if chance(0.3) or not (sums.has_changeovers or sums.carries_setups):
        return below(count + 1)
    before, best, least, ties = step_before(state, line, t, 0), 0, UNLIMITED, 0
    for place in range(count + 1):
        after = step_after(state, line, t, count) if place == count else NONE
        if place < count:
            run = state.runs[TRIAL, cell, place]
            if state.steps[run.step].line != line or run.quantity == 0:
                continue
            after = run.step
        time, cost, allowed = changeover(state, before, own, t)
        extra = cost + sums.time_price * time + 1e100 * (not allowed)
        if after != NONE:
            time, cost, allowed = changeover(state, own, after, t)
            extra += cost + sums.time_price * time + 1e100 * (not allowed)
            time, cost, _ = changeover(state, before, after, t)
            extra -= cost + sums.time_price * time
        ties = 1 if extra < least else ties + (extra == least)
        if extra <= least and chance(1 / ties):
            best, least = place, extra
        before = after
    return best


@inlined
def time_as_units(state: State, number: int, t: int, is_idle: bool) -> float:
    """The units of a route that its line has time left for, or that are in overtime."""
    route = state.routes[number]
    if route.last_step == route.first_step:
        return 0.0
    step = state.steps[route.first_step + below(route.last_step - route.first_step)]
    line = state.lines[KEPT, step.line, t]
    spare = (line.offered if line.has_overtime and chance(0.5) else line.length) - line.end
    if is_idle:
        return round_down(spare / (step.capacity * line.pace), route.grain)
    return round_up(-spare / (step.capacity * line.pace), route.grain)


@internal
def stock_amount(state: State, number: int, first: int, last: int, is_more: bool) -> float:
    """An amount at which the cost of a product's stock turns, if it rises or falls in a span."""
    product, amount = state.products[TRIAL, number], 0.0
    if first >= last:
        return 0.0
    one = state.stock[KEPT, number, first + below(last - first) * chance(0.5)]
    floor = product.safety_stock * chance(0.7)
    if one.last_due > one.first_due and chance(0.5):
        day = state.days[one.first_due + below(one.last_due - one.first_due)]
        before = one.net - one.made + one.taken + one.demand
        return day.quantity if chance(0.3) else abs(day.so_far - before)
    if chance(0.3):
        return abs(one.net - floor) if chance(0.6) else one.demand + one.taken
    for t in range(first, last):
        gap = (state.stock[KEPT, number, t].net - floor) * (-1 if is_more else 1)
        if gap > product.tiny and (amount == 0 or gap < amount):
            amount = gap
    return amount


@inlined
def route_on(state: State, product: int, line: int, usual: int) -> int:
    """A route of a product that begins on a line, or else the usual one."""
    record = state.products[TRIAL, product]
    for number in range(record.first_route, record.last_route):
        route = state.routes[number]
        if route.last_step > route.first_step and state.steps[route.first_step].line == line:
            return number
    return usual


@inlined
def unit_time(state: State, number: int, t: int) -> float:
    """The time that a unit takes on a route's first step."""
    step = state.steps[state.routes[number].first_step]
    return step.capacity * state.lines[TRIAL, step.line, t].pace
