"""An outcome as drawing instructions for the macros."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from mss_xl.excel import user_tables
from mss_xl.excel.bridge.request import Request
from mss_xl.excel.bridge.wire import Fields, number_text
from mss_xl.excel.self_test import SelfTestSheet
from mss_xl.excel.style_areas import joined, size_runs, style_ranges
from mss_xl.workbook.areas import quoted
from mss_xl.workbook.cells import address
from mss_xl.workbook.drawing import Area, Content, Formula, Plot, ResultSheet, Style
from mss_xl.workbook.outcome import Edit, Outcome

BLOCK_CELLS = 10_000


def instructions(outcome: Outcome, book: Request) -> Iterator[Fields]:
    """The lines that make the macros write an outcome into the workbook that `book` describes."""
    for line in _lines(outcome, book):
        lacks_indent = book.version < 3 and line[0] == "style"
        yield line[:-1] if lacks_indent else line


def _lines(outcome: Outcome, book: Request) -> Iterator[Fields]:
    resizings = user_tables.resizings(outcome, book)
    for name, table, _ in resizings:
        if table.has_totals:
            yield from (("sheet", name), ("totals", table.name, False))
    # All sheets come first: Excel opens a dialog for a formula that names a missing sheet.
    for sheet in outcome.sheets:
        yield "claim", sheet.name, str(sheet.area)
    for sheet in outcome.sheets:
        yield "sheet", sheet.name
        yield from _contents(sheet)
    for name, table, area in resizings:
        yield from (("sheet", name), ("resize", table.name, str(area)))
        if table.has_totals:
            yield "totals", table.name, True
    for sheet in outcome.sheets:
        yield "sheet", sheet.name
        yield from _looks(sheet)
    yield from _edits(outcome.edits, book)
    for look in outcome.first_looks:
        if not book.tab(look.name):
            yield "input", look.name
            yield from _looks(look)
    for sheet in outcome.sheets:
        yield "sheet", sheet.name
        yield from map(_chart, sheet.plots)
        if isinstance(sheet, SelfTestSheet):
            yield "charted", sheet.charted_cell
    if outcome.sheets:
        yield "show", outcome.sheets[0].name
    else:
        yield from (("show", edit.sheet) for edit in outcome.edits[:1])
        yield "tell", "\n\n".join([outcome.summary, *map(str, outcome.warnings)])


def is_decoration(line: Fields) -> bool:
    """Whether the figures read the same without this instruction. A number format is needed."""
    return line[0] in ("chart", "link", "height", "print") or (line[0] == "style" and not line[7])


def _edits(edits: Sequence[Edit], book: Request) -> Iterator[Fields]:
    """Changes to input cells. Neighbours in a row go together, since each line costs time.

    A block of several rows would skip those that a filter hides.
    """
    if book.version < 3:
        yield from (("edit", e.sheet, address(e.row, e.column), e.value) for e in edits)
        return
    for name, on_sheet in groupby(edits, key=lambda edit: edit.sheet):
        yield "input", name
        for _, run in groupby(enumerate(on_sheet), key=lambda e: (e[1].row, e[1].column - e[0])):
            cells = [edit for _, edit in run]
            area = Area(cells[0].row, cells[0].column, cells[0].row, cells[-1].column)
            yield "values", str(area), *(_token(edit.value) for edit in cells)


def _contents(sheet: ResultSheet) -> Iterator[Fields]:
    yield from _values(sheet)
    for row, contents in enumerate(sheet.rows, 1):
        for column, content in enumerate(contents, 1):
            if isinstance(content, Formula):
                yield "formula", address(row, column), content.text
    for position, content in sheet.beside.items():
        if isinstance(content, Formula):
            yield "formula", address(*position), content.text
        else:
            yield "values", address(*position), _token(content)
    for position, code in sheet.beside_formats.items():
        yield "style", address(*position), *[None] * 5, code, *[None] * 3
    for position, (name, cell) in sheet.links.items():
        yield "link", address(*position), f"{quoted(name)}!{cell or 'A1'}"


def _values(sheet: ResultSheet) -> Iterator[Fields]:
    """A sheet's values in blocks, without the blank rows and columns, which cost time."""
    rows = [[_token(content) for content in row] for row in sheet.rows]
    height = max(1, BLOCK_CELLS // sheet.area.right)
    blocks = groupby(range(len(rows)), key=lambda r: r // height if any(rows[r]) else None)
    for numbers in (list(block) for key, block in blocks if key is not None):
        width = max(c for r in numbers for c, token in enumerate(rows[r], 1) if token)
        tokens = (token for r in numbers for token in [*rows[r], *[""] * width][:width])
        yield "values", str(Area(numbers[0] + 1, 1, numbers[-1] + 1, width)), *tokens


def _token(content: Content) -> str:
    if content is None or content == "" or isinstance(content, Formula):
        return ""
    if isinstance(content, str):
        return f"t{content}"
    return f"n{number_text(content)}" if math.isfinite(content) else ""


def _looks(sheet: ResultSheet) -> Iterator[Fields]:
    if sheet.hidden:
        yield ("hide",)
        return
    for cells, style in style_ranges(sheet):
        yield "style", cells, *_style(style)
    for area in sheet.merges:
        yield "merge", str(area)
    for width, runs in size_runs(sheet.column_widths).items():
        for cells in joined(Area(1, first, 1, last) for first, last in runs):
            yield "width", cells, width
    yield "fit", str(sheet.area)
    for height, runs in size_runs(sheet.row_heights).items():
        for cells in joined(Area(first, 1, last, 1) for first, last in runs):
            yield "height", cells, height
    yield "print", sheet.landscape, *sheet.page_breaks
    yield "view", sheet.frozen_rows, sheet.gridlines


def _style(style: Style) -> Fields:
    return (
        style.bold or None,
        style.italic or None,
        None if style.size == Style.size else style.size,
        style.colour,
        style.fill,
        None if style.number_format == Style.number_format else style.number_format,
        style.align,
        style.wrap or None,
        style.indent or None,
    )


def _chart(plot: Plot) -> Fields:
    line: list[str | float | None] = ["chart", plot.number, str(plot.over)]
    line += [plot.title, plot.x_title, plot.y_title, plot.y_format]
    line += [plot.stacked, plot.has_legend, plot.starts_at_zero]
    for series in plot.series:
        line += [series.kind, series.name, str(series.x), str(series.y), series.colour]
    return line
