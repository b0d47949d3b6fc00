"""The sheet Released plan, and the settings for planning again."""

from mss_xl.model.ranges import NOT_NEGATIVE, Range
from mss_xl.workbook.schema.fields import YES_NO, Field, Kind, SheetSchema

REPLACED = "replaced"
"""The kind of a row that stays only for what the user typed in it."""
_KINDS = ("Maintenance", "Load", "Given up", "Days late", "Receipt", "Count", "Period", "Replaced")

RELEASED = SheetSchema(
    "Released plan",
    "The plan that the floor was given. Release writes it, and you enter what was really made.",
    (
        Field("label", "Period", "As Demand names it.", kind=Kind.ANY, required=True),
        Field("line", "Line", "Empty for a purchase.", kind=Kind.NAME),
        Field("product", "Product", "What is made or ordered.", kind=Kind.NAME),
        Field("route", "Route", "Its route.", kind=Kind.NAME),
        Field("quantity", "Quantity", "As it was planned.", range=NOT_NEGATIVE, required=True),
        Field("start", "Start", "A moment, or the line's working time.", kind=Kind.ANY),
        Field("end", "End", "A moment, or the line's working time.", kind=Kind.ANY),
        Field("made", "Made", "What was really made.", if_empty="as planned", zero_is_special=True),
        Field(
            "locked", "Locked", "Yes: every later plan keeps it.", kind=Kind.CHOICE, choices=YES_NO
        ),
        Field(
            "kind",
            "Kind",
            "What the row is, if it is no run or purchase.",
            kind=Kind.CHOICE,
            choices={"Run": "lot", "Purchase": "lot"} | {text: text.lower() for text in _KINDS},
        ),
        Field("name", "Name", "Of the job, machine or order.", kind=Kind.NAME),
        Field(
            "visit", "Visit", "2 where a route comes to a line again.", range=Range(1, whole=True)
        ),
    ),
)
ORDER_ON_SHEET = (
    *("line", "label", "product", "route", "quantity", "start", "made", "locked"),
    *("end", "kind", "name", "visit"),
)

REPLANNING_SETTINGS = (
    Field(
        "plan_from",
        "Plan from",
        "A period, or a date with or without a time. Nothing is planned before it, and earlier "
        "demand that was not served is overdue.",
        kind=Kind.ANY,
        if_empty="the first period",
    ),
    Field(
        "stock_counted_on",
        "Stock counted on",
        "The period or date at whose start Initial stock was true. What was released since then "
        "counts as made.",
        kind=Kind.ANY,
        if_empty="needed once released rows lie before Plan from",
    ),
    Field(
        "frozen_until",
        "Frozen until",
        "A period or a date. Released runs that start before it are kept by every plan.",
        kind=Kind.ANY,
        if_empty="nothing is frozen",
    ),
    Field(
        "replanning_cost",
        "Replanning cost",
        "What a lot must save to differ from the released plan. It is no part of the total cost.",
        if_empty="a figure that Results shows",
    ),
    Field(
        "delay_cost",
        "Delay cost",
        "What a plan must save to make an order later than released. It is no part of the total "
        "cost.",
        if_empty="30 times the Replanning cost that Results shows; 0 if you typed that one",
    ),
)
