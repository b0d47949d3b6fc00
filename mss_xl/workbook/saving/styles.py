"""The workbook's table of cell formats. Entries are only added, and only if none is the same."""

from copy import deepcopy

from lxml import etree

from mss_xl.workbook.drawing import Style
from mss_xl.workbook.saving.markup import Element, add, ensure, local_name, remove
from mss_xl.workbook.saving.package import Package

_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs")
_LAST_BUILT_IN_FORMAT = 163


class Styles:
    """The workbook's cell formats, to which those of the results are added."""

    def __init__(self, package: Package) -> None:
        parts = package.related(package.main_part, "styles")
        if not parts:
            package.unlink_all(package.main_part, "styles")  # any that leads to a missing part
            blank = f'<styleSheet xmlns="{package.dialect.sheet}"/>'
            parts = [package.add_part(package.main_part, "styles", blank)[0]]
        self._root = package.xml(parts[0])
        self._indexes: dict[str, dict[object, int]] = {}
        self._known: dict[tuple[Style, bool], int] = {}
        self._add_defaults()

    def index(self, style: Style, is_quoted: bool = False) -> int:
        """The number of the cell format for a style, which is added if it is new.

        `is_quoted` is the apostrophe that keeps =1+1 text when the cell is edited.
        """
        if (style, is_quoted) not in self._known:
            self._known[style, is_quoted] = self._cell_format(style, is_quoted)
        return self._known[style, is_quoted]

    def _cell_format(self, style: Style, is_quoted: bool) -> int:
        entry = add(
            self._list("cellXfs"),
            "xf",
            numFmtId=self._number_format(style.number_format),
            fontId=self._font(style),
            fillId=self._fill(style.fill) if style.fill else 0,
            borderId=0,
            xfId=0,
            **dict.fromkeys(("applyNumberFormat", "applyFont", "applyFill", "applyAlignment"), 1),
        )
        if is_quoted:
            entry.set("quotePrefix", "1")
        alignment = add(entry, "alignment", vertical="center")
        if style.align:
            alignment.set("horizontal", style.align)
        if style.wrap:
            alignment.set("wrapText", "1")
        if style.indent:
            alignment.set("indent", "1")
        return self._settle("cellXfs", entry)

    def _font(self, style: Style) -> int:
        """The number of a style's font, in the typeface of the workbook's plain cells."""
        plain = self._list("fonts").findall("*")[0]
        font = add(self._list("fonts"), "font")
        if style.bold:
            add(font, "b")
        if style.italic:
            add(font, "i")
        add(font, "sz", val=f"{style.size:g}")
        if style.colour:
            add(font, "color", rgb=f"FF{style.colour}")
        for name in ("name", "family", "charset", "scheme"):
            font.extend(map(deepcopy, plain.findall(f"{{*}}{name}")))
        return self._settle("fonts", font)

    def _fill(self, colour: str) -> int:
        fill = add(self._list("fills"), "fill")
        pattern = add(fill, "patternFill", patternType="solid")
        add(pattern, "fgColor", rgb=f"FF{colour}")
        add(pattern, "bgColor", indexed=64)
        return self._settle("fills", fill)

    def _number_format(self, code: str) -> int:
        if code == Style.number_format:
            return 0
        formats = self._list("numFmts")
        for known in formats.iterfind("{*}numFmt"):
            if known.get("formatCode") == code:
                return int(known.get("numFmtId", 0))
        taken = (int(known.get("numFmtId", 0)) for known in self._root.iter("{*}numFmt"))
        number = max([_LAST_BUILT_IN_FORMAT, *taken]) + 1
        add(formats, "numFmt", numFmtId=number, formatCode=code)
        formats.set("count", str(len(formats.findall("*"))))
        return number

    def _settle(self, list_name: str, newest: Element) -> int:
        """The index of a list's newest entry, or of an equal one that makes it needless."""
        entries = self._list(list_name).findall("*")
        if list_name not in self._indexes:
            self._indexes[list_name] = {_essence(e): i for i, e in enumerate(entries[:-1])}
        index = self._indexes[list_name].setdefault(_essence(newest), len(entries) - 1)
        if entries[index] is newest:
            self._list(list_name).set("count", str(len(entries)))
        else:
            remove(newest)
        return index

    def _list(self, name: str) -> Element:
        return ensure(self._root, name, _ORDER)

    def _add_defaults(self) -> None:
        """Add the entries that every workbook must have.

        Some programs leave out the first entries, whose meaning is fixed.
        """
        if not len(fonts := self._list("fonts")):
            font = add(fonts, "font")
            add(font, "sz", val=11)
            add(font, "name", val="Calibri")
        for pattern in ("none", "gray125")[len(fills := self._list("fills")) :]:
            add(add(fills, "fill"), "patternFill", patternType=pattern)
        if not len(borders := self._list("borders")):
            add(borders, "border")
        for name in ("cellStyleXfs", "cellXfs"):
            if not len(formats := self._list(name)):
                add(formats, "xf", numFmtId=0, fontId=0, fillId=0, borderId=0)
        for name in _ORDER[1:]:
            self._list(name).set("count", str(len(self._list(name).findall("*"))))


def _essence(element: Element) -> object:
    """What makes two entries the same.

    Excel drops the apply flags that make no difference, so they don't count.
    """
    attributes = {item for item in element.items() if not str(item[0]).startswith("apply")}
    children = frozenset(map(_essence, element.iterchildren(etree.Element)))
    return local_name(element), frozenset(attributes), children
