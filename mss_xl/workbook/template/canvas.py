"""The template's look, and what all of its sheets share. Rows and columns count from 0."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from mss_xl.workbook.report import theme
from mss_xl.workbook.template.content import Example

Look = dict[str, Any]

NAVY, BLUE, GREY, GREEN = (f"#{c}" for c in (theme.NAVY, theme.BLUE, theme.GREY, theme.GREEN))
RULE = "#D5D9E0"
_BOXED: Look = {"border": 1, "border_color": RULE}
_HEADER: Look = {**_BOXED, "bold": True, "text_wrap": True, "align": "center"}

TITLE: Look = {"bold": True, "font_size": 18, "font_color": NAVY}
HEADING: Look = {"bold": True, "font_size": 13, "font_color": NAVY}
HINT: Look = {"font_color": GREY}
LINK: Look = {"font_color": BLUE, "underline": 1}
REQUIRED_HEADER: Look = {**_HEADER, "bg_color": NAVY, "font_color": "#FFFFFF"}
OPTIONAL_HEADER: Look = {**_HEADER, "bg_color": f"#{theme.PALE_BLUE}", "font_color": NAVY}
COMPUTED_HEADER: Look = {**_HEADER, "bg_color": "#E2E4E8", "font_color": "#374151"}
_FIGURE: Look = {**_BOXED, "align": "right"}
INPUT: Look = {**_FIGURE, "bg_color": "#FFFBE8", "font_color": "#1A3FB0"}
COMPUTED: Look = {**_FIGURE, "bg_color": "#F5F6F7", "font_color": "#374151"}
LABEL: Look = {"align": "left", "indent": 1}
PLAIN: Look = {**_BOXED, **LABEL, "text_wrap": True}

HEADER_ROW = 3
FIRST_ROW = HEADER_ROW + 1
SOLVE = ("Solve", "Check")
"""The buttons of an input sheet."""
BUTTON_WIDTH, BUTTON_HEIGHT, BUTTON_GAP = 104, 30, 8


class Macros(NamedTuple):
    """A VBA project for a number of sheets, and its (caption, macro, description) buttons."""

    project: Callable[[int], bytes]
    buttons: Sequence[tuple[str, str, str]]


def saved_value(number: Any) -> float:
    """A formula's value, without the last digits, in which computers differ."""
    return float(f"{float(number):.13g}")


class Canvas:
    def __init__(self, book: Workbook, macros: Macros | None, example: Example) -> None:
        self.book, self.macros, self.example = book, macros, example

    def format(self, look: Look, **changes: Any) -> Format:
        return self.book.add_format({"valign": "vcenter", **look, **changes})

    def sheet(self, name: str, tab_colour: str) -> Worksheet:
        sheet = self.book.add_worksheet(name)
        sheet.set_tab_color(tab_colour)
        sheet.hide_gridlines(2)
        sheet.set_default_row(18)
        sheet.set_landscape()
        sheet.set_margins(left=0.5, right=0.5, top=0.5)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&F&C&A&R&P / &N")
        return sheet

    def titled_sheet(
        self, name: str, tab_colour: str, lines: Sequence[str], buttons: Sequence[str] = ()
    ) -> Worksheet:
        """Add a sheet with a title and buttons, up to two lines of help, and room for a header."""
        sheet = self.sheet(name, tab_colour)
        sheet.set_row(0, 32)
        sheet.write_string(0, 0, name, self.format(TITLE))
        sheet.set_row(HEADER_ROW - 1, 22)
        sheet.write_column(1, 0, lines, self.format(HINT, valign="top"))
        for place, caption in enumerate(buttons):
            offset = BUTTON_GAP + place * (BUTTON_WIDTH + BUTTON_GAP)
            self.button(sheet, caption, 0, 1, x_offset=offset, y_offset=6)
        sheet.set_row(HEADER_ROW, 33)
        return sheet

    def button(self, sheet: Worksheet, caption: str, row: int, column: int, **place: int) -> None:
        """Draw a button, unless the workbook has no macros."""
        if self.macros:
            macro, description = {name: rest for name, *rest in self.macros.buttons}[caption]
            words = {"caption": caption, "macro": macro, "description": description}
            size = {"width": BUTTON_WIDTH, "height": BUTTON_HEIGHT}
            sheet.insert_button(row, column, words | size | place)

    def header(self, sheet: Worksheet, column: int, text: str, look: Look, note: str) -> None:
        sheet.write_string(HEADER_ROW, column, text, self.format(look))
        lines = sum(1 + len(line) // 40 for line in note.splitlines())
        box = {"width": 300, "height": 16 + 18 * lines, "font_size": 10, "font_name": "Calibri"}
        sheet.write_comment(HEADER_ROW, column, note, {"author": "mss_xl", **box})
