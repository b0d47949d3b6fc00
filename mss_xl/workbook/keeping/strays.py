"""Keeps the typing on a result sheet that has no hashes, as releases before 0.3.0 left them.

Most is found by their layout: paragraphs in the first column, and tables with a header over each
column. A figure that was typed over another can't be found, so all the rows are copied too.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from mss_xl.workbook.cells import Position, Sheet, Value
from mss_xl.workbook.drawing import Area, Content, Formula
from mss_xl.workbook.keeping.journal import content_at
from mss_xl.workbook.keeping.written import filled

_WORDS_AMONG_FIGURES = ("–", "none", "Optimal", "Feasible")
_SHORTEST_WITHOUT_HEADER = 4
"""Two short tables of figures on Results have no header over their numbers."""
_OWN_FORMULA = "mss_xl record"

Rows = Mapping[int, Mapping[int, Value]]


def copied_rows(sheet: Sheet, area: Area) -> list[list[Content]]:
    """The sheet's name, a row's number and its cells from column A on. None if it has no figure."""
    rows: dict[int, list[Content]] = {}
    cells = dict(filled(sheet, area))
    for row, column in sorted(cells) if float in map(type, cells.values()) else ():
        if _OWN_FORMULA not in sheet.formulas.get((row, column), ""):
            content, copy = (
                content_at(sheet, (row, column)),
                rows.setdefault(row, [sheet.name, row]),
            )
            copy += [None] * (column + 1 - len(copy))
            copy.append(content.text if isinstance(content, Formula) else content)
    return list(rows.values())


def stray_cells(sheet: Sheet, area: Area) -> list[Position]:
    """Formulas, cells under no header, and words among figures. Not a figure that was replaced."""
    rows: dict[int, dict[int, Value]] = defaultdict(dict)
    for (row, column), value in filled(sheet, area):
        rows[row][column] = value
    found = {at for at, text in sheet.formulas.items() if _OWN_FORMULA not in text}
    blocks: list[dict[int, Mapping[int, Value]]] = []
    for row, cells in sorted(rows.items()):
        if row - 1 not in rows or (len(cells) > 2 and _are_words(cells)):
            blocks.append({})
        blocks[-1][row] = cells
    found.update(at for block in blocks for at in _in_block(block, area.left))
    return sorted(at for at in found if at[1] in rows.get(at[0], ()))


def _are_words(cells: Mapping[int, Value]) -> bool:
    return all(isinstance(value, str) for value in cells.values())


def _in_block(rows: Rows, first: int) -> Iterator[Position]:
    """For rows that follow one another, and hold at most one table."""
    columns: dict[int, dict[int, Value]] = defaultdict(dict)
    for row, cells in rows.items():
        for column in cells.keys() - {first}:
            columns[column][row] = cells[column]
    headers = {row for row, cells in rows.items() if _are_words(cells)}
    for column, cells in columns.items():
        is_headed = any(row in headers and (len(cells) > 1 or len(rows[row]) > 2) for row in cells)
        body = {row: value for row, value in cells.items() if row not in headers}
        words = [row for row, value in body.items() if isinstance(value, str)]
        if not is_headed and len(cells) < _SHORTEST_WITHOUT_HEADER:
            in_series = (
                r for r in cells if {type(cells[r]), type(rows[r].get(column - 1))} == {float}
            )
            yield from ((row, column) for row in cells.keys() - set(in_series))
        elif 2 * len(words) < len(body):
            yield from ((row, column) for row in words if cells[row] not in _WORDS_AMONG_FIGURES)
