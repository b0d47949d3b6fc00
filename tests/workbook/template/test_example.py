"""The example has to be a believable plant, and to show what the planner is for."""

from dataclasses import replace

import numpy as np
import pytest

from mss_xl import solve
from mss_xl.workbook.template.example import MONTHS, example_problem

PEAK = [MONTHS.index(month) for month in ("Apr", "May")]


def three_phase(**settings):
    problem = example_problem()
    quick = {"method": "three-phase", "time_limit": 120, "gap_target": 0.01}
    return solve(replace(problem, settings=replace(problem.settings, **quick, **settings)))


@pytest.fixture(scope="module")
def plan():
    return three_phase()


def test_its_size():
    problem = example_problem()
    assert (len(problem.machines), len(problem.products), len(problem.periods)) == (8, 4, 12)
    assert len({machine.stage for machine in problem.machines}) == 3


def test_every_machine_is_up_85_to_98_percent_of_the_time_at_any_load():
    for machine in example_problem().machines:
        assert machine.availability(machine.min_load) <= 0.98
        assert machine.availability(machine.max_load) >= 0.85


@pytest.mark.slow
def test_all_demand_is_met_without_a_warning(plan):
    assert plan.unmet == 0
    assert not plan.warnings


def test_the_repair_limit_binds_in_the_peak_and_not_all_year(plan):
    limit = plan.problem.settings.repair_limit
    demand = np.sum([product.demand for product in plan.problem.products], axis=0)
    assert all(plan.schedule.repair[PEAK] > 0.97 * limit)
    assert all(plan.schedule.capacity[PEAK] < demand[PEAK])
    assert plan.schedule.repair.min() < 0.9 * limit

    unlimited = three_phase(repair_limit=None)
    assert all(unlimited.schedule.repair[PEAK] > limit)
    assert unlimited.costs.holding < plan.costs.holding
