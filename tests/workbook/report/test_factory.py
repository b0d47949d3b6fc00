"""The sheets of a small factory, whose plan is made and worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from mss_xl import (
    Changeover,
    Component,
    Line,
    Machine,
    Maintenance,
    Order,
    Period,
    Plan,
    Problem,
    Product,
    Route,
    Settings,
)
from mss_xl.workbook.report import fingerprint, stored
from mss_xl.workbook.report.as_read import as_read
from mss_xl.workbook.tasks.solve import outcome_of
from tests.workbook.report.plans import beside, drawn, price, texts

FRAME = Product("Frame", [10, 0, 10], production_cost=4, setup_time=1, setup_cost=20)
PLATE = Product("Plate", [4, 6, 9], setup_time=2, setup_cost=30, lost_sale_cost=7)
TUBE = Product("Tube", [0, 0, 0], production_cost=1, initial_stock=25, holding_cost=0.5)
FACTORY = Problem(
    [Machine("Press"), Machine("Oven"), Machine("Spare")],
    [FRAME, PLATE, TUBE],
    [Period("W1"), Period("W2"), Period("W3")],
    Settings(period_length=10, carry_over_setups=True),
    routes=[
        Route("Frame", "Press", name="Main", rate=2),
        Route("Frame", "Oven", name="Main", rate=5),
        Route("Plate", "Press", rate=1),
        Route("Plate", "Spare", rate=1),
        Route("Tube", name="Steelco", lead_time=1, setup_cost=15, price=2),
    ],
    lines=[
        Line("Press", overtime_limit=3, overtime_cost=50, current_product="Frame"),
        Line("Oven", "W2", length=0),
    ],
    components=[Component("Frame", "Tube", 2)],
    reading="Demand: 2 rows of orders.csv.",
)
LOTS = [[10, 0, 10], [4, 6, 3], [0, 0, 0], [0, 15, 0]]
LOST = [[0, 0, 0], [0, 0, 6], [0, 0, 0]]
CLOSING = [[-1, 0, -1], [-1] * 3, [-1] * 3]
"""The press ends W2 set up for Frame."""


def plan_for(problem=FACTORY, lots=LOTS, lost=LOST, closing=CLOSING):
    schedule = price(problem, lots, np.ones((3, 3)), lost, closing)
    assert not schedule.violations
    bound = schedule.costs.total - 24
    ending = {"least_shortfall": True, "ended_by": "time limit", "seconds": 1}
    return Plan(problem=problem, schedule=schedule, lower_bound=bound, **ending)


OUTCOME = outcome_of(plan_for(), None)
SHEETS = {sheet.name: sheet for sheet in OUTCOME.sheets}


def rows_below(sheet, title, count, skip=1):
    """Without their empty cells."""
    top = next(number for number, row in enumerate(sheet.rows, 1) if row[:1] == [title]) + skip
    return [[c for c in row if c not in (None, "")] for row in sheet.rows[top : top + count]]


def test_a_line_has_its_hours_by_period():
    assert rows_below(SHEETS["Line plan"], "How Press spends its time", 4) == [
        ["Period", "Length", "Overtime", "Setup", "Running", "Idle"],
        ["W1", 10, 1, 2, 9, 0],
        ["W2", 10, 0, 1, 6, 3],
        ["W3", 10, 0, 2, 8, 0],
    ]


def sheet_of(plan, name):
    return next(sheet for sheet in outcome_of(plan, None).sheets if sheet.name == name)


def test_a_line_has_its_runs_in_order_with_those_of_the_first_period_apart():
    sheet = SHEETS["Line plan"]
    assert rows_below(sheet, "What Press runs in W1", 3, skip=0) == [
        ["Period", "Product", "Quantity", "Setup", "Running", "Start", "End", "Made", "Note"],
        ["W1", "Frame", 10, 0, 5, 0, 5, "Already set up. Press, then Oven."],
        ["Plate", 4, 2, 4, 7, 11, "Change over from Frame."],
    ]
    assert rows_below(sheet, "What Press runs later", 4) == [
        ["W2", "Plate", 6, 0, 6, 0, 6, "Already set up."],
        ["Frame", 0, 1, 0, 7, 7, "Change over from Plate. Only set it up, for later."],
        ["W3", "Frame", 10, 0, 5, 0, 5, "Already set up. Press, then Oven."],
        ["Plate", 3, 2, 3, 7, 10, "Change over from Frame."],
    ]
    assert rows_below(sheet, "What Oven runs later", 1) == [["W2", "Closed."]]


def test_each_line_that_runs_has_a_page_a_chart_and_a_link():
    sheet = SHEETS["Line plan"]
    assert "Nothing runs on Spare." in texts(sheet)
    assert [chart.title for chart in sheet.charts] == ["Use of Press", "Use of Oven"]
    assert [list(sheet.values(s.y)) for s in sheet.charts[1].series] == [
        [2, 0, 2],
        [1, 0, 0],
        [7, 0, 8],
    ]
    assert not any(any(sheet.values(chart.over)) for chart in sheet.charts)
    tops = [int(cell[1:]) for name, cell in SHEETS["Results"].links.values() if name != "Orders"]
    assert [sheet.rows[top - 1][0] for top in tops] == ["Press", "Oven"]
    assert tops[1] in sheet.page_breaks


def test_purchases_say_when_to_order_and_what_it_costs():
    assert SHEETS["Purchases"].rows == [
        ["Order in", "Product", "Route", "Arrives in", "Quantity", "Cost"],
        ["W2", "Tube", "Steelco", "W3", 15, 15 * 2 + 15],
    ]


def test_every_row_of_production_adds_up():
    header, *rows = SHEETS["Production"].rows
    stock = {product.name: product.initial_stock for product in FACTORY.products}
    for row in (dict(zip(header, row, strict=True)) for row in rows):
        change = row["Arrivals"] + row["Given up"] - row["Demand"] - row["Used in others"]
        stock[row["Product"]] += change
        assert stock[row["Product"]] == row["Inventory"] - row["Backorders"]


def test_results_show_components_and_what_is_given_up():
    results = SHEETS["Results"]
    assert rows_below(results, "Stock of components", 1, skip=2) == [["Tube", 5, 5, 0, 5]]
    assert rows_below(results, "Demand given up", 1, skip=2) == [["Plate", 0, 0, 6, 6]]
    assert "Given up, at a cost of 42: 6 of Plate." in OUTCOME.summary
    assert "Demand for 6 units is given up" in OUTCOME.summary.splitlines()[0]
    assert "all demand" not in " ".join(texts(results)).lower()
    assert "The busiest is Press" in beside(results, "The limit")


def test_the_verdict_and_the_json_say_why_demand_is_given_up():
    (cause,) = OUTCOME.data["causes"]
    reason = cause.pop("reason")
    assert cause == {"product": "Plate", "from": "W3", "to": "W3", "units": 6, "given_up": True}
    assert "There was room to make it in time" in reason
    assert OUTCOME.summary.splitlines()[1] == f"Demand for Plate is given up in W3. {reason}"
    assert OUTCOME.data["bottleneck"] == "Press"


def test_totals_by_period_add_up_without_the_components():
    header, *rows = rows_below(SHEETS["Results"], "Totals by period", 4)
    assert header[1:6] == ["Demand", "Production", "Stock", "Backorders", "Given up"]
    assert [row[1:6] for row in rows] == [[14, 14, 0, 0, 0], [6, 6, 0, 0, 0], [19, 13, 0, 0, 6]]


def test_a_closed_line_is_not_called_full():
    lines = rows_below(SHEETS["Results"], "Lines", 3, skip=2)
    assert lines[1][::5] == ["Oven", "Never full. Closed in W2."]


def test_a_line_that_pays_for_overtime_says_when():
    press = rows_below(SHEETS["Results"], "Lines", 1, skip=2)[0]
    assert press[4:] == [1, "Never full. Works overtime in W1."]


def test_a_line_has_the_loads_that_its_times_rest_on():
    machines = [Machine("Press", min_load=1, max_load=2), *FACTORY.machines[1:]]
    problem = replace(FACTORY, machines=machines)
    schedule = price(problem, LOTS, [[2, 2, 1], [1] * 3, [1] * 3], LOST, CLOSING)
    sheet = sheet_of(replace(plan_for(), problem=problem, schedule=schedule), "Line plan")
    loads = [["Period", "Press"], ["W1", 2], ["W2", 2], ["W3", 1]]
    assert rows_below(sheet, "Machine loads on Press", 4) == loads
    assert "Machine loads on Oven" not in texts(sheet)


def test_released_cells_stay_and_new_costs_stand_below_them():
    setups = 30 + 20 + 30 + 20 + 15
    column = [row[1] for row in SHEETS["Results"].rows[12:22]]
    assert column == [80 + 30, setups, 5, 0, 0, 0, 0, 322, 50, 42]
    assert SHEETS["Results"].rows[13][10] == 322 - 24


def test_the_gap_is_given_in_money_and_against_what_can_be_influenced():
    figures = [row[1] for row in rows_below(SHEETS["Results"], "What a plan can influence", 4)]
    assert figures == [110, 212, 24, 0.1133]
    assert "24 cheaper. That is 11.33% of the cost that a plan can influence" in OUTCOME.summary


def test_the_reading_is_shown():
    routes = ["Press, then Oven", "Press; or Spare", "Buy (Steelco), arriving 1 period later"]
    assert rows_below(SHEETS["Results"], "Routes, as they were read", 3, skip=2) == [
        [product.name, text] for product, text in zip(FACTORY.products, routes, strict=True)
    ]
    assert FACTORY.reading in texts(SHEETS["Results"])
    assert "all are taken never to fail" in beside(SHEETS["Results"], "Breakdowns")
    failing = [Machine("Press", k=0.1, alpha=1, repair_rate=1), *FACTORY.machines[1:]]
    lines = as_read(replace(FACTORY, machines=failing))
    assert lines[:2] == [FACTORY.reading, "Taken never to fail: Oven and Spare."]
    assert lines[3] == "  Frame: Press, then Oven"


@pytest.mark.parametrize("reserves", [{}, {("Press", "W1"): 0.1}])
def test_all_decisions_come_back_from_the_workbook_in_any_order_of_rows(reserves):
    lots = [LOTS[0], [4, 2, 3], [0, 4, 0], LOTS[3]]
    plan = plan_for(replace(FACTORY, reserves=reserves), lots)
    cells = drawn(outcome_of(plan, None))
    turned = {name: getattr(FACTORY, name)[::-1] for name in ("machines", "products", "routes")}
    for problem in FACTORY, replace(FACTORY, **turned):
        again = replace(plan, problem=problem, schedule=stored.read_schedule(cells, problem))
        for key in ("costs", "routes", "lost", "lines"):
            assert again.to_dict()[key] == plan.to_dict()[key]
    assert plan.costs.overtime == pytest.approx(100 if reserves else 50)


def test_a_changed_decision_in_the_record_is_refused():
    cells = drawn(OUTCOME)
    values = cells[stored.RECORD].values
    values[next(at for at, value in values.items() if value == 6)] = 5.0
    with pytest.raises(ValueError, match="has been changed"):
        stored.read_schedule(cells, FACTORY)


def first_changed(name, **changes):
    first, *others = getattr(FACTORY, name)
    return {name: [replace(first, **changes), *others]}


def test_every_input_of_a_factory_counts_in_its_fingerprint():
    route = ("rate", "setup_time", "setup_cost", "lead_time", "extra_cost")
    product = ("max_stock", "lead_time", "lost_sale_cost")
    changes = [
        {},
        *(first_changed("routes", **{name: 7}) for name in route),
        *(first_changed("products", **{name: 2}) for name in product),
        *(first_changed("lines", **{n: 7}) for n in ("length", "overtime_limit", "overtime_cost")),
        first_changed("products", on_time_target=0.9),
        first_changed("lines", current_product="Plate"),
        first_changed("components", quantity=3),
        *(first_changed("products", **{n: 0.5}) for n in ("min_run", "yield_")),
        first_changed("routes", min_lot=3),
        {"changeovers": [Changeover("Frame", "Plate", time=3)]},
        {"maintenance": [Maintenance("Press", 1)]},
        {"orders": [Order("Frame", 10, period="W1", priority=1)]},
        {"receipts": {("Tube", "W1"): 1}},
        *({"fixed_lots": {("Plate", "W1", route): 1}} for route in ("Press", "Spare")),
        *(
            {"settings": replace(FACTORY.settings, **setting)}
            for setting in (
                {"carry_over_setups": False},
                {"plan_for": "breakdowns"},
                {"rough_cut": True},
            )
        ),
    ]
    digests = {fingerprint.of_problem(replace(FACTORY, **change)) for change in changes}
    assert len(digests) == len(changes)


def test_sheets_are_only_made_where_they_are_needed():
    plain = Problem(FACTORY.machines, [FRAME], FACTORY.periods, Settings(period_length=10))
    outcome = outcome_of(plan_for(plain, [FRAME.demand], None, None), None)
    names = ["Results", "Orders", "Gantt", "Schedule", "Production", "Loads"]
    assert [sheet.name for sheet in outcome.sheets][:-1] == names
    assert beside(outcome.sheets[-1], "Version") == 3
    assert [sheet.name for sheet in outcome.blanks][2:4] == ["Line plan", "Purchases"]
    assert outcome.blanks[3].rows == SHEETS["Purchases"].rows[:1]
