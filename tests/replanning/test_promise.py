"""By when one more order can be delivered, in plants whose answer is a division."""

from dataclasses import replace
from datetime import date, time, timedelta

import pytest

import mss_xl
from mss_xl import Machine, Order, Period, PlanRow, Problem, Product, Route, Settings, Shift

pytestmark = pytest.mark.usefixtures("searches_in_threads")
MONDAY = date(2027, 3, 1)
WEEKS = [
    Period(f"W{t + 1}", first_day=MONDAY + timedelta(7 * t), last_day=MONDAY + timedelta(7 * t + 6))
    for t in range(3)
]
DAYS = Shift(range(5), time(8), time(16))


def shop(**more):
    """8 units a day. The order for A fills Monday and Tuesday."""
    products = [
        Product("A", [16, 0, 0], production_cost=2, holding_cost=0.1, backorder_cost=50),
        Product("B", [0, 0, 0], production_cost=3, holding_cost=0.1, backorder_cost=50),
    ]
    given = {
        "routes": [Route("A", "Saw"), Route("B", "Saw")],
        "shifts": [DAYS],
        "orders": [Order("A", 16, MONDAY + timedelta(1))],
    }
    settings = Settings(time_limit=3, overtime_cost=5)
    return Problem([Machine("Saw")], products, WEEKS, settings, **given | more)


def test_the_earliest_day_makes_no_other_order_later():
    """12 units take Wednesday and half of Thursday."""
    answer = mss_xl.promise(shop(), "B", 12)
    assert (answer.earliest.date, answer.earliest.period) == (date(2027, 3, 4), "W1")
    assert answer.earliest.extra_cost == pytest.approx(12 * 3)
    assert (answer.earliest.chance, answer.without_overtime, answer.warnings) == (None, None, ())


@pytest.mark.slow
def test_entered_with_that_date_it_is_on_time():
    problem = shop()
    order = Order("B", 30, mss_xl.promise(problem, "B", 30).earliest.date)
    assert order.due == date(2027, 3, 8)
    products = [problem.products[0], replace(problem.products[1], demand=[0, 30, 0])]
    plan = mss_xl.solve(replace(problem, products=products, orders=[*problem.orders, order]))
    assert not plan.deliveries.is_late.any()


@pytest.mark.slow
def test_a_date_that_needs_overtime_comes_with_one_that_needs_none():
    saturday = Shift([5], time(8), time(16), overtime=True)
    answer = mss_xl.promise(shop(shifts=[DAYS, saturday]), "B", 30).to_dict()
    assert (answer["date"], answer["extra_overtime"]) == ("2027-03-06", pytest.approx(6))
    assert answer["extra_cost"] == pytest.approx(30 * 3 + 6 * 5)
    assert answer["without_overtime"]["date"] == "2027-03-08"


@pytest.mark.slow
def test_what_is_locked_is_kept():
    """The locked run takes all of the first week."""
    rows = [PlanRow("W1", "A", 40, line="Saw", locked=True)]
    assert mss_xl.promise(shop(released=rows), "B", 8).earliest.date == date(2027, 3, 8)


@pytest.mark.slow
def test_an_order_that_is_late_already_gets_no_later():
    """A is due on Monday, and ready on Tuesday."""
    problem = shop(orders=[Order("A", 16, MONDAY)])
    assert mss_xl.promise(problem, "B", 8).earliest.date == date(2027, 3, 3)


@pytest.mark.slow
def test_without_dates_the_answer_is_a_period_and_failures_give_a_chance():
    saw = Machine("Saw", k=0.05, alpha=0, repair_rate=0.2)  # 32 units a week on average
    problem = replace(shop(), machines=[saw], shifts=(), orders=())
    settings = replace(problem.settings, period_length=40)
    problem = replace(problem, periods=[Period(week.name) for week in WEEKS], settings=settings)
    answer = mss_xl.promise(problem, "B", 40)
    assert (answer.to_dict()["date"], answer.earliest.date) == ("W2", None)
    assert 0.2 < answer.earliest.chance < 0.9


def test_too_much_for_the_plans_periods_has_no_date():
    assert mss_xl.promise(shop(), "B", 105).to_dict()["status"] == "not found"


@pytest.mark.parametrize(("product", "quantity", "words"), [("C", 1, "'C'"), ("B", 0, "above 0")])
def test_a_question_that_makes_no_sense_is_refused(product, quantity, words):
    with pytest.raises(mss_xl.InputError, match=words):
        mss_xl.promise(shop(), product, quantity)
