from io import BytesIO

import pytest
from openpyxl import load_workbook

from mss_xl import InputError, Route, read_workbook, solve
from mss_xl.workbook import schema
from mss_xl.workbook.scenario_schema import SCENARIOS
from mss_xl.workbook.schema.exports import DEMAND_SETTINGS, STOP_SETTINGS
from mss_xl.workbook.template.book import EXAMPLES, template_bytes
from mss_xl.workbook.template.example import example_problem

TABLES = (*schema.PROBLEM_SHEETS, schema.BREAKDOWNS, SCENARIOS)
HEADER_ROW = 4
by_table = pytest.mark.parametrize("table", TABLES, ids=lambda table: table.name)


def fresh_book(example="plant"):
    return load_workbook(BytesIO(template_bytes(example=example)))


@pytest.fixture(scope="module")
def book():
    return fresh_book("factory")


def headers(sheet):
    return {cell.value: cell for cell in sheet[HEADER_ROW] if cell.value}


def rule_at(cell):
    rules = cell.parent.data_validations.dataValidation
    return next((rule for rule in rules if cell.coordinate in rule.sqref), None)


def type_row(sheet, row, values):
    for header, value in values.items():
        sheet.cell(row, headers(sheet)[header].column).value = value


def read_back(book, folder):
    book.save(folder / "plan.xlsx")
    return read_workbook(folder / "plan.xlsx")


@by_table
def test_headers_are_frozen_and_each_has_a_note(book, table):
    sheet = book[table.name]
    assert sheet.freeze_panes.endswith(str(HEADER_ROW + 1))
    for cell in headers(sheet).values():
        assert cell.comment.text
        assert "Unit: " in cell.comment.text or table is schema.SETTINGS


@by_table
def test_every_column_looks_like_input_and_numbers_and_choices_are_validated(book, table):
    sheet, key = book[table.name], book["Start"]["E5"]
    assert key.value == "Input"
    if table is schema.SETTINGS:
        names = {row[0].value: row[1] for row in sheet.iter_rows(min_row=HEADER_ROW + 1)}
        cells = {field: names[field.header] for field in schema.PLAN_SETTINGS}
    elif table is schema.DEMAND:
        cells = {table["product"]: sheet["A5"], table["quantity"]: sheet["G7"]}
    else:
        fields = [field for field in table.columns if field.key != "k" and field.is_in_template]
        cells = {field: headers(sheet)[field.header].offset(row=10) for field in fields}
    for field, cell in cells.items():
        assert cell.fill.fgColor.rgb == key.fill.fgColor.rgb
        if field.choices:
            assert rule_at(cell).formula1.strip('"').split(",") == list(field.choices)
        elif field.kind is schema.Kind.NUMBER:
            assert rule_at(cell).type in ("decimal", "whole")


def test_names_on_the_rule_sheets_come_from_drop_downs(book):
    lists = [rule_at(book["Calendar"][cell]).formula1 for cell in ("A5", "B5")]
    lists.append(rule_at(book["Fixed lots"]["A5"]).formula1)
    assert lists == ["MachineList", "PeriodList", "ProductList"]
    assert set(lists) <= set(book.defined_names)


@pytest.mark.parametrize("example", EXAMPLES)
def test_the_start_sheet_comes_first_and_links_to_every_other(example):
    book = fresh_book(example)
    links = [cell.hyperlink for row in book.active.iter_rows() for cell in row if cell.hyperlink]
    assert [link.location for link in links] == [f"'{name}'!A1" for name in book.sheetnames[1:]]


def test_it_still_reads_after_a_program_drops_the_formulas_values(tmp_path):
    problem = read_back(fresh_book(), tmp_path)
    assert problem.machines == example_problem().machines
    assert not problem.warnings


def test_what_the_optional_sheets_suggest_can_be_typed_in(tmp_path):
    book, deck = fresh_book(), {"Product": "Mower deck"}
    type_row(book["Products"], 5, deck | {"Initial stock": 2000, "Lot multiple": 50})
    type_row(book["Periods"], 5, {"Period": "Dec", "Length": 256})
    type_row(book["Calendar"], 5, {"Machine": "Press 1", "Period": "Aug", "Fixed load": 0})
    type_row(book["Fixed lots"], 5, deck | {"Period": "Jan", "Lot size": 12000})
    problem = read_back(book, tmp_path)
    data = problem.arrays
    assert (data.initial_stock[0], problem.products[0].lot_multiple) == (2000, 50)
    assert (problem.capacity.length[0, 11], data.fixed_load[0, 7]) == (256, 0)
    assert problem.routing.fixed_lot[0, 0] == 12000
    assert not problem.warnings


def test_the_settings_lead_to_breakdowns_before_service_level(book):
    names = [row[0] for row in book["Settings"].values]
    assert names.index("Plan for") < names.index("On-time target") < names.index("Service level")
    assert {field.header for field in (*DEMAND_SETTINGS, *STOP_SETTINGS)} < set(names)


def test_a_machine_and_a_product_can_be_added_to_the_starter(tmp_path):
    book = fresh_book("starter")
    book["Machines"]["A7"] = book["Routes"]["E4"] = "Sachets"
    type_row(book["Routes"], 10, {"Product": "Relish", "Setup time": 1, "Sachets": 40})
    type_row(book["Demand"], 10, {"Product": "Relish", "2027-03-08": 300})
    type_row(book["Costs"], 10, {"Product": "Relish", "Backorder cost": 2})
    problem = read_back(book, tmp_path)
    assert problem.routes[0] == Route("Ketchup", "Filler 1", rate=120, setup_time=2)
    assert problem.routes[6:] == [Route("Relish", "Sachets", rate=40, setup_time=1)]
    assert not problem.warnings


@pytest.mark.slow
def test_the_factory_example_uses_most_of_the_model(tmp_path):
    problem = read_back(fresh_book("factory"), tmp_path)
    assert all([problem.components, problem.lines, problem.receipts, not problem.warnings])
    assert all([problem.shifts, problem.changeovers, problem.maintenance])

    plan = solve(problem).to_dict()
    assert plan["unmet"] == plan["costs"]["backorder"] == 0
    assert sum(plan["lines"]["Assembly"]["overtime"]) > 0
    assert sum(plan["routes"]["Wheel set"]["Buy"]) > 0


def test_a_machine_can_be_added_with_mtbf_and_mttr_in_place_of_rates(tmp_path):
    book = fresh_book()
    loads = {"Min load": 20, "Max load": 40, "Baseline load": 30}
    law = {"Alpha": 2, "MTBF": 50, "MTTR": 4}
    type_row(book["Machines"], 13, {"Machine": "Press 4", "Stage": "Pressing"} | loads | law)
    added = read_back(book, tmp_path).machines[-1]
    assert (added.failure_rate(30), added.repair_rate) == pytest.approx((0.02, 0.25))


def typed_over(example):
    """With one machine and one product of the user's own."""
    book = fresh_book(example)
    for name in "Machines", "Demand", "Costs", "Routes":
        if name in book:
            book[name].delete_rows(HEADER_ROW + 1, 30)
    book["Machines"]["A5"], book["Demand"]["A5"], book["Demand"]["B5"] = "Loom", "Cloth", 500
    book["Costs"]["A5"] = "Cloth"
    if example == "plant":
        type_row(book["Machines"], 5, {"Max load": 30})
    else:
        book["Routes"].delete_cols(4)
        book["Routes"]["C4"], book["Routes"]["A5"], book["Routes"]["C5"] = "Loom", "Cloth", 30
    return book


@pytest.mark.parametrize("example", ["plant", "starter"])
def test_no_figure_of_an_example_reaches_a_plant_that_is_typed_over_it(tmp_path, example):
    book = typed_over(example)
    with pytest.raises(InputError, match="No working time is given"):
        read_back(book, tmp_path)

    next(row for row in book["Settings"].rows if row[0].value == "Period length")[1].value = 40
    problem = read_back(book, tmp_path)
    settings = problem.settings
    assert (settings.repair_limit, settings.unused_capacity_cost) == (None, 0)
    assert not problem.shifts
    assert set(problem.capacity.length.flat) == {40}
    assert "belongs to the made-up example" in problem.warnings[0].message


def test_an_example_keeps_its_figures_when_a_product_is_taken_out(tmp_path):
    book = fresh_book()
    book["Demand"].delete_rows(5)
    book["Costs"].delete_rows(5)
    assert read_back(book, tmp_path).settings == example_problem().settings
