"""A plan's decisions, with all that follows from them."""

from dataclasses import astuple, dataclass

from mss_xl.model.capacity import LineUse
from mss_xl.model.decisions import Decisions
from mss_xl.model.quantities import Flags
from mss_xl.plant.failure import Floats


@dataclass(frozen=True)
class Costs:
    """What a plan costs, by kind."""

    production: float = 0.0
    setup: float = 0.0
    holding: float = 0.0
    backorder: float = 0.0
    safety_stock: float = 0.0
    load_change: float = 0.0
    unused_capacity: float = 0.0
    overtime: float = 0.0
    lost_sales: float = 0.0

    @property
    def total(self) -> float:
        return float(sum(astuple(self)))


@dataclass(frozen=True, eq=False)
class Schedule:
    """Decisions that `evaluate` has checked and priced.

    Rows are products unless it says otherwise, and columns are periods.
    """

    decisions: Decisions
    lots: Floats
    """Over all of a product's routes, in the period in which they are made or ordered."""
    inventory: Floats
    backorders: Floats
    """Owed at the period's end."""
    missed: Floats
    """The units that miss their day, but are delivered by the period's end."""
    days_late: float
    """Summed over the days on which something is due. It tells plans of one cost apart."""
    shortages: tuple[tuple[int, int], ...]
    """The items, as `Flows` numbers them, and periods in which more is taken than is there."""
    setups: Flags
    """By setup: whether it is done, and paid for."""
    run_setup_time: Floats
    run_setup_cost: Floats
    """With the one before it: by run."""
    changed: Flags
    """By machine."""
    lines: LineUse
    repair: Floats
    """The plant's repair need in each period: the sum of λ/μ over machines."""
    shortfall: float
    """Units owed at the end, weighted, and a little for lateness that has no cost."""
    changes_cost: float = 0.0
    """The Replanning cost of changed lots, and the Delay cost of delays. No part of `costs`."""
    unkept: float = 0.0
    """The locked units that are missing, plus 1 for each locked job or run that has moved."""
    costs: Costs = Costs()
    violations: tuple[str, ...] = ()

    @property
    def loads(self) -> Floats:
        return self.decisions.loads

    @property
    def late(self) -> Floats:
        """The units that pay their Backorder cost in each period."""
        return self.backorders + self.missed

    @property
    def throughput(self) -> Floats:
        """G of all lines together. The three that follow are totals by period too."""
        return self.lines.throughput.sum(axis=0)

    @property
    def capacity(self) -> Floats:
        return self.lines.capacity.sum(axis=0)

    @property
    def room(self) -> Floats:
        return self.lines.room.sum(axis=0)

    @property
    def work(self) -> Floats:
        return self.lines.work.sum(axis=0)

    def beats(self, other: "Schedule | None") -> bool:
        """Whether it is valid and better: by what is locked, shortfall, cost, and days late."""
        if self.violations or other is None:
            return not self.violations
        if abs(self.unkept - other.unkept) > 1e-9 * (self.unkept + other.unkept):
            return self.unkept < other.unkept
        if abs(self.shortfall - other.shortfall) > shortfall_tolerance(other.shortfall):
            return self.shortfall < other.shortfall
        saving = other.costs.total + other.changes_cost - self.costs.total - self.changes_cost
        if abs(saving) > 1e-12 * abs(other.costs.total):
            return saving > 0
        return self.days_late < other.days_late


def shortfall_tolerance(shortfall: float) -> float:
    """How close two shortfalls must be to count as the same, in any unit of money."""
    return 1e-7 * shortfall


def is_least_shortfall(shortfall: float, bound: float) -> bool:
    """Whether a solver's bound proves a shortfall to be the least, to the solver's tolerance."""
    return shortfall <= bound + 100 * shortfall_tolerance(bound)
