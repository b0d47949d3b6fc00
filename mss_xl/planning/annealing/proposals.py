"""Shifts to try: one at random, and those that mend what another has upset.

The chances were tuned together on made-up factories. None of them matters much alone.
"""

from random import random

from mss_xl.planning.annealing.compiling import inlined
from mss_xl.planning.annealing.shifts import TINY, Shift
from mss_xl.planning.annealing.state import UNLIMITED, State

Place = tuple[int, int]
"""A route and a period. The period is -1 if there is no such place."""

NO_SHIFT = Shift(0, -1, 0, -1, 0.0)


@inlined
def random_shift(state: State, route: int, t: int) -> Shift:
    """All of a lot, or what stock has to spare or lacks, or what a line does, or any share."""
    to_route, to_t = _random_target(state, route, t)
    if not 0 <= to_t < state.lots.shape[1]:
        return NO_SHIFT
    own, draw = state.routes[route], random()
    quantity = UNLIMITED if draw < 0.25 else 0.0
    if 0.25 <= draw < 0.75:
        arrival, to_arrive = t + own.lead_time, to_t + state.routes[to_route].lead_time
        least = _least_stock(state, own.product, min(arrival, to_arrive), max(arrival, to_arrive))
        quantity = least if to_t > t else -least
    if quantity <= TINY and draw < 0.85:
        quantity = -_room(state, route, t)
    if quantity <= TINY and random() < 0.8:
        quantity = _room(state, to_route, to_t)
    if quantity <= TINY:
        quantity = state.lots[route, t].quantity * random()
    return Shift(route, t, to_route, to_t, quantity)


@inlined
def cover_shortage(state: State, route: int, first: int, end: int, joins: bool) -> Shift:
    """In these periods, from the next lot of the route's product. It `joins` the lot before."""
    own, end = state.routes[route], min(end, state.stock.shape[1])
    while first < end and state.stock[own.product, first].level > -TINY:
        first += 1
    if first >= end:
        return NO_SHIFT
    due = first - own.lead_time
    source, t = _nearest_lot(state, route, max(due + 1, 0), 1, -1)
    to_route, to_t = _nearest_lot(state, route, due, -1, -1) if joins else (source, due)
    lack = -_least_stock(state, own.product, first, t + own.lead_time)
    return Shift(source, t, to_route, to_t, lack if joins or random() < 0.55 else UNLIMITED)


@inlined
def postpone_surplus(state: State, route: int, arrival: int) -> Shift:
    """What the last lot of the route's product brings too early is to arrive in this period."""
    own = state.routes[route]
    due = min(arrival - own.lead_time, state.stock.shape[1])
    source, t = _nearest_lot(state, route, due - 1, -1, -1)
    if t < 0:
        return NO_SHIFT
    surplus = _least_stock(state, own.product, t + own.lead_time, arrival)
    to_route, following = _nearest_lot(state, route, due, 1, -1)
    adds_lot = following != due and surplus < state.lots[source, t].quantity - TINY
    if adds_lot and random() < 0.5:
        return NO_SHIFT
    return Shift(source, t, to_route if following == due else source, due, surplus)


@inlined
def relieve_line(state: State, cause: Shift) -> Shift:
    """Where a shift has overloaded a line, another lot makes way, maybe into the period left."""
    own, t = state.routes[cause.to_route], cause.to_t
    if _room(state, cause.to_route, t) > -TINY or random() < 0.3:
        return NO_SHIFT
    line = state.steps[_between(own.first_step, own.end_step)].line
    count = state.lines[line, t].count
    n = _between(0, count)
    route = state.setups[state.running[line, t, n], t].route
    if route == cause.to_route:
        route = state.setups[state.running[line, t, (n + 1) % count], t].route
    swaps = route != cause.to_route and random() < 0.3
    to_route, to_t = (route, cause.t) if swaps else _random_target(state, route, t)
    return Shift(route, t, to_route, to_t, -_room(state, route, t) if random() < 0.7 else UNLIMITED)


@inlined
def _random_target(state: State, route: int, t: int) -> Place:
    own, direction = state.routes[route], 1 if random() < 0.5 else -1
    if random() < 0.15:
        return _nearest_lot(state, route, t, direction, route)
    to_route = _between(own.first_route, own.end_route) if random() < 0.45 else route
    if to_route != route and random() < 0.6:
        return to_route, t
    return to_route, t + direction * (1 if random() < 0.7 else _between(2, 4))


@inlined
def _nearest_lot(state: State, route: int, t: int, direction: int, other_than: int) -> Place:
    """Of the route's product, from this period on. `other_than` is a route left out in it."""
    own = state.routes[route]
    while 0 <= t < state.lots.shape[1]:
        found = 0
        for sibling in range(own.first_route, own.end_route):
            if state.lots[sibling, t].quantity > 0 and sibling != other_than:
                found += 1
                if found == 1 or random() * found < 1:
                    route = sibling
        if found:
            return route, t
        t, other_than = t + direction, -1
    return route, -1


@inlined
def _least_stock(state: State, product: int, first: int, end: int) -> float:
    least = UNLIMITED
    for t in range(first, min(end, state.stock.shape[1])):
        least = min(least, state.stock[product, t].level)
    return least


@inlined
def _room(state: State, route: int, t: int) -> float:
    """How many more units fit without overtime. It is negative on an overloaded line."""
    own, room = state.routes[route], UNLIMITED
    for k in range(own.first_step, own.end_step if t < state.lines.shape[1] else 0):
        step = state.steps[k]
        line = state.lines[step.line, t]
        room = min(room, (line.length - line.work - line.setup_time) / (step.capacity * line.pace))
    return room


@inlined
def _between(first: int, end: int) -> int:
    return first + int(random() * (end - first))
