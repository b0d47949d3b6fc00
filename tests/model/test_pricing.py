import random
from collections import Counter
from dataclasses import asdict

import pytest

from tests import exhaustive
from tests.model.examples import a, price, problem
from tests.small_problems import small_problem

RULES = {
    "more capacity": "capacity",
    "repair need": "repair limit",
    "not the fixed one": "fixed lot",
    "below the minimum": "lot size",
    "whole multiple": "lot size",
    "late": "never late",
    "more is made": "needless stock",
    "load is not allowed": "load",
}


def random_plan(case, dice):
    """Mostly within the rules, so that one broken rule does not hide another."""

    def lot(product, t):
        fixed = exhaustive.fixed_lot(case, product, t)
        step = exhaustive.lot_step(case, product) or 0.7
        usual = dice.choice([0, 0, 0, step, step, 2 * step]) if fixed is None else fixed
        return usual if dice.random() < 0.95 else dice.choice([0, 0.5, 1, 9])

    def load(machine, t):
        odd = [0, machine.max_load, machine.current_load or 0.3]
        usual = exhaustive.allowed_loads(case, machine, t)
        return dice.choice(usual if dice.random() < 0.95 else odd)

    periods = range(len(case.periods))
    return (
        [[lot(product, t) for t in periods] for product in case.products],
        [[load(machine, t) for t in periods] for machine in case.machines],
    )


@pytest.mark.slow
def test_price_agrees_with_the_exhaustive_search_on_random_plans():
    seen = Counter()
    for seed in range(120):
        case, dice = small_problem(seed), random.Random(seed)
        for _ in range(6):
            lots, loads = random_plan(case, dice)
            schedule, broken = price(case, lots, loads), exhaustive.broken_rules(case, lots, loads)
            named = {RULES[words] for words in RULES for v in schedule.violations if words in v}
            assert named == broken, (seed, lots, loads)
            expected = exhaustive.costs(case, lots, loads)
            if "capacity" in broken:  # then the unused capacity means nothing
                expected["unused_capacity"] = schedule.costs.unused_capacity
            assert asdict(schedule.costs) == pytest.approx(expected, abs=1e-8), (seed, lots, loads)
            assert schedule.shortfall == pytest.approx(exhaustive.shortfall(case, lots), abs=1e-8)
            seen.update(broken or ["none"])
    assert all(seen[rule] >= 5 for rule in [*RULES.values(), "none"]), seen


@pytest.mark.parametrize("lot", [float("nan"), -1])
def test_a_lot_must_be_a_quantity(lot):
    violations = price(problem(a(1)), [[lot]], [[10]]).violations
    assert "A, T1: the lot is not a quantity" in violations


def test_binary_noise_breaks_no_rule():
    tenths = a(0.1, 0.2, lot_multiple=0.1, backorders=False)
    case = problem(tenths, settings={"whole_units": False, "period_length": 0.03})
    schedule = price(case, [[0.3, 0]], [[10, 10]])
    assert schedule.violations == ()
    assert schedule.backorders.tolist() == [[0, 0]]


def test_plans_compare_by_validity_then_shortfall_then_cost():
    case = problem(a(0, 4, production_cost=9, holding_cost=1, backorder_cost=1))
    broken, short, early, best = (
        price(case, [lots], [[10, 10]]) for lots in ([0, 3.5], [0, 3], [4, 0], [0, 4])
    )
    assert best.beats(early) and early.beats(short) and short.beats(None)
    assert not (early.beats(best) or short.beats(early) or best.beats(best) or broken.beats(None))
