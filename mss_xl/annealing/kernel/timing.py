"""Times and prices one cell's runs, as `Timetable` does. What doesn't fit is a fault."""

from mss_xl.annealing.kernel.compiling import inlined, internal
from mss_xl.annealing.kernel.crowding import time_cost
from mss_xl.annealing.kernel.edits import changeover, nearest, touch_cell, touch_stock
from mss_xl.annealing.kernel.state import (
    KEPT,
    NOISE,
    NONE,
    TRIAL,
    UNKEPT_WEIGHT,
    UNLIMITED,
    Record,
    State,
)

FAULT = 0.05
"""What any fault counts, beyond its size. A size of 1 is about a lot, or a tenth of a period."""


@inlined
def open_time(state: State, line: int, t: int, wall: float) -> float:
    """The time that a line has been open for, by a wall time."""
    time = 0.0
    for n in range(state.stretches.shape[3]):
        stretch = state.stretches[TRIAL, line, t, n]
        if wall <= stretch.opens:
            break
        time += min((wall - stretch.opens) / stretch.hours_per_unit, stretch.open)
    return time


@inlined
def _wall(state: State, line: int, t: int, time: float) -> float:
    wall, noise = 0.0, NOISE * state.lines[TRIAL, line, t].offered
    for n in range(state.stretches.shape[3]):
        stretch = state.stretches[TRIAL, line, t, n]
        if stretch.open > 0:
            wall = stretch.opens + time * stretch.hours_per_unit
            time -= stretch.open
            if time < noise:
                break
    return wall


@inlined
def _unbroken_from(state: State, line: int, t: int, begins: float, duration: float) -> float:
    gap, noise = 0.0, NOISE * state.lines[TRIAL, line, t].offered
    for n in range(state.stretches.shape[3] * state.sums[0].has_gaps):
        stretch = state.stretches[TRIAL, line, t, n]
        gap += stretch.open
        if stretch.open < stretch.work and begins < gap < begins + duration - noise:
            begins = gap
    return begins


@inlined
def _item(state: State, number: int, t: int) -> Record:
    """An item's record, begun afresh for each cell that is timed."""
    item = state.items[number]
    if item.stamp != state.sums[0].stamp:
        item.stamp, item.taken, item.come, item.first = state.sums[0].stamp, 0.0, 0.0, NONE
        if number < state.products.shape[1]:
            stock = state.stock[TRIAL, number, t]
            item.come = stock.opening + stock.dated_receipts
    return item


@inlined
def _wait(state: State, count: int, share: float, time: float) -> int:
    if count == state.waits.shape[1]:  # the two are merged into a stricter one
        count -= 1
        share, time = min(share, state.waits[0, count]), max(time, state.waits[1, count])
    state.waits[0, count], state.waits[1, count] = share, time
    return count + 1


@internal
def _wait_across_clocks(
    state: State, count: int, line: int, t: int, supply: Record, taken: float, need: float
) -> int:
    """The lead is least at the ends, where the source resumes, or where this line pauses."""
    source, stretches = state.steps[supply.step].line, state.stretches.shape[3]
    pace = (supply.end - supply.start) / supply.quantity
    begins = supply.start + max(taken - supply.first, 0) * pace
    ends = supply.start + min(taken + need - supply.first, supply.quantity) * pace
    noise = NOISE * state.lines[TRIAL, source, t].offered
    for n in range(2 * stretches + 2):
        if n >= 2 * stretches:
            time = begins if n % 2 else ends
            wall = _wall(state, source, t, time)
        else:
            stretch = state.stretches[TRIAL, line if n % 2 else source, t, n // 2]
            wall = stretch.opens + (n % 2) * stretch.open * stretch.hours_per_unit
            time = open_time(state, source, t, wall)
            if stretch.open <= 0 or not begins - noise <= time < ends - noise:
                continue
        share = (supply.first + (time - supply.start) / pace - taken) / need
        count = _wait(state, count, share, open_time(state, line, t, wall))
    return count


@inlined
def _has_days(state: State, stock: Record) -> bool:
    """Whether the hour at which a product is made in this period can change its price."""
    is_dated = stock.last_ready > stock.first_ready
    is_dated = is_dated and state.days[stock.first_ready].wall < UNLIMITED
    return bool(is_dated or stock.last_due > stock.first_due)


@inlined
def _peg(state: State, cell: int, run: Record, t: int) -> float:
    """Delays a run for its parts. Gives the size of the fault, where they don't come before it."""
    step, count, fault = state.steps[run.step], 0, 0.0
    for row in range(step.first_wait, step.last_wait):
        use = state.uses[row]
        item, need = _item(state, use.part, t), use.quantity * run.quantity
        taken, item.taken = item.taken, item.taken + need
        if item.taken > item.come + NOISE * need:
            usual = use.quantity * state.products[TRIAL, step.product].period_need
            fault += FAULT + min(item.taken - item.come, need) / usual
        if use.part < state.products.shape[1]:
            stock = state.stock[TRIAL, use.part, t]
            for day in range(stock.first_receipt, stock.last_receipt):
                receipt = state.days[day]
                first = max(taken, stock.opening + receipt.so_far - receipt.quantity)
                if min(item.taken, stock.opening + receipt.so_far) - first > NOISE * need:
                    time = open_time(state, step.line, t, receipt.wall)
                    count = _wait(state, count, (first - taken) / need, time)
        place = item.first
        while place != NONE:
            supply = state.runs[TRIAL, cell, place]
            place, source = supply.next, state.steps[supply.step].line
            first, last = max(taken, supply.first), min(item.taken, supply.first + supply.quantity)
            if last - first <= NOISE * need:
                continue
            if state.lines[TRIAL, source, t].clock != state.lines[TRIAL, step.line, t].clock:
                count = _wait_across_clocks(state, count, step.line, t, supply, taken, need)
                continue
            pace = (supply.end - supply.start) / supply.quantity
            for units in first, last:
                time = supply.start + (units - supply.first) * pace
                count = _wait(state, count, (units - taken) / need, time)

    duration = run.end - run.start
    for n in range(count):
        run.end = max(run.end, state.waits[1, n] + (1 - state.waits[0, n]) * duration)
    for n in range(count):
        share, time = state.waits[0, n], state.waits[1, n]
        if share < 1 - 1e-6:
            start = min((time - share * run.end) / (1 - share), run.end - duration)
            run.start = max(run.start, start)
    return fault


@inlined
def _supply(state: State, cell: int, place: int, t: int) -> None:
    run = state.runs[TRIAL, cell, place]
    item = _item(state, state.steps[run.step].makes, t)
    run.first, run.next, item.come = item.come, NONE, item.come + run.quantity
    if item.first == NONE:
        item.first = place
    else:
        state.runs[TRIAL, cell, item.last].next = place
    item.last = place


@inlined
def _short_run(line: Record) -> float:
    return FAULT + line.short_of_run if line.short_of_run > NOISE else 0.0


@internal
def _unkept(state: State, cell: int) -> int:
    """The locked jobs that have moved here, and the locked runs that are out of order."""
    record, count = state.cells[TRIAL, cell], 0
    for member in range(record.first_line, record.last_line):
        state.lines[TRIAL, state.members[member], record.period].locked_place = NONE
    for place in range(record.count):
        number = state.runs[TRIAL, cell, place].step
        step, locked = state.steps[number], state.locked_places[number, record.period]
        if locked != NONE and step.route == NONE:
            count += 1
        elif locked != NONE and nearest(state, cell, number, 0) == place:
            line = state.lines[TRIAL, step.line, record.period]
            count, line.locked_place = count + (locked < line.locked_place), locked
    return count


@internal
def time_cell(state: State, cell: int) -> None:
    """Time and price a cell. It touches the next if a line ends otherwise, and dated orders."""
    record, sums = state.cells[TRIAL, cell], state.sums[0]
    t, cost, fault, crowding = record.period, 0.0, 0.0, 0.0
    sums.stamp += 1
    for member in range(record.first_line, record.last_line):
        line = state.lines[TRIAL, state.members[member], t]
        line.end = line.busy = line.short_of_run = line.still_to_make = 0.0
        line.set_up = line.current if sums.carries_setups else NONE
        if t and sums.carries_setups:
            before = state.lines[TRIAL, state.members[member], t - 1]
            line.set_up, line.still_to_make = before.set_up, before.still_to_make

    for place in range(record.count):
        run = state.runs[TRIAL, cell, place]
        step = state.steps[run.step]
        line, setup_time = state.lines[TRIAL, step.line, t], step.setup_time
        if step.route != NONE:
            setup_time, setup_cost, allowed = changeover(state, line.set_up, run.step, t)
            if line.set_up == NONE or state.steps[line.set_up].setup != step.setup:
                fault += _short_run(line) + (not allowed) + (line.still_to_make > 0)
                line.short_of_run, line.still_to_make = 1.0 * (step.min_run > 0), step.least_run
                line.set_up, cost = run.step, cost + setup_cost
            line.still_to_make = max(line.still_to_make - run.quantity, 0.0)
            if step.min_run > 0:
                line.short_of_run -= run.quantity / step.min_run
        duration = run.quantity * step.capacity * line.pace
        run.start = _unbroken_from(state, step.line, t, line.end, setup_time) + setup_time
        run.end = run.start + duration
        if run.quantity > 0:
            if step.last_wait > step.first_wait:
                fault += _peg(state, cell, run, t)
            if step.makes != NONE:
                _supply(state, cell, place, t)
            stock = state.stock[TRIAL, step.product, t]
            if step.is_last and _has_days(state, stock):
                touch_stock(state, step.product, t)
        line.end, line.busy = run.end, line.busy + setup_time + duration

    for member in range(record.first_line, record.last_line):
        number = state.members[member]
        line, kept, offered = state.lines[TRIAL, number, t], state.lines[KEPT, number, t], 0.0
        for n in range(state.stretches.shape[3] * line.has_overtime):
            stretch = state.stretches[TRIAL, number, t, n]
            if stretch.is_overtime:
                cost += line.overtime_cost * min(max(line.end - offered, 0.0), stretch.open)
            line.offered = offered = offered + stretch.open
        fault += _short_run(line)
        if line.end > line.offered * (1 + NOISE):
            over = (line.end - line.offered) / line.usual_length
            fault += sums.firmness * (FAULT + min(10 * over, 1e6))
        if line.end > line.length or line.price > 0:
            overtime = max(min(line.end, line.offered) - line.length, 0.0)
            crowding += time_cost(line, line.end) - line.overtime_cost * overtime
        is_same = line.set_up == kept.set_up and line.still_to_make == kept.still_to_make
        if not is_same and sums.carries_setups and t + 1 < state.lines.shape[2]:
            touch_cell(state, cell + 1)
    unkept = _unkept(state, cell) if sums.has_locks else 0
    record.cost, record.shortfall, record.faults = cost, UNKEPT_WEIGHT * unkept, fault > 0
    record.penalty = fault * record.weight + unkept * sums.unkept_price
    record.penalty += record.count * sums.tie_price + crowding * (1 - sums.firmness / 2)
