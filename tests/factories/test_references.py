"""The references that the engine is held against are first held against each other."""

import pytest

from benchmarks.factory_baselines import direct, fix_and_optimize
from benchmarks.factory_instances import made_up, overloaded, trigeiro
from benchmarks.factory_milp import optimum
from mss_xl.model.validation import validate
from tests import exhaustive
from tests.factories.checker import Audit
from tests.factories.enumeration import cheapest
from tests.factories.tiny import tiny_factory, varied_factory
from tests.factories.workbooks import known_optima
from tests.seeds import sweep
from tests.small_problems import small_problem


def assert_same_optimum(found, expected):
    assert (found is None) == (expected is None)
    if expected:
        assert found[:2] == pytest.approx(expected[:2], abs=1e-4)


@pytest.mark.parametrize("seed", sweep(range(25)))
def test_enumeration_the_direct_milp_and_the_checker_agree(seed):
    problem = (varied_factory if seed % 2 else tiny_factory)(seed)
    listed, solved = cheapest(problem), optimum(problem)
    assert_same_optimum(listed, solved)
    for shortfall, cost, plan in filter(None, (listed, solved)):
        audit = Audit(problem, plan)
        assert not audit.broken
        assert (audit.shortfall, audit.cost) == pytest.approx((shortfall, cost), abs=1e-4)


@pytest.mark.parametrize("seed", sweep(range(10)))
def test_a_plant_without_routes_keeps_its_optimum(seed):
    problem = small_problem(seed)
    assert_same_optimum(cheapest(problem), exhaustive.cheapest(problem))


@pytest.mark.parametrize("case", known_optima("factory-100", "factory-111", "machine-shop"))
def test_the_direct_milp_reaches_known_optima(case):
    assert optimum(case.problem())[1] == pytest.approx(case.cost, abs=1e-3)


@pytest.mark.parametrize("baseline", [direct, fix_and_optimize])
def test_a_baseline_reaches_the_optimum_of_a_small_instance(baseline):
    problem = trigeiro(0, products=2, periods=3)
    result = baseline(problem, seconds=1)
    assert not result.broken
    assert result.cost == pytest.approx(optimum(problem)[1], rel=1e-4)


@pytest.mark.parametrize(
    "generate",
    [
        lambda seed: made_up(seed, 20, 4, 12, levels=1),
        lambda seed: made_up(seed, 31, 6, 12, levels=3),
        lambda seed: trigeiro(seed, 12, 15),
        overloaded,
    ],
)
def test_generated_instances_are_seeded_and_raise_no_warning(generate):
    assert generate(1) == generate(1) != generate(2)
    assert not validate(generate(1))
