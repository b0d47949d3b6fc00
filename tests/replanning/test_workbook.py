"""Release, the next Monday and Promise, from file to file."""

import json
from datetime import date, datetime, timedelta

import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner

import mss_xl
from mss_xl.cli import main
from tests.package_checks import check_package
from tests.workbook.reading.books import book_with, errors, read, saved, says

pytestmark = pytest.mark.usefixtures("searches_in_threads")
MONDAY = date(2027, 3, 1)
HEADER = ["Line", "Period", "Product", "Route", "Quantity", "Start", "Made", "Locked"]
SHOP = {
    "Machines": [["Machine"], ["Saw"]],
    "Demand": [["Product", "W1", "W2", "W3"], ["Chair", 20, 20, 20], ["Stool", 0, 10, 0]],
    "Costs": [
        ["Product", "Setup cost", "Holding cost", "Backorder cost"],
        ["Chair", 5, 1, 30],
        ["Stool", 5, 1, 30],
    ],
    "Routes": [["Product", "Line", "Rate"], ["Chair", "Saw", 1], ["Stool", "Saw", 1]],
}
ORDERS = [
    ["Order", "Product", "Due date", "Quantity"],
    *([f"SO{n}", "Chair", MONDAY + timedelta(7 * n + 3), 20] for n in range(3)),
    ["SO9", "Stool", MONDAY + timedelta(11), 10],
]


def settings(**values):
    rows = {"Period length": 40, "Time limit": 2} | {
        k.replace("_", " "): v for k, v in values.items()
    }
    return [["Setting", "Value"], *map(list, rows.items())]


def run(*arguments, status=0):
    result = CliRunner().invoke(main, [*map(str, arguments), "--json"])
    assert result.exit_code == status, result.output
    return json.loads(result.stdout)


class Book:
    """A saved workbook, and what a planner types into it."""

    def __init__(self, folder, **sheets):
        self.path = saved(book_with(**SHOP | {"Settings": settings()} | sheets), folder)

    def set(self, name, value):
        book = openpyxl.load_workbook(self.path)
        rows = {row[0].value: row[1] for row in book["Settings"].iter_rows(max_col=2)}
        if name in rows:
            rows[name].value = value
        else:
            book["Settings"].append([name, value])
        book.save(self.path)

    def type(self, product, period, **cells):
        book = openpyxl.load_workbook(self.path)
        sheet = book["Released plan"]
        row = next(r for r in sheet.iter_rows() if (r[2].value, r[1].value) == (product, period))
        for header, value in cells.items():
            headers = [cell.value for cell in sheet[1]]
            column = [*headers, header].index(header) + 1
            sheet.cell(1, column, header)
            sheet.cell(row[0].row, column, value)
        book.save(self.path)

    def released(self, *columns):
        table = pd.read_excel(self.path, "Released plan", engine="openpyxl").astype(object)
        table = table[table["Product"].notna()][list(columns)]
        return sorted(map(tuple, table.where(table.notna(), None).values), key=str)

    def text(self, name):
        rows = openpyxl.load_workbook(self.path)[name].iter_rows(values_only=True)
        return [[cell for cell in row if cell is not None] for row in rows]

    def solved_and_released(self, counted="W1"):
        self.set("Stock counted on", counted)
        first = run("solve", self.path)
        assert run("release", self.path)["status"] == "released"
        return first


@pytest.mark.slow
@pytest.mark.parametrize("is_list", [False, True])
def test_after_a_week_to_plan_only_plan_from_is_edited(tmp_path, is_list):
    sheets = {"Demand": ORDERS, "Settings": settings(Group_demand_by="Week")} if is_list else {}
    book = Book(tmp_path, **sheets)
    first = book.solved_and_released(MONDAY if is_list else "W1")
    check_package(book.path)
    assert book.text("Released plan")[0][:8] == HEADER
    assert run("solve", book.path)["runs"] == first["runs"]
    for week in 1, 2:
        book.set("Plan from", MONDAY + timedelta(7 * week) if is_list else f"W{week + 1}")
        plan = run("solve", book.path)
        assert plan["changes"] == []
        assert plan["lots"] == {name: lots[week:] for name, lots in first["lots"].items()}
        run("release", book.path)
    assert sum(row[0] for row in book.released("Quantity")) == 70
    assert "Chair: 0 counted + 40 made - 40 due = 0 in stock." in plan["reading"]


def test_what_was_not_made_is_made_up_for_and_listed(tmp_path):
    book = Book(tmp_path)
    book.solved_and_released()
    book.type("Chair", "W1", Made=14)
    book.set("Plan from", "W2")
    change = {"product": "Chair", "route": "Saw", "period": "W2", "was": 20, "now": 26}
    assert run("solve", book.path)["changes"] == [change]
    assert ["Chair", "Saw", "W2", 20, 26] in book.text("Changes")
    assert "1 lot changed from the released plan" in str(book.text("Results"))


@pytest.mark.slow
def test_releasing_again_overwrites_no_typing(tmp_path):
    book = Book(tmp_path)
    book.solved_and_released()
    book.type("Chair", "W1", Made=14, Note="jam")
    book.type("Chair", "W2", Locked="Yes")
    book.type("Chair", "W3", Note="call Ann")
    book.type("Stool", "W2", Period="W3", Note="moved, not locked")
    book.set("Plan from", "W2")
    run("solve", book.path)
    for _ in range(2):
        run("release", book.path)
        rows = book.released("Product", "Period", "Quantity", "Made", "Locked", "Kind", "Note")
        assert rows == [
            ("Chair", "W1", 20, 14, None, None, "jam"),
            ("Chair", "W2", 20, None, "Yes", None, None),
            ("Chair", "W2", 6, None, None, None, None),
            ("Chair", "W3", 20, None, None, None, "call Ann"),
            ("Stool", "W2", 10, None, None, None, None),
            ("Stool", "W3", 10, None, None, "Replaced", "moved, not locked"),
        ]


@pytest.mark.slow
def test_a_run_that_is_under_way_is_split_once(tmp_path):
    shifts = [["Days", "From", "To"], ["Mon-Fri", "08:00", "16:00"]]
    book = Book(tmp_path, Demand=ORDERS, Shifts=shifts, Settings=settings(Group_demand_by="Week"))
    book.solved_and_released(MONDAY)
    for moment in datetime(2027, 3, 1, 13), datetime(2027, 3, 2, 10):
        book.set("Plan from", moment)
        plan = run("solve", book.path)
        run("release", book.path)
    assert (plan["changes"], plan["lots"]["Chair"]) == ([], [10, 20, 20])
    chairs = [row[2] for row in book.released("Product", "Period", "Quantity") if row[0] == "Chair"]
    assert sorted(chairs) == [5, 5, 10, 20, 20]


def test_only_a_plan_for_todays_input_is_released(tmp_path):
    book = Book(tmp_path)
    assert "Solve it first" in run("release", book.path, status=2)["errors"][0]
    book.solved_and_released()
    book.type("Stool", "W2", Period="W1", Locked="Yes")
    assert "locked since" in run("release", book.path, status=2)["errors"][0]
    book.set("Period length", 41)
    assert "Solve again" in run("release", book.path, status=2)["errors"][0]


def test_a_sheet_of_the_users_own_with_that_name_is_left_alone(tmp_path):
    book = Book(tmp_path, Released_plan=[["Who", "When"], ["Ann", "Friday"]])
    run("solve", book.path)
    assert "Rename it" in run("release", book.path, status=2)["errors"][0]


def test_promise_changes_nothing(tmp_path):
    """The first week has 20 hours to spare, and the second 10."""
    book = Book(tmp_path)
    run("solve", book.path)
    before = book.path.read_bytes()
    answer = run("promise", book.path, "--product", "stool", "--quantity", 25)
    assert (answer["date"], answer["chance"]) == ("W2", None)
    assert book.path.read_bytes() == before


def on_monday(*rows, **sheets):
    given = {"Settings": settings(Plan_from="W2", Stock_counted_on="W1")}
    return SHOP | given | {"Released_plan": [HEADER, *rows]} | sheets


@pytest.mark.parametrize(
    ("row", "cell", "words"),
    [
        (["Saw", "W2", "Table", None, 5], "C2", "'Table' is not in the plan"),
        (["Drill", "W2", "Chair", None, 5], "A2", "'Drill' has no machine"),
        (["Saw", "W1", "Chair", None, 5, None, "most"], "G2", "most"),
        (["Saw", "W1", "Chair", None, 5, None, -2], "G2", "0 or more"),
        (["Saw", "W1", "Chair", None, 5, None, 5000], "G2", "would have needed"),
        (["Saw", "W1", "Chair", None, 5, "soon"], "F2", "no date or number"),
    ],
)
def test_a_bad_row_gets_sheet_cell_and_remedy(row, cell, words):
    assert says(errors(**on_monday(row)), f"Released plan!{cell}", words)


def test_a_product_whose_orders_are_gone_stays_in_the_plan():
    problem = read(**on_monday(["Saw", "W2", "Stool", None, 5], Demand=SHOP["Demand"][:2]))
    assert [product.name for product in problem.products] == ["Chair", "Stool"]


@pytest.mark.parametrize(("is_list", "overdue"), [(False, 0), (True, 20)])
@pytest.mark.parametrize("is_dated", [False, True])
def test_before_the_count_a_grid_is_history_and_a_list_is_owed(is_list, overdue, is_dated):
    weeks = [f"2027-W{9 + t:02}" if is_dated else f"W{t + 1}" for t in range(3)]
    demand = [["Product", *weeks], ["Chair", 20, 5, 5]]
    if is_list:
        rows = zip(weeks, (20, 5, 5), strict=True)
        demand = [["Product", "Period", "Quantity"], *(["Chair", *row] for row in rows)]
    counted = settings(Plan_from=weeks[1], Stock_counted_on=weeks[1])
    problem = read(
        **on_monday(["Saw", weeks[0], "Chair", None, 20], Demand=demand, Settings=counted)
    )
    assert (list(problem.products[0].demand), problem.products[0].initial_stock) == (
        [5 + overdue, 5],
        0,
    )


def test_frames_take_the_released_rows():
    frames = {name.lower(): pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in SHOP.items()}
    usual = {"Period length": 40, "Time limit": 2}
    rows = mss_xl.release(mss_xl.solve(mss_xl.from_frames(**frames, settings=usual)))
    later = usual | {"Plan from": "W2", "Stock counted on": "W1"}
    plan = mss_xl.solve(mss_xl.from_frames(**frames, settings=later, released=rows))
    assert (plan.is_kept, plan.lots.loc["Chair"].tolist()) == (True, [20, 20])
