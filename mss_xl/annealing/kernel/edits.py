"""The few ways in which a trial changes a plan. Each notes what it has touched."""

import math

import numpy as np

from mss_xl.annealing.kernel.compiling import inlined, internal
from mss_xl.annealing.kernel.state import KEPT, NONE, TRIAL, Record, State

CELLS, LOTS, PRODUCTS = 0, 1, 2
"""The rows of `State.touched`."""


@inlined
def below(count: int) -> int:
    """A random whole number from 0 to `count` - 1."""
    return int(np.random.random() * count)


@inlined
def chance(share: float) -> bool:
    return np.random.random() < share


@inlined
def round_up(amount: float, grain: float) -> float:
    return math.ceil(amount / grain - 1e-9) * grain if grain > 0 else amount


@inlined
def round_down(amount: float, grain: float) -> float:
    return math.floor(amount / grain + 1e-9) * grain if grain > 0 else amount


@inlined
def cell_of(state: State, step: Record, t: int) -> int:
    return step.shop * state.lines.shape[2] + t


@inlined
def touch_cell(state: State, cell: int) -> None:
    """Note a changed cell, in order, since a period is timed from where the last left off."""
    if not state.cells[TRIAL, cell].is_touched:
        state.cells[TRIAL, cell].is_touched = 1
        sums, place = state.sums[0], state.sums[0].cells
        while place and state.touched[CELLS, place - 1] > cell:
            state.touched[CELLS, place] = state.touched[CELLS, place - 1]
            place -= 1
        state.touched[CELLS, place] = cell
        sums.cells += 1


@inlined
def touch_stock(state: State, number: int, t: int) -> None:
    product, sums = state.products[TRIAL, number], state.sums[0]
    if product.is_touched:
        product.first_period = min(product.first_period, t)
        product.last_period = max(product.last_period, t + 1)
    else:
        product.is_touched, product.first_period, product.last_period = 1, t, t + 1
        state.touched[PRODUCTS, sums.products] = number
        sums.products += 1


@internal
def change_lot(state: State, number: int, t: int, amount: float) -> None:
    """Add to a lot, with what follows for stock. Its runs are the caller's to change."""
    route, lot, sums = state.routes[number], state.lots[TRIAL, number, t], state.sums[0]
    periods = state.lines.shape[2]
    if not lot.is_touched:
        lot.is_touched = 1
        state.touched[LOTS, sums.lots] = number * periods + t
        sums.lots += 1
    lot.quantity += amount
    if abs(lot.quantity) <= route.tiny:
        lot.quantity = 0.0
    arrival = min(t + route.lead_time, periods - 1)
    touch_stock(state, route.product, arrival)
    if lot.is_free:
        state.products[TRIAL, route.product].made += amount
    stock = state.stock[TRIAL, route.product, arrival]
    if route.is_lost:
        stock.lost += amount
    elif route.lead_time == 0 and route.last_step > route.first_step:
        stock.made += amount
    elif t + route.lead_time < periods:
        stock.arrives += amount
    for row in range(route.first_use, route.last_use):
        use = state.uses[row]
        touch_stock(state, use.part, t)
        state.stock[TRIAL, use.part, t].taken += amount * use.quantity
        state.products[TRIAL, use.part].taken += amount * use.quantity


@inlined
def nearest(state: State, cell: int, step: int, place: int) -> int:
    """The run of a step that is nearest to a place in a cell, or NONE."""
    found = NONE
    for other in range(state.cells[TRIAL, cell].count):
        run = state.runs[TRIAL, cell, other]
        is_nearer = found == NONE or abs(other - place) < abs(found - place)
        if run.step == step and run.quantity > 0 and is_nearer:
            found = other
    return found


@inlined
def insert(state: State, cell: int, place: int, step: int, quantity: float) -> None:
    """Put a new run at a place. A full cell spoils the trial."""
    record = state.cells[TRIAL, cell]
    touch_cell(state, cell)
    if record.count == state.runs.shape[2]:
        state.sums[0].is_spoilt = 1
        return
    for other in range(record.count, place, -1):
        state.runs[TRIAL, cell, other] = state.runs[TRIAL, cell, other - 1]
    record.count += 1
    run = state.runs[TRIAL, cell, place]
    run.step, run.quantity, run.is_ahead = step, quantity, quantity == 0


@inlined
def remove(state: State, cell: int, place: int) -> None:
    record = state.cells[TRIAL, cell]
    touch_cell(state, cell)
    record.count -= 1
    for other in range(place, record.count):
        state.runs[TRIAL, cell, other] = state.runs[TRIAL, cell, other + 1]


@internal
def take(state: State, number: int, t: int, amount: float, place: int) -> None:
    """Make less in a period, off the runs nearest to a place. Empty runs stay until `tidy`."""
    route = state.routes[number]
    change_lot(state, number, t, -amount)
    for step in range(route.first_step, route.last_step):
        cell, left = cell_of(state, state.steps[step], t), amount
        touch_cell(state, cell)
        while left > route.tiny:
            found = nearest(state, cell, step, place)
            if found == NONE:
                break
            run = state.runs[TRIAL, cell, found]
            part = run.quantity if run.quantity <= left + route.tiny else left
            run.quantity, left = run.quantity - part, left - part


@internal
def give(state: State, number: int, t: int, amount: float, place: int, joins: bool) -> None:
    """Make more in a period: in new runs at a place, or if it `joins`, in the nearest there are."""
    route = state.routes[number]
    change_lot(state, number, t, amount)
    for step in range(route.first_step, route.last_step):
        cell = cell_of(state, state.steps[step], t)
        found = nearest(state, cell, step, place) if joins else NONE
        if found == NONE:
            found = min(place, state.cells[TRIAL, cell].count)
            insert(state, cell, found, step, amount)
        else:
            touch_cell(state, cell)
            state.runs[TRIAL, cell, found].quantity += amount
        place = found + 1


@inlined
def is_live(run: Record) -> bool:
    """Whether it makes something, sets up ahead, or is maintenance."""
    return run.quantity > 0 or run.is_ahead


@internal
def step_before(state: State, line: int, t: int, place: int) -> int:
    """The step that a line is set up for before a place in its period, or NONE."""
    first = state.lines[TRIAL, line, 0].shop * state.lines.shape[2]
    for cell in range(first + t, first - 1, -1):
        end = place if cell == first + t else state.cells[TRIAL, cell].count
        for other in range(end - 1, -1, -1):
            run = state.runs[TRIAL, cell, other]
            step = state.steps[run.step]
            if step.line == line and step.route != NONE and is_live(run):
                return run.step
        if not state.sums[0].carries_setups:
            return NONE
    return state.lines[TRIAL, line, 0].current


@internal
def step_after(state: State, line: int, t: int, place: int) -> int:
    """The step that a line is next set up for, from a place in its period on, or NONE."""
    periods = state.lines.shape[2]
    first = state.lines[TRIAL, line, 0].shop * periods
    for cell in range(first + t, first + (periods if state.sums[0].carries_setups else t + 1)):
        for other in range(place if cell == first + t else 0, state.cells[TRIAL, cell].count):
            run = state.runs[TRIAL, cell, other]
            if state.steps[run.step].line == line and run.quantity > 0:
                return run.step
    return NONE


@inlined
def changeover(state: State, before: int, after: int, t: int) -> tuple[float, float, bool]:
    """Between two steps of a line: the time, the cost, and whether it is allowed."""
    step = state.steps[after]
    if before != NONE and state.steps[before].setup == step.setup:
        return 0.0, 0.0, True
    time, cost = step.setup_time, state.setup_costs[step.setup, t]
    if before == NONE:
        return time, cost, True
    row = state.changeovers[state.steps[before].row + step.column]
    return time if row.time < 0 else row.time, cost if row.cost < 0 else row.cost, row.allowed != 0


@internal
def tidy(state: State, cell: int) -> None:
    """Drop empty runs, and setups ahead that lead to nothing. Join neighbours of one step."""
    record, place = state.cells[TRIAL, cell], 0
    while place < record.count:
        run = state.runs[TRIAL, cell, place]
        step = state.steps[run.step]
        is_useful = run.quantity > 0 or step.route == NONE
        if not is_useful and run.is_ahead:
            after = step_after(state, step.line, record.period, place)
            is_useful = after != NONE and state.steps[after].setup == step.setup
            is_useful = is_useful and nearest(state, cell, after, record.count) < place
        if is_useful and place and state.runs[TRIAL, cell, place - 1].step == run.step:
            state.runs[TRIAL, cell, place - 1].quantity += run.quantity
            is_useful = False
        if is_useful:
            run.is_ahead = run.quantity == 0
            place += 1
        else:
            remove(state, cell, place)


@internal
def copy_touched(state: State, source: int, target: int) -> None:
    """Keep the trial, or undo it."""
    sums, periods = state.sums[0], state.lines.shape[2]
    for row in range(sums.cells):
        cell = state.touched[CELLS, row]
        state.cells[TRIAL, cell].is_touched = 0
        record = state.cells[source, cell]
        state.cells[target, cell] = record
        for place in range(record.count):
            state.runs[target, cell, place] = state.runs[source, cell, place]
        for member in range(record.first_line, record.last_line):
            line, t = state.members[member], record.period
            state.lines[target, line, t] = state.lines[source, line, t]
            for n in range(state.stretches.shape[3] * sums.has_gaps):
                state.stretches[target, line, t, n].open = state.stretches[source, line, t, n].open
    for row in range(sums.lots):
        route, t = divmod(state.touched[LOTS, row], periods)
        state.lots[TRIAL, route, t].is_touched = 0
        state.lots[target, route, t] = state.lots[source, route, t]
    for row in range(sums.products):
        number = state.touched[PRODUCTS, row]
        product = state.products[TRIAL, number]
        product.is_touched = 0
        for t in range(product.first_period, product.last_period):
            state.stock[target, number, t] = state.stock[source, number, t]
        state.products[target, number] = state.products[source, number]
    sums.cells = sums.lots = sums.products = sums.is_spoilt = 0


@internal
def copy_plan(state: State, target: int) -> None:
    """The kept plan's decisions, without what follows from them."""
    for cell in range(state.cells.shape[1]):
        count = state.cells[target, cell].count = state.cells[KEPT, cell].count
        for place in range(count):
            state.runs[target, cell, place] = state.runs[KEPT, cell, place]
    for t in range(state.lines.shape[2]):
        for route in range(len(state.routes)):
            state.lots[target, route, t].quantity = state.lots[KEPT, route, t].quantity
        for product in range(state.stock.shape[1] * state.sums[0].sells_parts):
            state.stock[target, product, t].first_call = state.stock[KEPT, product, t].first_call
        for line in range(state.lines.shape[1] * state.sums[0].has_gaps):
            for n in range(state.stretches.shape[3]):
                state.stretches[target, line, t, n].open = state.stretches[KEPT, line, t, n].open
