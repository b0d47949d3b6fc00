"""A result sheet as plain data, which a file and the macros each draw in their own way.

Rows and columns count from 1. Colours are RRGGBB.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import takewhile
from typing import Literal, NamedTuple

from mss_xl.workbook.cells import Position, address

OWNER_MARK = "mss_xl_result"
"""A defined name, local to its sheet, for the area that the product wrote.

A sheet without it is the user's and is never written to. Cells outside the area are the user's too.
"""

CHART_PREFIX = "mss_xl chart "
"""The product's charts are named with this and a number. Any other chart is the user's."""

_LONGEST_CAPTION = 120
"""Excel takes 255 characters, with quotes doubled."""


class Area(NamedTuple):
    """A block of cells, with its edges included."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{address(self.top, self.left)}:{address(self.bottom, self.right)}"

    def column(self, number: int) -> "Area":
        """The same rows, in that column of the sheet."""
        return self._replace(left=number, right=number)


@dataclass(frozen=True)
class Formula:
    """English formula text with its "=", and the value it has when written."""

    text: str
    value: str | float


Content = str | float | Formula | None
"""A string is always written as text, whatever it looks like."""


class Moment(float):
    """A date and time, as the number of days that a spreadsheet keeps for it.

    It has a type of its own since a workbook that counts from 1904 needs another number.
    """


def serial_of(moment: datetime) -> Moment:
    return Moment((moment - datetime(1899, 12, 30)) / timedelta(days=1))


@dataclass(frozen=True, kw_only=True)
class Style:
    """The look of a cell."""

    bold: bool = False
    italic: bool = False
    size: float = 11
    colour: str | None = None
    fill: str | None = None
    number_format: str = "General"
    align: Literal["left", "center", "right"] | None = None
    wrap: bool = False
    indent: bool = False
    """Keeps text that is aligned left clear of its cell's edge."""


@dataclass(frozen=True)
class Series:
    """One series of a chart.

    `x` and `y` are one row or one column each, on the chart's own sheet.
    """

    name: str
    x: Area
    y: Area
    kind: Literal["column", "line", "points", "curve"]
    """Columns and lines share labels along x; points and curves have numbers there."""
    colour: str


@dataclass(frozen=True)
class Chart:
    """A chart, as a report asks for it. `ResultSheet.plots` decides the rest."""

    title: str
    over: Area
    """The cells that the chart covers."""
    series: Sequence[Series]
    x_title: str = ""
    y_title: str = ""
    y_format: str = "General"
    stacked: bool = False


@dataclass(frozen=True, kw_only=True)
class Plot(Chart):
    """A chart with everything about it decided, so that a back end only writes it down."""

    number: int
    is_scatter: bool
    """Whether x holds numbers, and not labels."""
    has_legend: bool
    starts_at_zero: bool

    @property
    def name(self) -> str:
        return f"{CHART_PREFIX}{self.number}"


@dataclass
class ResultSheet:
    """A result sheet's cells, styles and charts.

    It prints one page wide. Every cell is centred vertically.
    """

    name: str
    rows: list[list[Content]] = field(default_factory=list)
    """From A1; rows may differ in length."""
    styles: list[tuple[Area, Style]] = field(default_factory=list)
    """Where areas overlap, the later style replaces the earlier one."""
    merges: list[Area] = field(default_factory=list)
    links: dict[tuple[int, int], tuple[str, str]] = field(default_factory=dict)
    """The cells that lead to a (sheet, cell) when clicked."""
    charts: list[Chart] = field(default_factory=list)
    column_widths: dict[int, float] = field(default_factory=dict)
    """In characters."""
    row_heights: dict[int, float] = field(default_factory=dict)
    """In points."""
    page_breaks: list[int] = field(default_factory=list)
    """The rows that start a new page."""
    frozen_rows: int = 0
    gridlines: bool = False
    landscape: bool = True
    hidden: bool = False
    may_be_renamed: bool = False
    """Where the user has a sheet of this name, it then takes another. Otherwise it is refused."""
    key_headers: Sequence[str] = ()
    """In a plain table: the columns that say what a row is about, such as Product and Period."""
    is_journal: bool = False
    """Its rows go below those that the sheet has already, in place of replacing them."""
    remark_row: int = 0
    """An empty row near the top, for what is only known when the sheet is saved."""
    beside: dict[Position, Content] = field(default_factory=dict)
    """The user's cells outside the results that move with their rows. None empties a cell."""
    beside_formats: dict[Position, str] = field(default_factory=dict)
    """The number formats that those need, where they are dates."""

    @property
    def area(self) -> Area:
        """The area that holds everything written or styled."""
        areas = [area for area, _ in self.styles] + self.merges
        bottom = max([1, len(self.rows), *(area.bottom for area in areas)])
        right = max([1, *map(len, self.rows), *(area.right for area in areas)])
        return Area(1, 1, bottom, right)

    @property
    def plots(self) -> list[Plot]:
        return [self._plot(number, chart) for number, chart in enumerate(self.charts, 1)]

    def looks(self) -> tuple[list[Style], list[list[int]]]:
        """Its different styles, the plain one first, and by row and column which a cell has."""
        _, _, rows, columns = self.area
        numbers, grid = {Style(): 0}, [[0] * columns for _ in range(rows)]
        for (top, left, bottom, right), style in self.styles:
            stripe = [numbers.setdefault(style, len(numbers))] * (right - left + 1)
            for row in grid[top - 1 : bottom]:
                row[left - 1 : right] = stripe
        return list(numbers), grid

    def values(self, area: Area) -> Iterator[str | float | None]:
        """What the cells of an area show, row by row."""
        for row in range(area.top - 1, area.bottom):
            contents = self.rows[row] if row < len(self.rows) else []
            for column in range(area.left - 1, area.right):
                content = contents[column] if column < len(contents) else None
                yield content.value if isinstance(content, Formula) else content

    def block_end(self, top: int, column: int) -> int:
        """The last of the filled cells that follow one another below a cell, such as a header.

        A table or a filter that the user made there must end in that row.
        """
        below = self.values(Area(top + 1, column, len(self.rows), column))
        return top + sum(1 for _ in takewhile(lambda value: value not in (None, ""), below))

    def put(
        self, top: int, left: int, block: Sequence[Sequence[Content]], style: Style | None = None
    ) -> Area:
        """Place a block of rows, and return the area that it takes."""
        area = Area(top, left, top + len(block) - 1, left + max(map(len, block)) - 1)
        self.rows.extend([] for _ in range(area.bottom - len(self.rows)))
        for row, contents in zip(self.rows[top - 1 : area.bottom], block, strict=True):
            row.extend([None] * (left - 1 - len(row)))
            row[left - 1 : left - 1 + len(contents)] = contents
        if style:
            self.styles.append((area, style))
        return area

    def _plot(self, number: int, chart: Chart) -> Plot:
        series = [_visible(each, chart.stacked) for each in chart.series]
        kinds = {each.kind for each in series}
        values = (value for each in series for value in self.values(each.y))
        is_negative = any(isinstance(value, int | float) and value < 0 for value in values)
        return Plot(
            chart.title[:_LONGEST_CAPTION],
            chart.over,
            series,
            chart.x_title[:_LONGEST_CAPTION],
            chart.y_title[:_LONGEST_CAPTION],
            chart.y_format,
            chart.stacked,
            number=number,
            is_scatter=bool(kinds & {"points", "curve"}),
            has_legend=len(series) > 1,
            # Columns that are cut off at the bottom make a small difference look large.
            starts_at_zero="column" in kinds and not is_negative,
        )


def _visible(series: Series, is_stacked: bool) -> Series:
    """The series, drawn as a point or a column if it has only one value.

    A line through a single value would show nothing.
    """
    kind, is_single = series.kind, series.y[:2] == series.y[2:]
    if is_single and kind == "curve":
        kind = "points"
    elif is_single and kind == "line" and not is_stacked:
        kind = "column"
    return replace(series, name=series.name[:_LONGEST_CAPTION], kind=kind)
