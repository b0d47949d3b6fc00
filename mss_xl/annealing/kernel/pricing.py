"""What a trial changes in cost, shortfall and faults. Only what it has touched is priced."""

import math

from mss_xl.annealing.kernel.compiling import inlined, internal
from mss_xl.annealing.kernel.edits import (
    CELLS,
    LOTS,
    PRODUCTS,
    cell_of,
    change_lot,
    copy_touched,
    round_down,
    touch_cell,
    touch_stock,
)
from mss_xl.annealing.kernel.state import KEPT, NONE, TRIAL, UNKEPT_WEIGHT, UNLIMITED, Record, State
from mss_xl.annealing.kernel.timing import FAULT, open_time, time_cell


@inlined
def _price_lot(state: State, number: int, t: int) -> None:
    route, lot = state.routes[number], state.lots[TRIAL, number, t]
    quantity, product = lot.quantity, state.products[TRIAL, route.product]
    lot.cost = lot.unit_cost * quantity + lot.order_cost * (quantity > 0)
    if lot.released >= 0 and abs(quantity - lot.released) > product.tiny:
        lot.cost += lot.change_price
    off = max(lot.least - quantity, quantity - lot.most)
    if lot.is_free and quantity > 0:
        odd = quantity - round_down(quantity, route.grain)
        off = max(off, odd, min(quantity, route.smallest - quantity))
    unkept = lot.locked - quantity if lot.locked > quantity + product.tiny else 0.0
    lot.faults, lot.shortfall = off > product.tiny, UNKEPT_WEIGHT * unkept
    lot.penalty = lot.weight * (FAULT + off / product.period_need) * lot.faults
    lot.penalty += state.sums[0].unkept_price * unkept / product.period_need


@internal
def level(state: State, number: int) -> None:
    """A product's stock, as far as the trial has changed it. Cells that take it are touched."""
    product, periods = state.products[TRIAL, number], state.lines.shape[2]
    if product.holds_back:
        product.first_period, product.last_period = 0, periods
    t = product.first_period
    net = state.stock[TRIAL, number, t - 1].net if t else product.initial
    while t < periods:
        stock = state.stock[TRIAL, number, t]
        net += stock.receipts + stock.dated_receipts + stock.arrives + stock.made - stock.taken
        net += stock.lost - stock.demand
        stock.net = net = net if abs(net) > product.tiny else 0.0
        stock.owed = max(-net, 0.0)
        t += 1
        if (
            t >= product.last_period
            and abs(net - state.stock[KEPT, number, t - 1].net) <= product.tiny
        ):
            break
    product.last_period = t
    for t in range(periods - 2 if product.holds_back else -1, -1, -1):
        stock, after = state.stock[TRIAL, number, t], state.stock[TRIAL, number, t + 1]
        held_back = after.owed - after.demand + after.lost
        if held_back > stock.owed + product.tiny:
            stock.owed = held_back
    for t in range(product.first_period, product.last_period * (product.shop != NONE)):
        stock, held, owed = state.stock[TRIAL, number, t], product.initial, 0.0
        if t:
            before = state.stock[TRIAL, number, t - 1]
            held, owed = before.net + before.owed, before.owed
        stock.opening = held + stock.receipts + stock.arrives
        called = 0.0
        for row in range(stock.first_due, stock.last_due):
            if state.days[row].wall <= stock.first_call:
                called = owed + max(state.days[row].so_far - stock.lost, 0.0)
        stock.opening -= min(called, max(owed + stock.demand - stock.lost - stock.owed, 0.0))
        was = state.stock[KEPT, number, t].opening
        if (
            stock.taken > product.tiny
            and stock.opening != was
            and min(stock.opening, was) < stock.taken
        ):
            touch_cell(state, product.shop * periods + t)


@inlined
def _opening(state: State, number: int, t: int) -> float:
    """The stock at a period's start, less what is owed."""
    stock = state.stock[TRIAL, number, t]
    net = state.stock[TRIAL, number, t - 1].net if t else state.products[TRIAL, number].initial
    return float(net + stock.receipts + stock.arrives)


@internal
def _count_ready(state: State, number: int, t: int, first: int, last: int) -> float:
    """Note in these rows of `days` how much is there by then. Gives how late the runs end."""
    product, stock = state.products[TRIAL, number], state.stock[TRIAL, number, t]
    opening = _opening(state, number, t)
    for row in range(first, last):
        day = state.days[row]
        day.there = opening - stock.taken * (day.wall > stock.first_call)
        for other in range(stock.first_receipt, stock.last_receipt):
            day.there += state.days[other].quantity * (state.days[other].wall <= day.wall)
    ends = 0.0
    for own in range(product.first_route, product.last_route):
        route = state.routes[own]
        is_made = route.last_step > route.first_step and route.lead_time == 0
        if not is_made or state.lots[TRIAL, own, t].quantity == 0:
            continue
        step = state.steps[route.last_step - 1]
        cell = cell_of(state, step, t)
        for place in range(state.cells[TRIAL, cell].count):
            run = state.runs[TRIAL, cell, place]
            if run.step == route.last_step - 1 and run.quantity > 0:
                ends += run.end / state.lines[TRIAL, step.line, t].usual_length
                for row in range(first, last):
                    day = state.days[row]
                    done = open_time(state, step.line, t, day.wall) - run.start
                    share = done / max(run.end - run.start, 1e-300)
                    day.there += run.quantity * min(max(share, 0.0), 1.0)
    return ends


@internal
def _missed(state: State, number: int, t: int) -> tuple[float, float]:
    """The units that miss their day but come within the period, and how late the runs end."""
    product, stock = state.products[TRIAL, number], state.stock[TRIAL, number, t]
    all_due = state.days[stock.last_due - 1].so_far - stock.lost
    if _opening(state, number, t) - stock.taken >= all_due:
        return 0.0, 0.0
    ends = _count_ready(state, number, t, stock.first_due, stock.last_due)
    missed, by_end = 0.0, stock.demand - stock.lost - stock.owed
    for row in range(stock.first_due, stock.last_due):
        day = state.days[row]
        so_far = max(day.so_far - stock.lost, 0.0)
        quantity = min(day.quantity, so_far)
        late = min(max(so_far - min(day.there, by_end), 0.0), quantity)
        missed += late - min(max(so_far - by_end, 0.0), quantity)
    return (missed, ends) if missed > product.tiny else (0.0, 0.0)


@internal
def _delays(state: State, number: int, t: int) -> tuple[int, float]:
    """How many of a period's released dates are missed, and by how many units."""
    product, stock = state.products[TRIAL, number], state.stock[TRIAL, number, t]
    last_timed = stock.last_ready - (state.days[stock.last_ready - 1].wall >= UNLIMITED)
    _count_ready(state, number, t, stock.first_ready, last_timed)
    count, units, by_end = 0, 0.0, stock.demand - stock.lost - stock.owed
    for row in range(stock.first_ready, stock.last_ready):
        day = state.days[row]
        lack = day.so_far - stock.lost - (min(day.there, by_end) if row < last_timed else by_end)
        if lack > product.tiny:
            count, units = count + 1, units + lack
    return count, units


@inlined
def _price_stock(state: State, number: int, t: int) -> None:
    product, stock = state.products[TRIAL, number], state.stock[TRIAL, number, t]
    sums, held, late, ends = state.sums[0], stock.net + stock.owed, stock.owed, 0.0
    if stock.last_due > stock.first_due:
        missed, ends = _missed(state, number, t)
        late += missed
    unsafe = max(product.safety_stock - held * (stock.owed == 0), 0.0)
    stock.cost = (
        stock.holding_cost * held + stock.backorder_cost * late + stock.safety_cost * unsafe
    )
    has_lot = stock.made + stock.arrives > stock.fixed + product.tiny
    off = max(late - stock.most_owed, held - (stock.most_with_lot if has_lot else stock.most_held))
    if product.holds_back and t == 0:  # customers can't wait for more than they have asked for
        off = max(off, stock.owed - stock.demand + stock.lost)
    at_end, throughout = stock.end_rate * stock.owed, stock.lateness_rate * late
    stock.shortfall, stock.faults = at_end + throughout, off > product.tiny
    stock.penalty = sums.shortfall_price * at_end + sums.lateness_price * throughout
    stock.penalty += sums.tie_price * 10 * ends
    stock.cost += sums.delay_cost * (stock.lost > stock.most_lost + product.tiny)
    was_owed = t > 0 and state.stock[TRIAL, number, t - 1].owed > 0
    if stock.last_ready > stock.first_ready and (late > 0 or was_owed):
        count, units = _delays(state, number, t)
        stock.cost += sums.delay_cost * count
        by_units = sums.delay_slope * units / product.period_need
        stock.penalty += sums.delay_cost * (by_units - sums.delay_relief * count)
    if stock.faults:
        stock.penalty += stock.weight * (FAULT + off / product.period_need)


@inlined
def most_made(product: Record) -> float:
    """As `Requirements.most_made`."""
    need = most = max(product.own_need + product.taken, 0.0)
    if product.grain > 0:
        most = (math.ceil(need / product.grain * (1 - 1e-13) - 1e-9) - 1) * product.grain
    by_run = (need + product.min_run) * (product.min_run > 0)
    return max(most + product.smallest, by_run, product.locked)


@internal
def price_trial(state: State) -> tuple[float, float, float, int]:
    """How much the trial adds to cost, shortfall, penalty and the count of faults."""
    sums, periods = state.sums[0], state.lines.shape[2]
    cost, shortfall, penalty, faults = 0.0, 0.0, 0.0, 0
    for row in range(sums.lots):
        route, t = divmod(state.touched[LOTS, row], periods)
        _price_lot(state, route, t)
        new, old = state.lots[TRIAL, route, t], state.lots[KEPT, route, t]
        cost, shortfall = cost + new.cost - old.cost, shortfall + new.shortfall - old.shortfall
        penalty, faults = penalty + new.penalty - old.penalty, faults + new.faults - old.faults
    for row in range(sums.products):
        level(state, state.touched[PRODUCTS, row])
    row = 0
    while row < sums.cells:
        cell, row = state.touched[CELLS, row], row + 1
        time_cell(state, cell)
        timed, was = state.cells[TRIAL, cell], state.cells[KEPT, cell]
        cost, penalty = cost + timed.cost - was.cost, penalty + timed.penalty - was.penalty
        shortfall, faults = (
            shortfall + timed.shortfall - was.shortfall,
            faults + timed.faults - was.faults,
        )
    for row in range(sums.products):
        number = state.touched[PRODUCTS, row]
        product, before = state.products[TRIAL, number], state.products[KEPT, number]
        for t in range(product.first_period, product.last_period):
            _price_stock(state, number, t)
            stock, kept = state.stock[TRIAL, number, t], state.stock[KEPT, number, t]
            cost, penalty = cost + stock.cost - kept.cost, penalty + stock.penalty - kept.penalty
            shortfall += stock.shortfall - kept.shortfall
            faults += stock.faults - kept.faults
        needless = product.made - most_made(product)
        product.faults = needless > product.tiny
        product.penalty = product.faults * product.weight * (FAULT + needless / product.period_need)
        penalty, faults = (
            penalty + product.penalty - before.penalty,
            faults + product.faults - before.faults,
        )
    return cost, shortfall, penalty, faults


@internal
def price_all(state: State) -> None:
    """Work out lots and stock afresh from the runs, and price all at the present weights."""
    sums, periods = state.sums[0], state.lines.shape[2]
    for number in range(state.products.shape[1]):
        product, before = state.products[TRIAL, number], state.products[KEPT, number]
        product.made = product.taken = before.penalty = before.faults = 0
        for t in range(periods):
            touch_stock(state, number, t)
            stock, kept = state.stock[TRIAL, number, t], state.stock[KEPT, number, t]
            stock.made = stock.arrives = stock.taken = stock.lost = 0.0
            kept.cost = kept.shortfall = kept.penalty = kept.faults = 0
    for number in range(len(state.routes)):
        route = state.routes[number]
        for t in range(periods):
            lot, old = state.lots[TRIAL, number, t], state.lots[KEPT, number, t]
            quantity, lot.quantity = lot.quantity * (route.last_step == route.first_step), 0.0
            change_lot(state, number, t, quantity)
            old.cost = old.shortfall = old.penalty = old.faults = 0
    for cell in range(state.cells.shape[1]):
        touch_cell(state, cell)
        was = state.cells[KEPT, cell]
        for place in range(was.count):
            run = state.runs[TRIAL, cell, place]
            if state.steps[run.step].is_last:
                change_lot(state, state.steps[run.step].route, was.period, run.quantity)
        was.cost = was.shortfall = was.penalty = was.faults = 0
    sums.cost, sums.shortfall, sums.penalty, sums.faults = price_trial(state)
    sums.cost += sums.fixed_cost
    copy_touched(state, TRIAL, KEPT)
