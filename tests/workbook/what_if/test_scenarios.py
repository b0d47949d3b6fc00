import contextlib
import copy

import numpy as np
import pytest

from mss_xl import InputError
from mss_xl.workbook.cells import ErrorValue, Uncalculated
from mss_xl.workbook.reading.log import Log
from mss_xl.workbook.reading.problem import read_problem
from mss_xl.workbook.scenario_schema import SUGGESTED_CHANGES
from mss_xl.workbook.schema import Kind
from mss_xl.workbook.what_if.scenarios import read_scenarios
from mss_xl.workbook.what_if.subjects import DOWNTIME, SUBJECTS, UNCHANGEABLE
from tests.analysis.plants import SHEETS, scenarios_sheet, small_cells

_ = None


def read(*rows, log=None, **sheets):
    cells = small_cells(Scenarios=scenarios_sheet(*rows), **sheets)
    before = copy.deepcopy(cells)
    scenarios = read_scenarios(cells, read_problem(cells), log or Log())
    assert cells == before
    return scenarios


def edited(sheet, *changes):
    rows = copy.deepcopy(SHEETS[sheet])
    for row, column, value in changes:
        rows[row - 1][column - 1] = value
    return {sheet: rows}


def numbers_of(problem):
    machines = [(m.k, m.alpha, m.repair_rate, m.min_load, m.max_load) for m in problem.machines]
    arrays = [value for value in vars(problem.arrays).values() if isinstance(value, np.ndarray)]
    return np.concatenate([np.ravel(each) for each in (machines, *arrays)])


CALENDAR = ["Machine", "Period", "Fixed load", "Change cost"]


@pytest.mark.parametrize(
    ("row", "by_hand"),
    [
        (["Demand", "a", "feb", _, 0.2], edited("Demand", (2, 3, 420))),
        (["Demand", "A", "Feb", _, 4000], edited("Demand", (2, 3, 4350))),
        (["Period length", _, _, _, -8], edited("Settings", (2, 2, 2))),
        (["demand", "B", _, 9, _], edited("Demand", (3, 2, 9), (3, 3, 9), (3, 4, 9))),
        (["Demand", _, "March", _, "-50%"], edited("Demand", (2, 4, 150), (3, 4, 2))),
        (["Repair limit", _, _, 0.3, _], edited("Settings", (3, 2, 0.3))),
        (["Repair limit", _, _, "none", _], edited("Settings", (3, 2, None))),
        (["Period length (minutes)", _, _, 1440, _], edited("Settings", (2, 2, 24))),
        (["Length", _, "Feb", _, -0.2], {"Periods": [["Period", "Length"], ["Feb", 8]]}),
        (["Machine down", "press", "Mar", _, _], {"Calendar": [CALENDAR, ["Press", "Mar", 0]]}),
        (["Change cost", "Press", "Feb", 7, _], {"Calendar": [CALENDAR, ["Press", "Feb", _, 7]]}),
        (["Max load", "all", _, _, 0.1], edited("Machines", (2, 3, 22), (3, 3, 22))),
        (["Alpha", "Lathe", _, 2.5, _], edited("Machines", (3, 6, 2.5))),
        (["MTBF", "Lathe", _, "120 minutes", _], edited("Machines", (3, 5, 0.5))),
        (["Failure rate", "Press", _, _, 1], edited("Machines", (2, 5, 0.1))),
        (["Baseline load", "Press", _, 15, _], edited("Machines", (2, 4, 15))),
        (["Repair rate", "Press", _, 4, _], edited("Machines", (2, 7, 0.25))),
        (["MTTR", "Press", _, _, -0.2], edited("Machines", (2, 7, 0.4))),
        (["Backorder cost", "B", _, _, 0.5], edited("Costs", (3, 5, 12))),
        (["Backorders", "B", _, "no", _], {"Products": [["Product", "Backorders"], ["B", "No"]]}),
        (
            ["Fixed lot", "A", "Jan", 0, _],
            {"Fixed lots": [["Product", "Period", "Lot size"], ["A", "Jan", 0]]},
        ),
        (["machines!$c$3", _, _, 18, _], edited("Machines", (3, 3, 18))),
        ([("='Costs'!C2", 20), _, _, _, 0.5], edited("Costs", (2, 3, 30))),
        (["Settings!B3", _, _, "None", _], edited("Settings", (3, 2, None))),
    ],
)
def test_a_change_is_the_same_as_editing_the_workbook(row, by_hand):
    [scenario] = read(["S", *row])
    expected = numbers_of(read_problem(small_cells(**by_hand)))
    assert numbers_of(scenario.problem) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("subject", SUBJECTS, ids=lambda subject: subject.field.header)
def test_every_subject_can_be_changed(subject):
    field = subject.field
    needs_routes = subject.owner in (
        "route",
        "component",
        "changeover",
        "job",
    )  # see test_factory_scenarios.py
    if field.key in UNCHANGEABLE or subject is DOWNTIME or needs_routes:
        return
    other_choices = [text for text, meaning in field.choices.items() if meaning != field.default]
    value = {"method": "Optimize", "current_product": "A"}.get(field.key) or next(
        iter(other_choices), 12
    )
    value = "90%" if field.kind is Kind.NUMBER and field.allowed.percent else value
    owner = {"machine": "Press", "product": "A"}.get(subject.owner)
    [scenario] = read(["S", field.header, owner, _, value])
    assert scenario.problem != read_problem(small_cells())


def test_the_suggestions_are_subjects():
    assert set(SUGGESTED_CHANGES) <= {subject.field.header for subject in SUBJECTS}


def test_rows_of_one_name_add_up_and_other_scenarios_are_untouched():
    both, alone = read(
        ["Boom", "Demand", _, _, _, 0.15],
        ["Safe", "Service level", _, _, "95%"],
        ["boom ", "Machine down", "Lathe", "Jan"],
    )
    assert both.description == "Demand +15%; Lathe down in Jan"
    assert both.problem.arrays.demand.sum(axis=1).tolist() == pytest.approx([977.5, 11.5], abs=0.5)
    assert not np.any(both.problem.arrays.demand % 1)
    assert both.problem.fixed_loads == {("Lathe", "Jan"): 0}
    assert (alone.description, alone.problem.fixed_loads) == ("Service level: 95%", {})


def test_a_change_without_a_period_reaches_periods_with_their_own_value():
    own = {"Periods": [["Period", "Repair limit"], ["Feb", 0.2]]}
    more, same = read(["A", "Repair limit", _, _, _, 1], ["B", "Repair limit", _, _, 0.5], **own)
    assert more.problem.arrays.repair_limit.tolist() == [0.3, 0.4, 0.3]
    assert same.problem.arrays.repair_limit.tolist() == [0.5] * 3


@pytest.mark.parametrize(
    ("row", "cell", "words"),
    [
        (["S", "Demnad", _, _, _, 0.1], "B2", "Did you mean 'Demand'"),
        (["S", "Time unit", _, _, "days"], "B2", "how to read"),
        (["S", "Machine down", "Pres", "Jan"], "C2", "Did you mean 'Press'"),
        (["S", "Machine down"], "C2", "Which machine"),
        (["S", "Machine down", "Press", "Jan", _, 0.5], "F2", "whole period"),
        (["S", "Repair limit", "Press", _, 1], "C2", "whole plant"),
        (["S", "Demand", _, "Apr", 5], "D2", "run from Jan to Mar"),
        (["S", "Alpha", _, "Jan", 2], "D2", "can't differ"),
        (["S", "Demand"], "E2", "Fill in"),
        (["S", "Demand", _, _, 5, 0.1], "F2", "Both"),
        (["S", "Demand", _, _, "+15%"], "E2", "Change by"),
        (["S", "Demand", _, _, 0.15], "E2", "Change by"),
        (["S", "Demand", _, _, _, "-150%"], "F2", "-100% or more"),
        (["S", "Demand", _, _, _, "lots"], "F2", "not a number"),
        (["S", "Demand", _, _, "none"], "E2", "Enter a number"),
        (["S", "Demand", _, _, Uncalculated()], "E2", "no saved value"),
        (["S", "Demand", _, _, _, ErrorValue("#N/A")], "F2", "#N/A"),
        (["S", "Method", _, _, _, 0.1], "F2", "no number"),
        (["S", "Service level", _, _, 95], "E2", "percent sign"),
        (["S", "Max load", "Press", _, 5], "E2", "below Min load"),
        (["S", "Notes!A1", _, _, 5], "B2", "no input sheet"),
        (["S", "Demand!Z9", _, _, _, 0.1], "F2", "is empty"),
        (["S", "Demand!B2", _, _, "many"], "A2", "Demand!B2"),
        (["base", "Demand", _, _, 5], "A2", "another name"),
        ([_, "Machine down", "Press", "Jan"], "A2", "is empty"),
        ([_, "Demand", _, _, 5], "A2", "is empty"),
    ],
)
def test_a_bad_row_gets_its_cell_and_a_remedy(row, cell, words):
    with pytest.raises(InputError) as caught:
        read(row)
    [finding] = caught.value.findings
    assert str(finding.place) == f"Scenarios!{cell}"
    assert words in str(finding)
    assert finding.remedy


def test_all_bad_rows_are_listed_at_once():
    with pytest.raises(InputError) as caught:
        read(["S", "Demand"], ["S", "Speed", _, _, 1], ["T", "Demand", "C", _, 1])
    assert [finding.place.cell for finding in caught.value.findings] == ["E2", "B3", "C4"]


FOLLOWING = edited("Demand", (2, 3, ("=B2*1.75", 350)), (2, 4, ("=SUM(Demand!$C$2:C2)-50", 300)))


@pytest.mark.parametrize("row", [["Demand!B2", _, _, 100], ["Demand", "A", "Jan", _, "-50%"]])
def test_formulas_follow_the_cell_that_a_scenario_changes(row):
    [scenario] = read(["S", *row], **FOLLOWING)
    assert scenario.problem.arrays.demand[0].tolist() == [100, 175, 125]
    assert scenario.description.endswith("2 formulas follow")


def test_a_cell_that_the_scenario_changes_itself_does_not_follow_as_well():
    [scenario] = read(["S", "Demand", "A", _, _, "100%"], **FOLLOWING)
    assert scenario.problem.arrays.demand[0].tolist() == [400, 700, 600]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=ROUND(Settings!B2*1.5%*100+5,0)", 23),
        ("=max('Settings'!$B$2,3)*(1+1)", 24),
        ("=-Settings!B2+AVERAGE(Settings!B1:B2,50)", 19),
    ],
)
def test_formulas_on_other_input_sheets_follow_too(formula, expected):
    sheets = edited("Costs", (2, 3, (formula, 20)))
    [scenario] = read(["S", "Settings!B2", _, _, 12], **sheets)
    assert scenario.problem.products[0].setup_cost == expected


@pytest.mark.parametrize(
    "formula", ["=IF(B2>0,350,0)", "=B2*Growth", "=B2+Notes!A1", "=SUMIF(B:B,200)+150", "=B2*3"]
)
def test_a_formula_that_cannot_be_worked_out_is_refused(formula):
    with pytest.raises(InputError, match=r"Scenarios!B2: Other cells depend .* Demand!C2"):
        read(["S", "Demand!B2", _, _, 100], **edited("Demand", (2, 3, (formula, 350))))


@pytest.mark.parametrize(
    "row",
    [
        ["Safety stock", _, _, _, 0.5],
        ["Holding cost", _, "Jan", 1],
        ["Change cost", _, _, _, 0.5],
        ["Max load", _, _, 20],
        ["Repair limit", _, _, 0.15],
        ["Demand!H20", _, _, "x"],
    ],
)
def test_a_change_without_effect_is_pointed_out(row):
    log = Log()
    read(["S", *row], log=log)
    [warning] = log.warnings
    assert "changes nothing" in warning.message


def test_a_scenario_need_make_sense_only_after_its_last_row():
    rows = [
        ["S", "Min load", "Press", _, 30],
        ["S", "Demand", _, _, _, 0.1],
        ["S", "Change cost", _, _, 5],
    ]
    [scenario] = read(*rows, ["S", "Max load", "Press", _, 40])
    assert scenario.problem.machines[0].levels[[0, -1]].tolist() == [30, 40]
    with pytest.raises(InputError, match="below Min load"):
        read(*rows)


@pytest.mark.parametrize("share", [-1, 0.5])
def test_scaling_any_number_gives_a_problem_or_a_message(share):
    for subject in SUBJECTS:
        with contextlib.suppress(InputError):
            [scenario] = read(*[["S", subject.field.header, _, _, _, share]] * 2)
            assert np.isfinite(scenario.problem.capacity.length).all()
