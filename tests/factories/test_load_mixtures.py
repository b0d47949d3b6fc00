"""The relaxation's mixtures of load settings, against enumeration and a case worked by hand."""

import pytest

from mss_xl import Line, Machine, Product, Route
from mss_xl.planning import QUICK, Parameters, Worker, highest_rates
from mss_xl.planning.bounds import relaxation
from tests.analysis import plants
from tests.factories.enumeration import cheapest
from tests.factories.test_searches import factory

WHERE_THEY_MATTER = [718, 744, 853, 854, 917, 953, 1060, 1094]


def bounds(problem, shortfall):
    """The relaxation's optimum without mixtures, and with them."""
    highest = highest_rates(problem, QUICK)
    for most in (0, 10**6):
        parameters = Parameters(most_smooth_cells=0, most_options_to_mix=most)
        model = relaxation.Relaxation(problem, highest, shortfall, parameters).model
        yield Worker(problem, 600, lambda update: None).solve(model.program, proves=True).bound


def test_they_lift_some_bounds_and_pass_no_optimum():
    lifted = 0
    for problem in map(factory, [*range(600, 640), *WHERE_THEY_MATTER]):
        is_mixed = len(problem.plant.line_names) > 1 and problem.arrays.adjustable
        if is_mixed and (optimum := cheapest(problem)):
            without, mixed = bounds(problem, optimum.shortfall + 1e-7)
            assert without - 1e-3 <= mixed <= optimum.cost + 1e-3
            lifted += mixed > without + 0.01
    assert lifted >= len(WHERE_THEY_MATTER)


def test_only_one_of_two_lines_gets_the_repairs_for_its_higher_load():
    """Each line is up 1/1.01 of the time at load 10, and 1/1.04 of it at load 20."""
    machines = [
        Machine(
            name,
            min_load=10,
            max_load=20,
            load_step=10,
            current_load=10,
            change_cost=3,
            k=1e-4,
            alpha=2,
            repair_rate=1,
        )
        for name in ("Press", "Oven")
    ]
    problem = plants.factory(
        *(Product(name, (20,), backorder_cost=1) for name in "AB"),
        machines=machines,
        routes=[Route("A", "Press"), Route("B", "Oven")],
        lines=[Line("Press"), Line("Oven")],
        repair_limit=0.05,
        whole_units=False,
        meet_all_demand=False,
    )
    without, mixed = bounds(problem, 0)
    assert without == pytest.approx(40 - 2 * 20 / 1.04 + 2 * 3)
    assert mixed == pytest.approx(40 - 20 / 1.04 - 10 / 1.01 + 3)
