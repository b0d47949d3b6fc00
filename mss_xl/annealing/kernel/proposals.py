"""Chooses the next move, and the run or lot that it starts from."""

import numpy as np

from mss_xl.annealing.kernel.compiling import internal
from mss_xl.annealing.kernel.draws import any_route
from mss_xl.annealing.kernel.edits import below, cell_of, chance, insert, nearest, remove
from mss_xl.annealing.kernel.moves import recall, reopen, reorder, resize, spill, swap, transfer
from mss_xl.annealing.kernel.state import NONE, TRIAL, State

IN_ORDER, ANY_ORDER = (0.48, 0.62, 0.76, 0.9), (0.66, 0.74, 0.88, 0.91)
"""The chances of a transfer, a new order, a swap and a new size, added up. The rest are spills."""


@internal
def _change_a_run(state: State, cell: int, place: int) -> None:
    record, kind = state.cells[TRIAL, cell], np.random.random()
    t = record.period
    transfers, reorders, swaps, resizes = IN_ORDER if state.sums[0].is_sequenced else ANY_ORDER
    run = state.runs[TRIAL, cell, place]
    number, step = run.step, state.steps[run.step]
    if transfers <= kind < reorders or (record.has_waits and chance(0.15)):
        reorder(state, cell, place)
    elif step.route == NONE:
        target = cell_of(
            state, step, step.first_period + below(step.last_period - step.first_period)
        )
        remove(state, cell, place)
        insert(state, target, below(state.cells[TRIAL, target].count + 1), number, 0.0)
    elif run.quantity == 0:
        remove(state, cell, place)
    elif kind < transfers:
        transfer(state, step.route, t, place, run.quantity)
    elif kind < swaps:
        swap(state, cell, place)
    elif kind < resizes:
        resize(state, step.route, t, place, run.quantity)
    else:
        spill(state, step.line, t)


@internal
def _change_a_lot(state: State, number: int, t: int) -> None:
    route, there = state.routes[number], state.lots[TRIAL, number, t].quantity
    if there > 0 and route.last_step > route.first_step:
        step = route.first_step + below(route.last_step - route.first_step)
        cell = cell_of(state, state.steps[step], t)
        place = nearest(state, cell, step, below(state.cells[TRIAL, cell].count))
        if place != NONE and chance(0.5):
            resize(state, number, t, place, state.runs[TRIAL, cell, place].quantity)
        elif place != NONE:
            _change_a_run(state, cell, place)
    elif there > 0 and chance(0.8):
        transfer(state, number, t, 0, there)
    else:
        resize(state, number, t, 0, there)


@internal
def propose(state: State) -> None:
    """One random move. It may leave the plan as it is."""
    sums, periods = state.sums[0], state.lines.shape[2]
    sums.is_backward = chance(0.5)
    # Among hundreds of products, chance alone would seldom pick the last few that are in trouble.
    if sums.troubled and chance(0.08):
        product = state.products[TRIAL, state.troubled[below(sums.troubled)]]
        _change_a_lot(state, any_route(state, product.first_route), below(periods))
        return
    if sums.has_gaps and chance(0.15):
        reopen(state, below(state.lines.shape[1]), below(periods))
        return
    if sums.sells_parts and chance(0.1):
        recall(state, below(state.stock.shape[1]), below(periods))
        if chance(0.5):
            return
    if chance(0.08 + 0.5 * sums.bought_share):
        _change_a_lot(state, below(len(state.routes)), below(periods))
        return
    cell = below(state.cells.shape[1])
    for _ in range(3):  # fuller cells get more moves
        if state.cells[TRIAL, cell].count == 0:
            cell = below(state.cells.shape[1])
    record = state.cells[TRIAL, cell]
    if not record.count:
        return
    _change_a_run(state, cell, below(record.count))
