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
