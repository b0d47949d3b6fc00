"""The inner loop: each lot in turn starts a chain of shifts, which is kept or undone as a whole."""

import math
from random import random, seed

import numpy as np

from mss_xl.planning.annealing.compiling import compiled, inlined
from mss_xl.planning.annealing.proposals import (
    NO_SHIFT,
    cover_shortage,
    postpone_surplus,
    random_shift,
    relieve_line,
)
from mss_xl.planning.annealing.shifts import TINY, Shift, carry_out
from mss_xl.planning.annealing.state import State, Table, table
from mss_xl.plant.failure import Floats

LONGEST_CHAIN = 10


def empty_chain() -> Table:
    return table(route=0, t=0, to_route=0, to_t=0, quantity=np.zeros(LONGEST_CHAIN))


@compiled
def begin(state: State, quantities: Floats, random_seed: int) -> None:
    """Put these lots into an empty state."""
    seed(random_seed)
    never = state.stock.shape[1]
    for route in range(len(quantities)):
        for t in range(never):
            carry_out(state, Shift(route, never, route, t, quantities[route, t]))
        state.lots[route, never].quantity = quantities[route, never]


@compiled
def sweep(state: State, chain: Table, tries: int, temperature: float) -> int:
    """Over all lots, until about so many shifts have been tried. Returns how many."""
    tried = 0
    while tried < tries:
        tried += 1
        for route in range(state.lots.shape[0]):
            for t in range(state.lots.shape[1]):
                if not (state.lots[route, t].quantity and state.lots[route, t].most):
                    continue
                cost, length = _run(state, chain, random_shift(state, route, t))
                tried += length
                if cost > 0 and random() > math.exp(max(-cost / temperature, -30)):
                    _undo(state, chain, length)
    return tried


@inlined
def _run(state: State, chain: Table, first: Shift) -> tuple[float, int]:
    """Carry out a shift, and others that answer it. Returns their cost and their number."""
    cost, done, length = 0.0, 0, _append(state, chain, 0, first)
    components_follow, is_relieved = random() < 0.75, False
    while done < length:
        link, done = chain[done], done + 1
        link.quantity = _possible(state, link)
        if not link.quantity:
            continue
        shift = Shift(link.route, link.t, link.to_route, link.to_t, link.quantity)
        is_new = state.lots[shift.to_route, shift.to_t].quantity == 0
        cost += carry_out(state, shift)
        length = _append(state, chain, length, _for_its_product(state, shift, is_new))
        own = state.routes[shift.route]
        for k in range(own.first_use, own.end_use):
            route, answer = state.uses[k].route, NO_SHIFT
            if shift.to_t < shift.t:
                answer = cover_shortage(state, route, shift.to_t, shift.t, random() < 0.5)
            elif shift.to_t > shift.t and components_follow:
                answer = postpone_surplus(state, route, shift.to_t)
            length = _append(state, chain, length, answer)
        if not is_relieved:
            relief = relieve_line(state, shift)
            length, is_relieved = _append(state, chain, length, relief), relief.quantity > 0
    return cost, length


@inlined
def _undo(state: State, chain: Table, length: int) -> None:
    for n in range(length - 1, -1, -1):
        link = chain[n]
        if link.quantity:
            carry_out(state, Shift(link.to_route, link.to_t, link.route, link.t, link.quantity))


@inlined
def _for_its_product(state: State, shift: Shift, is_new: bool) -> Shift:
    """The lot before takes over what would be late, or leaves more to a new lot."""
    arrival = shift.t + state.routes[shift.route].lead_time
    to_arrive = shift.to_t + state.routes[shift.to_route].lead_time
    if to_arrive > arrival and random() < 0.85:
        return cover_shortage(state, shift.to_route, arrival, to_arrive, True)
    if is_new and random() < 0.75:
        return postpone_surplus(state, shift.to_route, to_arrive)
    return NO_SHIFT


@inlined
def _append(state: State, chain: Table, length: int, shift: Shift) -> int:
    has_places = shift.t >= 0 and 0 <= shift.to_t < state.lots.shape[1]
    stays = shift.route == shift.to_route and shift.t == shift.to_t
    if length == len(chain) or shift.quantity <= TINY or stays or not has_places:
        return length
    link = chain[length]
    link.route, link.t, link.to_route, link.to_t, link.quantity = shift
    return length + 1


@inlined
def _possible(state: State, link: Shift) -> float:
    """The quantity nearest to the wished one that leaves no lot under Min lot, or else 0."""
    source, target = state.lots[link.route, link.t], state.lots[link.to_route, link.to_t]
    never = state.stock.shape[1]
    least_left = state.routes[link.route].smallest * (link.t < never)
    least = state.routes[link.to_route].smallest * (link.to_t < never) - target.quantity
    quantity = min(max(link.quantity, least), target.most - target.quantity)
    if source.quantity - quantity < least_left + TINY:
        quantity = source.quantity
    fits = max(least, TINY) <= quantity <= target.most - target.quantity
    return quantity if fits and source.most > 0 else 0.0
