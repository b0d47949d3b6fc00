"""The macros' branches for Excel, which LibreOffice never takes, in pyOpenVBA's model of Excel.

The model has no files, and can't fit a row's height. Its charts and printing are stand-ins.
"""

import re
from datetime import datetime
from itertools import product
from unittest.mock import patch

import openpyxl
import pytest
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter import VBARuntimeError
from xlsxwriter import Workbook

from mss_xl import Monitor
from mss_xl.excel.actions import ACTIONS
from mss_xl.excel.bridge.conversation import VERSION
from mss_xl.excel.bridge.instructions import instructions
from mss_xl.excel.bridge.obstacles import new_ground, obstacles
from mss_xl.excel.bridge.request import parse_request
from mss_xl.excel.bridge.wire import Folder
from mss_xl.excel.macro_project import SOURCES
from mss_xl.workbook.cells import Sheet, address
from mss_xl.workbook.drawing import OWNER_MARK, Area, Chart, Formula, ResultSheet, Series, Style
from mss_xl.workbook.outcome import Edit, Outcome
from mss_xl.workbook.reading.files import load_cells
from tests.excel import filtered_lists, user_tables
from tests.excel.function_calls import SPACING, call_of
from tests.excel.function_vectors import NUM, TOLERANCE, VALUE, VECTORS
from tests.excel.stand_in import Notes, notes_of, to_python

STAND_INS = {
    r"IsObject\(GetProcessServiceManager\)": "False",
    r"PlanBook\(\)\.Date1904": "False",
    r"Print #mFile,": "Debug.Print",
    r"(?m)^Attribute \w+\.VB_.*$": "",
}
CALLERS = """
Sub DrawLine(text)
    Draw Split(text, vbTab)
End Sub
Sub SendSheet(sheetName)
    SendCells ThisWorkbook.Worksheets(sheetName), "", 100000
End Sub
"""


@pytest.fixture
def excel():
    app = ExcelApplication()
    app.add_workbook()
    return with_macros(app)


def with_macros(app):
    for file in SOURCES.iterdir():
        if file.name.endswith(".bas"):
            source = file.read_text("ascii")
            for pattern, stand_in in STAND_INS.items():
                source = re.sub(pattern, stand_in, source)
            app.add_module(source, name=file.name.removesuffix(".bas"))
    app.add_module(CALLERS, name="Callers")
    return app


def sent(excel, folder, macro, *arguments):
    """The request that a macro writes."""
    excel.console.clear()
    excel.run(macro, *arguments)
    (folder / "request").write_text("\n".join([*excel.console, "end"]))
    return parse_request(Folder(folder).read("request"))


def draw(excel, outcome, folder):
    """As a button does. Returns the obstacles, if there are any."""
    book = sent(excel, folder, "DescribeBook")
    book.version = VERSION
    for name in {name for name, _ in new_ground(outcome, book)}:
        book.sheets |= sent(excel, folder, "SendSheet", name).sheets
    if found := obstacles(outcome, book):
        return found
    Folder(folder).write("answer", instructions(outcome, book))
    for line in (folder / "answer").read_text().splitlines():
        if not line.startswith(("fit", "end", "tell")):
            excel.run("DrawLine", line)
    return []


def charts_on(excel, name):
    return notes_of(excel.sheet(name).sheet)["ChartObjects"].items


@pytest.mark.slow
def test_every_vector_with_its_own_kind_of_error(excel):
    sheet, codes = excel.sheet(1), {VALUE: "Error 2015", NUM: "Error 2036"}

    def put(area, rows):
        for row, values in enumerate(rows, area.top):
            for column, value in enumerate(values, area.left):
                value = f"'{value}" if isinstance(value, str) else value
                if value is not None:
                    sheet.set_value(str(Area(row, column, row, column)), value)
        return f'Range("{area}")'

    wrong = []
    for number, vector in enumerate(VECTORS):
        result = excel.evaluate(call_of(vector, 1 + SPACING * number, number % 2, put))
        if vector.expected in codes:
            is_right = repr(result) == codes[vector.expected]
        else:
            is_right = result == pytest.approx(vector.expected, rel=TOLERANCE, abs=1e-300)
        wrong += [] if is_right else [(str(vector), result)]
    assert wrong == []


def test_cells_arrive_as_they_are_read_from_the_file(tmp_path):
    with Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet("Machines")
        sheet.write_row("B2", ["é 計画", "007", 0.1, -1 / 3, 1e200, True])
        sheet.write_string("B3", "=1+1")
        sheet.write("C3", datetime(2025, 3, 4), book.add_format({"num_format": "dd/mm/yyyy"}))
        sheet.write("D3", 2.5 / 24, book.add_format({"num_format": "[h]:mm"}))
        sheet.write("E3", 1.23456789, book.add_format({"num_format": "$0.00"}))
        sheet.write_formula("F3", "=1/0", None, "#DIV/0!")
        sheet.write_formula("G3", "=D2*2", None, 0.2)
        sheet.write("H3", 1e10, book.add_format({"num_format": "dd/mm/yyyy"}))
        sheet.merge_range("A2:A3", "Weld", book.add_format())
    excel = with_macros(ExcelApplication.open(tmp_path / "book.xlsx"))
    sheet = sent(excel, tmp_path, "SendSheet", "Machines").sheets["Machines"]
    read = load_cells(tmp_path / "book.xlsx")["Machines"]
    assert (sheet.values, sheet.formulas) == (read.values, read.formulas)
    assert len(sheet.values) == 15


def test_filtered_rows_and_units_arrive(tmp_path):
    with Workbook(tmp_path / "book.xlsx") as book:
        filtered_lists.fill(book.add_worksheet("In"), book)
    excel = with_macros(ExcelApplication.open(tmp_path / "book.xlsx"))
    sheet = sent(excel, tmp_path, "SendSheet", "In").sheets["In"]
    assert (sheet.filtered, sheet.units) == filtered_lists.EXPECTED


def test_a_sheet_is_drawn_and_drawn_again(excel, tmp_path):
    loud = Style(bold=True, fill="DDEEFF", number_format="0.0")
    first = ResultSheet("Ann's", [[1, 2, 3]] * 4, [(Area(1, 1, 4, 3), loud)], [Area(4, 1, 4, 3)])
    first.rows[3] = ["wide"]
    draw(excel, Outcome("", sheets=[first]), tmp_path)
    excel.sheet("Ann's").set_value("E1", "mine")
    second = ResultSheet(
        "Ann's",
        [["=1+1", "007", "'a"], [0.1, Formula("=A2*2", 0.2), "there"]],
        [(Area(2, 1, 2, 1), loud)],
        links={(2, 3): ("Sheet1", "B3")},
        frozen_rows=1,
    )
    draw(excel, Outcome("", sheets=[second]), tmp_path)
    page = openpyxl.load_workbook(excel.save(tmp_path / "drawn.xlsx"))["Ann's"]
    cells = {cell.coordinate: cell for row in page for cell in row if cell.value is not None}
    assert {name: cell.value for name, cell in cells.items()} == {
        **{"A1": "=1+1", "B1": "007", "C1": "'a", "E1": "mine"},
        **{"A2": 0.1, "B2": "=A2*2", "C2": "there"},
    }
    assert (page["A1"].data_type, page["B2"].data_type) == ("s", "f")
    assert [cell.coordinate for row in page for cell in row if cell.font.b] == ["A2"]
    assert (page["A2"].number_format, page["A2"].fill.fgColor.rgb[2:]) == ("0.0", "DDEEFF")
    assert (page["C2"].hyperlink.location, page.freeze_panes) == ("'Sheet1'!B3", "A2")
    assert not page.merged_cells.ranges
    assert page.defined_names[OWNER_MARK].value == "'Ann''s'!$A$1:$C$2"


def cells_of(plotted):
    rows = to_python(plotted.vba_get("Value") if hasattr(plotted, "vba_get") else plotted)
    return [value or 0 for row in rows for value in row]


def test_drawing_again_leaves_no_split_window(excel, tmp_path):
    for frozen_rows in (2, 0):
        draw(
            excel,
            Outcome("", sheets=[ResultSheet("Out", [[1]], frozen_rows=frozen_rows)]),
            tmp_path,
        )
    assert (
        openpyxl.load_workbook(excel.save(tmp_path / "drawn.xlsx"))["Out"].sheet_view.pane is None
    )


def test_edited_text_stays_text(excel, tmp_path):
    edits = [Edit("New", 1, 1, "=1+1"), Edit("New", 1, 2, 0.5), Edit("Sheet1", 1, 1, "007")]
    draw(excel, Outcome("", edits=edits), tmp_path)
    assert [excel.sheet(edit.sheet).value(address(edit.row, edit.column)) for edit in edits] == [
        edit.value for edit in edits
    ]


def charted_sheet():
    series = Series("Lots", Area(1, 1, 2, 1), Area(1, 2, 2, 2), "column", "336699")
    chart = Chart("Made", Area(1, 4, 12, 9), [series])
    return Outcome("", sheets=[ResultSheet("Out", [["a", 1], ["b", 2]], charts=[chart])])


def test_drawing_again_replaces_only_the_planners_chart(excel, tmp_path):
    draw(excel, charted_sheet(), tmp_path)
    charts_on(excel, "Out").append(Notes(Name="Mine"))
    draw(excel, charted_sheet(), tmp_path)
    mine, drawn = charts_on(excel, "Out")
    assert (mine["Name"], drawn["Name"]) == ("Mine", "mss_xl chart 1")
    assert drawn["Chart"]["Axis 2"]["MinimumScale"] == 0


def test_a_chart_that_excel_refuses_is_taken_away_and_the_figures_stay(excel, tmp_path):
    keep = Notes.vba_set

    def refuse_a_title(part, name, *arguments, **options):
        if name == "HasTitle":
            raise VBARuntimeError(1004, "")
        keep(part, name, *arguments, **options)

    with patch.object(Notes, "vba_set", refuse_a_title):
        draw(excel, charted_sheet(), tmp_path)
    assert (excel.run("ChartError"), charts_on(excel, "Out")) == (1004, [])
    assert excel.sheet("Out").value("B2") == 2


def with_table(folder, kind):
    with Workbook(folder / "table.xlsx") as book:
        user_tables.fill(book.add_worksheet("Out"), book, kind)
    return with_macros(ExcelApplication.open(folder / "table.xlsx"))


@pytest.mark.parametrize("kind", ["table", "filter", "totals"])
def test_the_users_table_or_filter_follows_the_rows(tmp_path, kind):
    excel = with_table(tmp_path, kind)
    follower = "AutoFilter" if kind == "filter" else "ListObjects(1)"
    for count in (6, 1):
        assert draw(excel, Outcome("", sheets=[user_tables.lots(count)]), tmp_path) == []
        bottom = count + 1 + (kind == "totals")
        assert excel.evaluate(f'Sheets("Out").{follower}.Range.Address') == f"$A$1:$B${bottom}"
        assert excel.sheet("Out").value(f"B{bottom}") == (10 * count if kind == "totals" else 10)


def test_a_table_that_cannot_follow_is_refused(tmp_path):
    excel = with_table(tmp_path, "totals")
    [refusal] = draw(
        excel, Outcome("", sheets=[user_tables.lots(3, ["Period", "Stock"])]), tmp_path
    )
    assert "don't fit your table Lots" in refusal
    excel.sheet("Out").set_value("B8", "mine")
    [refusal] = draw(excel, Outcome("", sheets=[user_tables.lots(6)]), tmp_path)
    assert "your own cell B8" in refusal


@pytest.mark.slow
def test_real_results_are_drawn_and_know_their_inputs(template, tmp_path):
    cells = load_cells(template)
    cells["Settings"] = Sheet("Settings", dict(cells["Settings"].values))
    method = next(place for place, value in cells["Settings"].values.items() if value == "Optimize")
    cells["Settings"].values[method] = "Three-phase"
    outcome = ACTIONS["solve"].perform(cells, Monitor(), ())
    excel = with_macros(ExcelApplication.open(template, with_vba=False))
    draw(excel, outcome, tmp_path)

    def shown():
        page = excel.sheet("Results")
        return [page.value(address(*cell)) for cell in product(range(1, 40), range(1, 15))]

    assert outcome.data["total_cost"] in shown()
    for chart, wanted in zip(charts_on(excel, "Results"), outcome.sheets[0].charts, strict=True):
        assert chart["Chart"]["ChartTitle"]["Characters"]["Text"] == wanted.title
        traces = chart["Chart"]["SeriesCollection"].items
        assert [cells_of(trace["Values"]) for trace in traces] == [
            [value or 0 for value in outcome.sheets[0].values(series.y)] for series in wanted.series
        ]
    assert "OUT OF DATE" not in str(shown())
    excel.sheet("Demand").set_value("C5", 1)
    assert "OUT OF DATE" in str(shown())


@pytest.mark.parametrize(
    ("tied", "free"),
    [
        ("='C:\\Ann''s files\\MSS_XL.xlam'!MSS_K(1,2,3)", "=MSS_K(1,2,3)"),
        (
            "=mss_xl.xlam!MSS_G(A1)+mss_xl.xlam!G_MSS('My sheet'!A1)",
            "=MSS_G(A1)+G_MSS('My sheet'!A1)",
        ),
        (
            "=\"mss_xl.xlam!\"&'other.xlam'!F(1)&[2]!Rate",
            "=\"mss_xl.xlam!\"&'other.xlam'!F(1)&[2]!Rate",
        ),
    ],
)
def test_a_formula_is_retyped_without_the_add_in(excel, tied, free):
    assert excel.run("WithoutAddIn", tied) == free


def test_no_macro_declares_a_call_into_windows_which_defender_may_block():
    sources = (file.read_text("ascii") for file in SOURCES.iterdir())
    libraries = re.findall(r'Declare .* Lib "(.*?)"', "".join(sources))
    assert libraries == ["/usr/lib/libc.dylib"]


def alone(name, *others):
    """One module with all its procedures callable, and stand-ins for what it calls."""
    app = ExcelApplication()
    app.add_workbook()
    source = (SOURCES / f"{name}.bas").read_text("ascii").replace("Private Sub", "Public Sub")
    app.add_module(source, name=name)
    app.add_module("\n".join(others), name="StandIns")
    return app


def test_a_pause_outlasts_a_user_who_is_typing_in_a_cell():
    excel = alone("MssEngine", "Const INTERRUPTED = 18", "Sub Nap(n): Debug.Print n: End Sub")
    with patch.object(Notes, "vba_set", side_effect=VBARuntimeError(50290, "")) as refuse:
        excel.run("Pause")
    assert (refuse.call_count, len(excel.console)) == (2, 1)


def test_a_double_click_does_not_stop_the_solve_but_a_later_click_does():
    excel = alone(
        "MssTask",
        "Public Timer",
        'Sub AskToStop(): Debug.Print "stop at " & Timer: End Sub',
        "Sub SetCancelKey(mode): End Sub",
        "Sub NoteStep(doing): End Sub",
        """Sub StartEngine()
            Timer = 0.3: RunTask "solve", ActiveWorkbook
            Timer = 5: RunTask "solve", ActiveWorkbook
            Err.Raise 18
        End Sub""",
    )
    excel.run("RunTask", "solve", excel.workbook)
    assert excel.console == ["stop at 5"]


def test_a_user_who_has_gone_to_another_workbook_is_left_there():
    excel = alone(
        "MssTask",
        "Function InCalc(): InCalc = False: End Function",
        """Sub DrawInFirst()
            HoldScreen
            Workbooks(1).Activate
            Restore
        End Sub""",
    )
    other = excel.add_workbook()
    excel.run("DrawInFirst")
    assert excel.evaluate("ActiveWorkbook.Name") == other.name


def test_a_nap_is_not_rounded_to_whole_seconds():
    """Excel rounds a Date, but not a Double."""
    source = (SOURCES / "MssSystem.bas").read_text("ascii")
    excel = ExcelApplication()
    excel.add_module(
        source.replace("Application.Wait ", "Waited ").replace("DoEvents", ""), name="MssSystem"
    )
    stand_ins = "Function InCalc(): End Function\nSub Waited(t): Debug.Print TypeName(t): End Sub"
    excel.add_module(stand_ins, name="StandIns")
    excel.run("Nap", 15)
    assert excel.console == ["Double"]


@pytest.mark.parametrize(
    ("answers", "options"),
    [
        (["007 é", 0.25], {"product": "007 é", "quantity": 0.25}),
        (["False", 0], {"product": "False", "quantity": 0}),
        ([False], None),
        (["Cart", False], None),
    ],
)
def test_promise_asks_for_an_order_unless_the_user_cancels(tmp_path, answers, options):
    excel = ExcelApplication()
    source = (SOURCES / "MssOrder.bas").read_text("ascii")
    excel.add_module(source.replace("Application.InputBox", "Dialog"), name="MssOrder")
    excel.add_module((SOURCES / "MssWire.bas").read_text("ascii"), name="MssWire")
    stand_ins = """Public Product, Quantity
        Sub Prepare(p, Optional q): Product = p: Quantity = q: End Sub
        Function Dialog(prompt, title, Optional a, Optional b, Optional c, Optional d, _
                Optional e, Optional kind)
            If kind = 2 Then Dialog = Product Else Dialog = Quantity
        End Function
        Function InCalc(): InCalc = False: End Function
        Function StopsRunningTask(): StopsRunningTask = False: End Function
        Sub RunTaskWith(task, book, options)
            For Each entry In Split(options, vbLf): Debug.Print "option" & vbTab & entry: Next
        End Sub"""
    excel.add_module(stand_ins, name="StandIns")
    excel.run("Prepare", *answers)
    assert sent(excel, tmp_path, "RunPromise", excel.add_workbook()).options == (options or {})


def test_an_axis_gets_its_format_in_the_users_language_and_the_cell_keeps_its_own():
    class GermanCell(Notes):
        def vba_get(self, name, args=(), named=None):
            if name == "NumberFormatLocal":
                return self["NumberFormat"].translate(str.maketrans(",.", ".,"))
            return super().vba_get(name, args, named)

    cell = GermanCell(NumberFormat="0%")
    assert alone("MssExcel").run("LocalFormat", cell, "#,##0.0") == "#.##0,0"
    assert cell["NumberFormat"] == "0%"


def test_the_printer_is_not_asked_about_each_change_to_a_page():
    excel = alone("MssExcel", "Sub FitSheet(): FitOnePageWide ActiveSheet, True: End Sub")
    with patch.object(Notes, "vba_set") as changes:
        excel.run("FitSheet")
    first, *between, last = (call.args[:2] for call in changes.call_args_list)
    assert (first, last) == (("PrintCommunication", False), ("PrintCommunication", True))
    assert ("FitToPagesWide", 1) in between
