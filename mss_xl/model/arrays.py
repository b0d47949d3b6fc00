"""The figures of machines and products as arrays, with every default filled in."""

import numpy as np

from mss_xl.model.inputs import Inputs
from mss_xl.model.quantities import or_else
from mss_xl.plant.failure import Floats
from mss_xl.plant.machine import tidy

LATENESS_SHARE = 1e-3
"""What a unit that is late throughout adds to the shortfall, against one that is never made."""


class Arrays:
    """The figures of machines and products.

    Rows are products or machines, columns are periods. NaN stands for "not fixed".
    """

    def __init__(self, inputs: Inputs) -> None:
        self._add_machines(inputs)
        self._add_products(inputs)
        self._add_lateness(inputs)

    def load_options(self, machine: int, period: int) -> Floats:
        fixed = self.fixed_load[machine, period]
        return self.allowed_loads[machine] if np.isnan(fixed) else np.array([fixed])

    def _add_machines(self, inputs: Inputs) -> None:
        machines, settings = inputs.machines, inputs.settings
        names = [m.name for m in machines]
        limits = [period.repair_limit for period in inputs.periods]
        self.repair_limit = or_else(limits, settings.repair_limit, np.inf)
        self.current_load = tidy(np.array([m.current_load for m in machines], dtype=float))
        self.fixed_load = tidy(inputs.grid(names, inputs.fixed_loads))
        usual_cost = inputs.by_period(m.change_cost for m in machines)
        self.change_cost = or_else(inputs.grid(names, inputs.change_costs), usual_cost)
        down = self.fixed_load == 0
        # Where a different load counts as a change: not from an unknown load, nor around downtime.
        self.change_counts = ~down & ~np.column_stack([np.isnan(self.current_load), down[:, :-1]])
        self.allowed_loads = [m.allowed_loads(settings.loads_past_peak) for m in machines]
        self.adjustable = [m for m, loads in enumerate(self.allowed_loads) if len(loads) > 1]
        """The machines that have a choice of loads."""

    def _add_products(self, inputs: Inputs) -> None:
        products = inputs.products
        self.demand = inputs.by_period(p.demand for p in products)
        self.receipts = np.nan_to_num(inputs.grid([p.name for p in products], inputs.receipts))
        self.initial_stock = np.array([p.initial_stock for p in products], dtype=float)
        self.safety_stock = np.array([p.safety_stock for p in products], dtype=float)
        self.max_stock = or_else([p.max_stock for p in products], np.inf)
        self.is_whole = or_else([p.whole_units for p in products], inputs.settings.whole_units) > 0

        self.holding_cost = inputs.by_period(p.holding_cost for p in products)
        self.backorder_cost = inputs.by_period(p.backorder_cost for p in products)
        self.safety_stock_cost = or_else(
            inputs.by_period(p.safety_stock_cost for p in products), self.backorder_cost / 2
        )
        lost_sale_cost = inputs.by_period(p.lost_sale_cost for p in products)
        self.may_give_up = ~np.isnan(lost_sale_cost)
        self.lost_sale_cost = np.nan_to_num(lost_sale_cost)
        self.most_lost = self.demand * self.may_give_up

    def _add_lateness(self, inputs: Inputs) -> None:
        components = {row.component for row in inputs.components}
        is_component = np.array([p.name in components for p in inputs.products])
        is_priced, is_sold = self.backorder_cost.any(axis=1), self.demand.any(axis=1)
        may_wait = np.array([p.backorders for p in inputs.products], dtype=bool)
        self.may_be_late = may_wait & (~is_component | is_priced & is_sold)
        """Whether its customers may have to wait."""
        self.cannot_wait = self.may_give_up & ~self.may_be_late[:, None]
        """Whether demand is lost as soon as it would be late."""
        self.late_cost = np.where(self.cannot_wait, self.lost_sale_cost, self.backorder_cost)
        """What a unit pays that is not on time."""
        self.backlog = (-self.initial_stock).clip(0)
        """What is owed at the start."""
        is_open = is_component[:, None] & (self.demand.cumsum(axis=1) == 0)
        self.most_owed = np.where(
            self.may_be_late[:, None], np.inf, self.backlog[:, None] * is_open
        )
        """A component's backlog may wait, unless a customer would then have to."""

        last_cost = self.backorder_cost[:, -1]
        self.shortfall_weight = np.where(last_cost > 0, last_cost, 1.0)
        is_unpriced = self.may_be_late & ~is_priced & ~self.may_give_up.any(axis=1)
        is_hurried = (is_unpriced | ~self.may_be_late)[:, None] & (self.most_owed > 0)
        self.lateness_rate = is_hurried * (
            LATENESS_SHARE * self.shortfall_weight.min() / len(inputs.periods)
        )
        """What each late unit adds to the shortfall, where no cost would keep it on time."""
        self.shortfall_rate = self.lateness_rate.copy()
        """The same for each unit that is owed at a period's end, with the weight of the last."""
        self.shortfall_rate[:, -1] += self.shortfall_weight * inputs.settings.meet_all_demand
