"""The product's charts in a file: their XML, and their place among the user's own drawings."""

import re
from collections.abc import Sequence

from mss_xl.workbook.areas import absolute, holds
from mss_xl.workbook.drawing import CHART_PREFIX, Area, Plot, ResultSheet, Series
from mss_xl.workbook.saving.book import Tab
from mss_xl.workbook.saving.grid import Grid, number_text
from mss_xl.workbook.saving.markup import STRICT, Dialect, Element, parse, plain_text, remove
from mss_xl.workbook.saving.package import Package

_FRAME_NAME = "{*}graphicFrame/{*}nvGraphicFramePr/{*}cNvPr"
_EDGES = ("{*}from/{*}row", "{*}from/{*}col", "{*}to/{*}col")
_X_AXIS, _Y_AXIS = 677_095_001, 677_095_002
OWN_AXES = {_X_AXIS, _Y_AXIS}
"""They tell the product's charts from the user's after openpyxl has renamed them all."""
_TEXT_COLOUR, _RULE_COLOUR = "404040", "E0E0E0"
_EMUS_PER_POINT = 12_700


def place_charts(sheet: ResultSheet, grid: Grid, tab: Tab, package: Package) -> None:
    """Replace the product's charts on a sheet, and leave the user's."""
    dialect = package.dialect
    part = package.target(tab.part, grid.root.find("{*}drawing"))
    if part is None:
        if not sheet.charts:
            return
        package.unlink_all(tab.part, "drawing")  # any that leads to a missing part
        part, link_id = package.add_part(tab.part, "drawing", f"<xdr:wsDr {_names(dialect)}/>")
        grid.part("drawing").set(package.id_attribute, link_id)
    drawing = package.xml(part)
    for anchor in _own_anchors(sheet, tab, part, package):
        package.unlink(part, anchor.findall(".//{*}chart")[0].get(package.id_attribute))
        remove(anchor)
    last_id = max([1, *(int(shape.get("id", 0)) for shape in drawing.iter("{*}cNvPr"))])
    for chart in sheet.plots:
        _, link_id = package.add_part(part, "chart", _chart_xml(chart, sheet, tab.name, dialect))
        # First in the list is at the back, where it hides nothing that the user drew on top.
        anchor = parse(_anchor(chart, last_id + chart.number, link_id, dialect))
        drawing.insert(chart.number - 1, anchor)


def _own_anchors(sheet: ResultSheet, tab: Tab, part: str, package: Package) -> list[Element]:
    names = {
        anchor: name.get("name", "")
        for anchor in package.xml(part).iterfind("*")
        if (name := anchor.find(_FRAME_NAME)) is not None and anchor.findall(".//{*}chart")
    }
    if named := [anchor for anchor, name in names.items() if name.startswith(CHART_PREFIX)]:
        return named
    # openpyxl renames every chart when a script saves the workbook, but keeps all else.
    expected = {(chart.title, chart.over.left, chart.over.right) for chart in sheet.plots}

    def is_own(anchor: Element) -> bool:
        if not (chart_part := package.target(part, anchor.find(".//{*}chart"))):
            return False
        chart = package.xml(chart_part)
        top, left, right = (int(anchor.findtext(path) or 0) for path in _EDGES)
        axes = {int(axis.get("val", 0)) for axis in chart.iter("{*}axId")}
        if axes == OWN_AXES and holds(tab.written, (top + 1, left + 1)):
            return True
        return (chart.findtext("{*}chart/{*}title//{*}t"), left + 1, right) in expected

    renamed = (anchor for anchor, name in names.items() if re.fullmatch(r"Chart \d+", name))
    return list(filter(is_own, renamed))


def _anchor(chart: Plot, shape_id: int, link_id: str, dialect: Dialect) -> str:
    top, left, bottom, right = chart.over
    return (
        f"<xdr:twoCellAnchor {_names(dialect)}>"
        f"<xdr:from>{_corner(top - 1, left - 1)}</xdr:from>"
        f"<xdr:to>{_corner(bottom, right)}</xdr:to>"
        '<xdr:graphicFrame macro=""><xdr:nvGraphicFramePr>'
        f'<xdr:cNvPr id="{shape_id}" name="{chart.name}"'
        f' descr="{plain_text(chart.title)}"/>'
        "<xdr:cNvGraphicFramePr/></xdr:nvGraphicFramePr>"
        '<xdr:xfrm><a:off x="0" y="0"/><a:ext cx="0" cy="0"/></xdr:xfrm>'
        f'<a:graphic><a:graphicData uri="{dialect.chart}">'
        f'<c:chart xmlns:c="{dialect.chart}" xmlns:r="{dialect.relation}" r:id="{link_id}"/>'
        "</a:graphicData></a:graphic></xdr:graphicFrame><xdr:clientData/></xdr:twoCellAnchor>"
    )


def _corner(row: int, column: int) -> str:
    return (
        f"<xdr:col>{column}</xdr:col><xdr:colOff>0</xdr:colOff>"
        f"<xdr:row>{row}</xdr:row><xdr:rowOff>0</xdr:rowOff>"
    )


def _names(dialect: Dialect) -> str:
    return f'xmlns:xdr="{dialect.anchor}" xmlns:a="{dialect.drawing}"'


def _chart_xml(chart: Plot, sheet: ResultSheet, sheet_name: str, dialect: Dialect) -> str:
    """A chart's XML, with its values, so that previews can draw it too."""
    writer = _Writer(chart, sheet, sheet_name, "%" if dialect is STRICT else "")
    legend = _settings(legendPos="b", overlay=0) + _lettering()
    return (
        f'<c:chartSpace xmlns:c="{dialect.chart}" xmlns:a="{dialect.drawing}">'
        + _settings(roundedCorners=0)
        + _tag(
            "chart",
            _title(chart.title, size=12, is_bold=True),
            _settings(autoTitleDeleted=int(not chart.title)),
            _tag("plotArea", "<c:layout/>", writer.plots(), writer.axes()),
            _tag("legend", legend) if chart.has_legend else "",
            _settings(plotVisOnly=0, dispBlanksAs="gap"),
        )
        + _tag("spPr", _paint("FFFFFF"), _line(_RULE_COLOUR))
        + "</c:chartSpace>"
    )


class _Writer:
    def __init__(self, chart: Plot, sheet: ResultSheet, sheet_name: str, percent: str) -> None:
        self._chart, self._values, self._sheet_name = chart, sheet.values, sheet_name
        self._percent = percent

    def plots(self) -> str:
        axes = _settings(axId=_X_AXIS) + _settings(axId=_Y_AXIS)
        if self._chart.is_scatter:
            kind = _settings(scatterStyle="lineMarker", varyColors=0)
            return _tag("scatterChart", kind, self._all("points", "curve"), axes)
        plots, is_stacked = "", self._chart.stacked
        if columns := self._all("column"):
            kind = _settings(barDir="col", grouping="stacked" if is_stacked else "clustered")
            overlap = f"{100 * is_stacked}{self._percent}"
            spacing = _settings(gapWidth=f"60{self._percent}", overlap=overlap)
            plots += _tag("barChart", kind, _settings(varyColors=0), columns, spacing, axes)
        if lines := self._all("line"):
            kind = _settings(grouping="standard", varyColors=0)
            plots += _tag("lineChart", kind, lines, _settings(marker=1), axes)
        return plots

    def axes(self) -> str:
        chart = self._chart
        across = _axis(_X_AXIS, _Y_AXIS, "b", _title(chart.x_title), "General")
        rules = _tag("majorGridlines", _tag("spPr", _line(_RULE_COLOUR)))
        extras = rules + _title(chart.y_title, angle=-90)
        up = _axis(_Y_AXIS, _X_AXIS, "l", extras, chart.y_format, chart.starts_at_zero)
        if self._chart.is_scatter:
            crossing = _settings(crossBetween="midCat")
            return _tag("valAx", across, crossing) + _tag("valAx", up, crossing)
        # Labels that look like dates must not be spread out along a calendar.
        labels = _tag("catAx", across, _settings(auto=0, noMultiLvlLbl=1))
        return labels + _tag("valAx", up, _settings(crossBetween="between"))

    def _all(self, *kinds: str) -> str:
        numbered = enumerate(self._chart.series)
        return "".join(self._series(*entry) for entry in numbered if entry[1].kind in kinds)

    def _series(self, number: int, series: Series) -> str:
        name = _tag("tx", _tag("v", plain_text(series.name)))
        if self._chart.is_scatter:
            data = _tag("xVal", self._numbers(series.x)) + _tag("yVal", self._numbers(series.y))
        else:
            data = _tag("cat", self._labels(series.x)) + _tag("val", self._numbers(series.y))
        ending = "" if series.kind == "column" else _settings(smooth=0)
        return _tag("ser", _settings(idx=number, order=number), name, _look(series), data, ending)

    def _numbers(self, area: Area) -> str:
        points = _points([number_text(value) for value in self._values(area)])
        cache = _tag("numCache", _tag("formatCode", "General"), points)
        return _tag("numRef", self._reference(area), cache)

    def _labels(self, area: Area) -> str:
        texts = [v if isinstance(v, str) else number_text(v) for v in self._values(area)]
        return _tag("strRef", self._reference(area), _tag("strCache", _points(texts)))

    def _reference(self, area: Area) -> str:
        return _tag("f", plain_text(absolute(self._sheet_name, area)))


def _look(series: Series) -> str:
    if series.kind == "column":
        return _tag("spPr", _paint(series.colour)) + _settings(invertIfNegative=0)
    is_dotted = series.kind == "points"
    dot = _settings(symbol="circle", size=7) + _tag("spPr", _paint(series.colour), _line(None))
    line = _line(None if is_dotted else series.colour, points=2)
    return _tag("spPr", line) + _tag("marker", dot if is_dotted else _settings(symbol="none"))


def _axis(
    number: int, other: int, side: str, extras: str, number_format: str, from_zero: bool = False
) -> str:
    return (
        _settings(axId=number)
        + _tag("scaling", _settings(orientation="minMax"), _settings(min=0) if from_zero else "")
        + _settings(delete=0, axPos=side)
        + extras
        + f'<c:numFmt formatCode="{plain_text(number_format)}" sourceLinked="0"/>'
        + _settings(majorTickMark="none", minorTickMark="none", tickLblPos="low")
        + _tag("spPr", _line("BFBFBF" if number == _X_AXIS else None))
        + _lettering()
        + _settings(crossAx=other, crosses="autoZero")
    )


def _title(text: str, size: int = 9, is_bold: bool = False, angle: int = 0) -> str:
    if not text:
        return ""
    body = f'<a:bodyPr rot="{angle * 60_000}" vert="horz"/>'
    run = f"<a:r>{_font('rPr', size, is_bold)}<a:t>{plain_text(text)}</a:t></a:r>"
    return _tag("title", _tag("tx", _tag("rich", body, f"<a:p>{run}</a:p>")), _settings(overlay=0))


def _lettering() -> str:
    return _tag("txPr", f"<a:bodyPr/><a:p><a:pPr>{_font('defRPr', 9, False)}</a:pPr></a:p>")


def _font(name: str, size: int, is_bold: bool) -> str:
    return f'<a:{name} sz="{size * 100}" b="{int(is_bold)}">{_paint(_TEXT_COLOUR)}</a:{name}>'


def _line(colour: str | None, points: float = 0.75) -> str:
    paint = _paint(colour) if colour else "<a:noFill/>"
    return f'<a:ln w="{round(points * _EMUS_PER_POINT)}">{paint}</a:ln>'


def _paint(colour: str) -> str:
    return f'<a:solidFill><a:srgbClr val="{colour}"/></a:solidFill>'


def _points(texts: Sequence[str]) -> str:
    return _settings(ptCount=len(texts)) + "".join(
        f'<c:pt idx="{index}"><c:v>{plain_text(text)}</c:v></c:pt>'
        for index, text in enumerate(texts)
        if text
    )


def _settings(**values: object) -> str:
    return "".join(f'<c:{name} val="{value}"/>' for name, value in values.items())


def _tag(name: str, *contents: str) -> str:
    return f"<c:{name}>{''.join(contents)}</c:{name}>"
