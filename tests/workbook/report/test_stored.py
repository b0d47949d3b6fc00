import pytest

from mss_xl import Monitor
from mss_xl.workbook.reading.csv_file import parse_csv
from mss_xl.workbook.reading.problem import read_problem
from mss_xl.workbook.report import old_records, stored
from mss_xl.workbook.tasks import solve
from tests.workbook.reading.books import (
    COSTS,
    DEMAND,
    MACHINES,
    PROBLEM,
    SETTINGS,
    cells_with,
    changed,
    with_column,
)
from tests.workbook.report.plans import drawn, outcome_for, texts


@pytest.fixture
def outcome():
    return outcome_for(cells_with())


def read_back(cells):
    return stored.read_schedule(cells, stored.solved_problem(cells))


def test_the_plan_comes_back_with_its_cost(outcome):
    schedule = read_back(cells_with() | drawn(outcome))
    assert schedule.lots.tolist() == list(outcome.data["lots"].values())
    assert schedule.costs.total == outcome.data["total_cost"]


def test_version_1_of_the_fingerprint_stays_as_it_is():
    assert old_records.of_problem(PROBLEM) == "sha256:332cf6b7e4071fee012436b821d2ace4"


@pytest.mark.parametrize(
    "sheets",
    [
        {"Settings": [*SETTINGS, ["Time limit", 3], ["Solver", "CBC"], ["Gap target", 0.02]]},
        {"Settings": [*SETTINGS, ["Method", "Three-phase"], ["Meet all demand", "Yes"]]},
        {"Machines": [MACHINES[0], *MACHINES[:0:-1]], "Demand": [DEMAND[0], *DEMAND[:0:-1]]},
        {"Costs": changed(COSTS, B2=2.5 + 1e-14)},
    ],
)
def test_what_does_not_change_the_problem_does_not_count(outcome, sheets):
    schedule = read_back(cells_with(**sheets) | drawn(outcome))
    assert schedule.costs.total == pytest.approx(outcome.data["total_cost"])


def product_rule(header, value):
    return {"Products": [["Product", header], ["Nut", value]]}


@pytest.mark.parametrize(
    "sheets",
    [
        {"Demand": changed(DEMAND, B2=1201)},
        {"Demand": changed(DEMAND, D1="W4")},
        *({"Costs": changed(COSTS, **{f"{column}3": 7})} for column in "BCDE"),
        *({"Machines": changed(MACHINES, **{f"{column}2": 11})} for column in "BCDEFGH"),
        *(
            {"Machines": with_column(MACHINES, h, 20, 20)}
            for h in ("Current load", "Change cost", "Load step")
        ),
        *(product_rule(h, 2) for h in ("Initial stock", "Safety stock", "Capacity per unit")),
        *(product_rule(h, 2) for h in ("Setup time", "Min lot", "Lot multiple")),
        product_rule("Backorders", "No"),
        {"Periods": [["Period", "Length"], ["W2", 100]]},
        {"Calendar": [["Machine", "Period", "Fixed load"], ["Oven", "W2", 0]]},
        {"Fixed_lots": [["Product", "Period", "Lot size"], ["Nut", "W2", 0]]},
        *(
            {"Settings": [*SETTINGS, [s, 0.9]]}
            for s in ("Repair limit", "Service level", "Unused capacity cost")
        ),
        *({"Settings": [*SETTINGS, [s, "No"]]} for s in ("Meet all demand", "Whole units")),
        {"Settings": [*SETTINGS, ["Loads past peak", "Yes"]]},
    ],
)
def test_any_other_change_is_refused(outcome, sheets):
    with pytest.raises(ValueError, match="inputs have changed"):
        read_back(cells_with(**sheets) | drawn(outcome))


def test_sorted_rows_and_a_column_put_in_are_read(outcome):
    cells = cells_with() | drawn(outcome)
    values = cells["Production"].values
    cells["Production"].values = {(9 - r if r > 1 else 1, c + 1): v for (r, c), v in values.items()}
    assert read_back(cells).lots.tolist() == list(outcome.data["lots"].values())


@pytest.mark.parametrize(
    ("sheet", "position", "value", "words"),
    [
        ("Production", (2, 4), 7.0, "has been changed"),
        ("Loads", (2, 3), 11.0, "has been changed"),
        ("Loads", (3, 3), "fast", "Press in W2 is missing"),
        (stored.RECORD, (2, 2), 4.0, "newer mss_xl"),
        (stored.RECORD, (2, 2), "", "holds no plan"),
    ],
)
def test_results_that_were_tampered_with_are_refused(outcome, sheet, position, value, words):
    cells = cells_with() | drawn(outcome)
    cells[sheet].values[position] = value
    with pytest.raises(ValueError, match=words):
        read_back(cells)


def test_a_workbook_that_was_never_solved_says_so():
    with pytest.raises(ValueError, match="Solve it first"):
        stored.read_schedule(cells_with(), read_problem(cells_with()))


@pytest.mark.parametrize("own_demand", [DEMAND, None])
@pytest.mark.parametrize("periods", [("2031-01-06", "2031-01-13"), ("Dec 31", "Jan 32"), (52, 1)])
@pytest.mark.usefixtures("searches_in_threads")
def test_a_plan_for_demand_from_a_file_keeps_that_demand(own_demand, periods):
    text = "Product;Period;Quantity\nBolt;{0};5\nNut;{0};1\nNut;{1};70\n".format(*periods)
    export = parse_csv(text.encode(), "export.csv", "Demand")
    cells = cells_with(Demand=own_demand)
    outcome = solve.run(cells, Monitor(), overrides={"method": "three-phase"}, demand=export)
    assert "demand from export.csv" in texts(outcome.sheets[0])[1]
    assert read_back(cells | drawn(outcome)).costs.total == outcome.data["total_cost"]
    with pytest.raises(ValueError, match="inputs have changed"):
        read_back(cells_with(Demand=own_demand, Costs=changed(COSTS, B2=9)) | drawn(outcome))
