"""Lays out a result sheet from the top down, so that nothing is cut off on screen or on paper."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, islice, takewhile
from typing import Any, NamedTuple

from mss_xl.workbook.cells import Position
from mss_xl.workbook.drawing import Area, Content, Formula, ResultSheet, Style
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.figures import number_format, padded, shown_width
from mss_xl.workbook.report.text_size import line_count

ROW_HEIGHT = 18
CHART_ROWS = 12
INDENT = 1.3
"""In characters."""

_TALLEST_ROW = 409
_LONGEST_TEXT = 8_000
"""Excel refuses more in a block of cells."""
_LONGEST_FORMATTED = 255
"""Excel shows a longer text that has a number format as ####."""
_FIRST_ROWS, _LONGEST_UNSPLIT = 7, 16
_POINTS_PER_CHARACTER, _PADDING = 5.25, 0.71
_PAPER_WIDTH = 740
"""In points, inside the margins of a landscape page. A narrower sheet is not enlarged."""
_PAPER_SHAPE = 0.66
"""Height to width of what prints on a landscape page, A4 or Letter."""


class Column(NamedTuple):
    """One column of a table, with its header.

    Numbers get a format that suits them, unless one is given. `span` is in sheet columns.
    """

    header: str
    values: Sequence[Content]
    number_format: str = ""
    is_text: bool = False
    span: int = 1


class Page:
    """A result sheet that is being laid out.

    It has a wide first column for names, then `columns` equal ones, which widen to fit any number.
    """

    def __init__(
        self, name: str, columns: int = 12, name_width: float = 24, width: float = 12
    ) -> None:
        self.right = columns + 1
        widths = {1: name_width} | dict.fromkeys(range(2, self.right + 1), width)
        self.sheet = ResultSheet(name, column_widths=widths)
        self.row = 1
        """The first free row."""
        self._page_top, self._title = 1, ""
        self._style_of: dict[Position, int] = {}

    def banner(self, title: str, subtitle: str) -> None:
        self.text(title, theme.TITLE, padding=4)
        self.text(subtitle, theme.SUBTITLE, padding=5)

    def heading(self, title: str, hint: str = "", rows: float = 3) -> None:
        """Write a heading. It starts a new page unless the next `rows` rows fit on this one."""
        self.gap(8)
        self.keep_together(rows + 2 + bool(hint))
        self._title = title
        self.text(title, theme.HEADING)
        if hint:
            self.text(hint, theme.HINT)

    def text(self, text: str | Formula, style: Style = theme.TEXT, padding: float = 3) -> None:
        """Write a paragraph across the page."""
        self.write(Area(self.row, 1, self.row, self.right), text, style, padding)
        self.row += 1

    def gap(self, height: float = 10) -> None:
        self.sheet.row_heights[self.row] = height
        self.sheet.remark_row = self.sheet.remark_row or self.row
        self.row += 1

    def table(
        self,
        columns: Sequence[Column],
        left: int = 1,
        has_header: bool = True,
        is_shaded: bool | None = None,
    ) -> Area:
        """Draw a table, and return the rows below its header.

        A last column of text runs to the page's edge. Every other row is shaded, unless `is_shaded`
        says that all of them are, or none.
        """
        top, count = self.row + has_header, len(columns[0].values)
        shaded = [row % 2 == 1 if is_shaded is None else is_shaded for row in range(count)]
        edges = self._edges(columns, left)
        for column, first, beyond in zip(columns, edges, edges[1:], strict=False):
            self._column(column, Area(top, first, top + count - 1, beyond - 1), shaded, has_header)
        self.row = top + count
        return Area(top, left, self.row - 1, edges[-1] - 1)

    def long_table(self, columns: Sequence[Column]) -> list[int]:
        """Draw a table with its headings on every printed page, and return its rows' numbers.

        A short one is never split. A long one can't feed a chart.
        """
        heights = self.row_heights(columns)
        columns = [c if c.is_text else c._replace(number_format=_format(c)) for c in columns]
        rows: list[int] = []
        while True:
            start, count = len(rows), len(heights)
            if count > _LONGEST_UNSPLIT:
                room = self._paper_height - self._used_height() - 2 * ROW_HEIGHT
                fitting = takewhile(room.__ge__, accumulate(islice(heights, start, None)))
                count = max(1, len(list(fitting)))
            body = self.table([c._replace(values=c.values[start : start + count]) for c in columns])
            rows += range(body.top, body.bottom + 1)
            if len(rows) == len(heights):
                return rows
            self.new_page()
            self.text(f"{self._title}, continued", theme.HEADING)

    def listing(self, title: str, hint: str, columns: Sequence[Column]) -> list[int]:
        """Draw a heading over a `long_table`, and return the rows' numbers."""
        self.heading(title, hint, first_rows(len(columns[0].values)))
        return self.long_table(columns)

    def row_heights(self, columns: Sequence[Column]) -> list[float]:
        """The height that each row of a table would have, in points."""
        edges, lines = self._edges(columns, 1), [1] * len(columns[0].values)
        for column, first, beyond in zip(columns, edges, edges[1:], strict=False):
            if column.is_text:
                own = (self._lines(v, first, beyond - 1, theme.TABLE_TEXT) for v in column.values)
                lines = list(map(max, lines, own))
        return [_height(count, theme.TABLE_TEXT) for count in lines]

    def frames(self, count: int, rows: int = CHART_ROWS) -> list[Area]:
        """Leave room for charts side by side across the page, and return their areas."""
        # A page that breaks right at a chart's edge prints a sliver of it.
        self.gap(5)
        if not self.has_room(rows):
            self.new_page()
        self.gap(5)
        top, self.row = self.row, self.row + rows
        self.sheet.row_heights |= dict.fromkeys(range(top, self.row), ROW_HEIGHT)
        self.sheet.styles.append((Area(top, 1, self.row - 1, self.right), Style()))
        reach = [self._width(1, right) for right in range(self.right + 1)]
        edges = [
            min(range(len(reach)), key=lambda i: abs(reach[i] - reach[-1] * part / count))
            for part in range(count + 1)
        ]
        return [Area(top, edges[i] + 1, self.row - 1, edges[i + 1]) for i in range(count)]

    def keep_together(self, rows: float) -> None:
        """Start a new printed page unless the next rows fit. More than a page needs a start."""
        if not self.has_room(rows if rows * ROW_HEIGHT <= self._paper_height else _FIRST_ROWS):
            self.new_page()

    def has_room(self, rows: float) -> bool:
        """Whether so many rows fit on the printed page, or it is still empty."""
        used = self._used_height()
        return not used or used + rows * ROW_HEIGHT <= self._paper_height

    def end_page_if_full(self) -> None:
        """Start a new printed page if this one is full.

        It breaks no earlier, since most paper holds a little more than is counted on.
        """
        rows = range(self._page_top, self.row)
        if sum(self.sheet.row_heights.get(row, 0) for row in rows) > self._paper_height:
            self.new_page()

    def new_page(self) -> None:
        self.sheet.page_breaks.append(self.row)
        self._page_top = self.row

    def write(self, area: Area, text: str | Formula, style: Style, padding: float = 3) -> None:
        """Write text into cells of one row, which grows if the text has to wrap."""
        self.sheet.put(area.top, area.left, [[_clipped(text)]])
        self._style_cell(area, text, style, padding)

    def restyle(self, row: int, column: int, **changes: Any) -> None:
        """Change fields of the style of what was written at that cell."""
        area, style = self.sheet.styles[index := self._style_of[row, column]]
        self.sheet.styles[index] = area, replace(style, **changes)

    def link(self, row: int, column: int, sheet: str, cell: str) -> None:
        self.sheet.links[row, column] = sheet, cell
        self.restyle(row, column, colour=theme.BLUE)

    def _used_height(self) -> float:
        """How much of the last printed page is taken. Pages that have run over get their breaks."""
        used, height = 0.0, self._paper_height
        for row in range(self._page_top, self.row):
            if used + (more := self.sheet.row_heights.get(row, 0)) > height:
                self.sheet.page_breaks.append(row)
                self._page_top, used = row, 0.0
            used += more
        return used

    def _edges(self, columns: Sequence[Column], left: int) -> list[int]:
        """The sheet's column in which each of a table's starts, and the first one beyond them."""
        edges = list(accumulate((column.span for column in columns), initial=left))
        return [*edges[:-1], self.right + 1] if columns[-1].is_text else edges

    def _column(self, column: Column, body: Area, shaded: Sequence[bool], has_header: bool) -> None:
        style = theme.TABLE_TEXT
        if not column.is_text:
            numbers, shown = _numbers(column), _format(column)
            style = replace(theme.FIGURE, number_format=padded(shown))
            ends = min(numbers, default=0), max(numbers, default=0)
            needed = max(shown_width(number, shown) for number in ends) + 2
            self.sheet.column_widths[body.left] += max(
                0, needed - self._width(body.left, body.right)
            )
        if has_header:
            above = body._replace(top=body.top - 1, bottom=body.top - 1)
            self.write(above, column.header, header_style(style), 5)
        if column.values:
            self.sheet.put(body.top, body.left, [[_clipped(value)] for value in column.values])
        styles = style, replace(style, fill=theme.PALE_GREY)
        for row, (value, shade) in enumerate(zip(column.values, shaded, strict=False), body.top):
            self._style_cell(Area(row, body.left, row, body.right), value, styles[shade])

    def _style_cell(self, area: Area, content: Content, style: Style, padding: float = 3) -> None:
        sheet, lines = self.sheet, self._lines(content, area.left, area.right, style)
        if lines > 1:
            style = replace(style, wrap=True)
            if len(str(content)) > _LONGEST_FORMATTED:
                style = replace(style, number_format=Style.number_format)
        # One line of text on the left simply runs on into the empty cells beside it.
        if area.right > area.left and (style.wrap or style.align in ("right", "center")):
            sheet.merges.append(area)
        self._style_of[area.top, area.left] = len(sheet.styles)
        sheet.styles.append((area, style))
        height = _height(lines, style, padding)
        sheet.row_heights[area.top] = max(height, sheet.row_heights.get(area.top, 0))

    def _lines(self, content: Content, left: int, right: int, style: Style) -> int:
        if not isinstance(content, str):
            return 1
        room = self._width(left, right) + _PADDING * (right - left) - INDENT * style.indent
        return line_count(content, room * 11 / style.size / (1.04 if style.bold else 1))

    @property
    def _paper_height(self) -> float:
        width = _POINTS_PER_CHARACTER * (self._width(1, self.right) + _PADDING * self.right)
        return _PAPER_SHAPE * max(width, _PAPER_WIDTH)

    def _width(self, left: int, right: int) -> float:
        return sum(self.sheet.column_widths[column] for column in range(left, right + 1))


def first_rows(count: int) -> int:
    """How many rows of a `long_table` must fit on the page where it starts, its header included."""
    return count + 2 if count <= _LONGEST_UNSPLIT else _FIRST_ROWS


def header_style(body: Style) -> Style:
    """The style of a header that lines up with the cells below it."""
    return replace(
        theme.HEADER, align=body.align, indent=body.indent, number_format=body.number_format
    )


def areas_by_header(columns: Sequence[Column], body: Area) -> dict[str, Area]:
    """Each column's area by its header, for charts.

    The table must start in column A, and each of its columns must take one of the sheet's.
    """
    return {c.header: body.column(i) for i, c in enumerate(columns, 1)}


def _numbers(column: Column) -> list[float]:
    return [value for value in column.values if isinstance(value, int | float)]


def _format(column: Column) -> str:
    return column.number_format or number_format(_numbers(column))


def _height(lines: int, style: Style, padding: float = 3) -> int:
    return min(_TALLEST_ROW, math.ceil(lines * style.size * 15 / 11 + padding))


def _clipped(content: Content) -> Content:
    return content[:_LONGEST_TEXT] if isinstance(content, str) else content
