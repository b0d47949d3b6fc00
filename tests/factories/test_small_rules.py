"""Each small rule on a plant that can be worked out by hand. A line makes 4 units a period."""

from dataclasses import replace

import pytest

from mss_xl import Component, Machine, Maintenance, Product, Route, read_workbook
from mss_xl.planning import solve
from tests.analysis import plants
from tests.factories.checker import Audit

pytestmark = pytest.mark.usefixtures("searches_in_threads")


def proven(*products, **rules):
    problem = plants.factory(*products, **{"rough_cut": True, "gap_target": 0} | rules)
    plan = solve(problem, threads=2)
    assert plan.status == "optimal"
    assert not Audit(problem, plan.to_dict()).broken
    return plan


def test_a_yield_takes_more_capacity_and_more_components():
    plan = proven(
        Product("Tray", (0, 4), yield_=0.5, holding_cost=1, backorders=False),
        Product("Sheet", (0, 0), holding_cost=9),
        routes=[Route("Tray", "Press"), Route("Sheet", price=3)],
        components=[Component("Tray", "Sheet", 1)],
    )
    assert plan.schedule.lots.tolist() == [[2, 2], [4, 4]]
    assert plan.total_cost == pytest.approx(8 * 3 + 2 * 1)


def test_only_the_products_that_say_so_are_made_in_fractions():
    plan = proven(
        Product("Pump", (3,), backorders=False),
        Product("Oil", (0,), whole_units=False, holding_cost=1),
        components=[Component("Pump", "Oil", 0.1)],
    )
    assert plan.schedule.lots[:, 0] == pytest.approx([3, 0.3])


def test_each_route_has_its_own_lot_rules():
    """Of 7, the press makes only 3, since it needs a multiple of 3. The rest is bought, but 5."""
    plan = proven(
        Product("A", (7,), holding_cost=1, backorders=False),
        routes=[Route("A", "Press", lot_multiple=3), Route("A", price=2, min_lot=5)],
    )
    assert plan.schedule.decisions.lots[:, 0].tolist() == [3, 5]
    assert plan.total_cost == pytest.approx(5 * 2 + 1)


def test_the_customers_of_a_component_wait_while_its_parent_is_served():
    plan = proven(
        Product("Sauce", (3, 0), backorder_cost=9),
        Product("Base", (4, 0), backorder_cost=1),
        routes=[Route("Sauce", "Oven"), Route("Base", "Press")],
        components=[Component("Sauce", "Base", 1)],
    )
    assert plan.schedule.backorders.tolist() == [[0, 0], [3, 0]]


def test_a_component_that_is_owed_at_the_start_is_made_good_as_soon_as_it_can_be():
    plan = proven(
        Product("Cap", (0, 0, 2), backorder_cost=50, holding_cost=1),
        Product("Foil", (0, 0, 0), initial_stock=-1, lead_time=1, holding_cost=1),
        components=[Component("Cap", "Foil", 1)],
    )
    assert plan.schedule.lots.tolist() == [[0, 0, 2], [1, 2, 0]]


def test_without_a_backorder_cost_a_product_is_as_little_late_as_it_can_be():
    """One lot at the end would save a setup."""
    plan = proven(Product("A", (2, 0, 2), setup_cost=5, holding_cost=9), carry_over_setups=False)
    assert plan.schedule.lots.tolist() == [[2, 0, 2]]


def test_a_min_run_may_be_made_though_less_is_needed():
    """The least run is 10: the Min run of 7, rounded up to the multiple of 5."""
    product = Product("A", (1,), min_run=7, lot_multiple=5)
    assert plants.factory(product).requirements.most_ever_made() >= 10


def test_maintenance_goes_where_it_costs_least():
    """In T2 it would put 3 units into stock at 1 each. In T3 it puts 1 there, at 0.5."""
    plan = proven(
        Product("A", (0, 3, 1), holding_cost=(1, 0.5, 0), backorders=False, max_stock=3),
        machines=[Machine("Press", max_load=4)],
        maintenance=[Maintenance("Press", 1, from_="T2")],
    )
    assert plan.schedule.decisions.maintenance.tolist() == [2]
    assert plan.total_cost == pytest.approx(0.5)


@pytest.mark.slow
def test_williams_second_factory_is_proven_at_its_published_optimum(schedules_folder):
    problem = read_workbook(schedules_folder / "machine-shop-maintenance.xlsx")
    settings = replace(problem.settings, rough_cut=True, time_limit=300)
    plan = solve(replace(problem, settings=settings), threads=2)
    assert (plan.status, plan.total_cost) == ("optimal", pytest.approx(7775))
