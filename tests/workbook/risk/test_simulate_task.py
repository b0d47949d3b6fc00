import copy

import pytest

from mss_xl import InputError, Monitor
from mss_xl.workbook.tasks import simulate, solve
from tests.analysis.plants import SHEETS, small_cells
from tests.analysis.sheets import plotted, text_on, with_results

pytestmark = pytest.mark.usefixtures("searches_in_threads")


def solved(**sheets):
    cells = small_cells(**sheets)
    return with_results(cells, solve.run(cells, Monitor()))


@pytest.fixture(scope="module")
def cells():
    return solved(Breakdowns=[["Machine", "Load", "Run time", "Failures"], ["Press", 5, 100, 3]])


def test_the_sheet_and_its_charts_show_the_figures_of_the_json(cells):
    outcome = simulate.run(cells, Monitor(), runs=2000, seed=4)
    data, [sheet] = outcome.data, outcome.sheets

    assert (data["runs"], data["seed"]) == (2000, 4)
    assert plotted(sheet, "Chance")["Its own work"] == (["Jan", "Feb", "Mar"], data["completion"])
    _, shares = plotted(sheet, "Total cost")["Share of replays"]
    assert sum(shares) == pytest.approx(1)
    assert len(shares) > 4
    assert f"with {min(data['completion']):.1%}" in outcome.summary
    assert "set Plan for to Breakdowns" in outcome.summary
    assert all(line in text_on(sheet) for line in outcome.summary.splitlines())
    assert "the breakdown log covers only load 5" in text_on(sheet)


@pytest.mark.parametrize("demand", [1, 300])
def test_a_negative_cost_gets_a_sheet_whether_or_not_it_spreads(demand):
    cells = solved(
        Demand=[["Product", "Jan"], ["A", demand]],
        Costs=[["Product", "Production cost", "Backorder cost"], ["A", 2, 6]],
        Routes=[["Product", "Line", "Capacity per unit", "Extra cost"], ["A", "Press", 0.6, -50]],
    )
    outcome = simulate.run(cells, Monitor(), runs=200)
    _, shares = plotted(outcome.sheets[0], "Total cost")["Share of replays"]
    assert outcome.data["cost"]["mean"] < 0
    assert (len(shares) > 1, sum(shares)) == (demand > 1, pytest.approx(1))


def test_a_plan_for_a_service_level_is_held_against_that_level():
    cells = solved(Settings=[*SHEETS["Settings"], ["Service level", 0.8]])
    outcome = simulate.run(cells, Monitor(), runs=2000)
    assert outcome.summary.startswith("Every period reaches the Service level of 80%")
    assert plotted(outcome.sheets[0], "Chance")["Service level"][1] == [0.8] * 3


def test_a_plant_that_never_fails_and_has_no_demand_has_no_risk():
    machines = [SHEETS["Machines"][0], ["Press", 10, 20, 10, 0, 2, 0.5]]
    cells = solved(Machines=machines, Demand=[["Product", "Jan"], ["A", 0], ["B", 0]])
    outcome = simulate.run(cells, Monitor(), runs=1000)
    assert outcome.summary.startswith("Every period finished its work in every replay.")
    assert plotted(outcome.sheets[0], "Total cost")["Share of replays"] == (["0"], [1])


@pytest.mark.parametrize(
    ("sheet", "position"),
    [("Demand", (2, 2)), ("Machines", (2, 6)), ("Costs", (3, 3)), ("Settings", (3, 2))],
)
def test_a_plan_whose_inputs_have_changed_is_refused(cells, sheet, position):
    cells = copy.deepcopy(cells)
    cells[sheet].values[position] += 1
    with pytest.raises(InputError, match=r"inputs have changed.*Solve again"):
        simulate.run(cells, Monitor())


def test_a_workbook_without_a_plan_is_refused():
    with pytest.raises(InputError, match="Solve it first"):
        simulate.run(small_cells(), Monitor())


def test_a_factorys_sheet_tells_which_line_is_at_risk():
    cells = solved(
        Machines=[["Machine", "MTBF", "MTTR"], ["Press", 8, 2], ["Lathe"]],
        Routes=[["Product", "Press", "Lathe"], ["A", 45], ["B", None, 1]],
        Settings=[["Setting", "Value"], ["Format version", 2], ["Period length", 10]],
    )
    outcome = simulate.run(cells, Monitor(), runs=500)
    rows = {
        row[0]: [c for c in row[1:] if c is not None] for row in outcome.sheets[0].rows[::-1] if row
    }

    chances = outcome.data["lines"]["Press"]["completion"]
    assert rows["Press"][:2] == ["Feb", min(chances)]
    assert min(chances) < 0.9
    assert rows["Lathe"] == ["–", 1, 1, 0]
    assert "Average capacity" not in rows["Period"]
    assert rows["Feb"][-1] == "Press"
