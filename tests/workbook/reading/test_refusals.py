"""What could be meant in two ways is refused once, and the edit that is spelled out ends it."""

from datetime import date, timedelta

import pytest

from mss_xl.workbook.cells import RECORD, Sheet
from mss_xl.workbook.reading.problem import read_problem
from tests.workbook.reading import books, shop
from tests.workbook.reading.books import period_names, refusal, says, with_column
from tests.workbook.reading.shop import BILL, W1, W2, W3, advised, demand_of, errors, read

ORDERS = [["Product", "Period", "Quantity"], ["Desk", W1, 10], ["Desk", W2, 20], ["Desk", W2, 900]]
WEEKLY = {"Group demand by": "Week"}
OWN_SHEET = [["Parent", "Component", "Quantity"], ["Desk", "Leg", 4]]


@pytest.mark.parametrize(
    ("header", "meant", "other"),
    [
        ("Status", "Open", "Cancelled"),
        ("Auftragsstatus", "offen", "storniert"),
        ("Estado", "Abierto", "Entregado"),
        ("Remarks code", "OK", "Cancelled"),
        ("Plant", "North", "South"),
        ("Werk", 1000, 2000),
        ("Company", "Acme Ltd", "Acme GmbH"),
        ("Société", "FR01", "BE01"),
        ("dataAreaId", "usmf", "demf"),
        ("Subsidiary", "US", "UK"),
        ("GBSTA", "A", "C"),
        ("ELIKZ", None, "X"),
        ("ORST", 22, 77),
        ("OpenLine", "TRUE", "FALSE"),
        ("Invoice No", None, "INV-1"),
        ("Order category", "Order", "Blanket order"),
        ("Version", "Forecast", "Budget"),
        ("Key figure", "Forecast", "Stock"),
        ("Deleted", None, "X"),
        ("Active", "Yes", "No"),
    ],
)
@pytest.mark.parametrize("sheet", ["Demand", "Receipts"])
def test_a_column_that_sorts_the_rows(sheet, header, meant, other):
    changes = {sheet: with_column(ORDERS, header, meant, meant, other)}
    (message,) = errors(**changes)
    assert message.startswith(f"{sheet}!D1: The column '{header}'")
    problem = read(advised(message), **changes)
    kept = problem.receipts.values() if sheet == "Receipts" else problem.products[0].demand
    assert list(kept) == [10, 20]


@pytest.mark.parametrize(
    "column",
    [
        ("Status", "Open", "Confirmed", "Released"),
        ("Customer", "Acme", "Acme", "Brandt"),
        ("Region", "North", "North", "South"),
        ("Unit", "PCS", "pcs", "EA"),
        ("Net value", 120.5, 241, 10845),
        ("Plant", "North", "North", "North"),
        ("Comment", None, "call first", None),
        ("Todo", "ring Jo", None, "ask Al"),
        ("Customer company", "Acme", "Acme", "Brandt"),
        ("Label", "Plain", "Branded", "Plain"),
        ("Checked", "x", None, "x"),
        ("Pallets", 1, 1, 30),
    ],
    ids=lambda column: column[0],
)
def test_an_ordinary_column_is_welcome(column):
    assert demand_of(read(Demand=with_column(ORDERS, *column))) == {"Desk": [10, 920]}


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"Demand": with_column(ORDERS, "Unit", "PCS", "PCS", "CARTON")}, "Demand!D1"),
        ({"Products": [["Product", "On hand"], ["Desk", 5]]}, "Products!B1"),
        ({"Products": [["Product", "Lagerbestand"], ["Desk", 5]]}, "Products!B1"),
        ({"Costs": with_column(shop.SHEETS["Costs"], "Late penalty", 5, 5, 5)}, "Costs!C1"),
        ({"Components": with_column(BILL, "Optional", "No", "Yes")}, "Components!D1"),
        ({"Routes": with_column(shop.SHEETS["Routes"], "Approved", "No", 1, 1)}, "Routes!D1"),
        ({"Machines": [["Machine", "Count"], ["Saw", 3]]}, "Machines!B1"),
        (
            {"Calendar": [["Machine", "Period", "To", "Fixed load"], ["Saw", W1, W2, 0]]},
            "Calendar!C1",
        ),
        ({"BOM": OWN_SHEET}, "BOM"),
        ({"Sheet7": BILL}, "Sheet7"),
        ({"Demand": [["Demand in thousands"], [], *shop.SHEETS["Demand"]]}, "Demand!A1"),
    ],
)
def test_what_is_not_understood_is_refused_until_it_is_ignored(changes, place):
    (message,) = errors(**changes)
    assert message.startswith(f"{place}: ")
    assert read(advised(message.rpartition(". If")[2] or message), **changes)


def test_a_setting_that_is_nearly_known_is_refused_and_a_note_is_not():
    (message,) = errors({"Hours per shift": 8, "Prepared by": "Ann"})
    assert read({"Hours per shift": 8, "Prepared by": "Ann"} | advised(message))


def test_all_refusals_come_at_once():
    found = errors(
        {"Period length": None},
        Demand=with_column(ORDERS, "Status", "Open", "Open", "Cancelled"),
        Components=with_column([*BILL, BILL[1]], "Version", 1, 1, 2),
        Downtime=[["Machine", "Week", "Hours"], ["Saw", W1, 8]],
    )
    places = {text.partition(": ")[0] for text in found}
    assert places == {"Demand!D1", "Components!D1", "Downtime", "Settings!B2"}


@pytest.mark.parametrize(
    "header",
    [
        ["Item", "Due date", "Menge", "Anzahl", "Status"],
        ["Item", "Requested date", "Promised date", "Qty", "Status"],
    ],
)
def test_a_column_in_doubt_hides_no_other_refusal(header):
    rows = [["Desk", W1, 10, "Open"], ["Desk", W2, 20, "Cancelled"], ["Chair", W3, 5, "Open"]]
    second = [3, 4, 5] if "Menge" in header else [W2, W3, W3]
    rows = [[*row[:2], value, *row[2:]] for row, value in zip(rows, second, strict=True)]
    found = errors({"Period length": None}, Demand=[header, *rows])
    causes = "could each hold", "gives a status", "'Chair' has no row", "No working time"
    assert len(found) == len(causes)
    assert all(any(cause in text for text in found) for cause in causes)


def test_refused_dates_hide_no_fault_of_a_product():
    rows = [*ORDERS, ["Desk", W3 + timedelta(3), 5], ["Chair", W3, 5]]
    found = errors(Demand=rows, Routes=[["Product", "Line", "Rate"], ["Desk", "Saw", None]])
    assert says(found, "Demand!B2", "unevenly spaced")
    assert says(found, "Demand!A6", "no row on the Costs sheet")
    assert says(found, "Routes!C2", "has no Rate")


def old_template(*rows):
    version = "The version of this workbook's layout. Leave it as it is."
    return [["Setting", "Value", "What it does"], *rows, ["Format version", 3, version]]


def test_an_old_examples_figures_are_refused_until_they_are_changed_or_checked():
    length, limit = ["Period length", 40, "Help"], ["Repair limit", 0.6, "Help"]
    (message,) = errors(Settings=old_template(length, limit))
    assert says([message], "Settings!B3", "made-up example", "Checked in D3")
    assert read(Settings=old_template(length, [*limit, "checked"])).settings.repair_limit == 0.6
    assert read({"Repair limit": 0.6}).settings.repair_limit == 0.6


def test_an_old_examples_working_time_is_refused_only_beside_its_other_figures():
    rows = [["Period length", 80], ["Overtime limit", 8]]
    assert len(errors(Settings=old_template(*rows, ["Overtime cost", 65]))) == 3
    assert read(Settings=old_template(*rows, ["Overtime cost", 50]))


def test_a_second_quantity_is_chosen_by_a_setting():
    rows = with_column(ORDERS, "Open qty", 10, 5, 0)
    (message,) = errors(Demand=rows)
    assert "Demand quantity column" in message
    assert demand_of(read({"Demand quantity column": "Open qty"}, Demand=rows)) == {"Desk": [10, 5]}


def test_a_filter_value_that_is_nearly_there():
    rows = with_column(ORDERS, "Status", "Open", "Open", "Cancelled")
    found = errors({"Demand filter": "Status <> Canceled"}, Demand=rows)
    assert says(found, "Settings!B3", "Did you mean 'Cancelled'?")


def test_rows_that_an_excel_filter_hides():
    cells = books.cells_with(**shop.sheets(Demand=ORDERS))
    cells["Demand"].filtered = {4}
    assert says(refusal(read_problem, cells), "Demand!A4", "A filter hides 1 row")


@pytest.mark.parametrize(
    ("settings", "changes", "words"),
    [
        ({"Period length": None}, {}, "No working time is given"),
        ({"Period length": "5 days"}, {}, "Give it in hours"),
        ({"Period length": 200}, {}, "which has only 168"),
        ({"Overtime limit": 8}, {}, "has no Overtime cost"),
        ({}, {"Routes": [["Product", "Line", "Rate"], ["Desk", "Saw", None]]}, "has no Rate"),
        ({}, {"Calendar": [["Machine", "Period", "Fixed load"], ["Saw", W1]]}, "no Fixed load"),
        ({}, {"Machines": [["Machine", "Min load", "Max load"], ["Saw", 0.2, 0.9]]}, "Load step"),
    ],
)
def test_no_default_stands_in_for_a_figure(settings, changes, words):
    (message,) = errors(settings, **changes)
    assert words in message


def test_a_typed_zero_or_one_passes():
    routes = [["Product", "Line", "Rate"], ["Desk", "Saw", 1]]
    assert read({"Period length": 1, "Overtime limit": 8, "Overtime cost": 0}, Routes=routes)


def test_days_over_a_weekend_need_their_working_time():
    days = [W1 + timedelta(day) for day in range(3, 8)]
    demand = [["Product", *days], ["Desk", 1, 2, 3, 4, 5]]
    (message,) = errors({"Period length": 8}, Demand=demand)
    assert "Saturday" in message
    shifts = [["Days", "From", "To"], ["Mon-Fri", "8:00", "16:00"]]
    problem = read({"Period length": None}, Demand=demand, Shifts=shifts)
    assert list(problem.capacity.length[0]) == [8, 8, 0, 0, 8]


def test_orders_on_both_sides_of_today_need_plan_from():
    monday = date.today() - timedelta(date.today().weekday())
    rows = [ORDERS[0], *(["Desk", monday + timedelta(weeks=week), 10] for week in (-3, 2))]
    (message,) = errors(WEEKLY, Demand=rows)
    assert "Plan from" in message
    assert demand_of(read(WEEKLY | {"Plan from": monday}, Demand=rows)) == {"Desk": [10, 0, 10]}


def test_a_date_far_from_the_others():
    rows = [*ORDERS, ["Desk", W3, 5], ["Desk", date(2999, 12, 31), 5]]
    assert says(errors(WEEKLY, Demand=rows), "Demand!B6", "Plan to")


def test_dates_that_excel_half_swapped():
    days = date(2021, 1, 3), date(2021, 8, 3), "15/03/2021", "22/03/2021"
    (message,) = errors(WEEKLY, Demand=[ORDERS[0], *(["Desk", day, 5] for day in days)])
    assert "swaps days and months" in message


@pytest.mark.parametrize(
    ("header", "demand"),
    [
        (["Jan 2021", "Mar 2021", "Apr 2021"], [10, 0, 20, 30]),
        (["Jan 2021", "Apr 2021", "Jul 2021"], [10, 20, 30]),
        (["Overdue", "Jan 2021", "Feb 2021"], [30, 30]),
        (["Rückstand", "Jan 2021", "Feb 2021"], [30, 30]),
    ],
)
def test_missing_months_and_overdue_demand(header, demand):
    problem = read(Demand=[["Product", *header], ["Desk", 10, 20, 30]])
    assert demand_of(problem) == {"Desk": demand}


def test_week_53_belongs_to_one_year():
    weeks = (2020, 52, 10), (2020, 53, 20), (2021, 53, 5), (2021, 1, 40)
    problem = read(Demand=[["Product", "Year", "Week", "Qty"], *(["Desk", *w] for w in weeks)])
    assert len(period_names(problem)) == 3
    assert demand_of(problem) == {"Desk": [10, 25, 40]}


def test_a_unit_that_a_number_format_shows_is_converted():
    cells = books.cells_with(**shop.sheets(Products=[["Product", "Setup time"], ["Desk", 30]]))
    cells["Products"].units[2, 2] = "min"
    assert read_problem(cells).products[0].setup_time == 0.5


@pytest.mark.parametrize(
    "changes",
    [
        {"Components": with_column(BILL, "Scrap", 0.2, 0)},
        {"Opening_stock": [["Product", "Quantity"], ["Desk", 5]]},
    ],
)
def test_a_newer_name_needs_a_newer_version_or_to_be_ignored(changes):
    (message,) = errors({"Format version": 2}, **changes)
    assert "set Format version to 3" in message
    ignoring = read({"Format version": 2} | advised(message), **changes)
    assert ignoring != read({"Format version": 3}, **changes) == read(**changes)


def test_a_sheet_with_a_newer_name_and_other_contents_is_the_users_own():
    rota = [["Name", "Phone"], ["Ann", "555 0100"]]
    assert read({"Format version": 2}, Shifts=rota) == read()


def test_a_workbook_has_the_version_of_the_release_that_solved_it():
    cells = books.cells_with(**shop.sheets())
    cells[RECORD] = Sheet(RECORD, top={(2, 2): 1.0})
    assert says(refusal(read_problem, cells), "Routes", "the release that solved it")
