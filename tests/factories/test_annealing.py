"""Annealing's running totals are held against the model, and its plans against enumeration."""

import math
import sys
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.factory_instances import made_up
from mss_xl import Line, Machine, Product, Route
from mss_xl.model.evaluate import evaluate
from mss_xl.planning.heuristics import reheating
from mss_xl.planning.heuristics.lot_search import LotSearch
from mss_xl.planning.heuristics.parts import Parts
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.planning.rates.greedy import greedy_loads
from mss_xl.processes import WorkerProcess
from tests.analysis import plants
from tests.factories.enumeration import cheapest
from tests.factories.test_searches import assert_valid, factory

pytest.importorskip("numba")

from mss_xl.planning.annealing.cooling import annealed
from mss_xl.planning.annealing.metropolis import begin, empty_chain, sweep

from mss_xl.annealing.kernel.state import Layout


def started(problem, seconds=600):
    """A worker with the plan that MRP gives at the highest loads, or else any plan."""
    worker = Worker(problem, seconds, lambda update: None)
    lots = LotSearch(worker, problem, greedy_loads(problem))
    if worker.best is None:
        lots.reduce_shortfall(1)
    return worker


def shaken(problem, plan, tries):
    """At a temperature at which most chains are kept, and many are undone."""
    layout = Layout(problem, plan.decisions.maintenance)
    state = layout.empty_state(plan.lines.throughput)
    begin(state, layout.quantities(plan.decisions), 0)
    sweep(state, empty_chain(), tries, 1 + abs(plan.costs.total) / 10)
    return state, layout.decisions(state, plan.loads)


def tiny_plans(seeds):
    workers = [started(factory(seed)) for seed in seeds]
    return [(worker.problem, worker.best) for worker in workers if worker.best]


def test_stock_work_and_setups_stay_those_of_the_lots():
    moved = 0
    for problem, plan in tiny_plans(range(400, 480)):
        state, decisions = shaken(problem, plan, 3000)
        needs, capacity, lots = problem.requirements, problem.capacity, decisions.lots
        moved += not np.allclose(lots, plan.decisions.lots)
        assert state.stock.level == pytest.approx(needs.net_stock(lots, decisions.lost), abs=1e-5)
        assert state.lines.work / state.lines.pace == pytest.approx(capacity.work(lots), abs=1e-5)
        setups = capacity.setups(lots, decisions.closing)
        assert state.lines.setup_time == pytest.approx(capacity.setup_time(setups))
        paid = (setups * problem.routing.setup_cost).sum()
        assert state.lines.setup_cost.sum() == pytest.approx(paid)

        assert lots[~needs.may_be_made] == pytest.approx(needs.fixed_lots[~needs.may_be_made])
        assert (decisions.lost <= problem.arrays.demand + 1e-6).all()
        smallest = problem.routing.smallest_lot[:, None]
        assert not (needs.is_free & (smallest > 1) & (lots > 0) & (lots < smallest - 1e-5)).any()
    assert moved >= 40
    assert len(sweep.signatures) == len(begin.signatures) == 1, "compiled more than once"


@pytest.mark.slow
def test_when_cold_it_keeps_no_chain_that_the_model_prices_higher():
    fallen = 0
    for problem, plan in tiny_plans(range(540, 580)):
        problem = replace(problem, settings=replace(problem.settings, unused_capacity_cost=0))
        layout, totals = Layout(problem, plan.decisions.maintenance), []
        state = layout.empty_state(plan.lines.throughput)
        begin(state, layout.quantities(shaken(problem, plan, 100)[1]), 0)
        state.stock.shortage_cost, state.lines.stiffness = problem.arrays.backorder_cost, 1e-12
        for _ in range(20):
            costs = evaluate(problem, layout.decisions(state, plan.loads)).costs
            totals.append(costs.total - costs.overtime)
            sweep(state, empty_chain(), 1, 1e-9)
        assert np.diff(totals).max() <= 1e-4
        fallen += totals[-1] < totals[0] - 0.01
    assert fallen >= 20


def count_shaken(parent):
    return len([shaken(*pair, 150) for pair in tiny_plans(range(480, 510))])


@pytest.mark.slow
def test_no_index_leaves_its_table(monkeypatch):
    """Compiled code doesn't check that, so here it runs as plain Python."""
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    with WorkerProcess() as process:
        assert process.call(count_shaken).result() >= 15


@pytest.mark.slow
def test_on_its_own_it_finds_most_optima_and_only_valid_plans():
    improvable = found = 0
    for problem, plan in tiny_plans(range(510, 540)):
        optimum, worker = cheapest(problem), started(problem)
        if plan.shortfall or plan.costs.total < optimum.cost + 1e-3:
            continue
        reheating.Reheating(worker, np.random.default_rng(0)).start_afresh(worker.best)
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
    wished = annealed(worker, worker.best, 1, 0.02, np.random.default_rng(0))
    assert wished.loads[:, -1].tolist() == [20, 10]


def test_outside_a_part_no_lot_or_load_moves():
    problem, random = made_up(0, 24, 4, 8, levels=2), np.random.default_rng(0)
    worker = started(problem)
    before = worker.best.decisions
    part = Parts(problem, random).families(worker.best, 20)
    needs, is_free = problem.requirements, part[problem.routing.product]
    assert np.array_equal(part[needs.parent], part[needs.component])
    assert 20 <= np.count_nonzero(before.lots[is_free]) < np.count_nonzero(before.lots) / 2

    wished = annealed(worker, worker.best, 1, 0.02, random, part)
    assert np.array_equal(wished.lots[~is_free], before.lots[~is_free])
    assert np.array_equal(wished.loads, before.loads)
    assert np.count_nonzero(wished.lots[is_free]) != np.count_nonzero(before.lots[is_free])


@pytest.mark.slow
def test_annealing_a_part_improves_most_tiny_plans_that_it_can_at_their_loads():
    improvable = improved = 0
    for problem, plan in tiny_plans(range(510, 540)):
        worker, exact = started(problem), started(problem)
        LotSearch(exact, problem, plan.loads).reduce_cost(math.inf, 0)
        reheating.Reheating(worker, np.random.default_rng(0)).reheat_part(5, worker.best, 1)
        assert_valid(problem, worker.best)
        improvable += exact.best.beats(plan)
        improved += worker.best.beats(plan)
    assert improved >= improvable / 2 >= 4


def test_the_same_seed_gives_the_same_lots_and_effort():
    runs = []
    for seed in (1, 1, 2):
        worker = started(made_up(0, 6, 2, 8))
        wished = annealed(worker, worker.best, 1, 0.02, np.random.default_rng(seed))
        runs.append((wished.lots.tolist(), worker.effort))
    assert runs[0] == runs[1] != runs[2]


def test_out_of_time_it_ends_at_once_and_no_longer_counts_as_repeatable():
    problem, updates = made_up(0, 6, 2, 8), []
    plan, worker = started(problem).best, Worker(problem, 0, updates.append)
    wished = annealed(worker, plan, 1, 1, np.random.default_rng(0))
    assert worker.effort < 0.2
    assert updates[-1].effort == math.inf
    assert evaluate(problem, wished).costs.total > 0


def test_without_numba_the_search_goes_on_without_annealing(monkeypatch):
    worker = Worker(made_up(0, 9, 3, 8), 600, lambda update: None)
    assert reheating.can_anneal(worker)
    monkeypatch.setitem(sys.modules, "mss_xl.planning.annealing.cooling", None)
    monkeypatch.setattr(reheating, "_annealer", reheating._annealer.__wrapped__)
    assert not reheating.can_anneal(worker)
