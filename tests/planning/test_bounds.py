"""Every bound that a search ever tells is held against exhaustive search."""

import math

import pytest

from mss_xl.planning import (
    QUICK,
    highest_rates,
    improve_from,
    period_kinds,
    prove,
    three_phase_method,
)
from tests.exhaustive import broken_rules, cheapest
from tests.parameters import AS_IF_LARGE, EVERY_STAGE, each_move_once
from tests.seeds import sweep
from tests.small_problems import small_problem

START_LEAKED_A_BOUND = [353, 422, 481, 570, 760, 769]
PRESOLVE_CUT_OFF_THE_OPTIMUM = [878]
NO_PLAN_AT_THE_GREEDY_RATE = [389]


def for_plants(usual, once_faulty=()):
    """Run a test on the usual seeds whose repair limit can be kept, and on past faults."""
    kinds = {seed: period_kinds(small_problem(seed)) for seed in usual}
    kept = (seed for seed in usual if all(kind.least_need <= kind.limit for kind in kinds[seed]))
    return pytest.mark.parametrize("problem", [*sweep(kept), *once_faulty], indirect=True)


@pytest.fixture
def problem(request):
    return small_problem(request.param)


def assert_truthful(problem, updates):
    """All that a search reports is true, and where a plan exists it reports a plan and a bound."""
    optimum = cheapest(problem)
    schedules = [update.schedule for update in updates if update.schedule]
    for schedule in schedules:
        assert not broken_rules(problem, schedule.lots, schedule.loads)
    if optimum is None:
        assert not schedules
        return
    bounds = [update for update in updates if update.cost_bound is not None]
    assert schedules, "no plan was reported"
    assert bounds, "no bound was reported"
    assert max(update.shortfall_bound for update in updates) <= optimum.shortfall + 1e-5
    for covered in {update.shortfall_covered for update in bounds}:
        bound = max(update.cost_bound for update in bounds if update.shortfall_covered == covered)
        within = cheapest(problem, min(covered * (1 + 1e-7), 1e12))
        assert bound <= within.cost * (1 + 1e-6) + 1e-4


def assert_proven(problem, worker):
    if optimum := cheapest(problem):
        assert worker.best.shortfall == pytest.approx(optimum.shortfall, abs=1e-5)
        assert worker.has_least_shortfall
        assert worker.best.costs.total == pytest.approx(optimum.cost, abs=1e-4)
        assert worker.bound == pytest.approx(optimum.cost, abs=1e-4)
    else:
        assert worker.shortfall_bound == math.inf


@for_plants(range(45), START_LEAKED_A_BOUND)
def test_highs_proves_the_optimum(problem, searched, settled):
    worker, updates = searched(prove, settled(problem, solver="highs"))
    assert_truthful(problem, updates)
    assert_proven(problem, worker)


@for_plants(range(70, 90), PRESOLVE_CUT_OFF_THE_OPTIMUM)
def test_cbc_proves_the_optimum(problem, searched, settled):
    worker, updates = searched(prove, settled(problem, solver="cbc"))
    assert_truthful(problem, updates)
    assert_proven(problem, worker)


@for_plants(range(100, 130))
def test_the_bounds_for_large_plants_hold(problem, searched):
    for method in (prove, three_phase_method):
        assert_truthful(problem, searched(method, problem, AS_IF_LARGE)[1])


@for_plants(range(150, 200), NO_PLAN_AT_THE_GREEDY_RATE)
def test_three_phases_give_a_valid_plan_and_bound(problem, searched):
    worker, updates = searched(three_phase_method, problem)
    assert_truthful(problem, updates)
    assert (worker.best is None) == (cheapest(problem) is None)


@for_plants(range(200, 225))
def test_every_move_of_any_size_keeps_the_plan_valid(problem, searched):
    def move_about(worker):
        three_phase_method(worker)
        for size in 0.1, 100:
            worker.parameters = each_move_once(EVERY_STAGE, size)
            improve_from(worker, highest_rates(problem, QUICK), seed=0)

    assert_truthful(problem, searched(move_about, problem)[1])
