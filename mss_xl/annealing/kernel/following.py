"""After a move, a product's other lots and those of its components are resized to suit it."""

from mss_xl.annealing.kernel.compiling import inlined, internal
from mss_xl.annealing.kernel.draws import place_for
from mss_xl.annealing.kernel.edits import (
    PRODUCTS,
    cell_of,
    chance,
    give,
    round_down,
    round_up,
    take,
)
from mss_xl.annealing.kernel.pricing import level, most_made
from mss_xl.annealing.kernel.settling import movable
from mss_xl.annealing.kernel.state import KEPT, NONE, TRIAL, State


@inlined
def lot_at(state: State, product: int, t: int, direction: int) -> tuple[int, int]:
    """The route and period of a product's nearest free lot, by arrival, from `t` on or back."""
    record = state.products[TRIAL, product]
    while 0 <= t < state.lines.shape[2]:
        for number in range(record.first_route, record.last_route):
            made_in = t - state.routes[number].lead_time
            if made_in >= 0:
                lot = state.lots[TRIAL, number, made_in]
                if lot.quantity > 0 and lot.is_free:
                    return number, made_in
        t += direction
    return NONE, NONE


@inlined
def _add(state: State, number: int, t: int, amount: float) -> None:
    """Add to a lot. A new run goes first where others may wait for it."""
    route, place = state.routes[number], 0
    if route.last_step > route.first_step and state.lots[TRIAL, number, t].quantity == 0:
        has_waits = state.cells[TRIAL, cell_of(state, state.steps[route.first_step], t)].has_waits
        place = 0 if has_waits else place_for(state, number, t)
    give(state, number, t, round_up(amount, route.grain), place, True)


@internal
def _cover(state: State, product: int, t: int, shortage: float, joins: bool) -> None:
    """Bring so much forward from a product's next lots, or make more of it.

    If it `joins`, it is added to the lot before. Else it is a new lot, or all of the next.
    """
    source, made_in = lot_at(state, product, t + 1, 1)
    target, period = lot_at(state, product, t, -1)
    if target == NONE or not joins:
        target = source if source != NONE else target
        target = target if target != NONE else state.products[TRIAL, product].first_route
        period = t - state.routes[target].lead_time
        if source != NONE and chance(0.25):
            shortage = max(shortage, state.lots[TRIAL, source, made_in].quantity)
    if period < 0 or state.routes[target].is_lost:
        return
    route = state.routes[target]
    amount = max(shortage, route.smallest - state.lots[TRIAL, target, period].quantity)
    amount = left = round_up(amount, route.grain)
    while source != NONE and left > route.tiny:
        part = movable(state, source, made_in, NONE, round_up(left, state.routes[source].grain))
        take(state, source, made_in, part, 0)
        left -= part
        source, made_in = lot_at(state, product, t + 1, 1)
    _add(state, target, period, amount - min(left, 0.0))


@inlined
def _spare(state: State, number: int, t: int, end: int) -> float:
    """How much of a lot is not needed before the period `end`."""
    route, there = state.routes[number], state.lots[TRIAL, number, t].quantity
    spare, safety = there, state.products[TRIAL, route.product].safety_stock
    for later in range(t + route.lead_time, end):
        was = state.stock[KEPT, route.product, later].net
        spare = min(
            spare, state.stock[TRIAL, route.product, later].net - min(max(was, 0.0), safety)
        )
    spare = round_down(spare, route.grain)
    return spare - max(route.smallest - there + spare, 0.0) * (there - spare > route.tiny)


@inlined
def _no_longer_taken(state: State, product: int) -> float:
    """How much of a component the trial plan makes for parents that it no longer makes."""
    new, old = state.products[TRIAL, product], state.products[KEPT, product]
    already_dropped = max(old.made - new.made, 0.0)
    return max(old.taken - new.taken - already_dropped, 0.0)


@internal
def _postpone(state: State, product: int, t: int, due: int) -> None:
    """Put off what a lot no longer serves to the next lot, or don't make it.

    It may become a lot of its own for the period `due`, if that is sooner.
    """
    source, made_in = lot_at(state, product, t, -1)
    if source == NONE:
        return
    target, period = lot_at(state, product, t + 1, 1)
    route = state.routes[source]
    end = state.lines.shape[2] if target == NONE else period + state.routes[target].lead_time
    spare = _spare(state, source, made_in, end)
    unneeded = round_down(_no_longer_taken(state, product), route.grain)
    if t < due < end:
        sooner = _spare(state, source, made_in, due)
        is_all = sooner >= state.lots[TRIAL, source, made_in].quantity - route.tiny
        if sooner >= route.smallest and chance(0.9 if is_all else 0.4):
            target, period, spare, unneeded = source, due - route.lead_time, sooner, 0.0
    if spare > route.tiny:
        take(state, source, made_in, spare, state.runs.shape[2])
        if target != NONE and spare - unneeded > route.tiny:
            _add(state, target, period, spare - unneeded)


@internal
def rebalance(state: State, product: int, arrival: int, arrives: int) -> None:
    """After a lot has moved: the one before covers what would be late, or leaves more to it."""
    level(state, product)
    safety, shortage = state.products[TRIAL, product].safety_stock, 0.0
    for t in range(arrival, min(arrives, state.lines.shape[2])):
        wanted = min(state.stock[KEPT, product, t].net, safety)
        shortage = max(shortage, wanted - state.stock[TRIAL, product, t].net)
    if shortage > state.products[TRIAL, product].tiny:
        if lot_at(state, product, arrival, -1)[0] != NONE:
            _cover(state, product, arrival, shortage, True)
    elif 0 < arrives < state.lines.shape[2]:
        _postpone(state, product, arrives - 1, NONE)


@inlined
def _next_taken(state: State, product: int, t: int) -> int:
    """The next period in which the trial takes more of a component than the plan did, or NONE."""
    for later in range(t + 1, state.products[TRIAL, product].last_period):
        if state.stock[TRIAL, product, later].taken > state.stock[KEPT, product, later].taken:
            return later
    return NONE


@inlined
def _highest_from(state: State, row: int) -> int:
    """Bring to this row the touched product that is highest in the bill of materials, and give it.

    So a component is seen to only when all of its parents are settled.
    """
    touched = state.touched[PRODUCTS]
    for other in range(row + 1, state.sums[0].products):
        if state.products[TRIAL, touched[other]].level < state.products[TRIAL, touched[row]].level:
            touched[row], touched[other] = touched[other], touched[row]
    return int(touched[row])


@internal
def follow(state: State, postpones: bool) -> None:
    """Keep the touched components from running short, and from being made for nothing."""
    sums, row = state.sums[0], 0
    while row < sums.products and not sums.is_spoilt:
        number, row = _highest_from(state, row), row + 1
        product = state.products[TRIAL, number]
        if not product.is_component:
            continue
        level(state, number)
        t, may_postpone = product.first_period, postpones
        while t < product.last_period:
            stock, kept = state.stock[TRIAL, number, t], state.stock[KEPT, number, t]
            if stock.taken != kept.taken or t == product.first_period:
                may_postpone = postpones and stock.taken < kept.taken
            shortage = min(kept.net, 0.0) - stock.net
            if shortage > product.tiny:
                _cover(state, number, t, shortage, chance(0.78))
                level(state, number)
            elif may_postpone and stock.net > kept.net + product.tiny:
                _postpone(state, number, t, _next_taken(state, number, t))
                level(state, number)
                may_postpone = False
            t += 1
        if product.made > most_made(product) + product.tiny:
            _postpone(state, number, state.lines.shape[2] - 1, NONE)
