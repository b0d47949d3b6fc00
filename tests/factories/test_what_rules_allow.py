"""Searches and explanations ask the rules what fits. The answers agree with the rules' faults."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.factory_instances import mixed
from mss_xl.model.decisions import decide, decide_runs
from mss_xl.model.evaluate import evaluate
from mss_xl.model.rules.capacity import Rooms
from mss_xl.model.rules.changeovers import time_to_add
from mss_xl.model.rules.lots import LotSizes
from mss_xl.model.runs import NONE, Runs
from mss_xl.scheduling import first_plan
from tests.factories.tiny import varied_factory
from tests.scheduling.factories import timed_factory


def breaks(problem, decisions, *words):
    return any(word in fault for fault in evaluate(problem, decisions).violations for word in words)


def highest_loads(problem):
    return [[machine.max_load] * len(problem.periods) for machine in problem.machines]


def test_sizes_are_the_nearest_lots_that_have_no_fault():
    seen = set()
    for seed in range(25):
        problem = replace(varied_factory(seed), fixed_lots={})
        sizes, lots = LotSizes(problem), np.zeros(problem.routing.fixed_lot.shape)
        route = seed % len(lots)

        def is_allowed(lot, problem=problem, lots=lots, route=route):
            lots[route, 0] = lot
            totals = decide(problem, lots, highest_loads(problem))
            return not breaks(problem, totals, "below the minimum", "whole multiple")

        allowed = [lot for lot in np.arange(1, 41) / 4 if is_allowed(lot)]
        for amount in 0.25, 1.0, 1.25, 2.5, 4.75:
            up, down = sizes.up(route, amount), sizes.down(route, amount)
            assert up == min(lot for lot in allowed if lot >= amount)
            assert down == max((lot for lot in allowed if lot <= amount), default=0)
            many = np.array([route]), np.array([amount])
            assert sizes.all_up(*many) == pytest.approx([up])
            assert sizes.most_added(many[0], np.zeros(1), many[1]) == pytest.approx([down])
            seen.add((up > amount, 0 < down < amount, not down))
    assert len(seen) == 3


@pytest.mark.parametrize("seed", range(12))
def test_the_most_that_a_room_offers_just_fills_a_line(seed):
    """Lots are added at random to the second period, between any two carried setups."""
    problem, random = mixed(seed), np.random.default_rng(seed)
    routing, capacity, loads = problem.routing, problem.capacity, highest_loads(problem)
    lots, closing = problem.requirements.fixed_lots.copy(), np.full(capacity.length.shape, NONE)
    for line in np.unique(routing.setup_line) if problem.carries_setups else ():
        closing[line] = random.choice(np.flatnonzero(routing.setup_line == line)[:2], len(lots[0]))
    totals = replace(decide(problem, lots, loads), lots=lots, closing=closing)
    rates = problem.plant.line_throughputs(totals.loads)
    rooms = Rooms(
        problem, rates, capacity.room(rates, capacity.maintenance_time(totals.maintenance))
    )
    room, filled = rooms.of(1, closing[:, 0], closing[:, 1]), 0

    def overfills(route, units):
        more = lots.copy()
        more[route, 1] += units
        fault = f"{problem.periods[1].name}: the lots need more capacity"
        return breaks(problem, replace(totals, lots=more), fault)

    for route in random.integers(len(lots), size=12).tolist():
        if 1 < (most := room.most(route)) < math.inf:
            assert (overfills(route, most), overfills(route, most + 1e-3)) == (False, True)
            room.take(route, most / 3)
            lots[route, 1] += most / 3
            filled += 1
    assert filled >= 3


def added_by_trying(problem, plan, step, t):
    """The least setup time that a run of this step adds, of all the places that it could have."""
    old, rows, line = plan.decisions, plan.decisions.runs.rows, problem.routing.step_line[step]
    first, last = np.searchsorted(rows[:, 0] * 100 + rows[:, 1], 100 * line + t + np.arange(2))
    for place in range(first, last + 1):
        runs = Runs.of(np.insert(rows, place, (line, t, step, NONE, 1, 0, 0), axis=0))
        tried = evaluate(problem, decide_runs(problem, runs, old.loads, old.lots, old.lost))
        if not any("changeover is not allowed" in fault for fault in tried.violations):
            yield max((tried.lines.setup_time - plan.lines.setup_time)[line, t], 0)


def test_the_time_to_add_a_run_is_that_of_its_best_place():
    times = []
    for problem in [p for p in map(timed_factory, range(40)) if p.changeovers][:8]:
        if not (plan := first_plan(problem)).violations:
            told = time_to_add(problem, plan)[problem.routing.step_setup]
            for step, t in list(np.ndindex(told.shape))[::2]:
                times.append(min(added_by_trying(problem, plan, step, t), default=math.inf))
                assert told[step, t] == pytest.approx(times[-1])
    assert len(set(times)) > 4


def test_one_changeover_is_as_in_the_matrix():
    for problem in map(timed_factory, range(20)):
        line = problem.routing.setup_line
        for before, after in np.argwhere(np.append(line, line[0])[:, None] == line):
            before = NONE if before == len(line) else before
            by_arrays = problem.matrices.between(*np.array([before, after, 0]))
            assert problem.matrices.one(before, after, 0) == by_arrays
