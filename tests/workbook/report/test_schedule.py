"""Schedule, Gantt, Orders and Line plan for a week that is worked out by hand.

One line works Monday to Friday from 6:00 to 14:00, and makes 10 an hour. It is set up for White.
It runs 100 White until Tuesday 8:00, changes over for 2 hours, runs 60 Black until Wednesday 8:00,
and is then serviced for 3 hours. So the order for Black that is due on Tuesday is a day late.
"""

from dataclasses import replace
from datetime import date, datetime, time

import numpy as np
import pytest

from mss_xl import (
    Changeover,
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
    Shift,
)
from mss_xl.model.decisions import decide, decide_runs
from mss_xl.model.evaluate import evaluate
from mss_xl.model.outlook import Outlook
from mss_xl.model.runs import Runs
from mss_xl.scheduling import dispatched
from mss_xl.workbook.drawing import serial_of
from mss_xl.workbook.report import stored, theme
from mss_xl.workbook.report.placing import placed
from mss_xl.workbook.tasks.solve import outcome_of
from tests.scheduling.factories import timed_factory
from tests.workbook.report.plans import beside, drawn, texts

WEEK = Problem(
    [Machine("Mixer")],
    [Product("White", [100], backorder_cost=1), Product("Black", [60], backorder_cost=1)],
    [Period("W9", first_day=date(2027, 3, 1), last_day=date(2027, 3, 7))],
    Settings(),
    routes=[Route("White", "Mixer", rate=10), Route("Black", "Mixer", rate=10)],
    lines=[Line("Mixer", current_product="White")],
    changeovers=[Changeover("White", "Black", time=2, cost=30)],
    maintenance=[Maintenance("Mixer", 3, name="Seals")],
    shifts=[Shift(range(5), time(6), time(14))],
    orders=[
        Order("White", 70, date(2027, 3, 1), name="A1", customer="Shop"),
        Order("White", 30, date(2027, 3, 4), name="A2"),
        Order("Black", 60, date(2027, 3, 2), name="B1", customer="Yard"),
    ],
)
RUNS = [(0, 0, 0, -1, 100, 0, 10), (0, 0, 1, -1, 60, 12, 18), (0, 0, -1, 0, 0, 18, 21)]


def outcome_for(problem=WEEK, **changes):
    nothing = np.zeros((2, 1))
    schedule = evaluate(problem, decide_runs(problem, Runs.of(RUNS), [[1.0]], nothing, nothing))
    assert not schedule.violations
    ending = {"least_shortfall": True, "ended_by": "time limit", "seconds": 1, "lower_bound": 10}
    return outcome_of(Plan(problem=problem, schedule=schedule, **ending, **changes), None)


def sheets_of(problem=WEEK, **changes):
    return {sheet.name: sheet for sheet in outcome_for(problem, **changes).sheets}


def at(day, hour=0):
    return pytest.approx(serial_of(datetime(2027, 3, day, hour)), abs=1e-6)


def fills(sheet, name):
    """The colour of each cell in that row."""
    row = next(number for number, cells in enumerate(sheet.rows, 1) if cells[:1] == [name])
    areas = ((area, style) for area, style in sheet.styles if area.top == row and area.left > 1)
    return [style.fill for area, style in areas for _ in range(area.left, area.right + 1)]


def test_an_order_at_risk_is_marked_unless_it_is_late_anyway():
    chances = np.array([0.5, 0.95, 0.0])
    outlook = Outlook(100, np.array([0.6, 0]), replays=100, order_on_time=chances)
    sheet = sheets_of(outlook=outlook)["Orders"]
    [marked] = [area for area, style in sheet.styles if style.fill == theme.FULL]
    assert (sheet.rows[marked.top - 1][0], *sheet.values(marked)) == ("A1", 0.5)


def test_a_gantt_label_that_is_cut_keeps_the_products_code():
    names = {"White": "10400 White gloss for kitchens and bathrooms, 750 ml", "Black": "Black"}
    problem = replace(
        WEEK,
        products=[replace(p, name=names[p.name]) for p in WEEK.products],
        routes=[replace(r, product=names[r.product]) for r in WEEK.routes],
        orders=[replace(o, product=names[o.product]) for o in WEEK.orders],
        lines=[Line("Mixer", current_product=names["White"])],
        changeovers=[Changeover(names["White"], "Black", time=2, cost=30)],
    )
    row = next(row for row in sheets_of(problem)["Gantt"].rows if row[:1] == ["Mixer"])
    monday, tuesday = [label for label in row[1:] if label and "Black" not in label][:2]
    assert monday.startswith("10400 White") and monday.endswith("750 ml")
    assert tuesday.startswith("10400")


def test_the_schedule_has_each_run_with_its_times_and_orders():
    assert sheets_of()["Schedule"].rows == [
        ["Line", "Period", "Product", "Route", "Quantity", "Setup", "Start", "End", "Orders"],
        ["Mixer", "W9", "White", "Mixer", 100, 0, at(1, 6), at(2, 8), "A1 and A2"],
        ["Mixer", "W9", "Black", "Mixer", 60, 2, at(2, 10), at(3, 8), "B1"],
        ["Mixer", "W9", "Seals", "Maintenance", None, 0, at(3, 8), at(3, 11), ""],
    ]


def test_without_shifts_there_are_days_and_working_hours_but_no_times_of_day():
    sheets = sheets_of(replace(WEEK, shifts=(), settings=Settings(period_length=40)))
    assert sheets["Schedule"].rows[2][6:] == [12, 18, "B1", at(2), at(3)]
    assert sheets["Orders"].rows[1][5] == at(3)
    assert not [
        text for text in texts(sheets["Line plan"]) if ":00" in text and "Solved" not in text
    ]


def test_late_orders_come_first_with_their_days_and_a_reason():
    header, late, *others = sheets_of()["Orders"].rows
    assert header[:7] == ["Order", "Customer", "Product", "Quantity", "Due", "Ready", "Days late"]
    assert late[:7] == ["B1", "Yard", "Black", 60, at(2), at(3, 8), 1]
    assert "Mixer" in late[-1]
    assert [(row[0], row[5], row[6], row[7]) for row in others] == [
        ("A1", at(1, 13), 0, None),
        ("A2", at(2, 8), 0, None),
    ]


def test_an_order_that_misses_its_day_within_its_week_is_not_called_on_time():
    outcome = outcome_for()
    results = outcome.sheets[0]
    assert (
        results.rows[4][0]
        == "All demand is met, but some of it late: 1 of 3 orders is late, by 1 day."
    )
    assert "B1 for Yard (1 day)" in beside(results, "Orders")
    assert next(s for area, s in results.styles if area.top == 5).fill == theme.CAUTION.fill
    assert "on time" not in outcome.summary.splitlines()[0]


def test_the_gantt_has_a_cell_for_each_half_hour_and_one_for_each_night():
    sheet, colours = sheets_of()["Gantt"], theme.COLOURS
    white, black = theme.PRODUCT_COLOURS[:2]
    setup, service, idle, night = (colours[k] for k in ("Setup", "Maintenance", "Idle", "Closed"))
    assert fills(sheet, "Mixer") == [
        *[white] * 16 + [night],
        *[white] * 4 + [setup] * 4 + [black] * 8 + [night],
        *[black] * 4 + [service] * 6 + [idle] * 6 + [night],
        *[idle] * 16 + [night] + [idle] * 16,
    ]
    assert {"Tue 2 Mar", "White · 100", "Black · 60", "Seals"} <= set(texts(sheet))
    assert len({white, black, setup, service, idle, night}) == 6


def test_the_line_plan_has_each_changeover_with_its_time():
    row = next(row for row in sheets_of()["Line plan"].rows if "Black" in row)
    shown = [cell for cell in row if cell is not None]
    assert shown == [
        "Black",
        60,
        2,
        6,
        "Tue 10:00",
        "Wed 08:00",
        "Change over from White at Tue 08:00.",
    ]


def test_the_grid_shows_how_much_of_its_time_a_line_is_busy():
    rows = sheets_of()["Results"].rows
    top = next(number for number, row in enumerate(rows) if row[:1] == ["How busy each line is"])
    assert rows[top + 3] == ["Mixer", 21 / 40, 21 / 40]


def test_results_say_how_much_of_the_gap_is_timing():
    """The plan costs 30 for the changeover and 20 for late units, and the bound is 10."""
    search = beside(sheets_of(rough_cut_cost=30)["Results"], "Search")
    assert "more than 40 cheaper" in search and "Of that gap, 20 is timing" in search


def test_a_rough_cut_gives_totals_and_says_that_they_are_no_schedule():
    outcome = outcome_for(replace(WEEK, settings=Settings(rough_cut=True)))
    sheets = {sheet.name: sheet for sheet in placed(outcome, ["Gantt"], ["Gantt"]).sheets}
    assert "Schedule" not in sheets and "Start" not in texts(sheets["Line plan"])
    assert "is met by the end of its period" in outcome.summary
    for name in "Results", "Line plan", "Gantt":
        assert any("not a schedule" in text for text in texts(sheets[name])[:6])


def test_the_users_own_orders_sheet_is_left_alone():
    outcome = placed(outcome_for(), ["Orders"], [])
    assert outcome.sheets[1].name == "Orders (mss_xl)"
    assert ("Orders (mss_xl)", "A1") in outcome.sheets[0].links.values()


def test_the_runs_come_back_from_the_record_whole_and_by_names():
    outcome = outcome_for()
    cells = drawn(outcome)
    schedule = stored.read_schedule(cells, WEEK)
    assert schedule.decisions.runs.rows.tolist() == [list(run) for run in RUNS]
    assert schedule.costs.total == outcome.data["total_cost"] == 50
    rows = stored.last_plan({stored.RECORD: cells[stored.RECORD]})
    assert [(r.product, r.quantity, r.start) for r in rows if r.kind == "lot"] == [
        ("White", 100, 0),
        ("Black", 60, 12),
    ]


def random_plan(seed):
    """Each product's demand on its first route, timed as well as that can be."""
    problem = timed_factory(seed)
    problem = replace(problem, settings=replace(problem.settings, rough_cut=False))
    lots = np.zeros(problem.routing.fixed_lot.shape)
    for p, demand in enumerate(problem.arrays.demand):
        lots[problem.routing.routes_of(p)[0]] = demand
    loads = [[allowed[-1]] * len(problem.periods) for allowed in problem.arrays.allowed_loads]
    loads = np.where(np.isnan(problem.arrays.fixed_load), loads, problem.arrays.fixed_load)
    schedule = evaluate(problem, dispatched(problem, decide(problem, lots, loads)))
    ending = {"least_shortfall": False, "ended_by": "time limit", "seconds": 1, "lower_bound": 0}
    return Plan(problem=problem, schedule=schedule, **ending)


@pytest.mark.parametrize("seed", range(12))
def test_the_sheets_of_a_random_factory_agree_with_its_plan(seed):
    plan = random_plan(seed)
    outcome = outcome_of(plan, None)
    sheets = {sheet.name: sheet for sheet in outcome.sheets}
    again = stored.read_schedule(drawn(outcome), plan.problem)
    assert again.costs.total == pytest.approx(plan.total_cost)
    assert again.violations == plan.schedule.violations
    assert [row[4] or 0 for row in sheets["Schedule"].rows[1:]] == [
        r["quantity"] for r in plan.runs
    ]
    late = [row for row in sheets["Orders"].rows[1:] if row[6]]
    assert len(late) == plan.deliveries.is_late.sum() and all(row[7] for row in late)
    assert ("met on time" in outcome.summary.splitlines()[0]) == (not late)
    colours = dict(
        zip((p.name for p in plan.problem.products), theme.PRODUCT_COLOURS, strict=False)
    )
    hours = [(colours[r["product"]], r["end"] - r["start"]) for r in plan.runs if r["quantity"]]
    painted = {style.fill for area, style in sheets["Gantt"].styles if area.top > 5}
    long, any_length = ({colour for colour, time in hours if time > least} for least in (4, 0))
    assert long <= painted & set(colours.values()) <= any_length
