"""Annealing's inner loop: try a move, price it, and keep it or undo it."""

import math

import numpy as np

from mss_xl.annealing.kernel.compiling import compiled, inlined, internal
from mss_xl.annealing.kernel.edits import CELLS, chance, copy_plan, copy_touched, tidy
from mss_xl.annealing.kernel.following import follow
from mss_xl.annealing.kernel.linking import relink
from mss_xl.annealing.kernel.pricing import price_all, price_trial
from mss_xl.annealing.kernel.proposals import propose
from mss_xl.annealing.kernel.reference import by_reference
from mss_xl.annealing.kernel.settling import settle
from mss_xl.annealing.kernel.state import BEST, KEPT, TRIAL, State


@compiled
def seed(number: int) -> None:
    np.random.seed(number)


@internal
def try_move(state: State) -> bool:
    """Makes a trial plan, and says whether there is one to price."""
    sums = state.sums[0]
    propose(state)
    if not sums.products + sums.cells:
        return False
    if chance(0.25 if sums.has_components else 0.4):
        settle(state, sums.is_backward != 0, chance(0.3), chance(0.3))
    if sums.has_components and chance(0.8):
        follow(state, chance(0.7))
    for row in range(sums.cells - 1, -1, -1):
        tidy(state, state.touched[CELLS, row])
    if sums.carries_setups and not sums.is_sequenced and chance(0.9):
        relink(state)
    row = 0
    while row < sums.cells:  # a setup ahead may have lost its run
        cell = state.touched[CELLS, row]
        record = state.cells[TRIAL, cell]
        for member in range(record.first_line, record.last_line * (record.period > 0)):
            if state.lines[KEPT, state.members[member], record.period - 1].still_to_make > 0:
                tidy(state, cell - 1)
        row += 1
    return not sums.is_spoilt


@inlined
def _is_best(state: State) -> bool:
    """Whether the kept plan is valid, and better than any that was saved."""
    sums = state.sums[0]
    if abs(sums.shortfall - sums.best_shortfall) > sums.shortfall_noise:
        return sums.faults == 0 and sums.shortfall < sums.best_shortfall
    return sums.faults == 0 and sums.cost < sums.best_cost + sums.tie_price * 1e-3


@inlined
def _save(state: State) -> None:
    sums = state.sums[0]
    copy_plan(state, BEST)
    sums.best_cost, sums.best_shortfall = sums.cost, sums.shortfall


@compiled
def sweep(tables: State, moves: int, temperature: float) -> None:
    """Prices the plan afresh, and tries so many moves. The best valid plan is saved."""
    state = by_reference(tables)
    price_all(state)
    sums, unsaved = state.sums[0], 0
    between_saves = state.lots.size // 100
    for _ in range(moves):
        if not try_move(state):
            copy_touched(state, KEPT, TRIAL)
            continue
        cost, shortfall, penalty, faults = price_trial(state)
        unsaved += 1
        if cost + penalty > -temperature * math.log(1 - np.random.random()):
            copy_touched(state, KEPT, TRIAL)
            continue
        is_worse = cost > 0 or shortfall > 0 or faults > 0
        if is_worse and unsaved > between_saves and _is_best(state):
            _save(state)
            unsaved = 0
        copy_touched(state, TRIAL, KEPT)
        sums.cost, sums.shortfall = sums.cost + cost, sums.shortfall + shortfall
        sums.penalty, sums.faults = sums.penalty + penalty, sums.faults + faults
    if _is_best(state):
        _save(state)
