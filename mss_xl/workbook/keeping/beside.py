"""Keeps the user's cells beside a plain table with the rows that they are about."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from mss_xl.workbook.areas import area_in
from mss_xl.workbook.cells import Position, Sheet, Value
from mss_xl.workbook.drawing import Area, Content, ResultSheet
from mss_xl.workbook.keeping.written import filled, hash_of

_LAST_COLUMN = 16_384
_OWN_ROW = "\0"
_PARTS = re.compile(
    r"""
    "[^"]*" | (?:'[^']*'|[\w.]+)![$\w:]+                 # text, or cells of another sheet
    | (?P<many> \$?[A-Z]{1,3}:\$?[A-Z]{1,3}\b(?![$\d]) | \[ )  # whole columns, or a table's
    | (?<![\w.$]) (?P<column>\$?[A-Z]{1,3}) (?P<row>\$?\d+) (?![\w(])
    """,
    re.VERBOSE,
)

Key = tuple[tuple[str, ...], int]
"""What a row is about, and how many earlier rows are about the same."""


@dataclass
class Moves:
    """What happens to the cells beside a table whose rows change places."""

    sources: dict[Position, Position | None] = field(default_factory=dict)
    """For each cell that changes: the one that it takes its contents from, or None for nothing."""
    homeless: list[Position] = field(default_factory=list)
    """The cells whose row is gone, or whose new place is taken."""


def moves_beside(new: ResultSheet, old: Sheet, area: Area) -> Moves:
    """Where the user's cells beside a table go when its rows change.

    `area` is that of the old results. Sums, and figures that formulas point at, stay put.
    """
    moves, written = Moves(), new.area
    right = max(area.right, written.right)
    side = Area(area.top + 1, right + 1, max(area.bottom, written.bottom), _LAST_COLUMN)
    cells = dict(filled(old, side)) if new.key_headers else {}
    if not cells or not (targets := _new_rows(new, old, area)):
        return moves
    patterns = {at: _pattern(old.formulas[at], at[0]) for at in cells if at in old.formulas}
    usual = _filled_down(patterns, len(targets))
    plain = {
        at for at, text in patterns.items() if at[1] in usual and text == patterns[usual[at[1]]]
    }
    staying = _staying(old, cells, plain) | {at for at in cells if at[0] not in targets} - plain
    moving = [at for at in cells if at not in staying and at not in plain]
    moving = [(row, column) for row, column in moving if targets[row] != row]
    moves.sources = {at: usual.get(at[1]) if at[0] <= written.bottom else None for at in moving}
    for row, column in moving:
        if (target := targets[row]) is None or (target, column) in staying:
            moves.homeless.append((row, column))
        else:
            moves.sources[target, column] = row, column
    return moves


def moved_formula(text: str, row: int, new_row: int) -> str:
    """A formula whose references to its own row follow it to another."""
    return _pattern(text, row).replace(_OWN_ROW, str(new_row))


def _new_rows(new: ResultSheet, old: Sheet, area: Area) -> dict[int, int | None]:
    """For each old row, the new one that is about the same. Empty if the headers are gone."""
    headers = {old.values.get((area.top, c)): c for c in range(area.left, area.right + 1)}
    if not all(header in headers for header in new.key_headers):
        return {}
    rows = range(area.top + 1, area.bottom + 1)
    before = _keys([old.values.get((row, headers[h])) for h in new.key_headers] for row in rows)
    columns = [new.rows[0].index(header) for header in new.key_headers]
    after = _keys([row[column] for column in columns] for row in new.rows[1:])
    places = {key: row for row, key in enumerate(after, 2)}
    return {row: places.get(key) for row, key in zip(rows, before, strict=True)}


def _keys(rows: Iterable[Sequence[Content | Value]]) -> list[Key]:
    seen, keys = Counter[tuple[str, ...]](), []
    for row in rows:
        about = tuple(map(hash_of, row))
        keys.append((about, seen[about]))
        seen[about] += 1
    return keys


def _pattern(formula: str, row: int) -> str:
    """The formula with a mark for its own row's number, and so the same when it is filled down."""

    def marked(part: re.Match[str]) -> str:
        return part["column"] + _OWN_ROW if part["row"] == str(row) else part[0]

    return _PARTS.sub(marked, formula)


def _filled_down(patterns: Mapping[Position, str], rows: int) -> dict[int, Position]:
    """For each column in which most rows have the same formula: a cell that has it."""
    counts = Counter((at[1], text) for at, text in patterns.items())
    return {at[1]: at for at, text in patterns.items() if counts[at[1], text] > max(1, rows / 2)}


def _staying(sheet: Sheet, cells: Mapping[Position, Value], plain: set[Position]) -> set[Position]:
    """Formulas about other rows, the single cells that those point at, and the labels of both."""
    found = set()
    for at, formula in sheet.formulas.items():
        for part in _PARTS.finditer(formula):
            is_elsewhere = part["row"] and part["row"] != str(at[0])
            if part["many"] or (is_elsewhere and not part["row"].startswith("$")):
                found.add(at)
            is_single = ":" not in formula[part.start() - 1] + formula[part.end() : part.end() + 1]
            if is_elsewhere and is_single and (cell := area_in(part[0])):
                found.add((cell.top, cell.left))
    found = (found & cells.keys()) - plain
    labels = ((row, column - 1) for row, column in found)
    return found | {at for at in labels if isinstance(cells.get(at), str)} - plain
