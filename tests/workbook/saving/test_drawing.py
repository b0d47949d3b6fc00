"""What is written, read back with openpyxl."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.escape import unescape

from mss_xl.workbook.drawing import Area, Chart, Formula, ResultSheet, Series, Style
from mss_xl.workbook.outcome import Outcome
from mss_xl.workbook.reading.files import load_cells
from tests.workbook.saving.books import (
    chart_names,
    elements,
    opened,
    outcome,
    parts,
    save,
    saved,
    users_book,
    values,
)


def only(sheet):
    return Outcome("", sheets=[sheet])


def test_cells_and_formulas_with_their_values(book):
    saved(book, outcome(1, 0.1))
    headings = {"A1": "The plan", "A2": "Period", "B2": "Lot", "C2": "Cost"}
    assert values(book) == headings | {"A3": "W1", "B3": 0.1, "C3": 0.2}
    assert values(book, data_only=False)["C3"] == "=B3*2"


def test_styles(book):
    sheet = opened(saved(book))["Results"]
    heading, money = sheet["B2"], sheet["C3"]
    assert (heading.font.b, heading.font.color.rgb) == (True, "FFFFFFFF")
    assert (heading.font.name, heading.fill.fgColor.rgb) == ("Calibri", "FF1F3864")
    assert (heading.alignment.horizontal, heading.alignment.wrap_text) == ("center", True)
    assert (money.font.i, money.font.sz, money.number_format) == (True, 10, '#,##0.0 "€"')
    assert sheet["A4"].alignment.vertical == "center"


def test_a_later_style_replaces_an_earlier_one_on_empty_cells_too(book):
    styles = [(Area(1, 1, 2, 2), Style(fill="FF0000")), (Area(2, 2, 2, 2), Style(bold=True))]
    sheet = opened(saved(book, only(ResultSheet("R", styles=styles))))["R"]
    assert sheet["B1"].fill.fgColor.rgb == "FFFF0000"
    assert (sheet["B2"].fill.patternType, sheet["B2"].font.b) == (None, True)


def test_layout_links_and_printing(book):
    written = opened(saved(book))
    sheet = written["Results"]
    assert [str(merge) for merge in sheet.merged_cells] == ["A1:C1"]
    assert sheet["A3"].hyperlink.location == "'My data'!B1"
    assert sheet.column_dimensions["A"].width == pytest.approx(20.71)
    assert sheet.row_dimensions[1].height == 30
    assert (sheet.freeze_panes, sheet.sheet_view.showGridLines) == ("A3", False)
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    setup = sheet.page_setup
    assert (setup.fitToWidth, setup.fitToHeight, setup.orientation) == (1, 0, "landscape")
    assert [last_row.id for last_row in sheet.row_breaks.brk] == [3]
    assert (sheet.sheet_state, written["Log"].sheet_state) == ("visible", "hidden")
    assert sheet.defined_names["mss_xl_result"].value == "'Results'!$A$1:$C$5"


def test_charts_point_at_their_cells_and_carry_their_values(book):
    mixed, scatter = opened(saved(book))["Results"]._charts
    assert [plot.tagname for plot in mixed._charts] == ["barChart", "lineChart"]
    lots, costs = (plot.series[0] for plot in mixed._charts)
    assert (lots.tx.v, lots.val.numRef.f) == ("=Lot", "'Results'!$B$3:$B$5")
    assert [point.v for point in lots.cat.strRef.strCache.pt] == ["W1", "W2", "W3"]
    assert [float(point.v) for point in costs.val.numRef.numCache.pt] == [20, 40, 60]
    assert [series.marker.symbol for series in scatter.series] == ["circle", None]
    assert (mixed.anchor._from.col, mixed.anchor.to.col, mixed.anchor.to.row) == (7, 14, 12)


@pytest.mark.parametrize(("factor", "bottom"), [(10, 0), (-10, None)])
def test_columns_stand_on_zero_unless_they_hang_below_it(book, factor, bottom):
    mixed, scatter = opened(saved(book, outcome(3, factor)))["Results"]._charts
    assert (mixed.y_axis.scaling.min, scatter.y_axis.scaling.min) == (bottom, None)


def test_fewer_results_leave_nothing_stale(book):
    saved(book, outcome(9))
    saved(book, only(ResultSheet("Results", [["just this"]])))
    sheet = opened(book)["Results"]
    assert values(book) == {"A1": "just this"}
    assert not (sheet.merged_cells or sheet._charts or sheet._hyperlinks or sheet.freeze_panes)
    assert sheet.row_dimensions[1].height is None
    assert [name for name in parts(book) if "/charts/" in name] == ["xl/charts/chart1.xml"]


def test_saving_again_grows_nothing(book):
    first = parts(saved(book))
    save(book, outcome(7), book)
    again = parts(saved(book))
    assert again.keys() == first.keys()
    assert again["xl/styles.xml"] == first["xl/styles.xml"]
    assert chart_names(book).count("mss_xl chart 1") == 1


def test_text_stays_text(book):
    texts = ["=1+1", "+1", "@SUM(A1)", "007", " padded ", "<b>&amp;", "a\nb", "#N/A", "計画 😀"]
    coded = ["bell\x07", "a\r\nb", "_x0041_", "\x00"]
    sheet = opened(saved(book, only(ResultSheet("R", [texts, coded]))))["R"]
    assert [(cell.value, cell.data_type) for cell in sheet[1]] == [(text, "s") for text in texts]
    assert [unescape(cell.value) for cell in sheet[2][:4]] == coded
    assert (sheet["A1"].quotePrefix, sheet["D1"].quotePrefix) == (True, False)


@pytest.fixture(scope="module")
def reused_book(tmp_path_factory):
    return users_book(tmp_path_factory.mktemp("reused") / "book.xlsx")


TEXTS = st.text(min_size=1) | st.text("_x0041\r\x01", min_size=1)


@settings(max_examples=8)
@given(st.lists(TEXTS | st.floats(allow_nan=False, allow_infinity=False), min_size=40))
def test_any_text_and_number_come_back_exactly(reused_book, row):
    save(reused_book, only(ResultSheet("R", [row])), reused_book)
    assert list(dict(sorted(load_cells(reused_book, ["R"])["R"].values.items())).values()) == row


def test_text_is_cut_to_what_a_cell_holds(book):
    saved(book, only(ResultSheet("R", [["x" * 40_000, "😀" * 20_000]])))
    assert values(book, "R") == {"A1": "x" * 32_767, "B1": "😀" * 16_383}


def test_what_is_no_number_is_left_empty_in_cells_and_charts(book):
    row = [math.nan, math.inf, Formula("=1/0", -math.inf), np.float64(2.5), np.int64(3)]
    series = Series("\x07<", Area(1, 1, 1, 5), Area(1, 1, 1, 5), "column", "000000")
    chart = Chart('"A" & \x00', Area(3, 1, 9, 5), [series], stacked=True)
    saved(book, only(ResultSheet("It's <odd> & é", [row], charts=[chart])))
    assert values(book, "It's <odd> & é") == {"D1": 2.5, "E1": 3}
    cache = elements(book, "charts/chart2", "numCache")[0]
    assert [point.get("idx") for point in cache.iter("{*}pt")] == ["3", "4"]


@pytest.mark.parametrize("text", [" Bolt", "Bolt ", "two\nlines"])
def test_excel_is_told_to_keep_the_spaces_of_a_text(book, text):
    saved(book, Outcome("", sheets=[ResultSheet("Results", [[text]])]))
    (element,) = elements(book, "worksheets/sheet3", "t")
    assert list(element.attrib.values()) == ["preserve"]
