"""The numbers that each quantity may take. Validation, reader, template and docs all use these."""

from dataclasses import dataclass

LARGEST = 1e12
"""Past this, a solver's rounding swallows whole units."""


@dataclass(frozen=True)
class Range:
    """The numbers from `low` to `high`.

    `above` leaves out `low` itself, and `below` leaves out `high`.
    """

    low: float = 0.0
    high: float = LARGEST
    above: bool = False
    below: bool = False
    whole: bool = False
    percent: bool = False

    def __contains__(self, value: float) -> bool:
        return (
            (value > self.low if self.above else value >= self.low)
            and (value < self.high if self.below else value <= self.high)
            and (not self.whole or value == int(value))
        )

    def __str__(self) -> str:
        low, high = self.show(self.low), self.show(self.high)
        ends = []
        if self.low > -LARGEST:
            ends.append(f"above {low}" if self.above else f"{low} or more")
        if self.high < LARGEST:
            ends.append(f"below {high}" if self.below else f"at most {high}")
        text = " and ".join(ends) or "any number"
        return f"a whole number, {text}" if self.whole else text

    def show(self, value: float) -> str:
        return f"{show(100 * value)}%" if self.percent else show(value)

    def remedy(self, value: float) -> str:
        if self.percent and value >= 1:
            return f"It must be {self}: type it with a percent sign."
        if abs(value) > LARGEST:
            return f"Enter a number of at most {LARGEST:,.0f}; use a larger unit if need be."
        return f"It must be {self}: correct the value."


def show(number: float) -> str:
    return f"{number:.12g}"


NOT_NEGATIVE = Range()
POSITIVE = Range(above=True)
ANY_NUMBER = Range(low=-LARGEST)
SHARE = Range(high=1, below=True, percent=True)

RANGES = {
    "min_load": NOT_NEGATIVE,
    "max_load": NOT_NEGATIVE,
    "load_step": POSITIVE,
    "k": Range(high=1e300),
    "alpha": Range(high=100),
    "repair_rate": POSITIVE,
    "change_cost": NOT_NEGATIVE,
    "current_load": NOT_NEGATIVE,
    "demand": NOT_NEGATIVE,
    "production_cost": NOT_NEGATIVE,
    "setup_cost": NOT_NEGATIVE,
    "holding_cost": NOT_NEGATIVE,
    "backorder_cost": NOT_NEGATIVE,
    "safety_stock_cost": NOT_NEGATIVE,
    "initial_stock": ANY_NUMBER,
    "safety_stock": NOT_NEGATIVE,
    "capacity_per_unit": POSITIVE,
    "setup_time": NOT_NEGATIVE,
    "min_lot": NOT_NEGATIVE,
    "lot_multiple": POSITIVE,
    "min_run": NOT_NEGATIVE,
    "yield_": Range(high=1, above=True, percent=True),
    "time": NOT_NEGATIVE,
    "cost": NOT_NEGATIVE,
    "duration": POSITIVE,
    "priority": ANY_NUMBER,
    "receipt_days": NOT_NEGATIVE,
    "max_stock": NOT_NEGATIVE,
    "lead_time": Range(high=1000, whole=True),
    "lost_sale_cost": NOT_NEGATIVE,
    "on_time_target": Range(high=1, above=True, percent=True),
    "rate": POSITIVE,
    "extra_cost": ANY_NUMBER,
    "price": NOT_NEGATIVE,
    "quantity": POSITIVE,
    "receipts": NOT_NEGATIVE,
    "overtime_limit": NOT_NEGATIVE,
    "overtime_cost": NOT_NEGATIVE,
    "length": NOT_NEGATIVE,
    "repair_limit": NOT_NEGATIVE,
    "reserve": SHARE,
    "reserves": SHARE,
    "fixed_loads": NOT_NEGATIVE,
    "change_costs": NOT_NEGATIVE,
    "fixed_lots": NOT_NEGATIVE,
    "period_length": POSITIVE,
    "unused_capacity_cost": NOT_NEGATIVE,
    "service_level": Range(high=1, above=True, below=True, percent=True),
    "replanning_cost": NOT_NEGATIVE,
    "delay_cost": NOT_NEGATIVE,
    "time_limit": POSITIVE,
    "gap_target": SHARE,
}
"""By the name of the attribute."""
