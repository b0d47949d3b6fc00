"""Writes an outcome into an openpyxl Workbook, by way of the code that writes it into a file.

The sheets that are to be written go into a small file in memory, and come back with the results.
So a Workbook gets the same looks, charts and refusals as a file, and the rest of it is not touched.
"""

import io
import warnings
from collections.abc import Iterable
from copy import copy, deepcopy
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.cell import MergedCell
from openpyxl.worksheet.worksheet import Worksheet

from mss_xl.workbook.areas import area_in, holds
from mss_xl.workbook.drawing import CHART_PREFIX, OWNER_MARK, Area
from mss_xl.workbook.keeping import Found, sheets_to_see, with_typing_kept
from mss_xl.workbook.outcome import Outcome
from mss_xl.workbook.reading.files import load_sheets
from mss_xl.workbook.report.placing import placed
from mss_xl.workbook.saving import writing
from mss_xl.workbook.saving.book import Book
from mss_xl.workbook.saving.charts import OWN_AXES

_LOOKS = ("font", "fill", "border", "alignment", "protection", "number_format", "quotePrefix")
_SETTINGS = (
    *("views", "sheet_properties", "sheet_state", "protection", "auto_filter"),
    *("page_margins", "row_breaks", "HeaderFooter"),
)


def write_into(workbook: Workbook, outcome: Outcome) -> None:
    """Write an outcome into an openpyxl Workbook.

    Raises InputError, and changes nothing, if something of the user's is in the way.
    """
    own = {s.title: _written(s) for s in workbook.worksheets if not s.protection.sheet}
    own = {name: area for name, area in own.items() if area}
    outcome = placed(outcome, workbook.sheetnames, own)
    cells, is_1904 = load_sheets(workbook, sheets_to_see(outcome, own)), workbook.epoch.year == 1904
    outcome = with_typing_kept(outcome, Found(cells, own, workbook.sheetnames, is_1904))
    titles = {title.lower(): title for title in workbook.sheetnames}
    names = [titles.get(sheet.name.lower(), sheet.name) for sheet in outcome.sheets]
    book = Book(_excerpt(workbook, [name for name in names if name in workbook]))
    file = io.BytesIO(b"".join(writing.write(book, outcome).pieces()))
    with warnings.catch_warnings(action="ignore"):
        results = load_workbook(file, rich_text=True)
    for name, sheet in zip(names, outcome.sheets, strict=True):
        target: Any = workbook[name] if name in workbook else workbook.create_sheet(name)
        source: Any = results[name]
        old = _written(target)
        target._charts = [chart for chart in target._charts if not _is_own(chart, old)]
        target._charts += source._charts
        tables = (area_in(t.ref) for each in (source, target) for t in each.tables.values())
        _copy_sheet(source, target, [old, _written(source), *tables])
        for position in sheet.beside:
            _copy_cell(source.cell(*position), target.cell(*position), {})
    if workbook[names[0]].sheet_state == "visible":
        workbook.active = workbook[names[0]]
        for tab in workbook.worksheets:
            tab.sheet_view.tabSelected = tab is workbook.active


def _excerpt(workbook: Workbook, names: Iterable[str]) -> bytes:
    excerpt, file = Workbook(), io.BytesIO()
    excerpt.security, excerpt.epoch = workbook.security, workbook.epoch
    for name in names:
        target = excerpt.create_sheet(name)
        if isinstance(source := workbook[name], Worksheet) and OWNER_MARK in source.defined_names:
            _copy_sheet(source, target, [area_in(source.dimensions)])
    excerpt.save(file)
    return file.getvalue()


def _written(sheet: Worksheet) -> Area | None:
    mark = sheet.defined_names.get(OWNER_MARK)
    return area_in(mark.value.rpartition("!")[2]) if mark else None


def _is_own(chart: Any, written: Area | None) -> bool:
    frame, corner = (getattr(chart.anchor, name, None) for name in ("graphicFrame", "_from"))
    if frame and frame.nvGraphicFramePr.cNvPr.name.startswith(CHART_PREFIX):
        return True
    is_on_results = corner and holds(written, (corner.row + 1, corner.col + 1))
    return bool(is_on_results) and set(chart._axes) == OWN_AXES


def _copy_sheet(source: Any, target: Any, areas: list[Area | None]) -> None:
    """Copy the cells in `areas`, and the sheet's layout. Notes and pictures stay as they are."""
    for merge in {*map(str, target.merged_cells)} - {*map(str, source.merged_cells)}:
        target.unmerge_cells(merge)
    looks: dict[int, Any] = {}
    for position in {*source._cells, *target._cells}:
        if any(holds(area, position) for area in areas):
            _copy_cell(source.cell(*position), target.cell(*position), looks)
    for merge in {*map(str, source.merged_cells)} - {*map(str, target.merged_cells)}:
        target.merge_cells(merge)
    for row in {*source.row_dimensions, *target.row_dimensions}:
        _copy(source.row_dimensions[row], target.row_dimensions[row], ("height", "hidden"))
    for letter, column in source.column_dimensions.items():
        _copy(column, target.column_dimensions[letter], ("width", "hidden", "min", "max"))
    _copy(source, target, _SETTINGS)
    _copy(source.page_setup, target.page_setup, ("orientation", "fitToWidth", "fitToHeight"))
    target.print_title_rows = source.print_title_rows
    target.defined_names[OWNER_MARK] = copy(source.defined_names[OWNER_MARK])
    for table in source.tables.values():
        target.tables.add(deepcopy(table))


def _copy_cell(source: Any, target: Any, looks: dict[int, Any]) -> None:
    """Copy a cell's value, link and style.

    `looks` remembers the styles that were copied, since openpyxl is slow to compare them.
    """
    if isinstance(target, MergedCell):
        return
    target.hyperlink = copy(source.hyperlink)
    target.value = source.value
    target.data_type = source.data_type  # or a name such as =A1 would turn into a formula
    if source.style_id not in looks:
        _copy(source, target, _LOOKS)
        looks[source.style_id] = copy(target._style)
    target._style = copy(looks[source.style_id])


def _copy(source: object, target: object, names: Iterable[str]) -> None:
    for name in names:
        setattr(target, name, copy(getattr(source, name)))
