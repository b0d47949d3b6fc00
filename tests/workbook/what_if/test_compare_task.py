import pytest

from mss_xl import InputError, Monitor
from mss_xl.workbook.tasks import compare
from tests.analysis.plants import SHEETS, scenarios_sheet, small_cells
from tests.analysis.sheets import plotted, text_on
from tests.workbook.reading.books import cells_with

pytestmark = pytest.mark.usefixtures("without_processes")

_ = None


def test_scenarios_stand_side_by_side_even_if_one_has_no_plan():
    scenarios = scenarios_sheet(
        ["No repairs", "Repair limit", _, _, 0.001],
        ["Down", "Machine down", "Press", "Mar"],
    )
    seen = []
    log = [["Machine", "Load", "Run time", "Failures"], ["Lathe", 5, 100, 3]]
    outcome = compare.run(small_cells(Scenarios=scenarios, Breakdowns=log), Monitor(seen.append))
    [sheet] = outcome.sheets
    base, failed, down = outcome.data["scenarios"]

    assert failed["status"] == "infeasible"
    assert "No plan for No repairs." in text_on(sheet)
    assert "Press down in Mar" in text_on(sheet)
    assert down["plan"]["loads"]["Press"][2] == 0
    difference = down["total_cost"] - base["total_cost"]
    assert plotted(sheet, "Cost") == {
        "Cost against Base": (["No repairs", "Down"], [None, difference])
    }
    assert plotted(sheet, "Late")["Units late"][1] == [base["late_units"], None, down["late_units"]]
    assert plotted(sheet, "Capacity")["Down"] == (["Jan", "Feb", "Mar"], down["plan"]["capacity"])
    highest = max(base["plan"]["loads"]["Lathe"] + down["plan"]["loads"]["Lathe"])
    assert text_on(sheet).count("Lathe is planned") == 1
    assert f"as high as {highest:g}," in text_on(sheet)
    assert seen[-1].done > seen[0].done


def test_capacity_is_not_added_up_over_lines():
    cells = cells_with(
        Machines=[["Machine"], ["Saw"], ["Drill"]],
        Routes=[["Product", "Line", "Rate"], ["Bolt", "Saw", 10], ["Nut", "Drill", 100]],
        Demand=[["Product", "W1"], ["Bolt", 200], ["Nut", 1000]],
        Settings=[["Setting", "Value"], ["Period length", 40], ["Rough cut", "Yes"]],
        Scenarios=scenarios_sheet(["More", "Demand", "Bolt", _, 300]),
    )
    [sheet] = compare.run(cells, Monitor()).sheets
    rows = {row[0]: row[1:3] for row in sheet.rows if row}
    # 20 or 30 of the Saw's 40 hours, and 10 of the Drill's.
    assert (rows["Line"], rows["Saw"], rows["Drill"]) == (["Base", "More"], [0.5, 0.75], [0.25] * 2)
    assert "Capacity" not in text_on(sheet)


def test_the_repair_curve_needs_no_scenarios_and_says_what_more_is_worth():
    demand = [["Product", "Jan"], ["A", 330], ["B", 0]]
    outcome = compare.run(small_cells(Demand=demand), Monitor(), repair_curve=True)
    [sheet], points = outcome.sheets, outcome.data["repair_curve"]
    series = plotted(sheet, "Total cost")

    limits, costs = series["Total cost"]
    assert limits == [point["repair_limit"] for point in points]
    assert costs == [point["total_cost"] for point in points]
    assert series["Base, with demand unmet"] == (
        [0.15],
        [outcome.data["scenarios"][0]["total_cost"]],
    )
    marked = [cost is not None for cost in series["Demand is left unmet"][1]]
    assert marked == [point["unmet"] > 0 and point["repair_limit"] != 0.15 for point in points]
    assert marked[0] > marked[-1]
    met = points[2]["unmet"] - points[3]["unmet"]
    assert f"A repair limit of {limits[3]:g} delivers {met:g} more units" in outcome.summary


def test_machines_that_never_fail_have_no_repair_curve():
    machines = [SHEETS["Machines"][0], ["Press", 10, 40, 10, 0, 2, 0.5]]
    outcome = compare.run(small_cells(Machines=machines), Monitor(), repair_curve=True)
    assert "worth nothing" in text_on(outcome.sheets[0])


@pytest.mark.parametrize("sheets", [{}, {"Scenarios": scenarios_sheet()}])
def test_without_scenarios_the_user_is_told_how_to_write_them(sheets):
    with pytest.raises(InputError, match="with the columns Scenario, What"):
        compare.run(small_cells(**sheets), Monitor())


def test_scenarios_are_ranked_by_expected_cost_on_the_same_breakdowns():
    cells = small_cells(
        Scenarios=scenarios_sheet(
            ["Same", "Gap target", _, _, "0.02%"],
            ["Careful", "Plan for", _, _, "Breakdowns"],
            ["Careful", "Time limit", _, _, 3],
            ["Dearer", "Production cost", "A", _, 3],
        )
    )
    outcome = compare.run(cells, Monitor())
    base, same, careful, dearer = scenarios = outcome.data["scenarios"]

    costs = [each["expected_cost"] for each in sorted(scenarios, key=lambda each: each["rank"])]
    assert costs == sorted(costs)
    assert same["expected_difference"] == 0
    assert "the same cost" in same["verdict"]
    assert dearer["expected_difference"] == pytest.approx(200 + 350 + 300)
    assert dearer["expected_difference_margin"] < base["expected_cost_margin"] / 100
    assert "850 more in cost" in dearer["verdict"]
    assert careful["plan"]["expected_cost"] == careful["expected_cost"]
