"""Other units of money, quantity or time change no plan's rank, and make no bound false."""

from dataclasses import replace

import numpy as np
import pytest

from mss_xl import Product, read_workbook
from mss_xl.planning import solve
from tests.analysis import plants
from tests.factories.enumeration import cheapest
from tests.factories.tiny import tiny_factory
from tests.factories.units import in_other_units

UNITS = {
    "costs in millions": {"money": 1e-7},
    "costs in a weak currency": {"money": 1e8},
    "huge quantities": {"quantity": 1e8},
    "small quantities": {"quantity": 1e-3},
    "seconds": {"time": 1e4},
    "months": {"time": 1e-3},
}


@pytest.mark.parametrize("units", UNITS.values(), ids=UNITS)
@pytest.mark.parametrize(
    ("solver", "seed"),
    [("highs", 203), pytest.param("highs", 211, marks=pytest.mark.slow), ("cbc", 226)],
)
def test_the_same_optimum_is_proven(units, solver, seed, searches_in_threads):
    problem = tiny_factory(seed)
    problem = replace(problem, settings=replace(problem.settings, solver=solver, time_limit=300))
    optimum, plan = cheapest(problem), solve(in_other_units(problem, **units), threads=2)
    found = np.array([plan.total_cost, plan.lower_bound]) / units.get("money", 1)
    assert plan.status == "optimal"
    assert found == pytest.approx([optimum.cost] * 2, abs=1e-3)


@pytest.mark.parametrize("money", [1e-9, 1, 1e9])
def test_a_smaller_shortfall_wins_in_any_unit_of_money(money, searches_in_threads):
    """Making a unit costs more than owing it, so only the shortfall speaks for making all four."""
    product = Product("A", (5,), production_cost=9 * money, backorder_cost=money)
    plan = solve(plants.factory(product), threads=2)
    assert (plan.status, plan.unmet) == ("optimal", 1)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("costs-in-millions", 4932.108e-6),
        ("huge-quantities", 4878.811),
        ("millions-no-bound", 2480e-6),
    ],
)
def test_plants_whose_figures_once_misled_the_solvers(name, optimum, faults, searches_in_threads):
    problem = read_workbook(faults / f"{name}.xlsx")
    carries = bool(problem.settings.carry_over_setups)  # as when these optima were found
    settings = replace(problem.settings, time_limit=300, carry_over_setups=carries)
    plan = solve(replace(problem, settings=settings), threads=2)
    assert plan.status == "optimal"
    assert plan.lower_bound <= optimum * (1 + 1e-6)
    assert plan.total_cost == pytest.approx(optimum, rel=1e-4)
