"""The kernel's prices, `evaluate` and the independent checker say the same of a plan."""

from dataclasses import replace

import pytest

from mss_xl import Component, Plan, Product, Route, release
from mss_xl.model.decisions import decide
from mss_xl.model.evaluate import evaluate
from mss_xl.planning import greedy_loads, quick_plans
from mss_xl.processes import WorkerProcess
from mss_xl.scheduling import first_plan
from mss_xl.timing.worklist import timed, worklist_of
from tests.analysis import plants
from tests.scheduling.checker import TimedAudit
from tests.scheduling.factories import timed_factory
from tests.seeds import sweep

HEATS = 5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02


def passed_plans(annealing, seed, moves=300, factory=timed_factory):
    """What the kernel says of its plan after each sweep, and that plan as `evaluate` sees it."""
    problem = factory(seed)
    start = next(quick_plans(problem.totals, greedy_loads(problem, rough=True)))
    search = annealing(problem, worklist_of(problem, start), seed)
    for number, heat in enumerate(HEATS):
        search.sweep(moves, heat, number / len(HEATS))
        cost, shortfall, is_valid = search.standing
        yield problem, cost, shortfall, is_valid, evaluate(problem, timed(problem, search.present))


def beside_a_released_plan(seed):
    problem = timed_factory(seed, periods=4) if seed % 2 else timed_factory(seed)
    rows = release(Plan.of(problem, first_plan(problem)))
    if seed % 2:  # the last period is new, so a change just before it pays less
        rows = [row for row in rows if row.period != problem.periods[-1].name]
    settings = replace(problem.settings, delay_cost=1.9)
    return replace(problem, settings=settings, released=rows, default_replanning_cost=0.37)


@pytest.mark.parametrize("factory", [timed_factory, beside_a_released_plan])
@pytest.mark.parametrize("seed", sweep(range(60)))
def test_a_plan_that_the_kernel_holds_valid_is_so_at_its_price(annealing, seed, factory):
    plans = passed_plans(annealing, seed, factory=factory)
    for problem, cost, shortfall, is_valid, schedule in plans:
        if not is_valid:
            continue
        assert schedule.violations == ()
        price = schedule.costs.total + schedule.changes_cost
        # It may count idle overtime between shifts, and serve parents later than they could be.
        sells_parts = (problem.requirements.is_component & problem.arrays.demand.any(axis=1)).any()
        if problem.is_timed and (sells_parts or problem.capacity.clock.is_between_shifts.any()):
            assert price <= cost + 1e-6
        else:
            assert (price, schedule.shortfall) == pytest.approx((cost, shortfall))

    plan = Plan.of(problem, schedule)
    audit = TimedAudit(problem, plan.to_dict())
    assert bool(audit.broken) == bool(schedule.violations)
    assert audit.broken or audit.cost == pytest.approx(plan.total_cost)


def test_most_plans_that_it_passes_are_valid_and_some_are_not(annealing):
    verdicts = [each[3] for seed in range(15) for each in passed_plans(annealing, seed)]
    assert 0.5 * len(verdicts) < sum(verdicts) < len(verdicts)


def count_plans_without_compiling(parent):
    from mss_xl.annealing.annealing import Annealing
    from mss_xl.annealing.kernel import metropolis

    metropolis.by_reference = lambda state: state
    return sum(
        1 for seed in range(8) for _ in passed_plans(Annealing, seed, 25, beside_a_released_plan)
    )


@pytest.mark.slow
def test_no_index_leaves_its_table(annealing, monkeypatch):
    """Compiled code doesn't check that, so here it runs as plain Python."""
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    with WorkerProcess() as process:
        assert process.call(count_plans_without_compiling).result() == 8 * len(HEATS)


def lots_after_a_move(problem, lots, change, parent):
    """The first route's first lot changes by so much, and its parts follow."""
    from mss_xl.annealing.kernel import edits, following, pricing, state
    from mss_xl.annealing.layout import Layout

    start = decide(problem, lots, greedy_loads(problem))
    tables = Layout(problem, worklist_of(problem, start)).state
    pricing.price_all(tables)
    if change > 0:
        edits.give(tables, 0, 0, change, 0, True)
    else:
        edits.take(tables, 0, 0, -change, 0)
    following.follow(tables, True)
    return tables.lots[state.TRIAL].quantity.tolist()


@pytest.fixture
def moved(annealing, monkeypatch):
    """Python can't call the kernel's inner functions once they are compiled."""
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    with WorkerProcess() as process:
        yield lambda *given: process.call(lots_after_a_move, *given).result()


@pytest.mark.parametrize("parts", [("Top", "Screw"), ("Screw", "Top")])
def test_a_part_follows_a_move_through_all_of_its_parents(moved, parts):
    """Two tables take 2 × 4 screws, and their tops 2 × 3 more."""
    uses = {"Top": Component("Table", "Top", 1), "Screw": Component("Table", "Screw", 4)}
    problem = plants.factory(
        Product("Table", (2,), backorder_cost=1),
        *(Product(name, (0,)) for name in parts),
        components=[*(uses[name] for name in parts), Component("Top", "Screw", 3)],
    )
    lots = moved(problem, [[0], [0], [0]], 2)
    assert dict(zip(parts, lots[1:], strict=True)) == {"Top": [2], "Screw": [14]}


def test_parts_for_what_is_no_longer_made_are_dropped_and_not_put_off(moved):
    problem = plants.factory(
        Product("Table", (1, 1, 1), backorder_cost=1),
        Product("Leg", (0, 0, 0)),
        routes=[Route("Table", "Press"), Route("Leg")],
        components=[Component("Table", "Leg", 4)],
    )
    assert moved(problem, [[1, 1, 1], [4, 4, 4]], -1) == [[0, 1, 1], [0, 4, 4]]
