"""Factories whose optima were found by other programs are solved from their workbooks."""

from dataclasses import replace

import pytest

from mss_xl.planning import solve
from tests.factories.checker import Audit
from tests.factories.workbooks import known_optima


@pytest.mark.parametrize("case", known_optima())
@pytest.mark.slow
def test_the_optimum_is_reached_and_proven(case):
    problem = case.problem()
    settings = replace(problem.settings, gap_target=0, time_limit=120)
    plan = solve(replace(problem, settings=settings), threads=2)
    assert plan.status == "optimal"
    assert not plan.warnings
    audit = Audit(problem, plan.to_dict())
    assert not audit.broken
    for cost in (plan.total_cost, plan.lower_bound, audit.cost):
        assert cost == pytest.approx(case.cost, rel=2e-6, abs=1e-3)
    owed = plan.schedule.backorders[:, -1]
    assert problem.arrays.shortfall_weight @ owed == pytest.approx(case.shortfall, abs=1e-5)
