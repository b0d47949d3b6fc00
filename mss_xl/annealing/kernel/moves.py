"""The random changes that annealing tries. They know no cost but that of a changeover."""

import numpy as np

from mss_xl.annealing.kernel.compiling import inlined, internal
from mss_xl.annealing.kernel.draws import (
    any_route,
    near_period,
    place_for,
    random_share,
    route_on,
    stock_amount,
    time_as_units,
    unit_time,
)
from mss_xl.annealing.kernel.edits import (
    below,
    cell_of,
    chance,
    give,
    round_down,
    round_up,
    take,
    touch_cell,
    touch_stock,
)
from mss_xl.annealing.kernel.following import lot_at, rebalance
from mss_xl.annealing.kernel.settling import busy_time, movable, spill_back, spill_forward
from mss_xl.annealing.kernel.state import KEPT, NONE, TRIAL, State


@internal
def _take_campaign(state: State, number: int, t: int, place: int) -> float:
    """Take out a run, with its parts in the periods before and after. Gives their quantity."""
    route, periods = state.routes[number], state.lines.shape[2]
    if route.last_step > route.first_step + 1:
        total = state.lots[TRIAL, number, t].quantity
        take(state, number, t, total, place)
        return total
    cell = cell_of(state, state.steps[route.first_step], t)
    total = state.runs[TRIAL, cell, place].quantity
    take(state, number, t, total, place)
    for direction in range(-1, 2, 2):
        other, edge = t, place
        while 0 <= other + direction < periods:
            count = state.cells[TRIAL, cell + other - t].count
            if edge != (0 if direction < 0 else count - 1):
                break
            other += direction
            count = state.cells[TRIAL, cell + other - t].count
            edge = count - 1 if direction < 0 else 0
            run = state.runs[TRIAL, cell + other - t, max(edge, 0)]
            if not count or run.step != route.first_step or run.quantity == 0:
                break
            total += run.quantity
            take(state, number, other, run.quantity, edge)
    return total


@internal
def transfer(state: State, number: int, t: int, place: int, there: float) -> None:
    """Move some or all of a run or purchase to another period, route or place."""
    route, periods = state.routes[number], state.lines.shape[2]
    is_made, arrival = route.last_step > route.first_step, t + route.lead_time
    target, period, kind = number, t, np.random.random()
    if kind < 0.25:
        direction = 1 if chance(0.5) else -1
        target, period = lot_at(state, route.product, arrival + direction, direction)
        if target == NONE:
            return
    else:
        target = any_route(state, number) if kind < 0.7 else number
        is_same = chance(0.5 if target != number else 0.15 * state.sums[0].is_sequenced)
        period = (arrival if is_same else near_period(state, arrival)) - state.routes[
            target
        ].lead_time
    if not 0 <= period < periods:
        return
    other, lot = state.routes[target], state.lots[TRIAL, target, period]
    arrives, kind, amount = period + other.lead_time, np.random.random(), there
    if kind < 0.3:
        first, last = (
            min(arrival, arrives),
            min(max(arrival, arrives) + (arrival == arrives), periods),
        )
        amount = stock_amount(state, route.product, first, last, arrives <= arrival)
    elif kind < 0.38:
        amount = time_as_units(state, target, period, True)
    elif kind < 0.42:
        amount = time_as_units(state, number, t, False)
    elif kind < 0.45 and lot.released >= 0:
        amount = lot.released - lot.quantity
    elif kind < 0.6:
        amount = there * random_share()
    if amount <= 1e8 * route.tiny:
        amount = there if chance(0.4) else there * random_share()
    grain = max(route.grain, other.grain)
    amount = (
        round_up(amount, grain) if arrives <= arrival else max(round_down(amount, grain), grain)
    )
    amount = min(amount, there, lot.most - lot.quantity * (target != number or period != t))
    if target != number or period != t:
        amount = movable(state, number, t, NONE, max(amount, other.smallest - lot.quantity))
    if amount <= route.tiny:
        return
    if kind > 0.85 and is_made and state.sums[0].carries_setups:
        amount = _take_campaign(state, number, t, place)
    else:
        take(state, number, t, amount, place)
    state.sums[0].is_backward = (period > t) == chance(0.8)
    joins = (target != number or period != t) and chance(0.9)
    is_gone = state.lots[TRIAL, number, t].quantity == 0
    rebalances = arrives != arrival and (is_gone or lot.quantity == 0) and chance(0.85)
    give(
        state,
        target,
        period,
        round_up(amount, other.grain),
        place_for(state, target, period),
        joins,
    )
    if rebalances:
        rebalance(state, route.product, arrival, arrives)


@internal
def reorder(state: State, cell: int, place: int) -> None:
    """Move one run, or a few in a row, to another place in their period; or swap two."""
    count, runs = state.cells[TRIAL, cell].count, state.runs[TRIAL, cell]
    other = min(max(place + below(5) - 2, 0), count - 1) if chance(0.3) else below(count)
    if other == place:
        return
    touch_cell(state, cell)
    first, last = min(place, other), max(place, other) + 1
    size, kind = last - first, np.random.random()
    turn = 1 if place < other else size - 1
    turn = 1 + below(size - 1) if kind < 0.25 else turn
    for n in range(size):
        source = (n + turn) % size
        if kind > 0.9:
            source = size - 1 - n
        elif kind > 0.7:
            source = n if 0 < n < size - 1 else size - 1 - n
        runs[first + n] = state.runs[KEPT, cell, first + source]


@internal
def swap(state: State, cell: int, place: int) -> None:
    """Two runs change places, whole or for as long as the shorter takes, on one line or two."""
    run, t = state.runs[TRIAL, cell, place], state.cells[TRIAL, cell].period
    step = state.steps[run.step]
    mine = any_route(state, step.route) if chance(0.4) else step.route
    if state.routes[mine].last_step == state.routes[mine].first_step:
        return
    there = state.steps[state.routes[mine].first_step] if mine != step.route else step
    period = t if there.line != step.line and chance(0.6) else near_period(state, t)
    other_cell = cell_of(state, there, period)
    spot = below(state.cells[TRIAL, other_cell].count)
    other_run = state.runs[TRIAL, other_cell, spot]
    other = state.steps[other_run.step]
    if spot >= state.cells[TRIAL, other_cell].count or other_run.quantity == 0:
        return
    if other.line != there.line or other.product == step.product or other_cell == cell:
        return
    theirs = (
        other.route if other.line == step.line else route_on(state, other.product, step.line, NONE)
    )
    if theirs == NONE:
        return
    amount, other_amount, kind = run.quantity, other_run.quantity, np.random.random()
    if kind < 0.25 and state.sums[0].carries_setups:
        amount = _take_campaign(state, step.route, t, place)
        other_amount = _take_campaign(state, other.route, period, spot)
    else:
        if kind < 0.7:
            pace, other_pace = (
                unit_time(state, mine, period),
                unit_time(state, other.route, period),
            )
            if kind < 0.5:
                first, last = min(t, period), max(t, period)
                amount = stock_amount(state, step.product, first, last, period < t)
                amount = min(
                    amount if amount > 0 and chance(0.7) else run.quantity * random_share(),
                    run.quantity,
                )
            time = min(amount * pace, other_amount * other_pace)
            amount = round_up(time / pace, state.routes[step.route].grain)
            other_amount = round_up(time / other_pace, state.routes[other.route].grain)
        amount = movable(state, step.route, t, NONE, amount)
        other_amount = movable(state, other.route, period, NONE, other_amount)
        take(state, step.route, t, amount, place)
        take(state, other.route, period, other_amount, spot)
    if min(amount - state.routes[mine].tiny, other_amount - state.routes[theirs].tiny) <= 0:
        state.sums[0].is_spoilt = 1
        return
    if chance(0.4):
        place, spot = place_for(state, theirs, t), place_for(state, mine, period)
    else:
        place, spot = place + below(2), spot + below(2)
    joins = chance(0.7)
    give(state, theirs, t, round_up(other_amount, state.routes[theirs].grain), place, joins)
    give(state, mine, period, round_up(amount, state.routes[mine].grain), spot, joins)


@internal
def resize(state: State, number: int, t: int, place: int, there: float) -> None:
    """Make more or less of a product in all. Another run may give or take the time."""
    route, periods = state.routes[number], state.lines.shape[2]
    lot, product = state.lots[TRIAL, number, t], state.products[TRIAL, route.product]
    is_more, kind, arrival = there == 0 or chance(0.5), np.random.random(), t + route.lead_time
    amount = max(there, product.period_need) * random_share()
    if kind < 0.25:
        amount = stock_amount(state, route.product, arrival, periods, is_more)
    elif kind < 0.45:
        amount = abs(state.stock[KEPT, route.product, periods - 1].net - product.safety_stock)
    elif kind < 0.65:
        amount = time_as_units(state, number, t, is_more)
    elif kind < 0.75:
        amount = abs(max(lot.released, lot.locked, lot.least) - lot.quantity)
    if amount <= 1e8 * route.tiny:
        return
    is_made = route.last_step > route.first_step
    if is_more:
        least = state.steps[route.first_step].min_run if is_made and there == 0 else 0.0
        amount = round_up(max(amount, least, route.smallest - lot.quantity), route.grain)
        amount = min(amount, lot.most - lot.quantity)
        if amount <= route.tiny:
            return
        give(state, number, t, amount, place if there else place_for(state, number, t), True)
    else:
        amount = movable(state, number, t, NONE, min(round_up(amount, route.grain), there))
        take(state, number, t, amount, place)
    if not is_made or chance(0.4):
        return
    period = t if chance(0.5) else near_period(state, t)
    step = state.steps[route.first_step]
    cell = cell_of(state, step, period)
    spot = below(state.cells[TRIAL, cell].count)
    run = state.runs[TRIAL, cell, spot]
    other = state.steps[run.step]
    is_there = spot < state.cells[TRIAL, cell].count and run.quantity > 0
    if is_there and other.line == step.line and other.product != step.product:
        state.sums[0].is_backward = (period < t) == is_more
        amount *= unit_time(state, number, t) / unit_time(state, other.route, period)
        grain = state.routes[other.route].grain
        if is_more:
            amount = movable(state, other.route, period, NONE, round_up(amount, grain))
            take(state, other.route, period, amount, spot)
        elif round_down(amount, grain) > 0:
            give(state, other.route, period, round_down(amount, grain), spot, True)


@internal
def spill(state: State, line: int, t: int) -> None:
    """Shift work over one end of a period: into idle time, out of overtime, or at random."""
    direction = 1 if chance(0.5) else -1
    _, first, last = busy_time(state, line, t)
    if first == NONE or not 0 <= t + direction < state.lines.shape[2]:
        return
    own, other = state.lines[KEPT, line, t], state.lines[KEPT, line, t + direction]
    kind, time = np.random.random(), own.usual_length * random_share()
    if kind < 0.5:
        time = other.length - other.end
    elif kind < 0.7:
        time = own.end - (own.offered if own.end > own.offered else own.length)
    if time > 1e-6 * own.usual_length:
        state.sums[0].is_backward = direction < 0
        if direction > 0:
            spill_forward(state, line, t, last, time, kind < 0.5)
        else:
            spill_back(state, line, t, first, time, kind < 0.5)


@inlined
def reopen(state: State, line: int, t: int) -> None:
    """Work more or less of a stretch of overtime between shifts, perhaps in place of another."""
    record, moved = state.lines[TRIAL, line, t], 0.0
    for _ in range(1 + chance(0.4)):
        stretch = state.stretches[TRIAL, line, t, below(state.stretches.shape[3])]
        if stretch.is_optional:
            wanted = stretch.open - moved
            if moved == 0:
                wanted = stretch.open + record.end - record.offered
                wanted = stretch.work * (3 * np.random.random() - 1) if chance(0.7) else wanted
            moved = min(max(wanted, 0.0), stretch.work) - stretch.open
            stretch.open, record.offered = stretch.open + moved, record.offered + moved
            touch_cell(state, record.shop * state.lines.shape[2] + t)


@inlined
def recall(state: State, number: int, t: int) -> None:
    """Change which of a sold component's orders go before its parents."""
    stock = state.stock[TRIAL, number, t]
    if state.products[TRIAL, number].is_component and stock.last_due > stock.first_due:
        day = stock.first_due + below(stock.last_due - stock.first_due + 1) - 1
        stock.first_call = state.days[day].wall if day >= stock.first_due else 0.0
        touch_stock(state, number, t)
