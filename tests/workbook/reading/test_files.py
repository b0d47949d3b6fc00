"""Workbook files: as different programs write them, of other types, and past the limits."""

import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from xlsxwriter import Workbook

from mss_xl import read_workbook
from mss_xl.model.validation import limits as problem_limits
from mss_xl.workbook.reading import limits
from mss_xl.workbook.reading.files import load_cells
from mss_xl.workbook.reading.openpyxl_book import cells_of
from mss_xl.workbook.reading.xlsx import marks
from tests.workbook.reading.books import (
    COSTS,
    DEMAND,
    LIST_HEADER,
    MACHINES,
    PROBLEM,
    book_with,
    changed,
    errors,
    headed,
    period_names,
    refusal,
    saved,
    says,
    sheets_with,
)

DEMAND_PART = "xl/worksheets/sheet2.xml"
COSTS_PART = "xl/worksheets/sheet3.xml"


def written(folder, options=None, **changes):
    """By XlsxWriter. A pair is a formula with its value."""
    with Workbook(path := folder / "written.xlsx", options) as book:
        for name, rows in sheets_with(**changes).items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, value in enumerate(row):
                    if isinstance(value, tuple):
                        sheet.write_formula(r, c, value[0], None, value[1])
                    else:
                        sheet.write(r, c, value)
    return path


def rewritten(path, part, change):
    with ZipFile(path) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    after = change(parts[part].decode())
    assert after != parts[part].decode()
    with ZipFile(path, "w", ZIP_DEFLATED) as target:
        for name, content in (parts | {part: after}).items():
            target.writestr(name, content)
    return path


def test_known_cases_are_read_as_openpyxl_sees_them(cases):
    paths = sorted(cases.glob("*.xlsx"))
    assert paths
    for path in paths:
        book, problem = openpyxl.load_workbook(path), read_workbook(path)
        assert {name: sheet.values for name, sheet in load_cells(path).items()} == {
            sheet.title: {
                (cell.row, cell.column): cell.value
                for row in sheet
                for cell in row
                if cell.value is not None
            }
            for sheet in book
        }
        _, *demand = book["Demand"].values
        assert [(p.name, *p.demand) for p in problem.products] == demand
        assert not problem.warnings


@pytest.mark.parametrize("options", [{}, {"constant_memory": True}], ids=["shared", "inline"])
def test_texts_survive(tmp_path, options):
    names = ["A & <B>", "螺栓 😀", "_x0041_", " padded ", "a\rb", "plain", "12"]
    path = written(tmp_path, options, Scenarios=[[name] for name in names])
    assert list(dict(sorted(load_cells(path)["Scenarios"].values.items())).values()) == names


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: re.sub(r' r="[B-D]\d"', "", xml),
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: re.sub(r'<c (r="\w+") (t="s")', r"<c \2 \1", xml),
        lambda xml: xml.replace("><", ">\n  <"),
        lambda xml: xml.replace('"', "'"),
        lambda xml: xml.replace("<v>1200<", "<v>1.2E3<"),
        lambda xml: xml.replace("</sheetData>", '<!--<c r="B2"><v>9</v></c>--></sheetData>'),
        lambda xml: xml.replace('ref="A1:D3"', 'ref="A1"'),
        lambda xml: xml.replace('ref="A1:D3"', 'ref="A1:XFD1048576"'),
    ],
)
def test_other_ways_to_write_the_same_sheet(tmp_path, change):
    assert read_workbook(rewritten(written(tmp_path), DEMAND_PART, change)) == PROBLEM


def test_a_sheet_of_many_pieces(tmp_path):
    rows = [[f"é{r}", r, r / 7, None, f"n{r}", (f"=B{r}", r)] for r in range(1, 2001)]
    assert load_cells(written(tmp_path, Scenarios=rows))["Scenarios"].values == {
        (r, c): value
        for r in range(1, 2001)
        for c, value in {1: f"é{r}", 2: r, 3: pytest.approx(r / 7), 5: f"n{r}", 6: r}.items()
    }


@pytest.mark.parametrize("options", [{}, {"constant_memory": True}], ids=["shared", "inline"])
def test_a_large_sheet_kept_by_row_has_the_same_cells(tmp_path, monkeypatch, options):
    rows = [["Größe > 5", 1.5, True], [None, "A & B", None, -2e-7], [" x ", ("=1+1", 2), 3]]
    path = written(tmp_path, options, Demand=rows)
    monkeypatch.setattr(marks, "LARGE_SHEET_BYTES", 0)
    by_row = {1: [*rows[0], None], 2: rows[1], 3: [" x ", 2, 3, None]}
    assert load_cells(path)["Demand"].values.rows == by_row


def test_an_openpyxl_workbook_needs_no_file(tmp_path):
    book = book_with(Demand=changed(DEMAND, C2="=B2/2"))
    assert says(refusal(read_workbook, book), "Demand!C2", "formula")
    book["Demand"]["C2"] = 0
    assert read_workbook(book) == PROBLEM
    assert read_workbook(openpyxl.load_workbook(saved(book, tmp_path), read_only=True)) == PROBLEM


def test_an_openpyxl_workbook_has_the_values_of_its_file(tmp_path):
    times = [date(2027, 1, 4), datetime(2027, 1, 4, 6, 30), time(2, 30), timedelta(hours=36)]
    book = book_with(Demand=[[*times, True, Decimal("2.5"), "#N/A", "007"]])
    in_memory = cells_of(book, lambda name: True)["Demand"].values
    assert len(in_memory) == 8
    assert in_memory == load_cells(saved(book, tmp_path))["Demand"].values


def test_banner_rich_text_and_formatted_empty_rows(tmp_path):
    book = book_with(Demand=[["Forecast"], *DEMAND])
    sheet = book["Demand"]
    sheet.merge_cells("A1:D1")
    sheet["A3"] = CellRichText("Bo", TextBlock(InlineFont(b=True), "lt"))
    sheet["B3"].number_format = '#,##0 "pcs or so";[Red]-0'
    for row in (*range(5, 3000), 2**20):
        sheet.cell(row, 2).font = Font(bold=True)
    problem = read_workbook(saved(book, tmp_path))
    assert problem == PROBLEM
    assert not problem.warnings


def test_a_merged_name_holds_for_each_row_but_a_merged_number_is_refused(tmp_path):
    book = book_with()
    book["Machines"].merge_cells("B2:B3")
    assert [m.stage for m in read_workbook(saved(book, tmp_path)).machines] == ["Cut", "Cut"]
    book["Costs"].merge_cells("C2:C3")
    assert says(refusal(read_workbook, saved(book, tmp_path)), "Costs!C3", "merged")


def test_a_number_merged_over_several_periods_is_refused(tmp_path):
    book = book_with()
    book["Demand"].merge_cells("B2:D2")
    assert says(refusal(read_workbook, saved(book, tmp_path)), "Demand!C2", "merged", "1200")


def test_numbers_merged_as_names_and_banners(tmp_path):
    book = book_with(
        Machines=changed(MACHINES, B2=10),
        Demand=[[None, 2024, None, 2025], *headed("Nov", "Dec", "Jan")],
    )
    book["Machines"].merge_cells("B2:B3")
    book["Demand"].merge_cells("B1:C1")
    problem = read_workbook(saved(book, tmp_path))
    assert [machine.stage for machine in problem.machines] == ["10", "10"]
    assert period_names(problem) == ["Nov 2024", "Dec 2024", "Jan 2025"]


def test_a_header_merged_over_two_rows(tmp_path):
    book = book_with(Machines=[MACHINES[0], [], *MACHINES[1:]])
    for letter in "ABCDEFGH":
        book["Machines"].merge_cells(f"{letter}1:{letter}2")
    assert read_workbook(saved(book, tmp_path)) == PROBLEM


@pytest.mark.parametrize("style", ["1900", "1904", "iso"])
def test_dates(tmp_path, style):
    book = book_with(Demand=headed(date(2024, 12, 1), datetime(2025, 1, 1), date(2025, 2, 1)))
    book.iso_dates = style == "iso"
    if style == "1904":
        book.epoch = CALENDAR_MAC_1904
    problem = read_workbook(saved(book, tmp_path))
    assert period_names(problem) == ["Dec 2024", "Jan 2025", "Feb 2025"]


def test_a_time_of_day_is_not_read_as_a_fraction(tmp_path):
    book = book_with(Machines=changed(MACHINES, H1="MTTR", H2=time(2, 30)))
    assert says(refusal(read_workbook, saved(book, tmp_path)), "Machines!H2", "02:30")


def test_saved_values_of_formulas_are_read(tmp_path):
    demand = changed(DEMAND, B2=("=600*2", 1200), C2=("=1-1", 0), A3=('="Nut"', "Nut"))
    assert read_workbook(written(tmp_path, Demand=demand)) == PROBLEM


def test_a_formula_without_a_value_is_refused(tmp_path):
    path = saved(book_with(Demand=changed(DEMAND, B2="=600*2", C2="#DIV/0!")), tmp_path)
    found = refusal(read_workbook, path)
    assert says(found, "Demand!B2", "=600*2", "no saved value")
    assert says(found, "Demand!C2", "#DIV/0!")


def test_a_placeholder_zero_is_refused(tmp_path):
    path = written(tmp_path, Demand=changed(DEMAND, B2="=600*2"))
    assert says(refusal(read_workbook, path), "Demand!B2", "no saved value")


@pytest.mark.parametrize("version", ['calcId="191029"', ""], ids=["Excel", "LibreOffice"])
def test_a_calculated_zero_is_read_even_if_the_book_asks_to_be_recalculated(tmp_path, version):
    path = written(tmp_path, Demand=changed(DEMAND, C2="=1-1"))
    rewritten(path, "xl/workbook.xml", lambda xml: xml.replace('calcId="124519"', version))
    assert read_workbook(path) == PROBLEM


def test_an_unrelated_sheet_is_not_even_parsed(tmp_path):
    path = written(tmp_path, Orders=[["x"]])
    rewritten(path, "xl/worksheets/sheet5.xml", lambda xml: "not XML")
    assert read_workbook(path) == PROBLEM
    assert "Orders" in load_cells(path)


COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("plan.xls", COMPOUND_FILE, ("old .xls", "Save As")),
        ("plan.xlsx", COMPOUND_FILE + "EncryptedPackage".encode("utf-16-le"), ("password",)),
        ("plan.xlsb", {"xl/workbook.bin": ""}, (".xlsb", "Save As")),
        ("plan.ods", {"mimetype": ""}, (".ods", "Save As")),
        ("plan.zip", {"notes.txt": ""}, ("not an .xlsx",)),
        ("plan.csv", b"Product,W1", ("not an .xlsx", "Save As")),
        ("plan.xlsx", b"", ("empty",)),
        ("plan.xlsx", b"PK\3\4 cut off", ("damaged",)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files(tmp_path, name, content, words):
    path = tmp_path / name
    if isinstance(content, bytes):
        path.write_bytes(content)
    else:
        with ZipFile(path, "w") as archive:
            archive.writestr(*next(iter(content.items())))
    assert says(refusal(read_workbook, path), name, *words)


def test_no_file(tmp_path):
    assert "no such file" in refusal(read_workbook, tmp_path / "plan.xlsx")[0]
    assert "folder" in refusal(read_workbook, tmp_path)[0]


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml[:-200],
        lambda xml: re.sub(r'(t="s"><v>)\d+', r"\g<1>999", xml),
    ],
)
def test_a_damaged_sheet(tmp_path, change):
    path = rewritten(written(tmp_path), DEMAND_PART, change)
    assert says(refusal(read_workbook, path), path.name, "damaged")


@pytest.mark.parametrize(
    "limit", ["MAX_FILE_BYTES", "MAX_UNPACKED_BYTES", "MAX_SHEET_BYTES", "MAX_PART_BYTES"]
)
def test_limits_on_bytes(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1000)
    assert "the limit" in refusal(read_workbook, written(tmp_path))[0]


def test_the_limit_on_cells(tmp_path):
    row = '<row ht="9">' + "<c><v>1</v></c>" * 100 + "</row>"
    rows = row * (limits.MAX_CELLS // 100) + "</sheetData>"
    path = rewritten(written(tmp_path), COSTS_PART, lambda xml: xml.replace("</sheetData>", rows))
    assert says(refusal(read_workbook, path), "Costs", f"{limits.MAX_CELLS:,} filled cells")


def products(count):
    return [f"Item {n}" for n in range(count)]


PAST_THE_LIMITS = {
    "machines": lambda: {"Machines": [MACHINES[0], *([n, *MACHINES[1][1:]] for n in range(1001))]},
    "load levels": lambda: {"Machines": changed(MACHINES, D2=10**6)},
    "products": lambda: {"Demand": [["Product", "W1"], *([p, 1] for p in products(2001))]},
    "products, listed": lambda: {"Demand": [LIST_HEADER, *([p, "W1", 1] for p in products(2001))]},
    "periods": lambda: {"Demand": [["Product", *range(1, 1002)], ["Bolt", *[1] * 1001]]},
    "periods, listed": lambda: {"Demand": [LIST_HEADER, *(["Bolt", t, 1] for t in range(1001))]},
    "lots": lambda: {"Demand": [LIST_HEADER, *([p, t, 1] for t, p in enumerate(products(500)))]},
}


@pytest.mark.parametrize("what", PAST_THE_LIMITS)
def test_limits_on_the_problem(what):
    [message] = errors(**PAST_THE_LIMITS[what]())
    assert "the limit" in message
    assert what.split(",")[0] in message


def test_a_total_doesnt_count_towards_the_limit(tmp_path):
    names = products(problem_limits.MAX_PRODUCTS)
    demand = [["Product", "W1"], *([name, 1] for name in names), ["Total", len(names)]]
    costs = [COSTS[0], *([name, 1, 1, 1, 1] for name in names)]
    assert len(read_workbook(written(tmp_path, Demand=demand, Costs=costs)).products) == len(names)
