"""The first sheet: what to fill in, and how to get a plan."""

from xlsxwriter.worksheet import Worksheet

from mss_xl.workbook.schema.examples import MARK
from mss_xl.workbook.template.canvas import (
    BUTTON_GAP,
    BUTTON_WIDTH,
    COMPUTED,
    HEADING,
    HINT,
    INPUT,
    LABEL,
    LINK,
    NAVY,
    OPTIONAL_HEADER,
    REQUIRED_HEADER,
    Canvas,
    Look,
)

_PURPOSE = "How fast to run each machine and how much to make, when speed brings breakdowns."
_FACTORY_PURPOSE = "What to make on each line, when and how much, at the least cost."
_FIRST_SHEETS = {
    "Machines": "How fast each machine can run, how often it fails, and how fast it is repaired.",
    "Demand": "What customers need, by product and period.",
    "Costs": "What it costs to make, set up, hold and owe each product.",
    "Settings": "The working time in a period, and the most repair work that you can take on.",
}
_FIRST_FACTORY_SHEETS = {
    "Machines": "A name is enough to start. Speeds and failure figures can come later.",
    "Routes": "Where each product can be made, and how fast.",
    "Demand": _FIRST_SHEETS["Demand"],
    "Costs": _FIRST_SHEETS["Costs"],
    "Shifts": "The days and hours that the lines work.",
    "Settings": "Nothing here needs changing for a first plan.",
}
_FURTHER_FACTORY_SHEETS = {
    "Changeovers": "Setups that depend on what ran before.",
    "Maintenance": "Jobs that stop a line, for the plan to find the best time for.",
    "Components": "What each product is made from.",
    "Lines": "What each line is set up for today, and what its overtime costs.",
    "Receipts": "Stock that is already on its way.",
}
_FURTHER_SHEETS = {
    "Opening stock": "What is in stock when the plan starts.",
    "Products": "Safety stock, setup times, lot rules, families, and what may never be late.",
    "Periods": "Periods that are shorter, longer, or have another repair limit.",
    "Calendar": "Planned downtime, and loads that are already decided.",
    "Fixed lots": "Confirmed work that a new plan must leave alone.",
    "Breakdowns": "Your breakdown log, from which Fit estimates how failures rise with load.",
    "Stop log": "Or a log with one row for each stop, as your machines or operators keep it.",
    "Scenarios": "What-if questions, which Compare answers side by side.",
}
_KEY = (
    ("Input", INPUT, "Type here."),
    ("Required", REQUIRED_HEADER, "A column to fill."),
    ("Optional", OPTIONAL_HEADER, "A column that you may leave empty."),
    ("Formula", COMPUTED, "Worked out for you."),
)
_WORDS = {
    "Load": "A machine's speed, such as 44 parts an hour.",
    "Availability": "The share of time that a machine is up.",
    "Alpha": "How steeply its failures rise with its load.",
    "Stage": "One step of the work, on one machine or more.",
    "Lot": "What is made of one product in one period.",
    "Backorder": "Demand that is still owed at a period's end.",
}
_FACTORY_WORDS = {
    "Line": "Machines that make one product at a time.",
    "Route": "One way to make or buy a product.",
    "Setup": "Changing a line over to another product.",
}
_FOR_BREAKDOWNS = "On Settings, set Plan for to Breakdowns, or enter an On-time target."
_FOR_FACTORIES = "If products have their own machines:  mss-xl new FILE --example starter"
_TO_TYPE_OVER = "For your own factory, this has less to clear:  mss-xl new FILE --example starter"
_BY_COMMAND = "Save and close this file, then run  mss-xl solve  followed by its name."
_WIDTHS = (2, 17, 74, 3, 12, 44)
_BOLD: Look = {"bold": True}


class _Column:
    """Writes lines of a label and its explanation, from `row` down."""

    def __init__(self, canvas: Canvas, sheet: Worksheet, row: int, left: int) -> None:
        self.canvas, self.sheet, self.row, self.left = canvas, sheet, row, left

    def line(self, label: str, look: Look, text: str = "", height: float = 19) -> None:
        self.sheet.set_row(self.row, height)
        self.sheet.write(self.row, self.left, label, self.canvas.format(look))
        self.sheet.write(self.row, self.left + 1, text, self.canvas.format(LABEL))
        self.row += 1

    def heading(self, text: str) -> None:
        look = self.canvas.format(HEADING, bottom=1, bottom_color=NAVY, valign="bottom")
        self.sheet.set_row(self.row, 31)
        self.sheet.write_row(self.row, self.left, [text, None], look)
        self.row += 1

    def links(self, sheets: dict[str, str]) -> None:
        for name, text in sheets.items():
            self.line(name, LINK, text)
            look = self.canvas.format(LINK)
            self.sheet.write_url(self.row - 1, self.left, f"internal:'{name}'!A1", look, name)


def draw_start(canvas: Canvas) -> None:
    """Draw Start: the steps and their links on the left, colours and words on the right."""
    sheet = canvas.sheet("Start", NAVY)
    sheet.fit_to_pages(1, 1)
    for column, width in enumerate(_WIDTHS):
        sheet.set_column(column, column, width)
    _draw_banner(canvas, sheet)

    steps, margin = _Column(canvas, sheet, 2, 1), _Column(canvas, sheet, 2, 4)
    has_routes = canvas.example.has_routes
    kind = "factory" if has_routes else "plant"
    steps.heading(f"1  Describe your {kind}")
    steps.line(
        f"The sheets hold a made-up {kind}. Solve it once as it is, then type over it.", HINT
    )
    steps.line(f"What is marked {MARK} counts only until you type your own names.", HINT)
    steps.links(_FIRST_FACTORY_SHEETS if has_routes else _FIRST_SHEETS)
    margin.heading("Colours")
    margin.line("Point at any header for its meaning and unit.", HINT)
    for label, look, text in _KEY:
        margin.line(label, look | {"align": "center"}, text)

    steps.heading("2  Solve")
    steps.line("The plan arrives on new sheets. Start reading at Results.", HINT)
    (_draw_buttons if canvas.macros else _draw_commands)(steps)
    steps.line("Late too often?", _BOLD, _FOR_BREAKDOWNS)

    margin.row = steps.row
    steps.heading("Only if you need it")
    steps.links((_FURTHER_FACTORY_SHEETS if has_routes else {}) | _FURTHER_SHEETS)
    if canvas.macros:
        steps.links({"Functions": "Cell functions, such as MSS_AVAIL, for formulas of your own."})
    if not has_routes:
        steps.line("Several lines?", _BOLD, _FOR_FACTORIES)
    elif not canvas.example.has_rate_grid:
        steps.line("Starting afresh?", _BOLD, _TO_TYPE_OVER)
    margin.heading("Words")
    for word, meaning in (_WORDS | (_FACTORY_WORDS if has_routes else {})).items():
        margin.line(word, _BOLD, meaning)


def _draw_banner(canvas: Canvas, sheet: Worksheet) -> None:
    banner: Look = {"bg_color": NAVY, "font_color": "#FFFFFF"}
    purpose = _FACTORY_PURPOSE if canvas.example.has_routes else _PURPOSE
    lines: tuple[tuple[str, Look, int], ...] = (
        ("Production and load plan", {"bold": True, "font_size": 22, "valign": "bottom"}, 38),
        (purpose, {"valign": "top"}, 25),
    )
    for row, (text, look, height) in enumerate(lines):
        sheet.set_row(row, height)
        cells = [None, text, *[None] * (len(_WIDTHS) - 2)]
        sheet.write_row(row, 0, cells, canvas.format(banner | look))


def _draw_buttons(steps: _Column) -> None:
    canvas, sheet, row = steps.canvas, steps.sheet, steps.row
    steps.line("", {}, height=39)
    canvas.button(sheet, "Solve", row, 1, y_offset=4, width=124, height=44)
    for place, caption in enumerate(("Check", "Simulate", "Compare", "Fit")):
        offset = 12 + place * (BUTTON_WIDTH + BUTTON_GAP)
        canvas.button(sheet, caption, row, 2, x_offset=offset, y_offset=11)
    for place, caption in enumerate(("Release", "Promise")):
        offset = 12 + place * (BUTTON_WIDTH + BUTTON_GAP)
        canvas.button(sheet, caption, steps.row, 2, x_offset=offset, y_offset=5)
    steps.line("Every week", _BOLD, height=30)
    blocked = "Press Enable Content, or close the file and right-click it: Properties, Unblock."
    steps.line("Macros blocked?", _BOLD, blocked)
    steps.line("Still blocked?", _BOLD, _BY_COMMAND)
    canvas.button(sheet, "Self-test", steps.row, 1, y_offset=5)
    test = "Buttons not working? Self-test tries each part, and touches none of your data."
    steps.line("", {}, test, height=30)


def _draw_commands(steps: _Column) -> None:
    ribbon = "Press Solve on the Planning tab. The command  mss-xl install  adds that tab."
    steps.line("In Excel", _BOLD, ribbon)
    steps.line("Or by command", _BOLD, _BY_COMMAND)
