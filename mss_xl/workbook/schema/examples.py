"""How a template marks the figures of its example that typing over its names would leave behind."""

MARK = "(example)"

NAMES = (
    (("Paint booth 1", "Paint booth 2", "Welder 3"), ("Mower deck", "Barrow tray", "Snow blade")),
    (("Filler 1", "Filler 2"), ("Barbecue", "Chilli", "Mustard")),
    (("Moulder 1", "Moulder 2", "Axle press"), ("Small bin", "Large bin", "Wheel set")),
)
"""Machines and products of each example. A workbook is that example while it has one of both."""

OLD_HELP = (
    "The version of this workbook's layout. Leave it as it is.",
    "The version of this workbook's layout. 2 turns on the sheets and columns for factories.",
)
"""Beside Format version in the templates of releases before 0.3.0, which had no marks."""
OLD_EXAMPLES = (
    (
        ("Mower deck", "Barrow tray", "Snow blade"),
        {"repair_limit": 0.6, "unused_capacity_cost": 0.8},
        {"period_length": 336},
    ),
    (
        ("Small bin", "Large bin", "Wheel set"),
        {"overtime_cost": 65},
        {"period_length": 80, "overtime_limit": 8},
    ),
)
"""Their products, the settings that give an example away, and those that many a plant shares."""


def marked(value: float | str) -> str:
    return f"{value} {MARK}"
