"""The notice on Results, worked out by LibreOffice after real edits."""

from datetime import datetime

import openpyxl
import pytest
from click.testing import CliRunner
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from mss_xl.cli import main
from mss_xl.workbook.reading.files import load_cells
from mss_xl.workbook.report import stored
from mss_xl.workbook.report.freshness import OUT_OF_DATE, UP_TO_DATE
from mss_xl.workbook.saving import Saver
from mss_xl.workbook.template.book import template_bytes
from tests.workbook.reading.books import (
    COSTS,
    DEMAND,
    MACHINES,
    SETTINGS,
    as_list,
    book_with,
    headed,
    transposed,
    with_column,
)
from tests.workbook.report.plans import outcome_for

MONTHS = [datetime(2031, month, 1) for month in (1, 2, 3)]


def untidy():
    book = book_with(
        Machines=with_column([*MACHINES, ["Kiln", None, *MACHINES[2][2:]]], "Note", "old", "", ""),
        Demand=[["Printed", "=TODAY()"], [], *headed(*MONTHS), ["Total", "=SUM(B4:B5)"]],
        Costs=[*COSTS[:2], [], ["Nut", "3,5", 1 / 3, None, 6]],
        Products=[["Product", "Backorders"], ["Bolt", True]],
        Calendar=[["Machine", "Period", "Fixed load", "Change cost"], ["Kiln", MONTHS[1], None, 5]],
        Settings=[["Setting", "Value"], ["Time limit", 5], ["Period length", 160], ["Gap target"]],
    )
    book["Machines"].merge_cells("B3:B4")
    book["Costs"].title = "costs "
    return book


def from_1904():
    book = untidy()
    book.epoch = CALENDAR_MAC_1904
    return book


def odd():
    book = book_with()
    book["Machines"]["A2"], book["Machines"]["A3"] = "計画 press", "Oven 🔥"
    book["Settings"]["B2"], book["Settings"]["B2"].number_format = 160 / 24, "[h]:mm"
    return book


def orders():
    rows = [
        ["Order", "Material", "Due date", "Open qty", "Plant", "Remark"],
        ["A1", "Bolt", MONTHS[0], 5, "North", "rush"],
        ["A2", "Nut", MONTHS[1], 7, "North"],
        ["A3", "Nut", MONTHS[1], 9, "South"],
    ]
    chosen = [["Demand filter", "Plant = North"], ["Group demand by", "Month"]]
    settings = [["Setting", "Value"], ["Period length", 160], *chosen, ["Plan from", MONTHS[0]]]
    return book_with(Demand=rows, Settings=settings)


BOOKS = {
    "orders": orders,
    "odd": odd,
    "untidy": untidy,
    "1904": from_1904,
    "list": lambda: book_with(Demand=as_list(DEMAND)),
    "down": lambda: book_with(Demand=transposed(DEMAND)),
}
HARMLESS = {
    "untidy": {
        "Machines!I2": "new",
        "Machines!K1": "Remarks",
        "Demand!A1": "Another title",
        "Demand!G4": "a remark",
        "Demand!B4": "=600*2",
        "costs !A9": "Prices of May",
        "Settings!B2": 60,
        "Settings!B4": 0.01,
        "Settings!A5": "Method",
        "Settings!B5": "Three-phase",
    },
    "1904": {},
    "odd": {},
    "orders": {"Demand!F2": "no rush", "Settings!A9": "Failure filter", "Settings!B9": "All"},
    "list": {"Demand!E2": 17},
    "down": {},
    "template": {"Breakdowns!C5": 7, "Machines!A2": "Ours"},
}
CHANGES = {
    "a demand": ("untidy", {"Demand!C5": 2501}),
    "a demand cleared": ("untidy", {"Demand!B4": None}),
    "two demands swapped": ("untidy", {"Demand!B4": 80, "Demand!B5": 1200}),
    "a date": ("untidy", {"Demand!D3": datetime(2031, 4, 1)}),
    "a date since 1904": ("1904", {"Demand!D3": datetime(2031, 3, 2)}),
    "a new period": ("untidy", {"Demand!E3": datetime(2031, 4, 1), "Demand!E4": 5}),
    "a small rate": ("untidy", {"Machines!F2": 0.1250001}),
    "a stage": ("untidy", {"Machines!B2": "Bake"}),
    "a new column": ("untidy", {"Machines!J1": "Change cost", "Machines!J2": 5}),
    "a number as text": ("untidy", {"costs !B4": "3,6"}),
    "yes to no": ("untidy", {"Products!B2": False}),
    "empty to zero": ("untidy", {"Calendar!C2": 0}),
    "an error": ("untidy", {"costs !B2": "=1/0"}),
    "a setting": ("untidy", {"Settings!B3": 161}),
    "a new setting": ("untidy", {"Settings!A5": "Repair limit", "Settings!B5": 2}),
    "a new order": ("list", {"Demand!A8": "Nut", "Demand!B8": "W1", "Demand!C8": 1}),
    "a period down": ("down", {"Demand!A5": "W4", "Demand!B5": 1}),
    "demand smoothed": (
        "down",
        {"Demand!B2": 1201, "Demand!B3": DEMAND[1][2] - 2, "Demand!B4": DEMAND[1][3] + 1},
    ),
    "a sign": ("untidy", {"Calendar!D2": -5}),
    "letters swapped": ("untidy", {"Machines!A4": "Klin"}),
    "a letter of another script": ("odd", {"Machines!A2": "計量 press"}),
    "a duration": ("odd", {"Settings!B2": 161 / 24}),
    "an order's quantity": ("orders", {"Demand!D3": 70}),
    "an order's day": ("orders", {"Demand!C3": datetime(2031, 2, 2)}),
    "a row that the filter left out": ("orders", {"Demand!E4": "North"}),
    "the filter": ("orders", {"Settings!B3": "Plant = South"}),
    "a new filter": ("list", {"Settings!A9": "Costs filter", "Settings!B9": "Product = Nut"}),
    "a machine by its name alone": ("list", {"Machines!A4": "Saw"}),
    "a new sheet": ("untidy", {"Receipts!A1": "Product"}),
    "a first fixed lot": ("template", {"Fixed lots!A5": "Snow blade", "Fixed lots!C5": 0}),
}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved")
    (folder / "template.xlsx").write_bytes(template_bytes())
    for name, make in BOOKS.items():
        make().save(folder / f"{name}.xlsx")
    for path in folder.glob("*.xlsx"):
        saver = Saver(path, path)
        saver.save(saver.place(outcome_for(load_cells(path))))
    return folder


@pytest.fixture(scope="module")
def recalculated(solved, convert):
    """openpyxl saves no formula's value, so that LibreOffice has to work each one out."""
    paths = {}
    for case, (name, edits) in (
        {name: (name, e) for name, e in HARMLESS.items()} | CHANGES
    ).items():
        book = openpyxl.load_workbook(solved / f"{name}.xlsx")
        book["Results"]._charts.clear()  # they only slow LibreOffice down
        for place, value in edits.items():
            sheet, cell = place.split("!")
            (book[sheet] if sheet in book else book.create_sheet(sheet))[cell] = value
        book.save(paths.setdefault(case, solved / f"edit {len(paths)}.xlsx"))
    return dict(zip(paths, convert(list(paths.values()), "xlsx"), strict=True))


def notices(path):
    sheet = openpyxl.load_workbook(path, data_only=True)["Results"]
    return [cell.value for cell in (sheet["A3"], sheet["A4"]) if cell.value]


@pytest.mark.slow
def test_the_saved_value_says_up_to_date(solved):
    assert notices(solved / "template.xlsx") == [UP_TO_DATE]


@pytest.mark.slow
@pytest.mark.parametrize("case", HARMLESS)
def test_edits_that_the_plan_does_not_depend_on_raise_no_alarm(recalculated, case):
    assert notices(recalculated[case]) == [UP_TO_DATE]
    cells = load_cells(recalculated[case], stored.SHEETS)
    assert stored.read_schedule(cells, stored.solved_problem(cells)).lots.any()


@pytest.mark.slow
@pytest.mark.parametrize("case", CHANGES)
def test_a_changed_input_is_noticed(recalculated, case):
    assert notices(recalculated[case]) == [OUT_OF_DATE]


def test_the_hidden_sheets_hold_no_figure_or_name_of_the_input(tmp_path):
    costs = [COSTS[0], ["Bolt", 7.31337, 4242.42, 0.98765, 55.555], COSTS[2]]
    machines = with_column(MACHINES, "Line", "Secret hall", "Secret hall")
    book_with(Costs=costs, Machines=machines).save(path := tmp_path / "plan.xlsx")
    assert CliRunner().invoke(main, ["solve", str(path), "--method", "three-phase"]).exit_code == 0
    hidden = [sheet for sheet in openpyxl.load_workbook(path) if sheet.sheet_state != "visible"]
    text = " ".join(str(value) for sheet in hidden for row in sheet.values for value in row)
    assert "SUMPRODUCT" in text
    assert not [secret for secret in (*costs[1][1:], "Secret") if str(secret) in text]


@pytest.mark.slow
def test_release_raises_no_alarm_but_what_is_typed_on_its_sheet_does(tmp_path, convert):
    def run(command):
        assert CliRunner().invoke(main, [command, str(path)]).exit_code == 0

    def copy(name, **cells):
        book = openpyxl.load_workbook(path)
        for cell, value in cells.items():
            book["Released plan"][cell] = value
        book.save(tmp_path / name)
        return tmp_path / name

    book = book_with(Settings=[*SETTINGS, ["Method", "Three-phase"]])
    book.save(path := tmp_path / "plan.xlsx")
    run("solve")
    run("release")
    copies = [copy("released.xlsx"), copy("locked.xlsx", H3="Yes")]
    copy(path.name, H3="Yes")
    run("solve")
    run("release")
    copies += copy("again.xlsx"), copy("made.xlsx", G4=0), copy("resized.xlsx", E3=1)
    found = [notice for each in convert(copies, "xlsx") for notice in notices(each)]
    assert found == [UP_TO_DATE, OUT_OF_DATE, UP_TO_DATE, OUT_OF_DATE, OUT_OF_DATE]


@pytest.mark.slow
def test_a_sheet_that_is_renamed_to_make_room_for_another_is_noticed(solved, tmp_path, convert):
    """A spreadsheet makes the formulas follow the old sheet."""
    book = openpyxl.load_workbook(solved / "list.xlsx")
    book["Demand"].title = "Older"
    for cell in book[stored.RECORD]["A"]:
        if cell.data_type == "f":
            cell.value = cell.value.replace("Demand!", "Older!")
    book.copy_worksheet(book["Older"]).title = "Demand"
    book.save(path := tmp_path / "plan.xlsx")
    assert notices(convert([path], "xlsx")[0]) == [OUT_OF_DATE]
