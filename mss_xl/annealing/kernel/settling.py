"""After a move, work that overfills a line spills into other periods."""

from mss_xl.annealing.kernel.compiling import inlined, internal
from mss_xl.annealing.kernel.edits import (
    CELLS,
    changeover,
    give,
    insert,
    is_live,
    round_down,
    round_up,
    step_before,
    take,
)
from mss_xl.annealing.kernel.state import KEPT, NOISE, NONE, TRIAL, State

MOST_SPILLS = 40
"""Of one move. A longer chain is hardly ever kept."""


@internal
def busy_time(state: State, line: int, t: int) -> tuple[float, int, int]:
    """The time that a line's runs take if none waits, and the places of its first and last."""
    record = state.lines[TRIAL, line, t]
    cell = record.shop * state.lines.shape[2] + t
    busy, before, first, last = 0.0, step_before(state, line, t, 0), NONE, NONE
    for place in range(state.cells[TRIAL, cell].count):
        run = state.runs[TRIAL, cell, place]
        step = state.steps[run.step]
        if step.line != line or not is_live(run):
            continue
        if step.route == NONE:
            busy += step.setup_time
            continue
        busy += (
            changeover(state, before, run.step, t)[0] + run.quantity * step.capacity * record.pace
        )
        before, first, last = run.step, place if first == NONE else first, place
    return busy, first, last


@inlined
def movable(state: State, number: int, source: int, target: int, amount: float) -> float:
    """An amount near the one given that leaves neither of a route's two lots too small."""
    route, there = state.routes[number], state.lots[TRIAL, number, source].quantity
    if target != NONE:
        amount = max(amount, route.smallest - state.lots[TRIAL, number, target].quantity)
    return there if there - amount < max(route.smallest, route.tiny) - route.tiny / 2 else amount


@internal
def spill_forward(state: State, line: int, t: int, place: int, time: float, at_most: bool) -> None:
    """Move so much of a period's last run to the start of the next. Past the end it isn't made."""
    periods, record = state.lines.shape[2], state.lines[TRIAL, line, t]
    cell = record.shop * periods + t
    run = state.runs[TRIAL, cell, place]
    step = state.steps[run.step]
    if run.quantity == 0:
        run.is_ahead = 0
        return
    route, target = state.routes[step.route], t + 1 if t + 1 < periods else NONE
    pace = state.lines[TRIAL, line, target if at_most else t].pace * step.capacity
    amount = round_down(time / pace, route.grain) if at_most else round_up(time / pace, route.grain)
    before = step_before(state, line, t, place)
    is_new = before == NONE or state.steps[before].setup != step.setup
    least = max(step.min_run, step.least_run) * is_new
    if amount <= route.tiny:
        return
    if run.quantity - amount < least - route.tiny or amount > run.quantity:
        amount = run.quantity
    fits_ahead = is_new and step.min_run == 0 and amount * pace >= time and not at_most
    amount = movable(state, step.route, t, target, amount)
    take(state, step.route, t, amount, place)
    if target != NONE:
        run.is_ahead = run.quantity == 0 and fits_ahead and state.sums[0].carries_setups
        give(state, step.route, target, amount, 0, state.cells[TRIAL, cell].has_waits != 0)


@internal
def spill_back(state: State, line: int, t: int, place: int, time: float, at_most: bool) -> None:
    """Move so much of a period's first run, with its setup, to the end of the one before."""
    cell = state.lines[TRIAL, line, t].shop * state.lines.shape[2] + t
    run = state.runs[TRIAL, cell, place]
    number, step = run.step, state.steps[run.step]
    route, count = state.routes[step.route], state.cells[TRIAL, cell - 1].count
    before = step_before(state, line, t - 1, count)
    is_new = before == NONE or state.steps[before].setup != step.setup
    carries = state.sums[0].carries_setups
    setup_time = changeover(state, before, number, t - 1)[0] * (at_most or carries)
    pace = state.lines[TRIAL, line, t - 1 if at_most else t].pace * step.capacity
    amount = (time - setup_time) / pace
    amount = round_down(amount, route.grain) if at_most else round_up(amount, route.grain)
    least = round_up(step.min_run, route.grain) * is_new
    if at_most and (amount < least - route.tiny or time < setup_time):
        return
    amount = min(max(amount, least), run.quantity)
    if amount > route.tiny:
        amount = movable(state, step.route, t, t - 1, amount)
        take(state, step.route, t, amount, place)
        give(state, step.route, t - 1, amount, count, state.cells[TRIAL, cell].has_waits != 0)
    elif is_new and carries and setup_time > 0:
        insert(state, cell - 1, count, number, 0.0)


@inlined
def _limit(state: State, line: int, t: int, with_overtime: bool) -> float:
    """The time that a line's work is fitted to. Overtime that it had already may stay."""
    record, kept = state.lines[TRIAL, line, t], state.lines[KEPT, line, t]
    return record.offered if with_overtime else max(record.length, min(kept.busy, record.offered))


@internal
def settle(state: State, is_backward: bool, fills: bool, with_overtime: bool) -> None:
    """Spill what overfills the touched lines into the next periods, or first into earlier ones.

    If it `fills`, a line that was full takes from that side what it now has room for.
    """
    sums, periods, spills = state.sums[0], state.lines.shape[2], 0
    for direction in range(-1 if is_backward else 1, 2, 2):
        row = sums.cells - 1 if direction < 0 else 0
        while 0 <= row < sums.cells and not sums.is_spoilt:
            cell = state.touched[CELLS, row]
            record = state.cells[TRIAL, cell]
            t = record.period
            has_neighbour = 0 <= t + direction < periods
            for member in range(record.first_line, record.last_line):
                line = state.members[member]
                limit, kept = _limit(state, line, t, with_overtime), state.lines[KEPT, line, t]
                busy, first, last = busy_time(state, line, t)
                may_fill = fills and has_neighbour and kept.busy > 0.9 * kept.length
                while (
                    may_fill and spills < MOST_SPILLS and busy < min(limit, kept.busy) * (1 - 1e-6)
                ):
                    _, head, tail = busy_time(state, line, t + direction)
                    if head != NONE and direction > 0:
                        spill_back(state, line, t + 1, head, limit - busy, True)
                    elif head != NONE:
                        spill_forward(state, line, t - 1, tail, limit - busy, True)
                    was, spills = busy, spills + 1
                    busy, first, last = busy_time(state, line, t)
                    may_fill = busy > was
                while busy > limit * (1 + NOISE) and last != NONE and spills < MOST_SPILLS:
                    if direction > 0:
                        spill_forward(state, line, t, last, busy - limit, False)
                    elif t:
                        spill_back(state, line, t, first, busy - limit, False)
                    was, spills = busy, spills + 1
                    busy, first, last = busy_time(state, line, t)
                    if busy >= was:
                        break
            while state.touched[CELLS, row] != cell:  # earlier cells have joined the list
                row += 1
            row += direction
        fills = False
