"""Makes the user's tables and filters on a result sheet follow its rows, so that sums stay true."""

from mss_xl.model.findings import Finding
from mss_xl.workbook.areas import area_in, holds, overlap
from mss_xl.workbook.cells import Position, address
from mss_xl.workbook.drawing import Area, ResultSheet
from mss_xl.workbook.saving import refusals
from mss_xl.workbook.saving.book import Book, Tab
from mss_xl.workbook.saving.grid import Grid, shifted_formula
from mss_xl.workbook.saving.markup import Element, add, is_on, remove


def follow_filter(sheet: ResultSheet, grid: Grid, tab: Tab, book: Book) -> None:
    """Resize the sheet's own AutoFilter, which is apart from those of its tables."""
    auto_filter = grid.root.find("{*}autoFilter")
    if auto_filter is not None and (area := _on_results(auto_filter, sheet, tab)):
        area = area._replace(bottom=_last_row(sheet, area.top, area.left))
        auto_filter.set("ref", str(area))
        remove(*grid.root.iter("{*}sortState"))
        book.move_filter(tab, area)


def follow_tables(
    sheet: ResultSheet, grid: Grid, tab: Tab, book: Book, retry: str
) -> list[Finding]:
    """Resize the user's tables on a sheet, and return what stands in the way.

    Call it before looking for cells that the results cover.
    """
    found = []
    tables = [book.package.xml(part) for part in book.package.related(tab.part, "table")]
    for xml in tables:
        if not (area := _on_results(xml, sheet, tab)):
            continue
        table = _Table(xml, area, sheet, tab)
        neighbours = [area_in(other.get("ref", "")) for other in tables if other is not xml]
        # Excel "repairs" a table whose headings have changed, or that holds merged cells.
        if table.has_new_headings() or any(
            overlap(table.new, other) for other in (*sheet.merges, *neighbours)
        ):
            name = xml.get("displayName", "")
            found.append(refusals.misfit_table(tab.name, name, area, retry))
        elif covered := table.cells_in_the_way(grid):
            found.append(refusals.covered_cells(tab.name, table.new, covered, retry))
        else:
            table.resize(grid)
    return found


def _on_results(element: Element, sheet: ResultSheet, tab: Tab) -> Area | None:
    area = area_in(element.get("ref", ""))
    return area if overlap(area, sheet.area) or overlap(area, tab.written) else None


def _last_row(sheet: ResultSheet, header: int, column: int) -> int:
    """The row in which a table's data will end.

    Excel keeps one empty row in a table that has no data.
    """
    return max(header + 1, sheet.block_end(header, column))


class _Table:
    """A table of the user's on a result sheet.

    Its row of totals moves with its end, and its columns of formulas are filled down to it.
    """

    def __init__(self, xml: Element, area: Area, sheet: ResultSheet, tab: Tab) -> None:
        self._xml, self._old, self._sheet = xml, area, sheet
        self._results = sheet.area, tab.written
        self._columns = dict(enumerate(xml.iter("{*}tableColumn"), area.left))
        self._first = area.top + int(xml.get("headerRowCount", 1))
        self._totals = int(xml.get("totalsRowCount", 0))
        self._old_last = area.bottom - self._totals
        self._last = _last_row(sheet, self._first - 1, area.left)
        self.new = area._replace(bottom=self._last + self._totals)
        self._formulas = {
            column: formula
            for column, heading in self._columns.items()
            if (formula := heading.find("{*}calculatedColumnFormula")) is not None
            and not self._is_result(self._first, column)
        }

    def has_new_headings(self) -> bool:
        top = self._old.top
        return self._first > top and any(
            next(self._sheet.values(Area(top, column, top, column))) != heading.get("name")
            for column, heading in self._columns.items()
            if self._is_result(top, column)
        )

    def cells_in_the_way(self, grid: Grid) -> list[Position]:
        """The user's cells that keep the table from growing.

        A note in a column of notes just joins the table. A formula might be a sum of it.
        """
        gained = self.new._replace(top=self._old.bottom + 1)
        found = {
            at
            for at in grid.filled(gained)
            if at[1] in self._formulas or grid.formula_at(at) is not None
        }
        if self._totals and self.new != self._old:
            totals = grid.filled(self.new._replace(top=self.new.bottom))
            found.update(at for at in totals if not self._is_filled_down(at, grid))
        return sorted(found)

    def resize(self, grid: Grid) -> None:
        self._xml.set("ref", str(self.new))
        for auto_filter in self._xml.iterfind("{*}autoFilter"):
            auto_filter.set("ref", str(self.new._replace(bottom=self._last)))
        # The new rows are neither filtered nor sorted.
        remove(*self._xml.iter("{*}filterColumn", "{*}sortState"))
        totals = grid.drop(self._old._replace(top=self._old_last + 1))
        lost = self._old._replace(top=self._last + 1)
        for position in grid.filled(lost):
            if self._is_filled_down(position, grid):
                grid.take(position)
        for row in range(self._old_last + 1, self._last + 1):
            for column, formula in self._formulas.items():
                grid.put((row, column), self._filled_down(formula, row, column, grid))
        for (_, column), cell in totals.items():
            grid.put((self.new.bottom, column), cell)

    def _is_result(self, row: int, column: int) -> bool:
        return any(holds(area, (row, column)) for area in self._results)

    def _is_filled_down(self, position: Position, grid: Grid) -> bool:
        """Whether a cell has its column's formula, and not something typed over that."""
        row, column = position
        if column not in self._formulas or row > self._old_last:
            return False
        return grid.formula_at(position) == self._text(self._formulas[column], position)

    def _filled_down(self, formula: Element, row: int, column: int, grid: Grid) -> Element:
        cell = grid.new_cell(grid.style_at((self._first, column)))
        array = {"t": "array", "ref": address(row, column)} if is_on(formula, "array") else {}
        add(cell, "f", **array).text = self._text(formula, (row, column))
        return cell

    def _text(self, formula: Element, position: Position) -> str:
        """The text of a column's formula in one row.

        A column's formula is stored as it stands in the first row.
        """
        return shifted_formula(formula.text or "", (self._first, position[1]), position)
