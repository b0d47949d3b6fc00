"""Annealing of period totals is held against the model's prices, and against enumeration."""

import math
import sys
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.factory_instances import made_up
from mss_xl import Line, Machine, Product, Route
from mss_xl.annealing.preparing import annealer
from mss_xl.model.evaluate import evaluate
from mss_xl.planning import (
    Cooling,
    LotSearch,
    Parameters,
    Worker,
    greedy_loads,
    improve,
)
from mss_xl.timing.worklist import timed, worklist_of
from tests.analysis import plants
from tests.factories.enumeration import cheapest
from tests.factories.test_searches import assert_valid, factory

pytest.importorskip("numba")


HOWEVER_SMALL = Parameters(few_lots=0, many_lots=0, few_products=0, last_patience=0)


def started(problem, parameters=HOWEVER_SMALL):
    """A worker with the plan that MRP gives at the highest loads, or else any plan."""
    worker = Worker(problem, 600, lambda update: None, parameters)
    lots = LotSearch(worker, problem, greedy_loads(problem))
    if worker.best is None:
        lots.reduce_shortfall(1)
    return worker


def annealed(worker, plan, moves=8000, seed=0):
    """The totals that one cooling ends on."""
    cooling = Cooling(worker, np.random.default_rng(seed), moves_to_melt=1)
    annealing = cooling.anneal(plan.decisions, 0.6, moves)
    return replace(timed(worker.problem, annealing.present), runs=None)


def tiny_plans(seeds):
    workers = [started(factory(seed)) for seed in seeds]
    return [(worker.problem, worker.best) for worker in workers if worker.best]


def test_totals_that_the_kernel_holds_valid_are_so_at_its_price():
    valid = moved = 0
    for problem, plan in tiny_plans(range(400, 480)):
        annealing = annealer()(problem, worklist_of(problem, plan.decisions), 0)
        for done in np.linspace(0, 1, 10):
            annealing.sweep(150, 0.05**done, done)
            if done < 0.5 and problem.arrays.adjustable:
                annealing.revise_loads(np.random.default_rng(0))
        cost, shortfall, is_valid = annealing.standing
        found = evaluate(problem, runs := timed(problem, annealing.present))
        if is_valid:
            assert not found.violations
            assert (found.costs.total, found.shortfall) == pytest.approx((cost, shortfall))
            totals = evaluate(problem, replace(runs, runs=None))
            assert_valid(problem, totals)
            assert totals.costs.total <= cost + 1e-6
            valid, moved = valid + 1, moved + (found.costs.total != plan.costs.total)
    assert valid >= 40 and moved >= 20


@pytest.mark.slow
def test_on_its_own_it_finds_most_optima_and_only_valid_plans():
    improvable = found = 0
    for problem, plan in tiny_plans(range(510, 540)):
        optimum, worker = cheapest(problem), started(problem, HOWEVER_SMALL.only("annealing"))
        if plan.shortfall or plan.costs.total < optimum.cost + 1e-3:
            continue
        improve(worker, seed=0)
        assert_valid(problem, worker.best)
        assert worker.best.costs.total >= optimum.cost - 1e-3
        improvable += 1
        found += worker.best.costs.total < optimum.cost + 1e-3
    assert found >= improvable / 2 >= 4


def test_the_repair_limit_goes_to_the_line_that_needs_it():
    """The highest loads favour the oven, whose stock is free to hold. The press has to keep up."""
    press, oven = (
        Machine(name, min_load=10, max_load=20, load_step=10, k=1e-5, alpha=2, repair_rate=1)
        for name in ("Press", "Oven")
    )
    problem = plants.factory(
        Product("A", (0, 0, 19, 19), holding_cost=5, backorders=False),
        Product("B", (0, 0, 19.5, 19.5), holding_cost=0.01, backorders=False),
        machines=[press, oven],
        routes=[Route("A", "Press"), Route("B", "Oven")],
        lines=[Line("Press"), Line("Oven")],
        repair_limit=0.0055,
        whole_units=False,
    )
    worker = started(problem)
    assert worker.best.loads[:, -1].tolist() == [10, 20]
    wished = annealed(worker, worker.best)
    assert wished.loads[:, -1].tolist() == [20, 10]


def test_the_same_seed_gives_the_same_lots_and_effort():
    runs = []
    for seed in (1, 1, 2):
        worker = started(made_up(0, 6, 2, 8))
        wished = annealed(worker, worker.best, seed=seed)
        runs.append((wished.lots.tolist(), worker.effort))
    assert runs[0] == runs[1] != runs[2]


def test_out_of_time_it_ends_at_once_and_no_longer_counts_as_repeatable():
    problem, updates = made_up(0, 6, 2, 8), []
    plan, worker = started(problem).best, Worker(problem, 0, updates.append)
    wished = annealed(worker, plan, moves=1e6)
    assert worker.effort < 0.2
    worker.tell()
    assert updates[-1].effort == math.inf
    assert evaluate(problem, wished).costs.total > 0


def test_without_numba_the_search_goes_on_without_annealing(monkeypatch, request):
    def setup_cost():
        annealer.cache_clear()
        worker = started(
            made_up(0, 9, 3, 8), replace(HOWEVER_SMALL, first_moves_per_lot=300).only("annealing")
        )
        improve(worker, seed=0)
        return worker.best.costs.setup

    request.addfinalizer(annealer.cache_clear)
    annealed = setup_cost()
    monkeypatch.setitem(sys.modules, "mss_xl.annealing.annealing", None)
    assert annealed < setup_cost()
