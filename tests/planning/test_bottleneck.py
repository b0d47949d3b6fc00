"""Stages in series: handing the pace from one stage to another, against exhaustive search."""

from dataclasses import replace

import numpy as np
import pytest

from mss_xl import Machine, Period, Problem, Product, Settings
from mss_xl.model.decisions import decide
from mss_xl.planning import Parameters, highest_rates, improve_from
from mss_xl.planning.formulation.load_options import nearby_options
from tests import exhaustive

DEMAND = [5, 2, 5, 2]


def plant_with_a_cheap_stage(cheap, **calendar):
    machines = [
        Machine(
            stage,
            min_load=2,
            max_load=6,
            k=0.002,
            alpha=2,
            repair_rate=2,
            stage=stage,
            change_cost=1 if stage == cheap else 9,
        )
        for stage in "ABC"
    ]
    product = Product("P", DEMAND, holding_cost=20, backorder_cost=50)
    periods = [Period(f"T{t + 1}") for t in range(len(DEMAND))]
    return Problem(machines, [product], periods, Settings(unused_capacity_cost=6), **calendar)


@pytest.mark.parametrize("calendar", [{}, {"fixed_loads": {("B", "T3"): 6}}])
@pytest.mark.parametrize("cheap", ["B", "C"])
def test_the_pace_goes_to_the_stage_that_is_cheap_to_change(cheap, calendar, searched):
    problem = plant_with_a_cheap_stage(cheap, **calendar)
    optimum = exhaustive.cheapest(problem).cost

    def move_each_stage(worker):
        paced_by_a = worker.offer(decide(problem, [DEMAND], [[6, 3, 6, 3], [6] * 4, [6] * 4]))
        assert not paced_by_a.violations
        assert paced_by_a.costs.total > optimum + 20
        improve_from(worker, highest_rates(problem, 0), seed=0)

    worker, _ = searched(
        move_each_stage, problem, Parameters(last_patience=6).only("move_bottleneck")
    )
    assert worker.best.costs.total == pytest.approx(optimum)


def test_a_nearby_load_never_promises_more_than_it_gives_alone():
    problem = plant_with_a_cheap_stage("A")
    loads = np.array([[5, 3, 5, 3], [4, 4, 4, 4], [6, 6, 3, 3]], dtype=float)
    changed = np.diff(loads, prepend=0) != 0
    options = nearby_options(problem, problem.plant.outputs(loads), changed, 2)
    assert len(options.choices) == 4 + 1 + 2
    for choice in options.choices:
        for (load,), gains in zip(choice.loads, choice.gains, strict=True):
            for t, gain in zip(choice.periods, gains, strict=True):
                tried = np.where(np.arange(3) == choice.machines[0], load, loads[:, t])
                rate = exhaustive.throughput(problem.machines, tried)
                assert (
                    rate - 0.04 * abs(gain) - 1e-9 <= options.base_rates[0, t] + gain <= rate + 1e-9
                )


def test_the_relaxation_is_not_written_down_for_a_plant_that_is_beyond_reach(searched):
    """On a thousand products, that takes gigabytes and never ends."""
    problem, parameters = plant_with_a_cheap_stage("A"), Parameters(last_patience=1)

    def effort_to_free_periods(parameters):
        def search(worker):
            worker.offer(decide(problem, [DEMAND], [[6] * 4] * 3))
            improve_from(worker, highest_rates(problem, 0), seed=0)

        return searched(search, problem, parameters.only("free_periods"))[0].effort

    assert effort_to_free_periods(replace(parameters, lots_per_second=0)) == 0
    assert effort_to_free_periods(parameters) > 0
