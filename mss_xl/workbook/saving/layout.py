"""Writes a result sheet's layout: all but its cells and charts. The user's other settings stay."""

from collections.abc import Sequence
from copy import deepcopy

from mss_xl.workbook.areas import area_in, overlap, quoted
from mss_xl.workbook.cells import address
from mss_xl.workbook.drawing import Area, ResultSheet
from mss_xl.workbook.saving.book import Tab
from mss_xl.workbook.saving.grid import Grid
from mss_xl.workbook.saving.markup import Element, add, ensure, remove, unset
from mss_xl.workbook.saving.package import Package

_COLUMN_PADDING = 5 / 7
"""In characters. The file counts it as part of a column's width; Excel's dialog does not."""
_LAST_COLUMN = 16_384
_MOST_PAGE_BREAKS = 1023
_FOOTER = "&C&A, page &P of &N"


def lay_out(sheet: ResultSheet, grid: Grid, tab: Tab, package: Package) -> None:
    """Set a sheet's widths, heights, view, printing, merged cells and links."""
    results = [sheet.area, *([tab.written] if tab.written else [])]
    _set_widths(sheet, grid)
    _set_heights(sheet, grid, results)
    _set_view(sheet, grid)
    _set_printing(sheet, grid)

    merges, links = grid.part("mergeCells"), grid.part("hyperlinks")
    remove(*_touching(merges, results))
    for area in sheet.merges:
        if area[:2] != area[2:]:
            add(merges, "mergeCell", ref=area)
    merges.set("count", str(len(merges)))

    for link in _touching(links, results):
        remove(link)
        link_id = link.get(package.id_attribute)
        if link_id and all(other.get(package.id_attribute) != link_id for other in links):
            package.unlink(tab.part, link_id)
    for position, (name, cell) in sheet.links.items():
        add(links, "hyperlink", ref=address(*position), location=f"{quoted(name)}!{cell or 'A1'}")

    lists = map(grid.part, ("cols", "mergeCells", "hyperlinks", "rowBreaks"))
    remove(*[entries for entries in lists if not len(entries)])


def _touching(entries: Element, results: Sequence[Area]) -> list[Element]:
    return [
        entry
        for entry in entries.iterfind("*")
        if any(overlap(area_in(entry.get("ref", "")), area) for area in results)
    ]


def _set_widths(sheet: ResultSheet, grid: Grid) -> None:
    """Set the columns' widths.

    An entry may span many columns, so it is cut around those that get a new width.
    """
    columns, last_set = grid.part("cols"), max(sheet.column_widths, default=0)
    by_start: dict[int, Element] = {}
    for entry in columns.findall("{*}col"):
        first, last = int(entry.get("min", 1)), int(entry.get("max", 1))
        for start in range(first, min(last, max(first, last_set + 1)) + 1):
            by_start[start] = piece = deepcopy(entry)
            piece.set("min", str(start))
            piece.set("max", str(start if start <= last_set else last))
    for column, width in sheet.column_widths.items():
        if column not in by_start:
            by_start[column] = add(columns, "col", min=column, max=column)
        by_start[column].set("width", f"{min(width + _COLUMN_PADDING, 255):.2f}")
        by_start[column].set("customWidth", "1")
    columns.clear()
    columns.extend(by_start[start] for start in sorted(by_start))


def _set_heights(sheet: ResultSheet, grid: Grid, results: Sequence[Area]) -> None:
    """Set the rows' heights.

    Rows that a filter hid would now hide other results, so all are shown.
    """
    for number, attributes in grid.rows.items():
        if any(area.top <= number <= area.bottom for area in results):
            for name in ("ht", "customHeight", "hidden"):
                attributes.pop(name, None)
    remove(*grid.root.findall("{*}autoFilter/{*}filterColumn"))
    unset(grid.part("sheetPr"), "filterMode")
    for number, height in sheet.row_heights.items():
        grid.rows[number] |= {"ht": f"{min(height, 409):g}", "customHeight": "1"}


def _set_view(sheet: ResultSheet, grid: Grid) -> None:
    view = ensure(grid.part("sheetViews"), "sheetView", ["sheetView"])
    view.set("workbookViewId", view.get("workbookViewId", "0"))
    view.set("showGridLines", str(int(sheet.gridlines)))
    unset(view, "topLeftCell")
    remove(*view.findall("{*}pane"), *view.findall("{*}selection"))
    if rows := sheet.frozen_rows:
        corner = address(rows + 1, 1)
        pane = add(view, "pane", ySplit=rows, topLeftCell=corner, activePane="bottomLeft")
        pane.set("state", "frozen")
        view.insert(0, pane)


def _set_printing(sheet: ResultSheet, grid: Grid) -> None:
    order = ("tabColor", "outlinePr", "pageSetUpPr")
    ensure(grid.part("sheetPr"), "pageSetUpPr", order).set("fitToPage", "1")
    if not (margins := grid.part("pageMargins")).attrib:
        margins.attrib.update(dict.fromkeys(("left", "right", "top"), "0.45"))
        margins.set("bottom", "0.55")
        margins.attrib.update(dict.fromkeys(("header", "footer"), "0.3"))
        ensure(grid.part("headerFooter"), "oddFooter", ["oddHeader", "oddFooter"]).text = _FOOTER
    facing = "landscape" if sheet.landscape else "portrait"
    grid.part("pageSetup").attrib.update(
        {"orientation": facing, "fitToWidth": "1", "fitToHeight": "0"}
    )
    breaks = grid.part("rowBreaks")
    breaks.clear()
    for row in sorted(set(sheet.page_breaks) - {1})[:_MOST_PAGE_BREAKS]:
        add(breaks, "brk", id=row - 1, max=_LAST_COLUMN - 1, man=1)
    breaks.attrib.update(dict.fromkeys(("count", "manualBreakCount"), str(len(breaks))))
