"""Where the order of runs is free, orders them so that lines carry the dearest setups."""

from mss_xl.annealing.kernel.compiling import inlined, internal
from mss_xl.annealing.kernel.edits import LOTS, cell_of, insert, is_live, nearest, remove
from mss_xl.annealing.kernel.state import KEPT, NONE, TRIAL, State


@inlined
def _move(state: State, cell: int, place: int, to: int) -> None:
    if place != to:
        run = state.runs[TRIAL, cell, place]
        step, quantity = run.step, run.quantity
        remove(state, cell, place)
        insert(state, cell, to, step, quantity)


@internal
def _link(state: State, cell: int, step: int) -> None:
    """End a period on a step, and begin the next with it, if both have a run of it."""
    last = state.cells[TRIAL, cell].count - 1
    ending, opening = nearest(state, cell, step, last), nearest(state, cell + 1, step, 0)
    if ending != NONE and opening != NONE:
        _move(state, cell, ending, last)
        _move(state, cell + 1, opening, 0)


@internal
def _edge(state: State, line: int, t: int, is_last: bool) -> int:
    """The step of a line's first or last run in a period, or NONE."""
    if not 0 <= t < state.lines.shape[2]:
        return state.lines[TRIAL, line, 0].current if t < 0 else NONE
    cell = state.lines[TRIAL, line, t].shop * state.lines.shape[2] + t
    count = state.cells[TRIAL, cell].count
    for n in range(count):
        run = state.runs[TRIAL, cell, count - 1 - n if is_last else n]
        step = state.steps[run.step]
        if step.line == line and step.route != NONE and is_live(run):
            return run.step
    return NONE


@internal
def _relink(state: State, line: int, t: int) -> None:
    """Carry the dearest setup out of a period, of those that undo no other carry."""
    ending, opening = _edge(state, line, t, True), _edge(state, line, t + 1, False)
    if ending == NONE or opening == NONE:
        return
    is_ahead = state.lots[TRIAL, state.steps[ending].route, t].quantity == 0
    if ending == opening and is_ahead:
        return
    first, last = _edge(state, line, t, False), _edge(state, line, t + 1, True)
    first = first if first != ending and first == _edge(state, line, t - 1, True) else NONE
    last = last if last != opening and last == _edge(state, line, t + 2, False) else NONE
    cell, best, most = cell_of(state, state.steps[ending], t), NONE, -1.0
    for place in range(state.cells[TRIAL, cell].count):
        number = state.runs[TRIAL, cell, place].step
        step = state.steps[number]
        if step.line != line or step.route == NONE or number in (first, last):
            continue
        worth = state.setup_costs[step.setup, t + 1] + state.sums[0].time_price * step.setup_time
        if worth > most and state.lots[TRIAL, step.route, t + 1].quantity > 0:
            best, most = number, worth
    if best != NONE:
        _link(state, cell, best)


@internal
def relink(state: State) -> None:
    """Where the trial has added or dropped a lot, mend what its lines carry in and out."""
    periods = state.lines.shape[2]
    for row in range(state.sums[0].lots):
        number, t = divmod(state.touched[LOTS, row], periods)
        is_there = state.lots[TRIAL, number, t].quantity > 0
        if is_there == (state.lots[KEPT, number, t].quantity > 0):
            continue
        for step in range(state.routes[number].first_step, state.routes[number].last_step):
            for before in range(max(t - 1, 0), min(t + 1, periods - 1)):
                _relink(state, state.steps[step].line, before)
