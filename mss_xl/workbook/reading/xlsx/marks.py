"""What a worksheet says beside its values: formulas, units in formats, and filtered rows."""

import re
from collections.abc import Iterator
from typing import IO, Any

from lxml import etree

from mss_xl.workbook.cells import Position, Sheet, Uncalculated, Value, address
from mss_xl.workbook.reading import limits
from mss_xl.workbook.reading.cell_rules import column_number
from mss_xl.workbook.reading.labels import EXCEL_EPOCH
from mss_xl.workbook.reading.xlsx.package import Element, Package

LARGE_SHEET_BYTES = 20 * limits.MB
"""A sheet of more than this is kept by row, and its filled-down formulas aren't worked out."""

_CHUNK = 1 << 20
_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"')


class Marks:
    """Measures a sheet before its values are loaded, and then adds what they lack."""

    def __init__(self, package: Package, name: str) -> None:
        self._package, self._name = package, name
        if not package.sheet_parts[name]:
            remedy = "Export it again, or let Excel repair it and enter the sheet anew."
            raise limits.refusal(package.file_name, f"The sheet {name} is missing from it.", remedy)
        self._part = package.archive.getinfo(package.sheet_parts[name])
        limits.check_bytes(
            name, "Unpacked, the sheet", self._part.file_size, limits.MAX_SHEET_BYTES
        )
        self.is_large = self._part.file_size > LARGE_SHEET_BYTES
        self._shared: dict[str, Any] = {}
        self._has_formulas = self._has_units = self._is_filtered = self.has_merges = False
        with package.archive.open(self._part) as stream:
            self._measure(stream)

    def _measure(self, stream: IO[bytes]) -> None:
        styles = [
            f's="{style}"'.encode() for style in self._package.unit_formats if not self.is_large
        ]
        cells, last_row, width, most = 0, 0, 26, limits.most_cells(self._name)
        for piece in _pieces(stream):
            mark = b"<" if (count := piece.count(b"</c>")) else b":"  # Tags may have a prefix.
            cells += count or piece.count(b":c>")
            limits.check_cells(self._name, cells, most)
            if ends := list(filter(None, map(_last_cell, piece.split(b"</row>")))):
                last_row = max(last_row, int(ends[-1][2]))
                width = max(width, *(column_number(a.decode()) for a in {end[1] for end in ends}))
            self._has_formulas |= b"f" in piece and bool(re.search(mark + b"f[ >]", piece))
            self._has_units |= any(style in piece for style in styles)
            if not piece.endswith(b"</row>"):  # These come after the rows.
                self._is_filtered |= b"filterColumn" in piece
                self.has_merges |= b"mergeCell" in piece
        self._is_filtered |= self._package.has_filtered_table(self._part.filename)
        if last_row * width > limits.MAX_AREA:
            raise limits.refusal(
                self._name,
                f"Its cells reach down to row {last_row:,} and across to column {width:,}.",
                "Delete what lies far from the table: Ctrl+End goes there.",
            )

    def add_to(self, sheet: Sheet) -> None:
        if not (self._has_formulas or self._has_units or self._is_filtered):
            return
        with self._package.archive.open(self._part) as stream:
            number = 0
            for _, row in etree.iterparse(stream, tag="{*}row", resolve_entities=False):
                number = int(row.get("r") or number + 1)
                if self._is_filtered and row.get("hidden") in ("1", "true"):
                    sheet.filtered.add(number)
                self._mark_cells(sheet, row, number)
                row.clear()
                while row.getprevious() is not None:
                    del row.getparent()[0]
        self._distrust_saved_values(sheet)

    def _mark_cells(self, sheet: Sheet, row: Element, number: int) -> None:
        for formula in row.iter("{*}f") if self._has_formulas else ():
            cell = formula.getparent()
            assert cell is not None
            position = number, _column(cell)
            sheet.formulas[position] = self._formula(formula, position)
            saved = cell.find("{*}v")
            # Only a formula that is marked as giving text can have given an empty one.
            if (saved is None and cell.find("{*}is") is None) or (
                saved is not None and not saved.text and cell.get("t") != "str"
            ):
                sheet.values[position] = Uncalculated()
        for cell in row if self._has_units else ():
            if len(cell) and (unit := self._package.unit_formats.get(cell.get("s", ""))):
                sheet.units[number, _column(cell)] = unit

    def _formula(self, element: Element, position: Position) -> str:
        """Excel stores a formula that was filled across cells once, in the first of them."""
        if element.get("t") != "shared" or self.is_large:
            return f"={element.text or ''}"
        from openpyxl.formula.tokenizer import TokenizerError  # slow to import
        from openpyxl.formula.translate import Translator, TranslatorError

        group, cell = element.get("si", ""), address(*position)
        try:
            if element.text:
                self._shared[group] = Translator(f"={element.text}", cell)
            return str(self._shared[group].translate_formula(cell))
        except (KeyError, TokenizerError, TranslatorError):
            return f"={element.text or ''}"

    def _distrust_saved_values(self, sheet: Sheet) -> None:
        """A formula that was never calculated holds 0, in Excel as in XlsxWriter and its like."""
        package, values = self._package, sheet.values
        blanks = (0.0, "0:00:00", EXCEL_EPOCH, Uncalculated())
        are_blank = all(values.get(position) in blanks for position in sheet.formulas)
        is_waiting = package.awaits_calculation and not any(map(_is_amount, values.values()))
        if package.was_saved_uncalculated or (
            are_blank and (package.was_never_calculated or is_waiting)
        ):
            values.update(dict.fromkeys(sheet.formulas, Uncalculated()))


def _last_cell(row: bytes) -> re.Match[bytes] | None:
    """The address of the last that has a value."""
    end = row.rfind(b"</c>")
    return _CELL.match(row, row.rfind(b"<c ", 0, end)) if end > 0 else None


def _column(cell: Element) -> int:
    """A cell without an address counts on from the one before it."""
    steps, other = 0, cell
    while not (reference := other.get("r")):
        steps += 1
        if (before := other.getprevious()) is None:
            return steps
        other = before
    return column_number(reference.rstrip("0123456789")) + steps


def _is_amount(value: Value) -> bool:
    return isinstance(value, float) and value != 0


def _pieces(stream: IO[bytes]) -> Iterator[bytes]:
    """The XML, cut between rows."""
    rest = b""
    while chunk := stream.read(_CHUNK):
        piece = rest + chunk
        cut = piece.rfind(b"<row ")
        piece, rest = (piece[:cut], piece[cut:]) if cut > 0 else (piece, b"")
        yield piece
    yield rest
