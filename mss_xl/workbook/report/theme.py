"""The look that all result sheets share with the template."""

from typing import Any

from mss_xl.workbook.drawing import Style

NAVY, BLUE, GREY, GREEN = "1F3864", "2F6FB3", "6B7280", "2E7D5B"
RED, AMBER, WHITE, SILVER = "B42318", "D98A1F", "FFFFFF", "B8C2D1"
PALE_BLUE, PALE_GREY, PALE_GREEN = "DCE6F4", "F5F6F7", "E6F3EC"
PALE_RED, PALE_AMBER = "FCE9E7", "FFF4DC"
SERIES_COLOURS = (NAVY, "5B9BD5", AMBER, GREEN, RED, "7E57C2", "8C6D46", "E377A8", "17A5B0", GREY)
PRODUCT_COLOURS = (
    *("9DC3E6", "A9D8B0", "F4B6C2", "8FD6D6", "D9E48F", "C9BCE8"),
    *("6FB1E8", "7CC49A", "E8A0D0", "BFE6F5", "E5CDB5", "F5E98A"),
)
"""Light enough for black text, and unlike the colours of setups, maintenance and closed time."""
TO_FILL_IN = "FFFBE6", "FFF6CC"
FULL = "FFE69A"
COLOURS = {
    "Demand": SILVER,
    "Production": BLUE,
    "Capacity": GREY,
    "Stock": GREEN,
    "Backorders": RED,
    "Given up": "8C6D46",
    "Running": BLUE,
    "Setup": AMBER,
    "Maintenance": "5E35B1",
    "Idle": "E9EDF2",
    "Closed": "9AA3B0",
    "Overtime": "F7B98A",
}
"""Each figure has its colour on every sheet."""
LATE: dict[str, Any] = {"colour": RED, "fill": PALE_RED}
"""The fields of Style for what is late, or misses its target."""

_INDENTED: dict[str, Any] = {"align": "left", "indent": True}
TITLE = Style(bold=True, size=18, colour=WHITE, fill=NAVY, **_INDENTED)
SUBTITLE = Style(colour=WHITE, fill=NAVY, **_INDENTED)
SECTION = Style(bold=True, size=16, colour=NAVY, fill=PALE_BLUE, **_INDENTED)
HEADING = Style(bold=True, size=13, colour=NAVY)
TEXT = Style(align="left")
TABLE_TEXT = Style(**_INDENTED)
HINT = Style(colour=GREY, size=10, align="left")
REMARK = Style(bold=True, colour=BLUE, align="left")
HEADER = Style(bold=True, size=10, colour=WHITE, fill=NAVY, align="right", wrap=True)
FIGURE = Style(align="right")
GOOD = Style(bold=True, size=13, colour=GREEN, fill=PALE_GREEN, **_INDENTED)
CAUTION = Style(bold=True, size=13, colour="8A5300", fill=PALE_AMBER, **_INDENTED)
BAD = Style(bold=True, size=13, colour=RED, fill=PALE_RED, **_INDENTED)
