"""What a reader finds on each printed page of a plant with many products."""

from itertools import pairwise

import openpyxl
import pytest

from mss_xl import write_results
from mss_xl.workbook.reading.problem import read_problem
from mss_xl.workbook.report.page import Column, Page
from tests.workbook.reading.books import cells_with
from tests.workbook.report.plans import outcome_for, plant_sheets, simple_plan

CELLS = cells_with(**plant_sheets(products=50, periods=14))


def pages(sheet):
    """The rows with any content, page by page."""
    edges = [1, *sorted(set(sheet.page_breaks)), len(sheet.rows) + 1]
    return [[row for row in sheet.rows[a - 1 : b - 1] if any(row)] for a, b in pairwise(edges)]


def test_no_page_of_results_begins_in_the_middle_of_a_list_of_products():
    sheet = outcome_for(CELLS).sheets[0]
    tops = [page[0][0] for page in pages(sheet) if page]
    assert {"Lot sizes, continued", "Stock, continued"} <= set(tops)
    assert not [top for top in tops if top.startswith("Part")]


@pytest.mark.parametrize("count", [0, 3, 17, 100])
def test_a_long_table_has_every_row_once_and_its_header_on_each_page(count):
    page, notes = Page("List"), ["a note that has to wrap " * (n % 9) for n in range(count)]
    columns = [Column("Number", list(range(1, count + 1))), Column("Note", notes, is_text=True)]
    rows = page.listing("Notes", "", columns)
    assert [page.sheet.rows[row - 1][0] for row in rows] == list(range(1, count + 1))
    page.has_room(0)  # which breaks any page that has run over
    assert all(each[1] == ["Number", "Note"] for each in pages(page.sheet))
    assert (len(pages(page.sheet)) > 2) == (count == 100)


def test_a_heading_stays_with_the_charts_below_it():
    for lines_before in range(1, 40):
        page = Page("Charts")
        for _ in range(lines_before):
            page.text("A line")
        page.heading("Charts", "A hint", rows=14)
        top = page.row - 2
        [frame] = page.frames(1)
        assert not any(top < row <= frame.bottom for row in page.sheet.page_breaks)


def test_printed_pages_name_their_sheet_and_tables_repeat_their_header(tmp_path):
    write_results(simple_plan(read_problem(cells_with())), path := tmp_path / "plan.xlsx")
    production = openpyxl.load_workbook(path)["Production"]
    assert production.oddFooter.center.text == "&A, page &P of &N"
    assert production.print_title_rows == "$1:$1"
    assert production["A2"].alignment.indent == 1
