"""Under a header that no list has, the values tell whether a column may bear on the plan."""

from datetime import date

import pytest

from tests.workbook.reading.books import with_column
from tests.workbook.reading.shop import BILL, W1, W2, advised, errors, read

TABLES = {
    "Receipts": [["Product", "Period", "Quantity"], ["Desk", W1, 10], ["Desk", W2, 20]],
    "Opening stock": [["Product", "Quantity"], ["Desk", 30], ["Desk", 900]],
    "Components": BILL,
    "Routes": [["Product", "Line", "Rate"], ["Desk", "Saw", 50]],
    "Changeovers": [["From", "To", "Time"], ["Desk", "*", 1]],
    "Shifts": [["Days", "From", "To"], ["Mon-Thu", 6, 14], ["Fri", 6, 14]],
    "Maintenance": [["Line", "Duration"], ["Saw", 4]],
    "Released plan": [["Period", "Line", "Product", "Quantity"], [W1, "Saw", "Desk", 10]],
}
BEARING = [
    ("Receipts", "WEMNG", 10, 5),
    ("Receipts", "% delivered", 100, 25),
    ("Receipts", "Conversion factor", 12, 12),
    ("Receipts", "Arrived on", W1, None),
    ("Receipts", "Probability", 100, 10),
    ("Receipts", "MRP element", "POitem", "PurRqs"),
    ("Opening stock", "Bin", "A-01", "QUAR"),
    ("Components", "Fitted", None, "DNP"),
    ("Opening stock", "NonNettable", False, True),
    ("Opening stock", "SOBKZ", None, "E"),
    ("Opening stock", "Disposition", "Usable", "Sample"),
    ("Opening stock", "Location", "Main", "Scrap"),
    ("Opening stock", "Expiry date", date(2022, 1, 1), date(2021, 1, 1)),
    ("Opening stock", "Company", "A", "B"),
    ("Components", "AUSCH", 10, 0),
    ("Components", "Makes", 10, 10),
    ("Components", "Reference only", "N", "Y"),
    ("Components", "Type", "Component", "By-product"),
    ("Components", "Ineffective", None, date(2021, 1, 4)),
    ("Routes", "Cavities", 4),
    ("Routes", "Teardown (h)", 1),
    ("Changeovers", "Cleaning", 2),
    ("Changeovers", "Both ways", "Yes"),
    ("Shifts", "Net hours", 7.5, 7.5),
    ("Shifts", "Valid from", None, W2),
    ("Shifts", "Rotation", "odd weeks", "even weeks"),
    ("Shifts", "Shift", "Early", "Overtime"),
    ("Maintenance", "Fällig", W2),
    ("Maintenance", "Turnus", 14),
    ("Released plan", "Produced", 8),
    ("Released plan", "Firm", "Yes"),
    ("Released plan", "Booked", 8),
    ("Receipts", "Hold", None, "Hold"),
    ("Receipts", "Left the building", W1, None),
    ("Receipts", "Pack size", 6, 12),
    ("Receipts", "Qty to date", 4, 5),
    ("Receipts", "Profit center", "P100", "P200"),
    ("Opening stock", "Owner", "Us", "Acme"),
    ("Opening stock", "Warehouse", "01", "99 Ship-back"),
    ("Components", "DNP", None, "DNP"),
    ("Components", "Replaces", None, "Leg"),
    ("Components", "Customer supplied", "N", "Y"),
    ("Components", "Line type", "Item", "Text"),
    ("Routes", "StdFormat", "HP"),
    ("Routes", "Rate basis", "per 60 h"),
    ("Routes", "Per", "shift"),
]
HARMLESS = [
    ("Receipts", "Lead time", 5, 20),
    ("Receipts", "Mine", "ring them", None),
    ("Opening stock", "Store", "North", "South"),
    ("Opening stock", "Shed", "East", "West"),
    ("Opening stock", "Received on", date(2021, 1, 4), date(2021, 2, 1)),
    ("Opening stock", "Age", 5, 50),
    ("Shifts", "Name", "Long", "Short"),
    ("Components", "Made of", "Oak", "Glass"),
    ("Components", "Weight (kg)", 0.4, 6),
    ("Routes", "Crew", 2),
    ("Routes", "My figure", 7),
    ("Components", "Mine", "x", None),
    ("Components", "Thickness (mm)", 40, 25),
    ("Shifts", "Responsible", "Jo", "Al"),
    ("Routes", "Per shift", ("=C2*8", 400)),
    ("Shifts", "Hours", 8, 8),
    ("Shifts", "Supervisor", "Jo", "Al"),
    ("Maintenance", "Last done", date(2020, 9, 1)),
    ("Released plan", "Printed", "x"),
    ("Released plan", "Pallets", 2),
    ("Routes", "Pallets", 3),
    ("Routes", "UoM", "kg"),
    ("Components", "Source", "M", "B"),
    ("Components", "單位", "m", "片"),
    ("Changeovers", "Cost centre", 4100),
    ("Opening stock", "Putaway date", date(2021, 1, 4), date(2021, 2, 1)),
]


@pytest.mark.parametrize("case", BEARING, ids=lambda case: case[1])
def test_it_is_refused_until_it_is_ignored(case):
    sheet, *column = case
    changes = {sheet: with_column(TABLES[sheet], *column)}
    (message,) = errors(**changes)
    assert message.startswith(f"{sheet}!") and f"The column '{column[0]}'" in message
    assert read(advised(message.rpartition(". If")[2]), **changes) == read(**{sheet: TABLES[sheet]})


@pytest.mark.parametrize("case", HARMLESS, ids=lambda case: case[1])
def test_a_users_own_column_is_welcome(case):
    sheet, *column = case
    assert read(**{sheet: with_column(TABLES[sheet], *column)}) == read(**{sheet: TABLES[sheet]})


@pytest.mark.parametrize(
    "case", [case for case in BEARING if case[0] == "Opening stock"], ids=lambda case: case[1]
)
def test_the_filter_that_is_advised_leaves_the_stock_that_can_be_used(case):
    rows = with_column(TABLES["Opening stock"], *case[1:])
    (message,) = errors(Opening_stock=rows)
    assert read(advised(message), Opening_stock=rows).products[0].initial_stock == 30


def test_a_part_may_have_two_uses_but_a_product_has_one_bill():
    uses = with_column([*BILL, BILL[1]], "Used for", "Frame", "Surface", "Brace")
    assert [row.quantity for row in read(Components=uses).components] == [8, 1]
    (message,) = errors(Components=with_column(BILL + BILL[1:], "Mix", "Old", "Old", "New", "New"))
    assert "Components filter" in message


def test_goods_that_are_bought_in_another_unit_than_they_are_stocked_in():
    rows = with_column(TABLES["Receipts"], "Purchase UOM", "BOX", "BOX")
    (message,) = errors(Receipts=with_column(rows, "Stock UOM", "EA", "EA"))
    assert "BOX and EA" in message


def test_a_column_of_time_units_in_another_language():
    (message,) = errors(Changeovers=with_column(TABLES["Changeovers"], "Einheit", "Minuten"))
    assert "speaks of minutes" in message


@pytest.mark.parametrize("header", ["Counted", "Picked", "QC qty", "On order"])
def test_stock_that_is_counted_otherwise_or_spoken_for_or_still_to_come(header):
    (message,) = errors(Opening_stock=[["Product", "Quantity", header], ["Desk", 50, 30]])
    assert f"'{header}'" in message


def test_rows_that_say_what_they_do_are_steps_under_any_header():
    routes = [["Product", "Line", "Rate", "Work"], ["Desk", "Saw", 50, "Cut to length"]]
    machines = [["Machine"], ["Saw"], ["Drill"]]
    (message,) = errors(Routes=[*routes, ["Desk", "Drill", 20, "Bore"]], Machines=machines)
    assert "gives steps" in message


@pytest.mark.parametrize("ordered", ["Quantity", "ordered_quantity"])
def test_what_is_open_is_what_was_ordered_less_what_has_come(ordered):
    rows = [["Product", "Period", ordered, "received_quantity"]]
    rows += [["Desk", W1, 10, 12], ["Desk", W2, 20, 5], ["Desk", W2, 30, None]]
    (message,) = errors(Receipts=rows)
    problem = read(advised(message), Receipts=rows)
    assert {key: n for key, n in problem.receipts.items() if n} == {("Desk", str(W2)): 15 + 30}
    assert f"Quantity from {ordered} - received_quantity" in problem.reading


@pytest.mark.parametrize("header", ["Not delivered", "Unfulfilled", "Nicht geliefert", "Unbilled"])
def test_what_has_not_come_is_a_second_quantity_and_is_not_taken_off(header):
    rows = [["Product", "Period", "Quantity", header], ["Desk", W1, 10, 4], ["Desk", W2, 20, 5]]
    (message,) = errors(Receipts=rows)
    assert f"'{header}' could hold the quantities too. Enter the header of the one" in message


def test_a_dash_in_a_header_takes_nothing_off():
    rows = [["Product", "Period", "Qty - firm", "Qty - call-off"], ["Desk", W1, 10, 12]]
    setting = {"Receipts quantity column": "Qty - firm + Qty - call-off"}
    assert list(read(setting, Receipts=rows).receipts.values()) == [22]


@pytest.mark.parametrize("header", ["scrap_factor_pct", "Scrap (percent)", "Ausschuss in Prozent"])
def test_percent_may_be_spelt_out(header):
    rows = with_column(BILL, header, 20, 0.5)
    bill = read({"Components scrap column": header}, Components=rows).components
    assert [row.quantity for row in bill] == pytest.approx([4 / 0.8, 1 / 0.995])


def test_a_missing_column_does_not_hide_a_status():
    rows = [["Product", "Quantity", "Status"], ["Desk", 10, "Open"], ["Desk", 20, "Cancelled"]]
    missing, status = errors(Receipts=rows)
    assert "No column seems to hold the periods" in missing
    assert errors(advised(status), Receipts=rows) == [missing]


def test_a_list_of_order_heads_is_refused_for_having_no_products():
    rows = [["reference_number", "warehouse", "expected_date", "qty"], ["PO-02", "North", W1, 5]]
    (message,) = errors(Receipts=rows)
    assert "No column seems to hold the products" in message
