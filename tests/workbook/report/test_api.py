"""`write_results`, into an openpyxl Workbook and into a file."""

from dataclasses import replace
from decimal import Decimal

import openpyxl
import pytest
from openpyxl.chart import PieChart, Reference
from openpyxl.comments import Comment
from openpyxl.worksheet.table import Table

from mss_xl import InputError, write_results
from mss_xl.workbook.reading.files import load_cells
from mss_xl.workbook.reading.problem import read_problem
from mss_xl.workbook.report import stored
from mss_xl.workbook.report.freshness import NOT_WATCHED, UP_TO_DATE
from tests.package_checks import check_package
from tests.workbook.reading.books import PROBLEM, book_with, cells_with
from tests.workbook.report.plans import plant_sheets, simple_plan
from tests.workbook.saving.books import opened, values

PLAN = simple_plan(PROBLEM)


def plan_of(**shape):
    return simple_plan(read_problem(cells_with(**plant_sheets(**shape))))


def looks(sheet):
    cells = {
        cell.coordinate: (cell.value, cell.number_format, cell.font.b, cell.fill.fgColor.rgb)
        for row in sheet
        for cell in row
        if cell.value is not None and not isinstance(cell.value, float)
    }
    charts = [
        (chart.anchor._from.row, [s.val.numRef.f for plot in chart._charts for s in plot.series])
        for chart in sheet._charts
    ]
    widths = {letter: column.width for letter, column in sheet.column_dimensions.items()}
    heights = {number: row.height for number, row in sheet.row_dimensions.items() if row.height}
    breaks = [each.id for each in sheet.row_breaks.brk]
    merges = set(map(str, sheet.merged_cells))
    return cells, charts, widths, heights, breaks, merges, sheet.freeze_panes, sheet.sheet_state


@pytest.mark.slow
def test_a_workbook_gets_the_same_sheets_as_a_file(tmp_path):
    book, direct, scripted = book_with(), tmp_path / "direct.xlsx", tmp_path / "scripted.xlsx"
    book.save(direct)
    write_results(PLAN, str(direct))
    write_results(PLAN, book)
    book.save(scripted)
    check_package(scripted)
    expected, found = opened(direct), opened(scripted)
    assert (found.sheetnames, found.active.title) == (expected.sheetnames, "Results")
    assert all(looks(found[sheet.title]) == looks(sheet) for sheet in expected)
    assert (len(found["Results"]._charts), values(direct)["A3"]) == (3, UP_TO_DATE)
    for path in direct, scripted:
        schedule = stored.read_schedule(load_cells(path, stored.SHEETS), PROBLEM)
        assert schedule.costs.total == PLAN.total_cost


@pytest.mark.slow
def test_writing_again_keeps_what_is_the_users_and_leaves_nothing_stale(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    write_results(plan_of(periods=6), book)
    results, production = book["Results"], book["Production"]
    results["Z1"], results["B13"].comment = "mine", Comment("Why?", "")
    chart = PieChart()
    chart.add_data(Reference(results, 2, 13, 2, 19))
    results.add_chart(chart, "C14")
    production.add_table(Table(displayName="Lots", ref="A1:F13"))
    write_results(plan_of(periods=4), book)
    assert (production["A10"].value, production.tables["Lots"].ref) == (None, "A1:F9")
    book.save(path)
    book = opened(path)
    write_results(plan_of(periods=2), book)
    book.save(path)
    write_results(plan_of(periods=5), path)
    check_package(path)
    results = opened(path)["Results"]
    assert (results["Z1"].value, results["B13"].comment.text) == ("mine", "Why?")
    assert sorted(chart.tagname for chart in results._charts)[2:] == ["lineChart", "pieChart"]
    assert opened(path)["Production"].tables["Lots"].ref == "A1:F11"


def test_the_users_cells_in_a_workbook_are_not_rewritten():
    write_results(PLAN, book := openpyxl.Workbook())
    mine = book["Results"]["Z1"] = Decimal("0.1")
    write_results(PLAN, book)
    assert book["Results"]["Z1"].value is mine


def test_a_workbook_is_refused_unchanged_where_a_file_would_be():
    book = book_with(Loads=[["mine"]])
    with pytest.raises(InputError, match="Loads is your own"):
        write_results(PLAN, book)
    assert "Results" not in book
    write_results(plan_of(periods=2), book := openpyxl.Workbook())
    book["Loads"]["A7"], total = "mine", book["Results"]["B20"].value
    with pytest.raises(InputError, match="your own cell A7"):
        write_results(plan_of(periods=3), book)
    assert book["Results"]["B20"].value == total
    with pytest.raises(InputError, match="write-only"):
        write_results(PLAN, openpyxl.Workbook(write_only=True))


def test_a_new_file_is_made_and_names_stay_text(tmp_path):
    products = [replace(PROBLEM.products[0], name="=Part+0"), *PROBLEM.products[1:]]
    write_results(simple_plan(replace(PROBLEM, products=products)), path := tmp_path / "new.xlsx")
    check_package(path)
    assert opened(path).sheetnames[0] == "Results"
    name = opened(path)["Production"]["A2"]
    assert (name.value, name.data_type, name.quotePrefix) == ("=Part+0", "s", True)
    with pytest.raises(InputError, match=r"Call it new\.xlsx"):
        write_results(PLAN, tmp_path / "new.csv")


def test_results_of_other_inputs_do_not_call_themselves_up_to_date():
    other = replace(PROBLEM, settings=replace(PROBLEM.settings, period_length=150))
    write_results(simple_plan(other), book := book_with())
    assert book["Results"]["A3"].value == NOT_WATCHED
