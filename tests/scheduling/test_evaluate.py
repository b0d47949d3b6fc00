"""`evaluate` against the checker, on plans that can be run and on random damage to them."""

from collections import Counter
from dataclasses import asdict, replace
from functools import cache

import numpy as np
import pytest

from mss_xl import Plan
from mss_xl.model.decisions import decide, decide_runs
from mss_xl.model.deliveries import NEVER
from mss_xl.model.evaluate import evaluate
from mss_xl.model.orders import UNNAMED
from mss_xl.model.runs import Runs
from mss_xl.planning import rounded
from mss_xl.scheduling import dispatched
from tests.scheduling.checker import TimedAudit
from tests.scheduling.factories import timed_factory
from tests.small_problems import Dice

SEEDS = range(60)
LINE, PERIOD, STEP, JOB, QUANTITY, START, END = range(7)
RULES = {  # the checker's names for each fault that `evaluate` reports
    "that changeover is not allowed": {"changeover not allowed"},
    "nothing is made between two setups": {"setup without a run"},
    "a run is below the Min run": {"min run"},
    "a run begins before the line is free": {"overlap"},
    "a run is too quick": {"too fast"},
    "a run ends after the working time": {"capacity"},
    "is not done once": {"maintenance"},
    "more is made than anybody needs": {"needless stock"},
    "there is more than Max stock": {"max stock"},
    "it is late but may never be": {"never late", "component short", "component not there"},
}


@cache
def first_plan(seed):
    """Each period's need on a route chosen at random, as the dispatcher can fit it in."""
    problem, dice = timed_factory(seed), Dice(seed)
    data, routing, needs = problem.arrays, problem.routing, problem.requirements
    lost = np.floor(data.demand * data.may_give_up * dice.choice((0, 0.3, 1)))
    lots = np.zeros(routing.fixed_lot.shape)
    for p in np.argsort(needs.level, kind="stable"):
        short = np.maximum.accumulate(-needs.net_stock(lots, lost)[p].clip(max=0))
        for t, units in enumerate(np.diff(short, prepend=0)):
            route = dice.choice(routing.routes_of(p))
            lots[route, max(t - routing.lead_time[route] - dice.chance(0.2), 0)] += units
    loads = [[dice.choice(own) for _ in problem.periods] for own in data.allowed_loads]
    totals = rounded(problem.totals, decide(problem, lots, loads, lost))
    return problem, dispatched(problem, totals)


def damaged(problem, decisions, dice):
    rows, lost = decisions.runs.rows, decisions.lost.copy()
    n, hours = dice.randrange(len(rows)), dice.choice((0.5, 2, 7, 15))
    same_line = (rows[:, [LINE, PERIOD]] == rows[n, [LINE, PERIOD]]).all(axis=1)
    from_here = same_line & (np.arange(len(rows)) >= n)
    match dice.choice(("wait", "wait", "slow", "hurry", "resize", "drop", "swap", "move", "lose")):
        case "wait":
            rows[from_here, START:] += hours
        case "slow":
            rows[from_here, START:] += hours
            rows[n, START] -= hours
        case "hurry":
            rows[from_here, START:] -= min(hours, rows[n, START])
        case "resize":
            rows[n, QUANTITY] = np.floor(rows[n, QUANTITY] * dice.choice((0, 0.5, 0.8, 1.5)))
        case "drop":
            rows = np.delete(rows, n, axis=0)
        case "swap":
            own = np.flatnonzero(same_line)
            rows[own] = rows[dice.sample(own.tolist(), len(own))]
            durations = rows[own, END] - rows[own, START]
            rows[own, END] = (durations + hours / 2).cumsum()
            rows[own, START] = rows[own, END] - durations
        case "move":
            rows[n, PERIOD] = dice.randrange(len(problem.periods))
        case _:
            lost = np.floor(problem.arrays.demand * problem.arrays.may_give_up * dice.random())
    return decide_runs(problem, Runs.of(rows), decisions.loads, decisions.lots, lost)


def compare(problem, decisions):
    """Asserts that the two agree, and returns the checker's audit."""
    schedule = evaluate(problem, decisions)
    proof = {"lower_bound": 0, "least_shortfall": False, "ended_by": "request", "seconds": 0}
    plan = Plan(problem=problem, schedule=schedule, **proof)
    audit = TimedAudit(problem, plan.to_dict())
    assert bool(schedule.violations) == bool(audit.broken), (schedule.violations, audit.broken)
    if not audit.broken & {"steps differ", "capacity", "too fast", "component short"}:
        for words, names in RULES.items():
            is_found = any(words in fault for fault in schedule.violations)
            assert is_found == bool(names & audit.broken), (schedule.violations, audit.broken)
    if audit.broken:
        return audit
    for ours, theirs in (schedule.late, audit.late), (schedule.inventory, audit.inventory):
        assert ours == pytest.approx(np.array(list(theirs.values())), abs=1e-5)
    assert asdict(schedule.costs) == pytest.approx(dict(audit.costs), abs=1e-4)
    found, clock = plan.deliveries, problem.capacity.clock
    for n in np.flatnonzero(found.order != UNNAMED):
        expected = audit.deliveries[found.order[n]]
        assert (found.given_up[n], found.late[n]) == pytest.approx(expected[:2], abs=1e-5)
        if found.is_late[n] and found.given_up[n] < found.queue.quantity[n]:
            assert (found.ready_period[n] == NEVER) == (expected.ready is None)
            if expected.days_late is not None and not problem.settings.rough_cut:
                assert found.days_late[n] == max(expected.days_late, 1)
                ready = clock.begins[found.ready_period[n]] + found.ready_wall[n]
                assert ready == pytest.approx(expected.ready, abs=1e-3)
    return audit


@pytest.mark.parametrize("seed", SEEDS)
def test_the_working_time_is_the_same(seed):
    problem, decisions = first_plan(seed)
    hours, capacity = compare(problem, decisions).hours, problem.capacity
    for overtime, times in (False, capacity.length), (True, capacity.overtime_limit):
        lines, periods = problem.routing.line_names, range(len(problem.periods))
        expected = [[hours.time(line, t, overtime) for t in periods] for line in lines]
        assert times == pytest.approx(np.array(expected))


def test_damaged_plans_are_judged_and_priced_alike():
    seen = Counter()
    for seed in SEEDS:
        (problem, decisions), dice = first_plan(seed), Dice(seed)
        for _ in range(6 * bool(len(decisions.runs))):
            audit = compare(problem, damaged(problem, decisions, dice))
            seen.update(audit.broken or ["valid", *["late"] * (audit.units_late > 0)])
        barred = [replace(row, allowed=seed % 3 > 0) for row in problem.changeovers]
        seen.update(compare(replace(problem, changeovers=barred), decisions).broken)
    assert min(seen["valid"], seen["late"]) > 30
    assert set(seen) >= {"step ahead"}.union(*RULES.values()) - {"max stock"}
