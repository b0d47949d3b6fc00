"""The template, and a workbook with many bad habits at once, also as LibreOffice saves them."""

from datetime import date

import pytest
from openpyxl.styles import Font

from mss_xl import read_workbook
from mss_xl.workbook.template.book import write_template
from mss_xl.workbook.template.example import example_problem
from tests.workbook.reading.books import (
    COSTS,
    MACHINES,
    PROBLEM,
    book_with,
    changed,
    period_names,
    refusal,
    says,
)


def messy_book():
    demand = [
        ["Sales forecast"],
        [],
        [None, " SKU", "Description", date(2024, 11, 1), "=EDATE(D3,1)", "Jan 25"],
        [None, "Bolt", "M8", "=Orders!A1*2", '=IF(TRUE,"",1)', "350", "=SUM(D4:F4)"],
        [None, "Nut ", "M8", 80, "2 500", 40, "=SUM(D5:F5)"],
        [None, *['=""'] * 5, "=SUM(D6:F6)"],
        [None, None, None, "=SUM(D4:D6)", "=SUM(E4:E6)", "=SUM(F4:F6)", "=SUM(G4:G6)"],
    ]
    book = book_with(
        Machines=changed(MACHINES, F1="mtbf (h)", F2=8, F3=16, H1="MTTR [min]", H2=120, H3="=4*60"),
        Demand=demand,
        Costs=changed(COSTS, B2="2,50 €", C2="1.500", D3="-"),
        Products=[["Product", "Backorders"], ["NUT", "=TRUE()"]],
        Calendar=[["Machine", "Period", "Fixed load"], ["oven", "12/2024", "=1-1"]],
        Orders=[[600]],
    )
    sheet = book["Demand"]
    sheet.merge_cells("A1:G1")
    sheet["E3"].number_format = "mmm yy"
    sheet.column_dimensions["D"].hidden = True
    for row in range(8, 1000):
        sheet.cell(row, 2).font = Font(bold=True)
    book["Costs"]["C3"].number_format = '_-* #,##0.00 [$SEK]_-;-* #,##0.00 [$SEK]_-;_-* "-"??_-'
    return book


@pytest.fixture(scope="module")
def resaved(tmp_path_factory, convert):
    """The folder of the books that LibreOffice has opened, calculated and saved."""
    folder = tmp_path_factory.mktemp("books")
    messy_book().save(folder / "messy.xlsx")
    book_with(Costs=changed(COSTS, B2="=1/0", C2="=NA()")).save(folder / "errors.xlsx")
    write_template(folder / "template.xlsx")
    return convert(list(folder.glob("*.xlsx")), "xlsx")[0].parent


def test_the_template(tmp_path):
    write_template(tmp_path / "plan.xlsx")
    problem = read_workbook(tmp_path / "plan.xlsx")
    assert problem == example_problem()
    assert not problem.warnings


@pytest.mark.slow
def test_the_template_saved_by_libreoffice(resaved):
    problem = read_workbook(resaved / "template.xlsx")
    assert problem == example_problem()
    assert not problem.warnings


def test_the_messy_book_saved_by_libreoffice(resaved):
    problem = read_workbook(resaved / "messy.xlsx")
    assert (problem.machines, problem.products) == (PROBLEM.machines, PROBLEM.products)
    assert period_names(problem) == ["Nov 2024", "Dec 2024", "Jan 2025"]
    assert problem.fixed_loads == {("Oven", "Dec 2024"): 0}
    assert [str(warning.place) for warning in problem.warnings] == ["Demand!G4", "Demand!D7"]


def test_errors_saved_by_libreoffice(resaved):
    found = refusal(read_workbook, resaved / "errors.xlsx")
    assert says(found, "Costs!B2", "#DIV/0!")
    assert says(found, "Costs!C2", "#N/A")
