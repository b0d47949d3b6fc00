"""Puts an outcome into a workbook in memory, or says what stands in the way."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from mss_xl.model.findings import Finding, InputError, Place
from mss_xl.workbook.areas import area_in, holds
from mss_xl.workbook.cells import address
from mss_xl.workbook.drawing import Area, ResultSheet, Style
from mss_xl.workbook.outcome import Edit, Outcome
from mss_xl.workbook.saving import refusals
from mss_xl.workbook.saving.archive import Archive
from mss_xl.workbook.saving.book import Book, Tab
from mss_xl.workbook.saving.charts import place_charts
from mss_xl.workbook.saving.grid import Grid, NewCells, cell_xml
from mss_xl.workbook.saving.layout import lay_out
from mss_xl.workbook.saving.styles import Styles
from mss_xl.workbook.saving.user_tables import follow_filter, follow_tables

RETRY = "run the command again"


def obstacles(book: Book, names: Iterable[str]) -> Iterator[Finding]:
    """What stands in the way of writing, as far as that is known before the results are."""
    tabs = {name: book.tab(name) for name in names}
    if book.is_structure_protected and None in tabs.values():
        yield refusals.protected_structure(RETRY)
    for name, tab in tabs.items():
        if tab and not tab.is_marked:
            yield refusals.foreign_sheet(name, tab.name, RETRY)
        elif tab and book.is_protected(tab):
            yield refusals.protected_sheet(tab.name, RETRY)


def write(book: Book, outcome: Outcome, may_cover: bool = False) -> Archive:
    """Write an outcome into a workbook in memory, or raise InputError.

    `may_cover` lets results take the place of the user's cells.
    """
    if found := list(obstacles(book, (sheet.name for sheet in outcome.sheets))):
        raise InputError(found)
    styles = Styles(book.package)
    for sheet in outcome.sheets:
        tab = book.tab(sheet.name) or book.add_tab(sheet)
        grid = Grid(book.package.archive.read(tab.part), tab.written)
        for position in sheet.beside:
            grid.write(position, None, grid.style_at(position))
        follow_filter(sheet, grid, tab, book)
        found += follow_tables(sheet, grid, tab, book, RETRY)
        area = sheet.area
        if not may_cover and (covered := sorted(grid.filled(area))):
            found.append(refusals.covered_cells(tab.name, area, covered, RETRY))
        grid.drop(area)
        _put_beside(sheet, grid, styles)
        lay_out(sheet, grid, tab, book.package)
        place_charts(sheet, grid, tab, book.package)
        book.package.archive.write(tab.part, grid.to_bytes(area, NewCells(sheet, styles).row))
        book.mark(tab, area)
        if sheet.key_headers:
            book.repeat_headers(tab)
    for look in outcome.first_looks:
        if not book.tab(look.name):
            found += _add_input_sheet(look, book, styles)
    for tab in book.tabs:
        if edits := [edit for edit in outcome.edits if edit.sheet.lower() == tab.name.lower()]:
            found += _edit(edits, tab, book)
    if found:
        raise InputError(found)
    if outcome.sheets and (first := book.tab(outcome.sheets[0].name)):
        book.open_on(first)
    book.ask_for_calculation()
    return book.package.finish()


def _add_input_sheet(look: ResultSheet, book: Book, styles: Styles) -> list[Finding]:
    """Add a new input sheet. It gets no mark, so it is the user's own."""
    if book.is_structure_protected:
        return [refusals.protected_structure(RETRY)]
    tab = book.add_tab(look)
    grid = Grid(book.package.archive.read(tab.part))
    lay_out(look, grid, tab, book.package)
    book.package.archive.write(tab.part, grid.to_bytes(look.area, NewCells(look, styles).row))
    book.repeat_headers(tab)
    return []


def _put_beside(sheet: ResultSheet, grid: Grid, styles: Styles) -> None:
    """Write the user's cells that move with their rows.

    These cells have been emptied, and a table's row of totals may since have moved there.
    """
    for position, content in sheet.beside.items():
        if content is not None:
            code = sheet.beside_formats.get(position)
            style = styles.index(Style(number_format=code)) if code else grid.style_at(position)
            grid.write(position, content, style)


def _edit(edits: Sequence[Edit], tab: Tab, book: Book) -> list[Finding]:
    """Change input cells, each of which keeps its format."""
    if book.is_protected(tab):
        return [refusals.protected_sheet(tab.name, RETRY)]
    grid = Grid(book.package.archive.read(tab.part))
    arrays = [area_in(f.get("ref", "")) for f in grid.root.iterfind(".//{*}f[@t='array']")]
    found = []
    new: dict[int, dict[int, str]] = defaultdict(dict)
    for edit in edits:
        position, cell = (edit.row, edit.column), address(edit.row, edit.column)
        spot = Area(*position, *position)
        if any(holds(array, position) and array != spot for array in arrays):
            message = "This cell is part of an array formula, so it can't be changed alone."
            remedy = f"Replace the formula with its values, and {RETRY}."
            found.append(Finding(message, remedy, Place(tab.name, cell)))
        new[edit.row][edit.column] = cell_xml(cell, edit.value, grid.style_at(position))
        grid.drop(spot)
    rows, columns = [edit.row for edit in edits], [edit.column for edit in edits]
    area = Area(min(rows), min(columns), max(rows), max(columns))
    book.package.archive.write(tab.part, grid.to_bytes(area, new.__getitem__))
    return found
