"""The cells of one worksheet: some are dropped, some are written, and the rest stay as they are."""

import io
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from html import escape
from itertools import zip_longest

from lxml import etree

from mss_xl.workbook.areas import holds
from mss_xl.workbook.cells import Position, address, column_letters
from mss_xl.workbook.drawing import Area, Content, Formula, ResultSheet
from mss_xl.workbook.reading.cell_rules import column_number
from mss_xl.workbook.saving.markup import (
    Element,
    add,
    cell_text,
    ensure,
    parse,
    remove,
    serialised,
    unset,
)
from mss_xl.workbook.saving.styles import Styles

RowWriter = Callable[[int], Mapping[int, str]]
"""Gives the XML of a row's new cells, by column."""

ORDER = (
    *("sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols", "sheetData", "sheetCalcPr"),
    *("sheetProtection", "protectedRanges", "scenarios", "autoFilter", "sortState"),
    *("dataConsolidate", "customSheetViews", "mergeCells", "phoneticPr", "conditionalFormatting"),
    *("dataValidations", "hyperlinks", "printOptions", "pageMargins", "pageSetup", "headerFooter"),
    *("rowBreaks", "colBreaks", "customProperties", "cellWatches", "ignoredErrors", "smartTags"),
    "drawing",
)
_FORMULA_STARTS = ("=", "+", "-", "@", "'")


class Grid:
    """The cells of one worksheet in a file.

    `root` is the sheet without its rows. The cells in `wiped` are dropped as they are read.
    """

    def __init__(self, xml: bytes, wiped: Area | None = None) -> None:
        self.cells: dict[Position, Element] = {}
        self.rows: dict[int, dict[str, str]] = defaultdict(dict)
        """The attributes of each row."""
        self._shared: dict[str | None, tuple[str, Position]] = {}
        rows = etree.iterparse(io.BytesIO(xml), tag="{*}row", resolve_entities=False)
        number = 0
        for _, row in rows:
            if row.getparent().tag.endswith("sheetData"):
                number = int(row.get("r") or number + 1)
                self._read_row(row, number, wiped)
        self.root: Element = rows.root
        self._prefixes = {uri: prefix for prefix, uri in self.root.nsmap.items()}

    def part(self, name: str) -> Element:
        return ensure(self.root, name, ORDER)

    def filled(self, area: Area) -> list[Position]:
        return [
            position
            for position, cell in self.cells.items()
            if holds(area, position) and ("".join(map(str, cell.itertext())) or _has_formula(cell))
        ]

    def style_at(self, position: Position) -> str:
        """The number of a cell's format. An empty cell looks as its row or its column does."""
        row, column = position
        if position in self.cells:
            return self.cells[position].get("s", "0")
        if style := self.rows[row].get("s"):
            return style
        for entry in self.root.iterfind("{*}cols/{*}col"):
            if int(entry.get("min", 1)) <= column <= int(entry.get("max", 1)):
                return entry.get("style", "0")
        return "0"

    def new_cell(self, style: str) -> Element:
        cell = add(self.root, "c", s=style)
        remove(cell)
        return cell

    def formula_at(self, position: Position) -> str | None:
        """A cell's formula without its "=", written out even if other cells share it."""
        formula = self.cells[position].find("{*}f")
        if formula is None or formula.text:
            return None if formula is None else formula.text
        if formula.get("si") not in self._shared:
            for at, cell in self.cells.items():
                self._remember_shared(cell, at)
        first = self._shared.get(formula.get("si"))
        return shifted_formula(*first, position) if first else ""

    def put(self, position: Position, cell: Element) -> None:
        cell.set("r", address(*position))
        self.cells[position] = cell
        self.rows.setdefault(position[0], {})

    def write(self, position: Position, content: Content, style: int | str) -> None:
        """Write one cell, in place of any that is there."""
        if position in self.cells:
            self.take(position)
        xml = cell_xml(address(*position), content, style)
        self.put(position, parse(f'<c xmlns="{etree.QName(self.root).namespace}"{xml[2:]}'))

    def take(self, position: Position) -> Element:
        """Removes a cell, and returns it with its formula written out."""
        cell = self.cells.pop(position)
        self._remember_shared(cell, position)
        self._unshare(cell, position)
        return cell

    def drop(self, area: Area) -> dict[Position, Element]:
        return {at: self.take(at) for at in [at for at in self.cells if holds(area, at)]}

    def to_bytes(self, area: Area, write: RowWriter) -> bytes:
        """The worksheet's XML, with new cells in `area`.

        They are joined as text, which takes far less memory.
        """
        numbers = sorted({*self.rows, *range(area.top, area.bottom + 1)})
        rows, columns = zip(area[:2], area[2:], *self.cells, strict=True)
        extent = Area(min(rows), min(columns), max(rows), max(columns))
        self.part("dimension").set("ref", str(extent))
        kept: dict[int, dict[int, str]] = defaultdict(dict)
        for (row, column), cell in self.cells.items():
            self._unshare(cell, (row, column))
            kept[row][column] = self._text(cell)

        sheet_data = self.part("sheetData")
        namespace = etree.QName(sheet_data).namespace
        placeholder = etree.Comment("the rows")
        self.root.replace(sheet_data, placeholder)
        head, tail = serialised(self.root).split(etree.tostring(placeholder), 1)
        # In a sheet whose elements have a prefix, the new ones need their namespace said.
        declaration = "" if self.root.nsmap.get(None) == namespace else f' xmlns="{namespace}"'
        body = (self._row(number, {**kept.get(number, {}), **write(number)}) for number in numbers)
        opening = f"<sheetData{declaration}>".encode()
        return b"".join([head, opening, *body, b"</sheetData>", tail])

    def _read_row(self, row: Element, number: int, wiped: Area | None) -> None:
        unset(row, "r", "spans")
        self.rows[number] = {str(name): str(value) for name, value in row.items()}
        if _lies_within(row, number, wiped):
            del row[:]
        for column, cell in list(_columns(row)):
            if holds(wiped, (number, column)):
                self._remember_shared(cell, (number, column))
                row.remove(cell)
            else:
                cell.set("r", address(number, column))
                self.cells[number, column] = cell

    def _remember_shared(self, cell: Element, position: Position) -> None:
        """Note the text of each shared formula.

        Excel keeps the text of a formula that was filled across cells in the first one only.
        """
        if len(cell) and (formula := cell[0]).get("t") == "shared" and formula.text:
            self._shared[formula.get("si")] = formula.text, position

    def _unshare(self, cell: Element, position: Position) -> None:
        formula = cell.find("{*}f[@t='shared']") if self._shared else None
        if formula is not None and (first := self._shared.get(formula.get("si"))):
            formula.text = shifted_formula(*first, position)
            unset(formula, "t", "si", "ref")

    def _text(self, cell: Element) -> str:
        text = etree.tostring(cell, encoding="unicode", with_tail=False)
        for uri, prefix in self._prefixes.items():
            text = text.replace(f' xmlns:{prefix}="{uri}"' if prefix else f' xmlns="{uri}"', "", 1)
        return text

    def _row(self, number: int, cells: Mapping[int, str]) -> bytes:
        attributes = ""
        for key, value in self.rows.get(number, {}).items():
            name = etree.QName(key)
            if not name.namespace or (prefix := self._prefixes.get(name.namespace)):
                shown = f"{prefix}:{name.localname}" if name.namespace else key
                attributes += f' {shown}="{escape(value)}"'
        if not (cells or attributes):
            return b""
        content = "".join(map(cells.__getitem__, sorted(cells)))
        return f'<row r="{number}"{attributes}>{content}</row>'.encode()


def shifted_formula(text: str, source: Position, target: Position) -> str:
    """A formula, without its "=", as it reads when copied to another cell."""
    from openpyxl.formula.translate import Translator

    return Translator(f"={text}", address(*source)).translate_formula(address(*target))[1:]


def _columns(row: Element) -> Iterator[tuple[int, Element]]:
    column = 0
    for cell in row.iterchildren("{*}c"):
        reference = cell.get("r")
        column = column_number(reference.rstrip("0123456789")) if reference else column + 1
        yield column, cell


def _lies_within(row: Element, number: int, area: Area | None) -> bool:
    """Whether a row surely lies within an area. False only means that its cells need a look."""
    if not (len(row) and holds(area, (number, 1))) or _has_formula(row):
        return False
    last = row[-1].get("r", "").rstrip("0123456789")
    return bool(last) and holds(area, (number, column_number(last)))


def _has_formula(element: Element) -> bool:
    return next(element.iter("{*}f"), None) is not None


def cell_xml(reference: str, content: Content, style: int | str) -> str:
    """One cell as XML.

    Text is kept in the cell, so the workbook's shared texts need not be touched.
    """
    return f'<c r="{reference}" s="{style}"{_rest_of_cell(content)}'


@lru_cache(maxsize=2**14)
def _rest_of_cell(content: Content) -> str:
    if isinstance(content, Formula):
        # A file marks the functions that are newer than its format.
        text = re.sub(r"(?<![\w.])UNICODE\(", "_xlfn.UNICODE(", content.text.removeprefix("="))
        formula = f"<f>{escape(text, quote=False)}</f>"
        if isinstance(content.value, str):
            return f' t="str">{formula}<v>{cell_text(content.value)}</v></c>'
        return f">{formula}{_number_xml(content.value)}</c>"
    if isinstance(content, str) and content:
        space = ' xml:space="preserve"' * (content != content.strip() or "\n" in content)
        return f' t="inlineStr"><is><t{space}>{cell_text(content)}</t></is></c>'
    return f">{value}</c>" if (value := _number_xml(content)) else "/>"


def number_text(content: Content) -> str:
    """A number as a file holds it; empty for what is none to Excel, such as nan or infinity."""
    if content is None or isinstance(content, str | Formula) or not math.isfinite(content):
        return ""
    return repr(float(content) + 0.0).removesuffix(".0")


def _number_xml(content: Content) -> str:
    return f"<v>{text}</v>" if (text := number_text(content)) else ""


class NewCells:
    """A result sheet's cells, row by row."""

    def __init__(self, sheet: ResultSheet, styles: Styles) -> None:
        self._rows, self._styles = sheet.rows, styles
        self._looks, self._grid = sheet.looks()
        self._letters = [column_letters(column + 1) for column in range(len(self._grid[0]))]
        self._indexes = [styles.index(style) for style in self._looks]

    def row(self, number: int) -> dict[int, str]:
        if number > len(self._grid):
            return {}
        contents = self._rows[number - 1] if number <= len(self._rows) else []
        cells, row = {}, zip_longest(self._letters, self._grid[number - 1], contents)
        for column, (letters, look, content) in enumerate(row, 1):
            if look or content is not None:
                style = self._indexes[look]
                if isinstance(content, str) and content.startswith(_FORMULA_STARTS):
                    style = self._styles.index(self._looks[look], is_quoted=True)
                cells[column] = cell_xml(f"{letters}{number}", content, style)
        return cells
