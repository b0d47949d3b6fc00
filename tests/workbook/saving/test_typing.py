"""What a user types on result sheets survives the next solve."""

import shutil
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import mss_xl
from mss_xl.cli import main
from tests.package_checks import check_package
from tests.workbook.reading.books import DEMAND, book_with

pytestmark = pytest.mark.usefixtures("searches_in_threads")

NOTES = "Your notes"
FROZEN = Path(__file__).parents[2] / "frozen"


def solve(path):
    result = CliRunner().invoke(main, ["solve", str(path), "--method", "three-phase"])
    assert result.exit_code == 0, result.output
    check_package(path)
    return result.stdout


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    book_with().save(path := tmp_path_factory.mktemp("solved") / "plan.xlsx")
    solve(path)
    return path


@pytest.fixture
def path(solved, tmp_path):
    return Path(shutil.copy(solved, tmp_path))


def typed(path, **sheets):
    book = openpyxl.load_workbook(path)
    for name, cells in sheets.items():
        for cell, value in cells.items():
            book[name.replace("_", " ")][cell] = value
    book.save(path)
    return path


def notes(path):
    book = openpyxl.load_workbook(path)
    return [row[1:4] for row in list(book[NOTES].values)[1:]] if NOTES in book else []


def nut_first(path):
    rows = {f"{c}{r}": v for r in (2, 3) for c, v in zip("ABCD", DEMAND[4 - r], strict=True)}
    return typed(path, Demand=rows)


def beside(path, column):
    sheet = openpyxl.load_workbook(path)["Production"]
    cells = (cell for cell in sheet[column] if cell.value is not None)
    return {tuple(c.value for c in sheet[cell.row][:2]): cell.value for cell in cells}


@pytest.mark.slow
def test_results_alone_are_never_taken_for_typing(path, convert):
    [resaved] = convert([path], "xlsx")
    for each in typed(path, Demand={"B2": 900}), resaved:
        solve(each)
        assert notes(each) == []


def test_typed_cells_move_to_a_sheet_of_their_own_and_the_verdict_says_so(path):
    typed(path, Results={"E14": "Too dear?", "B20": "=B13*2"}, Production={"D3": 777})
    remark = "3 cells that you typed were moved to the sheet Your notes."
    assert remark in solve(path)
    assert notes(path) == [
        ("Results", "E14", "Too dear?"),
        ("Results", "B20", "=B13*2"),
        ("Production", "D3", 777),
    ]
    book = openpyxl.load_workbook(path)
    assert book["Results"]["A6"].value == remark
    assert book[NOTES]["D3"].data_type == "s" and book[NOTES]["E4"].value.startswith("Bolt, W2")


@pytest.mark.slow
def test_earlier_notes_stay_when_more_are_added(path):
    solve(typed(path, Results={"E14": "first"}))
    assert "moved" not in solve(typed(path, Your_notes={"D2": "first, done"}))
    solve(typed(path, Results={"E15": datetime(2031, 5, 6)}))
    assert notes(path) == [
        ("Results", "E14", "first, done"),
        ("Results", "E15", datetime(2031, 5, 6)),
    ]


def test_sorted_rows_are_no_typing(path):
    rows = list(openpyxl.load_workbook(path)["Production"].values)[:0:-1]
    cells = {
        f"{c}{r}": v for r, row in enumerate(rows, 2) for c, v in zip("ABCDEF", row, strict=True)
    }
    solve(typed(path, Production=cells | {"E4": "check"}))
    assert notes(path) == [("Production", "E4", "check")]


def test_cells_beside_a_table_stay_with_their_product_and_period(path):
    day = datetime(2031, 5, 6)
    cells = {"G1": "Mine", "G2": "ring them", "G6": 5, "H3": day, "I4": "=D4*$K$2", "K2": 1.2}
    solve(nut_first(typed(path, Production=cells)))
    assert beside(path, "G") == {
        ("Product", "Period"): "Mine",
        ("Bolt", "W1"): "ring them",
        ("Nut", "W2"): 5,
    }
    assert beside(path, "H") == {("Bolt", "W2"): day}
    assert beside(path, "I") == {("Bolt", "W3"): "=D7*$K$2"}
    assert openpyxl.load_workbook(path)["Production"]["K2"].value == 1.2
    assert notes(path) == []


def test_sums_and_columns_of_formulas_stay_where_they_are(path):
    filled = {f"G{row}": f"=D{row}*2" for row in range(3, 8)}
    sums = {"I2": "All lots", "J2": "=SUM(D:D)", "J3": "=SUM(D2:D7)"}
    solve(nut_first(typed(path, Production=filled | sums | {"G2": 99})))
    sheet = openpyxl.load_workbook(path)["Production"]
    assert {cell: sheet[cell].value for cell in sums} == sums
    assert [cell.value for cell in sheet["G"][1:5]] == ["=D2*2", "=D3*2", "=D4*2", 99]


def test_a_cell_whose_row_is_gone_is_kept_too(path):
    typed(path, Production={"G4": "last week"}, Demand=dict.fromkeys(["D1", "D2", "D3"]))
    solve(path)
    assert (notes(path), beside(path, "G")) == ([("Production", "G4", "last week")], {})


def test_dates_keep_their_day_in_a_workbook_that_counts_from_1904(tmp_path):
    book, day = book_with(), datetime(2031, 5, 6)
    book.epoch = CALENDAR_MAC_1904
    book.save(path := tmp_path / "plan.xlsx")
    solve(path)
    solve(nut_first(typed(path, Results={"E14": day}, Production={"G2": day})))
    assert (notes(path), beside(path, "G")) == ([("Results", "E14", day)], {("Bolt", "W1"): day})


@pytest.mark.slow
def test_an_openpyxl_workbook_keeps_its_typing_too(path):
    book = openpyxl.load_workbook(nut_first(typed(path, Production={"G2": "mine", "C3": "?"})))
    mss_xl.write_results(mss_xl.solve(mss_xl.read_workbook(book)), book)
    book.save(path)
    assert notes(path) == [("Production", "C3", "?")]
    assert beside(path, "G") == {("Bolt", "W1"): "mine"}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["format-1.xlsx", "format-2.xlsx"])
def test_typing_on_the_results_of_an_earlier_release_is_found_by_its_place(name, tmp_path):
    book = openpyxl.load_workbook(FROZEN / name, data_only=True)
    book["Results"]["E14"], book["Results"]["E16"], book["Loads"]["C3"] = "why?", "=1+1", "faster"
    book.save(path := tmp_path / name)
    solve(path)
    assert notes(path) == [
        ("Results", "E14", "why?"),
        ("Results", "E16", "=1+1"),
        ("Loads", "C3", "faster"),
    ]


@pytest.mark.slow
def test_a_figure_over_a_figure_of_an_earlier_release_is_kept_with_its_address(tmp_path):
    book = openpyxl.load_workbook(FROZEN / "format-1.xlsx", data_only=True)
    book["Production"]["D3"] = 777.25
    book.save(path := tmp_path / "plan.xlsx")
    assert "are on the sheet Earlier results" in solve(path)
    header, *rows = openpyxl.load_workbook(path)["Earlier results"].values
    assert [row[header.index("D")] for row in rows if row[1:3] == ("Production", 3)] == [777.25]
    assert "Earlier results" not in solve(path)
    assert openpyxl.load_workbook(path)["Earlier results"].max_row == len(rows) + 1
