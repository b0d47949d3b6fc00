"""A workbook's list of sheets, and the marks that say which of them the product wrote."""

import re
from dataclasses import dataclass

from mss_xl.workbook.areas import absolute, area_in, quoted
from mss_xl.workbook.drawing import OWNER_MARK, Area, ResultSheet
from mss_xl.workbook.saving.markup import Element, add, ensure, is_on, parse
from mss_xl.workbook.saving.package import Package

_ORDER = (
    *("fileVersion", "fileSharing", "workbookPr", "workbookProtection", "bookViews", "sheets"),
    *("functionGroups", "externalReferences", "definedNames", "calcPr"),
)
_PROTECTION = re.compile(rb"""sheetProtection\s(?:[^<>]*\s)?sheet=["'](?:1|true)["']""")
_VIEW = re.compile(r"(<(?:\w+:)?sheetView)(\s[^<>]*>)")
_SELECTION = re.compile(r"""\stabSelected=["']\w*["']""")
_SELECTED = re.compile(r"""\stabSelected=["'](?:1|true)["']""")
_START_BYTES = 16_384
"""A sheet's views come before its cells."""
_UTF_16 = {b"\xff\xfe": "utf-16-le", b"\xfe\xff": "utf-16-be"}
_SIGNATURES = "origin"
"""The kind of part that leads to a file's digital signatures."""
_PRINT_TITLES = "_xlnm.Print_Titles"
_OLD_EXCEL = "125725"
"""Excel calculates a file afresh when an older version is named as the last to have done so."""


@dataclass(frozen=True)
class Tab:
    """One entry in a workbook's list of sheets.

    `written` is the area under the product's mark, if any is left.
    """

    name: str
    index: int
    part: str
    is_marked: bool
    written: Area | None


class Book:
    """A workbook file in memory."""

    def __init__(self, data: bytes) -> None:
        self.package = Package(data)
        self._root = self.package.xml(self.package.main_part)
        self._sheets = ensure(self._root, "sheets", _ORDER)

    @property
    def is_structure_protected(self) -> bool:
        return is_on(self._root.find("{*}workbookProtection"), "lockStructure")

    @property
    def is_1904(self) -> bool:
        return is_on(self._root.find("{*}workbookPr"), "date1904")

    @property
    def is_write_reserved(self) -> bool:
        """Whether Excel asks for a password before it lets anyone save the file."""
        passwords = ("reservationPassword", "hashValue")
        return any(s.get(key) for s in self._root.iterfind("{*}fileSharing") for key in passwords)

    @property
    def is_signed(self) -> bool:
        origins = self.package.related("", _SIGNATURES)
        return any(self.package.related(origin, "signature") for origin in origins)

    @property
    def tabs(self) -> list[Tab]:
        return [self._tab(*entry) for entry in enumerate(self._sheets.iterfind("{*}sheet"))]

    def tab(self, name: str) -> Tab | None:
        """The sheet of that name, in any upper or lower case, as Excel finds it."""
        return next((tab for tab in self.tabs if tab.name.lower() == name.lower()), None)

    def is_protected(self, tab: Tab) -> bool:
        return bool(_PROTECTION.search(self.package.archive.read(tab.part)))

    def add_tab(self, sheet: ResultSheet) -> Tab:
        """Add a sheet at the end, so that whatever names a sheet by its position stays right."""
        package, dialect = self.package, self.package.dialect
        namespaces = f'xmlns="{dialect.sheet}" xmlns:r="{dialect.relation}"'
        blank = f"<worksheet {namespaces}><sheetData/></worksheet>"
        _, link_id = package.add_part(package.main_part, "worksheet", blank)
        last_id = max(int(other.get("sheetId", 0)) for other in self._sheets.iterfind("{*}sheet"))
        entry = parse(f'<sheet {namespaces} sheetId="{last_id + 1}" r:id="{link_id}"/>')
        entry.set("name", sheet.name)
        if sheet.hidden:
            entry.set("state", "hidden")
        self._sheets.append(entry)
        # The new sheet's view belongs to a window, which some programs leave out.
        self._window()
        return self.tabs[-1]

    def mark(self, tab: Tab, area: Area) -> None:
        mark = self._local_name(tab.index, OWNER_MARK)
        if mark is None:
            names = ensure(self._root, "definedNames", _ORDER)
            mark = add(names, "definedName", name=OWNER_MARK, localSheetId=tab.index, hidden=1)
        mark.text = absolute(tab.name, area)

    def repeat_headers(self, tab: Tab) -> None:
        """Have the first row printed on every page, unless the user has chosen other rows."""
        if self._local_name(tab.index, _PRINT_TITLES.lower()) is None:
            names = ensure(self._root, "definedNames", _ORDER)
            titles = add(names, "definedName", name=_PRINT_TITLES, localSheetId=tab.index)
            titles.text = f"{quoted(tab.name)}!$1:$1"

    def move_filter(self, tab: Tab, area: Area) -> None:
        """Move the name under which Excel also keeps the area of a sheet's AutoFilter."""
        if (name := self._local_name(tab.index, "_xlnm._filterdatabase")) is not None:
            name.text = absolute(tab.name, area)

    def open_on(self, tab: Tab) -> None:
        """Make the workbook open on this sheet, unless the user has hidden it."""
        if self._sheets.findall("{*}sheet")[tab.index].get("state", "visible") != "visible":
            return
        window = self._window()
        window.set("activeTab", str(tab.index))
        if int(window.get("firstSheet", 0)) > tab.index:
            window.set("firstSheet", str(tab.index))
        # Sheets that are selected together are a group, and typing on one changes them all.
        for other in self.tabs:
            if other.part:
                self._select(other.part, other.index == tab.index)

    def remove_signatures(self) -> None:
        """Remove the file's digital signatures.

        They vouch for the file as it was, and Excel would call them invalid.
        """
        self.package.unlink_all("", _SIGNATURES)

    def ask_for_calculation(self) -> None:
        """Have Excel calculate when it opens the file.

        The user's formulas that point at results still hold the values of the last plan.
        """
        calculation = ensure(self._root, "calcPr", _ORDER)
        if not is_on(calculation, "fullCalcOnLoad"):
            # Without a version, this flag would say that the saved values are only placeholders.
            calculation.set("calcId", _OLD_EXCEL)
            calculation.set("fullCalcOnLoad", "1")
        # Excel rebuilds this list of formulas, but "repairs" one that names a cell without any.
        self.package.unlink_all(self.package.main_part, "calcChain")

    def _tab(self, index: int, entry: Element) -> Tab:
        name, mark = entry.get("name", ""), self._local_name(index, OWNER_MARK)
        part = self.package.target(self.package.main_part, entry) or ""
        if mark is None:
            return Tab(name, index, part, False, None)
        home, _, cells = (mark.text or "").rpartition("!")
        # Cutting and pasting the whole area takes the mark along to another sheet.
        is_at_home = home.lower() in (name.lower(), quoted(name.lower()))
        return Tab(name, index, part, True, area_in(cells) if is_at_home else None)

    def _window(self) -> Element:
        return ensure(ensure(self._root, "bookViews", _ORDER), "workbookView", ["workbookView"])

    def _select(self, part: str, is_selected: bool) -> None:
        """Select or unselect a sheet, in its XML as text, so that the rest stays as it is."""
        archive = self.package.archive
        start = archive.read_start(part, _START_BYTES)
        encoding = _UTF_16.get(start[:2], "latin-1")
        if not (view := _VIEW.search(start.decode(encoding, "replace"))):
            return
        if bool(_SELECTED.search(view[0])) != is_selected:
            selected = ' tabSelected="1"' * is_selected
            tag = view[1] + selected + _SELECTION.sub("", view[2])
            old, new = view[0].encode(encoding), tag.encode(encoding)
            archive.write(part, archive.read(part).replace(old, new, 1))

    def _local_name(self, index: int, wanted: str) -> Element | None:
        local = self._root.iterfind(f"{{*}}definedNames/{{*}}definedName[@localSheetId='{index}']")
        return next((name for name in local if name.get("name", "").lower() == wanted), None)
