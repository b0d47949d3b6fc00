"""The choices that hold for a whole problem."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

Method = Literal["optimize", "three-phase"]
PlanFor = Literal["average capacity", "breakdowns"]
SolverName = Literal["auto", "cbc", "highs"]
TimeUnit = Literal["minutes", "hours", "days", "weeks"]


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The choices that hold for a whole problem, as on the Settings sheet.

    Percentages are fractions, and `time_limit` is in seconds. `carry_over_setups` defaults to
    whether there are routes. `plan_from`, `stock_counted_on` and `frozen_until` are each a period's
    name, a day or a moment. `replanning_cost` and `delay_cost` default to figures that follow from
    the released plan.
    """

    time_unit: TimeUnit = "hours"
    period_length: float = 1.0
    repair_limit: float | None = None
    unused_capacity_cost: float = 0.0
    meet_all_demand: bool = True
    whole_units: bool = True
    loads_past_peak: bool = False
    service_level: float | None = None
    method: Method = "optimize"
    solver: SolverName = "auto"
    time_limit: float = 10.0
    gap_target: float = 1e-4
    carry_over_setups: bool | None = None
    overtime_limit: float = 0.0
    overtime_cost: float = 0.0
    plan_for: PlanFor = "average capacity"
    on_time_target: float | None = None
    catch_up_with_overtime: bool = False
    rough_cut: bool = False
    plan_from: date | str | None = None
    stock_counted_on: date | str | None = None
    frozen_until: date | str | None = None
    replanning_cost: float | None = None
    delay_cost: float | None = None
