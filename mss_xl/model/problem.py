"""The planning problem: its inputs, and the arrays that follow from them."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from mss_xl.model.arrays import Arrays
from mss_xl.model.capacity import Capacity
from mss_xl.model.changeovers import Changeovers
from mss_xl.model.inputs import Inputs
from mss_xl.model.inputs import Period as Period
from mss_xl.model.orders import OrderBook
from mss_xl.model.released_dates import ReleasedDates
from mss_xl.model.requirements import Requirements
from mss_xl.model.routing import Routing
from mss_xl.model.stability import Stability
from mss_xl.plant.plant import Plant


@dataclass(frozen=True)
class Problem(Inputs):
    """Machines, products, periods and settings; for a factory, also routes, lines and components.

    The properties are for a problem that has passed validation.
    """

    has_cheapest_setups: bool = field(default=False, kw_only=True, repr=False)
    """Whether each setup takes what the cheapest changeover into it takes, as in `totals`."""
    default_replanning_cost: float = field(default=0.0, kw_only=True, repr=False)
    """The figure that a solve has chosen, for where the settings have none."""

    @property
    def as_stated(self) -> "Problem":
        """The problem before it was rolled forward to Plan from."""
        return self.past.stated or self

    @cached_property
    def plant(self) -> Plant:
        return Plant(self.machines, pooled=not self.routes)

    @cached_property
    def arrays(self) -> Arrays:
        return Arrays(self)

    @cached_property
    def routing(self) -> Routing:
        routing = Routing(self, self.plant)
        if self.has_cheapest_setups:
            cheapest = Changeovers(self, routing).cheapest()
            routing.setup_time, routing.setup_cost, routing.first_time, routing.credit = cheapest
        return routing

    @cached_property
    def capacity(self) -> Capacity:
        return Capacity(self, self.routing)

    @cached_property
    def requirements(self) -> Requirements:
        return Requirements(self, self.arrays, self.routing, self.stability.locked)

    @cached_property
    def matrices(self) -> Changeovers:
        return Changeovers(self, self.routing)

    @cached_property
    def order_book(self) -> OrderBook:
        return OrderBook(self, self.arrays, self.capacity.clock)

    @cached_property
    def stability(self) -> Stability:
        return Stability(self, self.routing, self.default_replanning_cost)

    @cached_property
    def released_dates(self) -> ReleasedDates:
        book, clock = self.order_book, self.capacity.clock
        return ReleasedDates(self, self.arrays, book, clock, self.stability)

    @cached_property
    def totals(self) -> "Problem":
        """The problem to plan period totals for. No plan of runs costs less than its totals do."""
        is_same = self.has_cheapest_setups or not self.changeovers
        return self if is_same else replace(self, has_cheapest_setups=True)

    @cached_property
    def is_timed(self) -> bool:
        """Whether the hour at which a lot is made can matter, beyond its period."""
        if self.settings.rough_cut:
            return False
        routing, needs = self.routing, self.requirements
        flows = ~routing.is_bought & (routing.lead_time == 0) & needs.is_component[routing.product]
        if flows.any() or not routing.is_last_step.all():
            return True
        if not self.is_dated:
            return False
        book, clock = self.order_book, self.capacity.clock
        waits = needs.is_component[book.arriving.product].any()
        return bool(len(book.due.wall) or waits or clock.is_between_shifts.any())

    @property
    def is_sequenced(self) -> bool:
        """Whether the order of a period's lots matters, so that totals are not yet a plan."""
        return bool(self.changeovers or self.routing.min_run.any() or self.is_timed)
