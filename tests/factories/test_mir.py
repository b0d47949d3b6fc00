"""The mixed-integer rounding inequalities, against enumeration and a closed form."""

import numpy as np
import pytest

from mss_xl import Machine, Product, Route
from mss_xl.planning import QUICK, LotModel, Worker, highest_rates
from mss_xl.planning.bounds.mir import MirCuts
from mss_xl.planning.bounds.reach import ReachLimits, rate_floors
from tests.analysis import plants
from tests.factories.enumeration import cheapest
from tests.factories.test_searches import factory


def relaxed(problem, shortfall, *, whole):
    ceilings = highest_rates(problem, QUICK).ceilings
    floors = np.minimum(rate_floors(problem), ceilings)
    model = LotModel(problem, floors, ceilings, shortfall=shortfall, whole=whole)
    ReachLimits(model)
    return model


@pytest.mark.slow
@pytest.mark.parametrize("seeds", [range(400, 430), range(430, 460)])
def test_no_inequality_cuts_off_the_best_plan_whatever_point_it_was_made_for(seeds):
    added = 0
    for seed in seeds:
        problem, random = factory(seed), np.random.default_rng(seed)
        if (optimum := cheapest(problem)) is None:
            continue
        model = relaxed(problem, optimum.shortfall + 1e-7, whole=seed % 2 == 0)
        program, cuts = model.program, MirCuts(model)
        for _ in range(8):
            is_setup = program.upper <= 1
            cuts.separate(random.random(len(is_setup)) ** 2 * program.upper.clip(0, 1) * is_setup)
        bound = Worker(problem, 600, lambda update: None).solve(program, proves=True).bound
        assert bound <= optimum.cost + 1e-6 * abs(optimum.cost) + 1e-4, seed
        added += sum(count for name, count in program.names if name == "MIR inequality")
    assert added > 100


def test_two_products_cannot_share_a_line_without_a_setup():
    """Each needs a line and a half in period 2, so the third line must change over then."""
    lines = "Press", "Oven", "Saw"
    problem = plants.factory(
        *(Product(name, (0, 6), setup_cost=(0, 10), holding_cost=99) for name in "AB"),
        routes=[Route(name, line) for name in "AB" for line in lines],
        machines=[Machine(line, max_load=4) for line in lines],
        carry_over_setups=True,
    )
    model, worker = relaxed(problem, 0, whole=False), Worker(problem, 600, lambda update: None)
    cuts, bounds = MirCuts(model), []
    for _ in range(4):
        answer = worker.solve(model.program, linear=True)
        cuts.separate(answer.values)
        bounds.append(answer.bound)
    assert (bounds[0], bounds[-1]) == pytest.approx((0, 10), abs=1e-6)
