"""Scenarios on a workbook with shifts, orders by the day, changeovers and maintenance."""

from dataclasses import replace
from datetime import datetime

import pytest

from mss_xl import Changeover, InputError, Maintenance, Monitor, solve
from mss_xl import compare as compare_problems
from mss_xl.model.evaluate import evaluate
from mss_xl.workbook.reading.log import Log
from mss_xl.workbook.reading.problem import read_problem
from mss_xl.workbook.tasks import compare
from mss_xl.workbook.what_if.scenarios import read_scenarios
from tests.analysis.plants import scenarios_sheet, small_cells
from tests.analysis.sheets import text_on

pytestmark = pytest.mark.usefixtures("without_processes")

_ = None
FIRST, SECOND = datetime(2027, 3, 1), datetime(2027, 3, 8)
SHEETS = {
    "Machines": [["Machine"], ["Press"], ["Oven"]],
    "Demand": [
        ["Product", "Due date", "Quantity"],
        ["White", datetime(2027, 3, 2), 10],
        ["White", datetime(2027, 3, 4), 20],
        ["Black", datetime(2027, 3, 10), 30],
    ],
    "Costs": [["Product", "Holding cost", "Backorder cost"], ["White", 1, 8], ["Black", 1, 8]],
    "Products": [["Product", "Family", "Setup time"], ["White", "Light", 1], ["Black", "Dark", 1]],
    "Routes": [
        ["Product", "Line", "Rate"],
        ["White", "Press", 1],
        ["Black", "Press", 1],
        ["Black", "Oven", 1],
    ],
    "Shifts": [["Days", "From", "To"], ["Mon-Fri", "08:00", "16:00"]],
    "Changeovers": [["From", "To", "Time", "Cost"], ["Dark", "Light", 4, 50]],
    "Maintenance": [["Line", "Duration", "Name"], ["Press", 6, "Service"]],
    "Settings": [
        ["Setting", "Value"],
        ["Format version", 3],
        ["Group demand by", "Week"],
        ["Method", "Three-phase"],
    ],
}


def cells_for(*rows, percent=()):
    header = [*scenarios_sheet()[0], "Cost"]
    cells = small_cells(**SHEETS, Scenarios=[header, *rows])
    cells["Scenarios"].units.update({(row, 6): "%" for row in percent})
    return cells


def scenario(*row, **formats):
    cells = cells_for(["S", *row], **formats)
    [found] = read_scenarios(cells, read_problem(cells), Log())
    return found


@pytest.mark.parametrize(
    ("change", "percent", "orders"),
    [("50%", (), [15, 30]), (0.5, [2], [15, 30]), (30, (), [20, 40]), ("-15 units", (), [5, 10])],
)
def test_a_change_of_demand_scales_its_orders(change, percent, orders):
    problem = scenario("Demand", "White", FIRST, _, change, percent=percent).problem
    assert [order.quantity for order in problem.orders] == [*orders, 30]
    assert problem.arrays.demand.sum() == sum(orders) + 30


@pytest.mark.parametrize(
    ("row", "lengths"),
    [
        (["Length", "Press", SECOND, _, -8], [[40, 32], [40, 40]]),
        (["Length", "Oven", _, _, "+90 minutes"], [[40, 40], [41.5, 41.5]]),
        (["Period length", _, _, 80], [[80, 80], [80, 80]]),
        (["Length", _, FIRST, 0], [[0, 40], [0, 40]]),
    ],
)
def test_hours_change_on_lines_with_shifts(row, lengths):
    assert scenario(*row).problem.capacity.length.round(9).tolist() == lengths


def test_overtime_without_a_cost_is_said_to_be_free():
    found = scenario("Overtime limit", "Press", _, _, 4)
    assert found.problem.capacity.overtime_limit.tolist() == [[4, 4], [0, 0]]
    assert found.description == (
        "Overtime limit of Press +4 in every period; overtime is free, since no Overtime cost is "
        "given"
    )


DARK_TO_LIGHT = Changeover("Dark", "Light", time=4, cost=50)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (["Changeover time", _, _, _, "-50%"], [Changeover("Dark", "Light", time=2, cost=50)]),
        (["Changeover cost", "dark to light", _, 9], [Changeover("Dark", "Light", time=4, cost=9)]),
        (
            ["Changeover time", "Black to White on Press", _, _, -1],
            [DARK_TO_LIGHT, Changeover("Black", "White", line="Press", time=3, cost=50)],
        ),
        (
            ["Changeover allowed", "White to Black", _, "No"],
            [DARK_TO_LIGHT, Changeover("White", "Black", allowed=False)],
        ),
    ],
)
def test_changeovers_change(row, expected):
    assert list(scenario(*row).problem.changeovers) == expected


def test_maintenance_is_shortened_moved_cancelled_or_added():
    def jobs(*row):
        problem = scenario("Maintenance", *row).problem
        windows = problem.capacity.job_window.tolist()
        return [(j.line, j.duration, w) for j, w in zip(problem.maintenance, windows, strict=True)]

    assert jobs("Service", _, _, -2) == [("Press", 4, [True, True])]
    assert jobs("Service on Press", SECOND) == [("Press", 6, [False, True])]
    assert jobs("Press", _, 0) == []
    assert jobs("Oven", FIRST, 8)[1:] == [("Oven", 8, [True, False])]
    assert scenario("Maintenance", "Oven", _, 8).problem.maintenance[1] == Maintenance("Oven", 8)


def test_the_newer_columns_change_by_product_and_by_route():
    assert scenario("Yield", "Black on Oven", _, "80%").problem.routing.started.max() == 1.25
    assert scenario("Min run", "Black", _, _, 5).problem.routing.min_run.tolist() == [0, 5, 5]
    assert scenario("Whole units", "Black", _, "No").problem.arrays.is_whole.tolist() == [1, 0]
    assert not scenario("Whole units", _, _, "No").problem.settings.whole_units


def test_a_bare_fraction_is_an_amount_of_time():
    assert scenario("Setup time", "White", _, _, -0.5).problem.products[0].setup_time == 0.5
    assert scenario("Setup time", "White", _, _, 0.25).problem.products[0].setup_time == 1.25


@pytest.mark.parametrize(
    ("row", "percent", "words"),
    [
        (["Demand", _, _, _, 0.15], (), "type the percent sign"),
        (["Demand", _, _, _, 40], [2], "formatted as a percentage"),
        (["Length", "Press", _, _, -50], (), "less than none"),
        (["Length", "Press", _, 200], (), "more than its days have"),
        (["Changeover time", "Dark to Blue", _, 1], (), "names no changeover"),
        (["Maintenance", "Lathe", _, 1], (), "no line or job"),
        (["Maintenance", "Service", _, 50], (), "works at most 40"),
        (["Demand", _, _, _, 5, "dear"], (), "not a number"),
    ],
)
def test_a_change_that_makes_no_sense_is_refused_on_its_row(row, percent, words):
    with pytest.raises(InputError, match=rf"Scenarios!\w2: .*{words}"):
        scenario(*row, percent=percent)


def test_what_an_option_costs_counts_against_it():
    cheaper = ["Holding cost", _, _, _, "-50%"]
    rows = ["Dear", "Length", "Press", _, 80, _, 900], ["Dear", *cheaper, 100]
    outcome = compare.run(cells_for(*rows, ["Subsidy", *cheaper, -70]), Monitor())
    base, dear, subsidy = outcome.data["scenarios"]
    assert (dear["option_cost"], subsidy["option_cost"]) == (1000, -70)
    assert dear["difference"] == pytest.approx(dear["total_cost"] - base["total_cost"] + 1000)
    assert outcome.summary.startswith("Subsidy has the lowest cost")
    assert "Then: Base and Dear." in text_on(outcome.sheets[0])


def test_base_is_the_last_plan_even_where_another_costs_as_little():
    """The service is free in either week, and the last plan has it in the other one."""
    problem = read_problem(cells_for())
    usual = solve(problem)
    other = problem.periods[1 - usual.schedule.decisions.maintenance[0]].name
    last = solve(
        replace(problem, maintenance=[replace(problem.maintenance[0], from_=other, to=other)])
    )
    last = replace(last, problem=problem, schedule=evaluate(problem, last.schedule.decisions))
    assert last.total_cost == usual.total_cost
    assert compare_problems(problem, initial=last).plans["Base"].runs == last.runs != usual.runs
