"""Tables as people lay them out, and headers as they spell them."""

from dataclasses import replace

import pytest

from mss_xl import Period
from mss_xl.workbook import schema
from mss_xl.workbook.reading.problem import read_problem
from tests.workbook.reading.books import (
    BOLT,
    CLEAN,
    COSTS,
    MACHINES,
    PRESS,
    PROBLEM,
    SETTINGS,
    cells_with,
    changed,
    errors,
    read,
    says,
    with_column,
)

LAYOUTS = {
    "a title": lambda rows: [["Plan for spring"], ["Updated:", "by the planner"], [], *rows],
    "a title that is a header": lambda rows: [[rows[0][0]], *rows],
    "captions": lambda rows: [["Date:", "today", "Product:", "all", "Machine:", "all"], *rows],
    "at F9": lambda rows: [[]] * 8 + [[None] * 5 + row for row in rows],
    "blank rows": lambda rows: [line for row in rows for line in (row, [], [" "])],
    "blank columns": lambda rows: [[x for cell in row for x in (cell, None)] for row in rows],
    "description": lambda rows: with_column(rows, "Description", *["big"] * (len(rows) - 1), at=1),
    "unit": lambda rows: with_column(rows, "Unit", *["pcs"] * (len(rows) - 1)),
    "a note at the side": lambda rows: changed(rows, P2="ask sales"),
    "upper case": lambda rows: [[f" {cell.upper()}  " for cell in rows[0]], *rows[1:]],
    "a repeated header": lambda rows: [*rows[:2], rows[0], *rows[2:]],
}


def test_the_clean_sheets_give_the_problem_and_no_warning():
    problem = read()
    assert problem == PROBLEM
    assert not problem.warnings


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("sheet", CLEAN)
def test_layout_changes_nothing(sheet, layout):
    problem = read(**{sheet: LAYOUTS[layout](CLEAN[sheet])})
    assert problem == PROBLEM
    assert not problem.warnings


@pytest.mark.parametrize("sheet", CLEAN)
def test_a_note_under_the_table(sheet):
    assert read(**{sheet: [*CLEAN[sheet], [], ["* to be confirmed"]]}) == PROBLEM


@pytest.mark.parametrize("sheet", ["Machines", "Costs", "Settings"])
def test_columns_in_any_order(sheet):
    assert read(**{sheet: [row[::-1] for row in CLEAN[sheet]]}) == PROBLEM


def test_sheet_names_in_any_case_and_with_stray_spaces():
    cells = {f" {name.upper()} ": sheet for name, sheet in cells_with().items()}
    assert read_problem(cells) == PROBLEM


def test_every_column_of_every_sheet():
    machines = [
        [column.header for column in schema.MACHINES.columns[:12]],
        ["Press", "North", "Cut", 10, 40, 5, 16, 0.125, 2, 0.5, 70, 25],
    ]
    problem = read(
        Machines=machines,
        Costs=[
            [column.header for column in schema.COSTS.columns],
            ["Bolt", None, 1, 2, 3, 4, 5],
            ["Bolt", "W2", None, 20, None, 0, None],
            ["Nut", None, None, None, None, 6, None],
        ],
        Products=[
            [column.header for column in schema.PRODUCTS.columns],
            ["bolt ", -7, 8, 1.5, 0.5, 30, 10, " NO"],
        ],
        Periods=[["Period", "Length", "Repair limit"], ["W3", 80, None], ["W1", None, 0]],
        Calendar=[
            ["Machine", "Period", "Fixed load", "Change cost"],
            ["Press", "W2", 0, None],
            ["PRESS", "W3", None, 9],
        ],
        Fixed_lots=[["Product", "Period", "Lot size"], ["Nut", "W1", 0]],
    )
    assert problem.machines == [
        replace(PRESS, line="North", load_step=5, change_cost=70, current_load=25)
    ]
    assert problem.products[0] == replace(
        BOLT,
        production_cost=1,
        setup_cost=[2, 20, 2],
        holding_cost=3,
        backorder_cost=[4, 0, 4],
        safety_stock_cost=5,
        initial_stock=-7,
        safety_stock=8,
        capacity_per_unit=1.5,
        setup_time=0.5,
        min_lot=30,
        lot_multiple=10,
        backorders=False,
    )
    assert problem.periods == [Period("W1", repair_limit=0), Period("W2"), Period("W3", length=80)]
    assert problem.fixed_loads == {("Press", "W2"): 0}
    assert problem.change_costs == {("Press", "W3"): 9}
    assert problem.fixed_lots == {("Nut", "W1"): 0}
    places = {
        ("current_load", "Press"): "Machines!L2",
        ("k", "Press"): "Machines!H2",
        ("demand", "Nut", "W2"): "Demand!C3",
        ("setup_cost", "Bolt", "W1"): "Costs!D2",
        ("setup_cost", "Bolt", "W2"): "Costs!D3",
        ("backorders", "Bolt"): "Products!H2",
        ("length", "W3"): "Periods!B2",
        ("length", "W1"): "Settings!B2",
        ("length", "W2"): "Settings!B2",
        ("repair_limit", "W1"): "Periods!C3",
        ("fixed_loads", "Press", "W2"): "Calendar!C2",
        ("change_costs", "Press", "W3"): "Calendar!D3",
        ("fixed_lots", "Nut", "W1"): "Fixed lots!C2",
    }
    assert {key: str(problem.place(*key)) for key in places} == places


def test_safety_stock_cost_follows_a_periods_backorder_cost():
    costs = [
        ["Product", "Period", "Backorder cost", "Safety stock cost"],
        ["Bolt", None, 4],
        ["Bolt", "W2", 10],
        ["Bolt", "W3", None, 7],
        ["Nut", None, 6],
    ]
    assert read(Costs=costs).arrays.safety_stock_cost.tolist() == [[2, 5, 7], [3, 3, 3]]


@pytest.mark.parametrize(
    ("sheet", "rows", "cell", "word"),
    [
        ("Machines", [["All times in minutes"], *MACHINES], "A1", "minutes"),
        ("Machines", [[None] * 7 + ["per day"], *MACHINES], "H1", "days"),
        ("Machines", with_column(MACHINES, "UoM", "min", "min"), "I2", "minutes"),
        ("Machines", changed(MACHINES, B1=None), "B1", "no header"),
        ("Machines", with_column(MACHINES, "Count", 3, 1), "I1", "one machine"),
        ("Machines", with_column(MACHINES, "Active?", "No", "Yes"), "I1", "Machines filter"),
        ("Costs", changed(COSTS, C1=None), "C1", "no header"),
        ("Costs", [["Costs in k€"], *COSTS], "A1", "multiple"),
        ("Costs", with_column(COSTS, "Setup time", 1, 2), "F1", "Products sheet"),
        ("Costs", [["Product", "Kosten"], ["Bolt", 1], ["Nut", 2]], "A1", "No column of costs"),
        ("Products", [["Product", "Lost sale cost"], ["Bolt", 4]], "B1", "Costs sheet"),
        ("Settings", [["Repair limit", 2], *SETTINGS], "A1", "above the header"),
        (
            "Calendar",
            [["Machine", "Period", "To", "Fixed load"], ["Press", "W1", "W3", 0]],
            "C1",
            "one period",
        ),
    ],
)
def test_what_is_not_read_but_was_meant_to_be(sheet, rows, cell, word):
    assert says(errors(**{sheet: rows}), f"{sheet}!{cell}", word)


@pytest.mark.parametrize(
    "total",
    [
        ["Total", None, 30, 100],
        [None, None, "=SUM(C2:C3)", "=SUM(D2:D3)"],
        [None, None, 30, 100],
        ["Average", None, 15, 50, 24, 0.1, 2.5, 0.4],
        ["Plant", None, *((f"=SUM({c}2:{c}3)", 5) for c in "CDEFGH")],
    ],
)
def test_a_total_row_is_no_machine(total):
    problem = read(Machines=[*MACHINES, total])
    assert problem == PROBLEM
    assert says(problem.warnings, "Machines!A4", "total")


@pytest.mark.parametrize(
    ("sheet", "cell", "typed", "meant"),
    [
        ("Machines", "D1", "Max laod", "Max load"),
        ("Machines", "A1", "Mahcine", "Machine"),
        ("Costs", "C1", "Setpu cost", "Setup cost"),
        ("Costs", "D1", "Holdng cost (€)", "Holding cost"),
        ("Costs", "A2", "Boltt", "Bolt"),
        ("Settings", "A2", "Period lenght", "Period length"),
    ],
)
def test_a_typo_is_refused_with_a_suggestion(sheet, cell, typed, meant):
    found = " ".join(errors(**{sheet: changed(CLEAN[sheet], **{cell: typed})}))
    assert f"{sheet}!{cell}" in found
    assert "Did you mean" in found
    assert f"'{meant}'" in found


@pytest.mark.parametrize(
    ("sheet", "cell", "typed", "meant"),
    [
        ("Machines", "B1", "Stgae", "Stage"),
        ("Machines", "B1", "Process step", "Stage"),
        ("Costs", "C1", "Setup", "Setup cost"),
        ("Costs", "B1", "Prod. cost", "Production cost"),
        ("Costs", "B1", "Cost per unit", "Production cost"),
        ("Costs", "D1", "Cost of holding", "Holding cost"),
    ],
)
def test_a_header_like_an_optional_one_is_refused(sheet, cell, typed, meant):
    found = errors(**{sheet: changed(CLEAN[sheet], **{cell: typed})})
    assert says(found, f"{sheet}!{cell}", f"Did you mean '{meant}'?")


SHEETS_OF_FIGURES = (
    schema.MACHINES,
    schema.COSTS,
    schema.PRODUCTS,
    schema.PERIODS,
    schema.CALENDAR,
)


@pytest.mark.parametrize("sheet", SHEETS_OF_FIGURES, ids=lambda sheet: sheet.name)
def test_no_optional_figure_is_lost_silently_over_one_missing_letter(sheet):
    rows = {"machine": "Press", "product": "Bolt", "period": "W1"}
    figures = (c for c in sheet.columns if c.kind is schema.Kind.NUMBER and len(c.header) > 4)
    for column in (c for c in figures if c.key != "baseline_load"):
        base = CLEAN.get(sheet.name) or [
            [c.header for c in sheet.columns if c.required],
            [rows[c.key] for c in sheet.columns if c.required],
        ]
        base = [[x for h, x in zip(base[0], r, strict=True) if h != column.header] for r in base]
        for gap in (gap for gap, letter in enumerate(column.header) if letter.isalpha()):
            typo = column.header[:gap] + column.header[gap + 1 :]
            found = errors(**{sheet.name: with_column(base, typo, *[1] * (len(base) - 1))})
            assert any("Did you mean" in text for text in found), typo


@pytest.mark.parametrize("name", ["Product", "Calender", "Fixed lot sizes", "Calendar 2025"])
def test_a_sheet_named_nearly_like_an_optional_one(name):
    rows = [["Machine", "Product", "Period", "Qty"], ["Press", "Bolt", "W1", 0]]
    assert says(errors(**{name: rows}), name, "Did you mean")
    assert read(**{name: [["x"]]}) == PROBLEM


def test_a_misspelt_stage_would_change_the_layout():
    machines = changed([*MACHINES, ["Saw", *MACHINES[1][1:]]], B2="Cutting", B4="Cuting")
    assert says(errors(Machines=machines), "Machines!B4", "Did you mean 'Cutting'?")


def test_one_stage_in_two_spellings_stays_one():
    machines = with_column(changed(MACHINES, B2="01", B3=1), "Line", "-", None)
    assert read(Machines=machines).plant.is_parallel
    assert not read(Machines=machines).warnings


def test_a_ditto_mark_is_no_stage():
    assert says(errors(Machines=changed(MACHINES, B3='"')), "Machines!B3", "ditto")


def test_a_second_table_with_its_columns_swapped_is_refused():
    swapped = ["Product", "Setup cost", "Production cost"]
    assert says(errors(Costs=[*COSTS[:2], swapped, COSTS[2]]), "Costs!A3", "second table")


def test_two_columns_for_one_value_are_refused():
    assert says(errors(Costs=with_column(COSTS, "setup cost", 1, 2)), "Costs!F1", "could each hold")
