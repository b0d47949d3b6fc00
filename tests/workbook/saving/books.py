"""Workbooks and outcomes to save, and ways to look inside the files."""

import os
import warnings
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import xlsxwriter
from lxml import etree

from mss_xl.workbook.drawing import Area, Chart, Formula, ResultSheet, Series, Style
from mss_xl.workbook.outcome import Outcome
from mss_xl.workbook.saving import Saver
from tests.package_checks import check_package

HEADING = Style(bold=True, colour="FFFFFF", fill="1F3864", align="center", wrap=True)
MONEY = Style(number_format='#,##0.0 "€"', italic=True, size=10)


def results(count=3, factor=10.0):
    """A title, a table of `count` rows and 3 columns from A2, and two charts beside it."""
    sheet = ResultSheet("Results", frozen_rows=2, column_widths={1: 20, 3: 14}, row_heights={1: 30})
    sheet.put(1, 1, [["The plan"]], Style(size=16))
    sheet.merges.append(Area(1, 1, 1, 3))
    sheet.put(2, 1, [["Period", "Lot", "Cost"]], HEADING)
    rows = [
        [f"W{n}", n * factor, Formula(f"=B{n + 2}*2", n * factor * 2)] for n in range(1, count + 1)
    ]
    sheet.put(3, 1, rows)
    periods, lots, costs = (Area(3, column, count + 2, column) for column in (1, 2, 3))
    sheet.styles.append((costs, MONEY))
    sheet.links[3, 1] = ("My data", "B1")
    sheet.page_breaks.append(4)
    by_period = [
        Series("=Lot", periods, lots, "column", "4472C4"),
        Series("Cost", periods, costs, "line", "ED7D31"),
    ]
    by_lot = [Series(kind, lots, costs, kind, "4472C4") for kind in ("points", "curve")]
    sheet.charts.append(Chart("Lots & costs", Area(1, 8, 12, 14), by_period, y_title="Units"))
    sheet.charts.append(Chart("Cost by lot", Area(14, 8, 26, 14), by_lot, "Lot", "Cost", "0.0"))
    return sheet


def outcome(count=3, factor=10.0):
    return Outcome("", sheets=[results(count, factor), ResultSheet("Log", [["x"]], hidden=True)])


def users_book(path, macros=None):
    """With much of what saving through openpyxl would lose."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("My data")
        sheet.write_column("A1", [1, 2, 3], book.add_format({"num_format": "0.000", "bold": True}))
        sheet.write_formula("B1", "=SUM(A1:A3)", None, 6)
        sheet.write_rich_string("C1", "plain ", book.add_format({"italic": True}), "slanted")
        sheet.write_comment("A1", "A note")
        sheet.insert_textbox("E1", "A text box")
        sheet.add_sparkline("D1", {"range": "A1:A3"})
        sheet.conditional_format("A1:A3", {"type": "data_bar", "data_bar_2010": True})
        sheet.insert_chart("E9", users_chart(book, "='My data'!$A$1:$A$3"))
        book.add_worksheet("Other").write("A1", "other")
        book.define_name("Other!Local", "=Other!$A$1")
        if macros:
            book.add_vba_project(macros, is_stream=True)
            sheet.insert_button("K1", {"macro": "Go"})
    return path


def users_chart(book, values):
    chart = book.add_chart({"type": "pie"})
    chart.add_series({"values": values})
    return chart


def marked_book(path, fill, mark="=Results!$A$1:$C$5"):
    """As Excel would save earlier results. `fill(book, sheet)` adds what the user did to them."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Results")
        book.add_worksheet("My data")
        sheet.write_row("A2", ["Period", "Lot", "Cost"])
        for row in (3, 4, 5):
            sheet.write_row(f"A{row}", ["old", 1, 1])
        book.define_name("Results!mss_xl_result", mark)
        fill(book, sheet)
    return path


def parts(path):
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repack(path, contents):
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, data in contents.items():
            archive.writestr(name, data)
    return path


def patch(path, part, old, new):
    contents = parts(path)
    assert old.encode() in contents[part]
    contents[part] = contents[part].replace(old.encode(), new.encode(), 1)
    return repack(path, contents)


def values(path, name="Results", data_only=True):
    sheet = opened(path, data_only)[name]
    return {cell.coordinate: cell.value for row in sheet for cell in row if cell.value is not None}


def elements(path, folder, tag):
    """From every part in a folder."""
    found = (
        data for name, data in parts(path).items() if f"/{folder}" in name and name.endswith(".xml")
    )
    return [element for data in found for element in etree.fromstring(data).iter(f"{{*}}{tag}")]


def save(source, what, target):
    """Write the outcome's sheets exactly as they are. A command would `place` them first."""
    saver = Saver(source, target)
    saver.check(())
    saver.save(what)


def saved(path, what=None):
    """Save in place, and see that Excel would not repair the file."""
    save(path, what or outcome(), path)
    check_package(path)
    return path


def chart_names(path):
    return sorted(name.get("name") for name in elements(path, "drawings/", "cNvPr"))


def opened(path, data_only=False):
    with warnings.catch_warnings(action="ignore"):  # about all that it would lose on saving
        return openpyxl.load_workbook(path, data_only=data_only)


def make_read_only(path, monkeypatch):
    path.chmod(0o444)
    if os.access(path, os.W_OK):  # an administrator may write anything
        monkeypatch.setattr(os, "access", lambda *_: False)
