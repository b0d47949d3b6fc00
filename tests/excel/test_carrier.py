"""What the macros carry to the engine and draw for it. Here the test itself gives the outcome."""

import shutil
from datetime import datetime
from functools import cache
from io import BytesIO
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pytest
from xlsxwriter import Workbook

from mss_xl import Monitor
from mss_xl.excel import user_config
from mss_xl.excel.actions import ACTIONS
from mss_xl.excel.bridge.conversation import converse
from mss_xl.excel.bridge.request import parse_request
from mss_xl.excel.bridge.wire import Folder
from mss_xl.excel.macro_project import build_vba_project
from mss_xl.workbook.cells import ErrorValue
from mss_xl.workbook.drawing import (
    CHART_PREFIX,
    OWNER_MARK,
    Area,
    Chart,
    Formula,
    ResultSheet,
    Series,
    Style,
)
from mss_xl.workbook.outcome import Edit, Outcome
from mss_xl.workbook.reading.cell_rules import Covered
from tests.excel import filtered_lists, user_tables
from tests.excel.hosts import meanwhile
from tests.excel.saved_books import chart_names, chart_series
from tests.waiting import eventually

TEXTS = [
    "=1+1",
    "007",
    "1,5",
    "TRUE",
    "3/4",
    "'quoted",
    " a\tb ",
    "a\nb\nc",
    "\\0041",
    "é Ж 計画 😀",
    "end",
]
NUMBERS = [0.1 + 0.2, -1 / 3, 1e-17, 123456789012345678, 2.5e200, -7, 2**31, 0]

vba_project = cache(build_vba_project)


@pytest.fixture
def carry(host, monkeypatch):
    """Press a button whose task gives `outcome`. Returns the cells that it got, and the message."""
    monkeypatch.setattr("mss_xl.excel.bridge.conversation.start_ahead", lambda module: None)
    idle_program = shutil.which("true") or shutil.which("where")
    host.engine_file.write_bytes(user_config.engine_text(idle_program))

    def press(outcome):
        got = {}

        def perform(cells, monitor, marked):
            got.update(cells)
            return outcome

        action = SimpleNamespace(reads=lambda name: name[:2] == "In", writes=(), perform=perform)
        monkeypatch.setitem(ACTIONS, "solve", action)
        meanwhile(answer)
        host.run("MssButtons", "MssSolve")
        return got, host.run("MssTask", "LastMessage") or ""

    def answer():
        folder = eventually(lambda: next(host.temporary.glob("mss_xl-*"), None))
        converse(Folder(folder), Monitor())

    return press


@pytest.fixture
def book(host, tmp_path):
    """Open a workbook with the macros and these sheets, each filled by its function."""

    def open_book(options=None, **sheets):
        with Workbook(tmp_path / "book.xlsm", options) as made:
            made.add_vba_project(BytesIO(vba_project(len(sheets))), is_stream=True)
            for name, fill in sheets.items():
                fill(made.add_worksheet(name), made)
        host.open(tmp_path / "book.xlsm")

    return open_book


@pytest.fixture
def saved(host, tmp_path):
    def save():
        host.save(tmp_path / "saved.xlsm")
        return tmp_path / "saved.xlsm"

    return save


def nothing(sheet, book):
    pass


def drawing(*rows, name="Out", **parts):
    return Outcome("", sheets=[ResultSheet(name, [list(row) for row in rows], **parts)])


def with_chart(length):
    x, y = Area(1, 1, length, 1), Area(1, 2, length, 2)
    chart = Chart("Made", Area(1, 4, 12, 9), [Series("Lots", x, y, "column", "336699")])
    return drawing(*([f"P{i}", i] for i in range(length)), charts=[chart])


@pytest.mark.parametrize("date_1904", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.slow
def test_every_kind_of_cell_arrives_exactly(book, carry, date_1904):
    when = datetime(2025, 3, 4, 12, 30)

    def fill(sheet, book):
        for row, text in enumerate(TEXTS):
            sheet.write_string(row, 0, text)
        sheet.write_column("B1", NUMBERS)
        date = book.add_format({"num_format": "dd/mm/yyyy"})
        sheet.write("C1", when, date)
        sheet.write("C2", "=C1+1", date)
        sheet.write("C3", 1.23456789, book.add_format({"num_format": "$0.00"}))
        sheet.write_column("D1", [True, "=1/0", "=NA()", '=""', "=SUM(B6:B6)"])
        sheet.write("C4", 2.5 / 24, book.add_format({"num_format": "[h]:mm"}))
        sheet.merge_range("E1:E3", "Weld", book.add_format())
        sheet.merge_range("G1:H1", 40, book.add_format())
        sheet.write("XFD1048576", "far")

    book({"date_1904": date_1904}, In=fill, Other=lambda sheet, _: sheet.write("A1", 1))
    cells, _ = carry(Outcome(""))
    stored = [float(f"{number:.16G}") for number in NUMBERS]
    assert cells["In"].values == {
        **{(row, 1): text for row, text in enumerate(TEXTS, 1)},
        **{(row, 2): number for row, number in enumerate(stored, 1)},
        (1, 3): when,
        (2, 3): datetime(2025, 3, 5, 12, 30),
        (3, 3): 1.23456789,
        (4, 3): "2:30:00",
        **{(row, 5): "Weld" for row in (1, 2, 3)},
        (1, 7): 40,
        (1, 8): Covered("merged", 40),
        (1, 4): True,
        (2, 4): ErrorValue("#DIV/0!"),
        (3, 4): ErrorValue("#N/A"),
        (5, 4): -7,
        (1048576, 16384): "far",
    }
    assert cells["In"].values[1, 4] is True
    assert cells["In"].formulas[5, 4] == "=SUM(B6:B6)"
    assert (1, 1) not in cells["In"].formulas
    assert cells["Other"].values == {}


def test_filtered_rows_units_and_the_top_of_other_sheets_arrive(book, carry):
    def fill_other(sheet, _):
        sheet.write_column("A1", range(1, 41))

    book(In=filtered_lists.fill, Other=fill_other)
    cells, _ = carry(Outcome(""))
    assert (cells["In"].filtered, cells["In"].units) == filtered_lists.EXPECTED
    assert cells["Other"].top == {(row, 1): row for row in range(1, 31)}


def test_formulas_are_brought_up_to_date_and_settings_put_back(host, book, carry):
    book(In=lambda sheet, _: sheet.write_row("A1", [1, "=A1*2"]))
    host.set_manual_calculation()
    before = host.settings()
    host.put("In", "A1", [[21]])
    cells, _ = carry(drawing([5, Formula("=IF(A1>0,A1*2,0)", 10)]))
    assert cells["In"].values[1, 2] == 42
    assert host.values("Out") == [[5, 10]]
    assert host.settings() == before


def test_text_stays_text_and_numbers_stay_whole(host, book, carry):
    book(In=nothing)
    assert carry(drawing(TEXTS, [None], NUMBERS, name="Ann's é"))[1] == ""
    texts, _, numbers = host.values("Ann's é")
    assert texts == TEXTS
    assert numbers[: len(NUMBERS)] == pytest.approx(NUMBERS, rel=1e-15, abs=0)
    assert host.active_sheet() == "Ann's é"


@pytest.mark.slow
def test_a_sheet_looks_as_it_was_drawn(book, carry, saved):
    book(In=nothing)
    loud = Style(bold=True, size=14, colour="112233", fill="DDEEFF", align="center", wrap=True)
    outcome = drawing(
        ["Title"],
        [1, 2, "In!B3"],
        styles=[
            (Area(1, 1, 2, 3), loud),
            (Area(2, 2, 2, 2), Style(number_format="#,##0.0")),
            (Area(2, 1, 2, 1), Style(align="left", indent=True)),
        ],
        merges=[Area(1, 1, 1, 3)],
        links={(2, 3): ("In", "B3")},
        column_widths={1: 30, 2: 30},
        row_heights={1: 45},
        page_breaks=[2],
        frozen_rows=1,
    )
    hidden = ResultSheet("Kept", [["x"]], hidden=True)
    earlier = drawing([1], styles=[(Area(1, 1, 2, 2), loud)], merges=[Area(2, 1, 2, 2)])
    carry(earlier)
    assert carry(Outcome("", sheets=[*outcome.sheets, hidden]))[1] == ""
    result = openpyxl.load_workbook(saved())
    page = result["Out"]
    title, number = page["A1"], page["B2"]
    assert (title.font.b, title.font.sz, title.font.color.rgb[2:]) == (True, 14, "112233")
    assert (title.fill.fgColor.rgb[2:], title.alignment.horizontal) == ("DDEEFF", "center")
    assert (number.number_format, number.font.b, number.fill.fill_type) == ("#,##0.0", False, None)
    assert (page["A2"].alignment.indent, number.alignment.indent) == (1, 0)
    assert page.print_title_rows == "$1:$1"
    assert str(page.merged_cells) == "A1:C1"
    assert page["C2"].hyperlink.location.replace("'", "") == "In!B3"
    assert page.column_dimensions["A"].width == pytest.approx(30, abs=1.5)
    assert page.row_dimensions[1].height == pytest.approx(45, abs=1)
    assert (page.freeze_panes, page.sheet_view.showGridLines) == ("A2", False)
    assert result["In"].sheet_view.showGridLines is not False
    assert (page.page_setup.orientation, page.page_setup.fitToHeight) == ("landscape", 0)
    assert page.sheet_properties.pageSetUpPr.fitToPage
    assert [row.id for row in page.row_breaks.brk] == [1]
    assert result["Kept"].sheet_state == "hidden"
    assert page.defined_names[OWNER_MARK].value.endswith("!$A$1:$C$2")


def test_every_kind_of_series_is_charted(book, carry, saved):
    book(In=nothing)
    x, y, z = (Area(1, column, 2, column) for column in (1, 2, 3))
    mixed = [Series('A "b"', x, y, "column", "336699"), Series("=c", x, z, "line", "993366")]
    scatter = [Series("d", y, z, "points", "336699"), Series("e", z, y, "curve", "993366")]
    charts = [Chart("One", Area(4, 1, 14, 6), mixed), Chart("Two", Area(15, 1, 25, 6), scatter)]
    assert carry(drawing(["a", 1, 2], ["b", 3, 4], charts=charts))[1] == ""
    path = saved()
    assert chart_names(path) == [f"{CHART_PREFIX}1", f"{CHART_PREFIX}2"]
    assert chart_series(path) == [
        ("barChart", "Out!A1:A2", "Out!B1:B2"),
        ("lineChart", "Out!A1:A2", "Out!C1:C2"),
        ("scatterChart", "Out!B1:B2", "Out!C1:C2"),
        ("scatterChart", "Out!C1:C2", "Out!B1:B2"),
    ]


@pytest.mark.slow
def test_the_users_cells_notes_and_charts_on_a_result_sheet_are_kept(host, book, carry, saved):
    def fill(sheet, book):
        book.define_name(f"Out!{OWNER_MARK}", "=Out!$A$1:$B$3")
        sheet.write_column("B1", [7, 8, 9])
        sheet.write("C3", "mine")
        sheet.write_comment("A1", "my note")
        rule = {"type": "no_blanks", "format": book.add_format({"bold": True})}
        sheet.conditional_format("B1:B3", rule)
        for name in ("My chart", f"{CHART_PREFIX}1", f"{CHART_PREFIX}2"):
            chart = book.add_chart({"type": "pie"})
            chart.add_series({"values": "=Out!$B$1:$B$3"})
            chart.chart_name = name
            sheet.insert_chart("K1", chart)

    book(In=lambda sheet, _: sheet.write("A1", "=Out!B2"), Out=fill)
    assert carry(with_chart(2))[1] == ""
    assert host.values("Out") == [["P0", 0, ""], ["P1", 1, ""], ["", "", "mine"]]
    assert host.values("In") == [[1]]
    path = saved()
    assert chart_names(path) == ["My chart", f"{CHART_PREFIX}1"]
    page = openpyxl.load_workbook(path)["Out"]
    assert page["A1"].comment.text == "my note"
    assert [str(rule.sqref) for rule in page.conditional_formatting] == ["B1:B3"]


def test_nothing_changes_when_results_would_cover_a_users_cell(host, book, carry):
    book(In=nothing)
    carry(drawing([1], [2]))
    host.type_formula("Out", "A4", '=""')
    before = host.sheets()
    sheets = [ResultSheet("New", [[1]]), ResultSheet("Out", [[9]] * 5)]
    _, message = carry(Outcome("", sheets=sheets, edits=[Edit("In", 1, 1, 5)]))
    assert "your own cell A4" in message
    assert host.values("Out")[:2] == [[1], [2]]
    assert (host.sheets(), host.values("In")) == (before, [[""]])


def test_a_sheet_without_the_mark_is_never_written(host, book, carry, monkeypatch):
    book(In=nothing, OUT=lambda sheet, _: sheet.write("A1", "mine"))
    assert "OUT is your own" in carry(drawing([1]))[1]
    monkeypatch.setattr("mss_xl.excel.bridge.job.obstacles", lambda *_: [])
    assert "is yours" in carry(drawing([1]))[1]
    assert host.values("OUT") == [["mine"]]


def test_edits_reach_their_cells_unless_the_sheet_is_protected(host, book, carry):
    book(In=lambda sheet, _: sheet.write_row("A1", [1, 2, 3]))
    carry(Outcome("", edits=[Edit("In", 1, 1, 2.5e-7), Edit("In", 1, 2, None)]))
    host.protect("In")
    cells, message = carry(Outcome("", edits=[Edit("In", 1, 3, 0)]))
    assert cells["In"].values == {(1, 1): 2.5e-7, (1, 3): 3}
    assert "In is protected" in message


def test_text_edits_stay_text_and_a_missing_sheet_is_added_as_the_users(host, book, carry, saved):
    book(In=lambda sheet, _: sheet.write_row("A1", [1, 2]))
    edits = [Edit("New", 1, 1, 5), Edit("In", 1, 1, "=1+1"), Edit("New", 2, 1, "007")]
    looks = [
        ResultSheet(name, styles=[(Area(1, 1, 1, 1), Style(bold=True))], column_widths={1: 30})
        for name in ("New", "In")
    ]
    _, message = carry(Outcome("It is done.", edits=edits, first_looks=looks))
    assert (message, host.active_sheet()) == ("It is done.", "New")
    assert (host.values("In"), host.values("New")) == ([["=1+1", 2]], [[5], ["007"]])
    result = openpyxl.load_workbook(saved())
    assert OWNER_MARK not in result["New"].defined_names
    assert (result["New"]["A1"].font.b, result["In"]["A1"].font.b) == (True, False)
    assert result["New"].column_dimensions["A"].width == pytest.approx(30, abs=1.5)


@pytest.mark.slow
def test_the_macros_of_version_0_2_are_not_sent_an_edit_that_they_cannot_make(
    host, carry, tmp_path
):
    host.open(Path(shutil.copy(Path(__file__).parents[1] / "frozen" / "format-2.xlsm", tmp_path)))
    host.calculate()
    before = host.values("Machines")
    _, message = carry(Outcome("", edits=[Edit("Machines", 5, 2, 1), Edit("Machines", 5, 1, "x")]))
    assert "Use the add-in" in message
    assert host.values("Machines") == before


def test_an_edit_empties_a_cell_on_a_sheet_with_notes(host, book, carry):
    def fill(sheet, _):
        sheet.write_row("A1", [1, 2, 3, 4])
        sheet.write_comment("A1", "my note")

    book(In=fill)
    carry(Outcome("", edits=[Edit("In", 1, 1, "a"), Edit("In", 1, 2, None), Edit("In", 1, 4, 5)]))
    assert host.values("In") == [["a", "", 3, 5]]


LONG_TEXTS = [[f"{number:04}" * 250] for number in range(70)]


def test_an_answer_of_more_than_65535_bytes_is_read_whole(host, book, carry):
    book(In=nothing)
    assert carry(drawing(*LONG_TEXTS))[1] == ""
    assert host.values("Out") == LONG_TEXTS


@pytest.mark.slow
def test_the_macros_of_version_0_2_get_no_answer_that_would_hang_libreoffice(host, carry, tmp_path):
    if host.name == "excel":
        pytest.skip("Excel reads an answer of any length")
    host.open(Path(shutil.copy(Path(__file__).parents[1] / "frozen" / "format-2.xlsm", tmp_path)))
    assert "Nothing in the workbook was changed" in carry(drawing(*LONG_TEXTS))[1]
    links = {(1, column): ("x" * 900, "A1") for column in range(1, 80)}
    assert "lack their colours" in carry(drawing([7], links=links))[1]
    assert host.values("Out") == [[7]]


@pytest.mark.parametrize("kind", ["table", "filter"])
@pytest.mark.slow
def test_the_users_table_or_filter_follows_the_rows(host, book, carry, saved, kind):
    book(In=nothing, Out=lambda sheet, book: user_tables.fill(sheet, book, kind))
    for count in (5, 1):
        assert carry(Outcome("", sheets=[user_tables.lots(count)]))[1] == ""
        page = openpyxl.load_workbook(saved())["Out"]
        area = page.tables["Lots"].ref if kind == "table" else page.auto_filter.ref
        assert area == f"A1:B{count + 1}"
        if kind == "table":
            host.type_formula("In", "A1", "=SUM(Lots[Lot size])")
            assert host.values("In") == [[10 * count]]


def test_a_chart_that_fails_costs_only_itself(host, book, carry, saved):
    book(In=nothing)
    [sheet] = with_chart(2).sheets
    beyond_the_sheet = Area(1, 20_000, 2, 20_000)
    series = Series("Lots", beyond_the_sheet, Area(1, 2, 2, 2), "column", "336699")
    sheet.charts.insert(0, Chart("Secret", Area(1, 4, 12, 9), [series]))
    _, message = carry(Outcome("", sheets=[sheet, ResultSheet("Later", [[7]])]))
    assert message.startswith("A chart could not be drawn")
    assert host.values("Later") == [[7]]
    assert chart_names(saved()) == [f"{CHART_PREFIX}2"]
    log = Path(message.splitlines()[-1]).read_text()
    assert "drawing a chart" in log and "Secret" not in log


@pytest.mark.parametrize("has_copy", [True, False])
@pytest.mark.slow
def test_a_large_sheet_comes_in_a_saved_copy_or_else_cell_by_cell(
    host, book, carry, monkeypatch, has_copy
):
    sent = []

    def spy(lines):
        sent.extend(line for line in lines if line[0] == "cell")
        return parse_request(lines)

    monkeypatch.setattr("mss_xl.workbook.reading.limits.MAX_CELLS", 3)
    monkeypatch.setattr("mss_xl.excel.bridge.fetching.parse_request", spy)
    if not has_copy:
        monkeypatch.setattr("mss_xl.excel.bridge.fetching.sheets_in_copy", lambda *_: {})
    book(Demand=lambda sheet, _: sheet.write_row("A1", ["é", 1, 2, 3]))
    host.put("Demand", "B1", [[4321]])
    cells, _ = carry(Outcome(""))
    assert dict(cells["Demand"].values) == {(1, 1): "é", (1, 2): 4321, (1, 3): 2, (1, 4): 3}
    assert len(sent) == (0 if has_copy else 4)
