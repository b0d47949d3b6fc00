"""How a field of the schema shows in the template: its note, its format and its validation."""

from collections.abc import Sequence
from typing import Any

from mss_xl.workbook.schema import SHIFTS, TABLE_SETTINGS, Field, Kind
from mss_xl.workbook.schema.exports import EXPORT_SETTINGS
from mss_xl.workbook.template.canvas import INPUT, LABEL, Look

Validation = dict[str, Any]

_MONEY = "#,##0.00##"
_NUMBER_FORMATS = {
    # As text, or Excel makes 7 of the code 007, and a date of 3-12.
    **dict.fromkeys(("product", "component", "current_product", "family"), "@"),
    **{
        setting.key: "@"
        for setting in (*EXPORT_SETTINGS, *TABLE_SETTINGS)
        if setting.kind is Kind.NAME
    },
    **dict.fromkeys(("plan_from", "plan_to", "stock_counted_on", "frozen_until"), "yyyy-mm-dd"),
    **dict.fromkeys(("start", "end"), "yyyy-mm-dd hh:mm"),
    "failure_rate": "0.000#####",
    "repair_rate": "0.00#####",
    "alpha": "0.0###",
    "repair_time": "0.0###",
}


def note(field: Field) -> str:
    unit = field.unit or ("a plain number" if field.kind is Kind.NUMBER else "none")
    need = f"If empty: {field.default_text}." if field.default_text else "Required."
    return f"{field.help}\nUnit: {unit}.\n{need}"


def input_look(field: Field) -> Look:
    """The look of a field's input cells. No format hides a digit that a user is likely to type."""
    if field.key in _NUMBER_FORMATS:
        number_format = _NUMBER_FORMATS[field.key]
    elif field.refers_to == "product":
        number_format = "@"
    elif field in (SHIFTS["from_"], SHIFTS["to"]):
        number_format = "hh:mm"
    elif field.allowed.percent:
        number_format = "0.0###%"
    else:
        number_format = _MONEY if field.unit.startswith("money") else "General"
    is_label = field.kind in (Kind.NAME, Kind.PERIOD, Kind.CHOICE)
    return INPUT | {"num_format": number_format} | (LABEL if is_label else {})


def validation(field: Field) -> Validation | None:
    if field.choices:
        return drop_down(list(field.choices), f"Choose one of: {', '.join(field.choices)}.")
    if field.kind is not Kind.NUMBER:
        return None
    allowed = field.allowed
    limits = (
        {"criteria": ">", "value": allowed.low}
        if allowed.above and not allowed.percent
        else {"criteria": "between", "minimum": allowed.low, "maximum": min(allowed.high, 1e15)}
    )
    kind = "integer" if allowed.whole else "decimal"
    return _warning(f"{field.header} should be a number: {allowed}.", validate=kind, **limits)


def drop_down(source: Sequence[str], message: str = "") -> Validation:
    """The validation for a drop-down list. Without a message, the list only suggests."""
    return _warning(message, validate="list", source=source, show_error=bool(message))


def _warning(message: str, **rule: Any) -> Validation:
    """A validation that only warns.

    It asks and never refuses, because the reader accepts more spellings than a rule can.
    """
    return {
        "error_type": "warning",
        "error_title": "Is this right?",
        "error_message": message,
        **rule,
    }
