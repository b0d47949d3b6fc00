"""The figures of a simulation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from mss_xl.analysis.simulation.sampling_error import Moments, chance_margin, quantile_margin
from mss_xl.analysis.simulation.tally import Tally
from mss_xl.model.deliveries import Deliveries
from mss_xl.model.findings import Finding
from mss_xl.model.orders import UNNAMED
from mss_xl.model.outlook import Outlook, planned_on_time
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import Schedule
from mss_xl.plant.failure import Floats

if TYPE_CHECKING:
    import pandas as pd

ENOUGH_REPLAYS = 1000


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation:
    """What a plan did in many replays with random breakdowns.

    A name that ends in `_margin` is that figure's sampling error: ± at 95% confidence.
    """

    problem: Problem
    schedule: Schedule
    runs: int
    """The number of replays."""
    seed: int
    by_period: dict[str, Floats]
    """For all lines together. Its amounts are sums, though lines may count in different units."""
    by_product: dict[str, Floats]
    by_line: dict[str, Floats]
    """A row for each line, and a column for each period."""
    deliveries: Deliveries
    """The plan's orders."""
    order_on_time: Floats
    """For each of them: the chance that all of it is on time."""
    cost: dict[str, float]
    """`planned`, `mean`, and the 5–95% range `p05` and `p95`."""
    replay_costs: Floats
    """The cost of each replay."""
    unmet_mean: float
    """Units owed at the end."""
    unmet_mean_margin: float
    warnings: tuple[Finding, ...]

    @classmethod
    def of(
        cls, problem: Problem, schedule: Schedule, tally: Tally, replays_wanted: int, seed: int
    ) -> Simulation:
        costs = np.concatenate(tally.costs)
        return cls(
            problem=problem,
            schedule=schedule,
            runs=len(costs),
            seed=seed,
            by_period=_by_period(schedule, tally, len(costs)),
            by_product=_by_product(problem, schedule, tally, len(costs)),
            by_line=_by_line(schedule, tally, len(costs)),
            deliveries=tally.deliveries,
            order_on_time=tally.on_time / len(costs),
            cost=_cost(schedule, costs),
            replay_costs=costs,
            unmet_mean=float(tally.unmet.mean),
            unmet_mean_margin=float(tally.unmet.margin),
            warnings=tuple(_warnings(problem, schedule, tally, len(costs), replays_wanted)),
        )

    @property
    def outlook(self) -> Outlook:
        return Outlook(
            expected_cost=self.cost["mean"],
            on_time=self.by_product["fill_rate"],
            cost_margin=self.cost["mean_margin"],
            on_time_margin=self.by_product["fill_rate_margin"],
            replays=self.runs,
            order_on_time=self.order_on_time,
        )

    @property
    def order_on_time_margin(self) -> Floats:
        return chance_margin(self.order_on_time, self.runs)

    @property
    def periods(self) -> pd.DataFrame:
        """The figures by period. `completion` is the chance that its own work fits on every line,
        and `caught_up` the chance that it ends with no work left over at all."""
        import pandas as pd

        names = pd.Index([period.name for period in self.problem.periods], name="Period")
        return pd.DataFrame(self.by_period, index=names)

    @property
    def products(self) -> pd.DataFrame:
        """The figures by product. `fill_rate` is the share of demand that is on time."""
        import pandas as pd

        names = pd.Index([product.name for product in self.problem.products], name="Product")
        return pd.DataFrame(self.by_product, index=names)

    def to_dict(self) -> dict[str, Any]:
        """What `mss-xl simulate --json` prints."""
        names = [product.name for product in self.problem.products]
        return {
            "runs": self.runs,
            "seed": self.seed,
            "periods": [period.name for period in self.problem.periods],
            **{key: values.tolist() for key, values in self.by_period.items()},
            **{
                key: dict(zip(names, values.tolist(), strict=True))
                for key, values in self.by_product.items()
            },
            "lines": {
                line: {key: values[row].tolist() for key, values in self.by_line.items()}
                for row, line in enumerate(self.problem.routing.line_names)
            },
            "orders": self._named_orders(),
            "cost": self.cost,
            "unmet_mean": self.unmet_mean,
            "unmet_mean_margin": self.unmet_mean_margin,
            "warnings": [str(warning) for warning in self.warnings],
        }

    def _named_orders(self) -> list[dict[str, Any]]:
        """The problem's orders, in its own order."""
        numbers, margins = self.deliveries.order, self.order_on_time_margin
        return [
            {
                "order": order.name,
                "product": order.product,
                "quantity": order.quantity,
                "due": order.due and order.due.isoformat(),
                "period": self.problem.periods[self.deliveries.queue.period[n]].name,
                "on_time": float(self.order_on_time[n]),
                "on_time_margin": float(margins[n]),
            }
            for n in np.argsort(numbers)[(numbers == UNNAMED).sum() :]
            for order in [self.problem.orders[numbers[n]]]
        ]


def _by_period(schedule: Schedule, tally: Tally, replays: int) -> dict[str, Floats]:
    return {
        "work": schedule.work,
        **_of_work(tally.capacity, tally.completed / replays, tally.caught_up / replays, replays),
        "carried_mean": tally.carried.sum(axis=0) / replays,
    }


def _by_line(schedule: Schedule, tally: Tally, replays: int) -> dict[str, Floats]:
    chances = tally.line_completed / replays, tally.line_caught_up / replays
    return {
        "work": schedule.lines.work,
        **_of_work(tally.line_capacity, *chances, replays),
        "carried_mean": tally.carried / replays,
        "catch_up_overtime": tally.catch_up / replays,
    }


def _of_work(
    capacity: Moments, completion: Floats, caught_up: Floats, replays: int
) -> dict[str, Floats]:
    return {
        "capacity_mean": capacity.mean,
        "capacity_mean_margin": capacity.margin,
        "capacity_std": capacity.std,
        "completion": completion,
        "completion_margin": chance_margin(completion, replays),
        "caught_up": caught_up,
        "caught_up_margin": chance_margin(caught_up, replays),
    }


def _by_product(
    problem: Problem, schedule: Schedule, tally: Tally, replays: int
) -> dict[str, Floats]:
    demand = problem.arrays.demand
    total = np.where(demand.any(axis=1), demand.sum(axis=1), 1)
    return {
        "planned_fill_rate": planned_on_time(problem, schedule),
        "fill_rate": np.clip(1 - tally.late.mean / total, 0, 1),
        "fill_rate_margin": tally.late.margin / total,
        "ever_late": tally.ever_late / replays,
        "ever_late_margin": chance_margin(tally.ever_late / replays, replays),
        "lost_mean": tally.lost / replays + schedule.decisions.lost.sum(axis=1),
    }


def _cost(schedule: Schedule, costs: Floats) -> dict[str, float]:
    moments = Moments(schedule.costs.total)
    moments.add(costs)
    return {
        "planned": schedule.costs.total,
        "mean": float(moments.mean),
        "mean_margin": float(moments.margin),
        "p05": float(np.quantile(costs, 0.05)),
        "p05_margin": quantile_margin(costs, 0.05),
        "p95": float(np.quantile(costs, 0.95)),
        "p95_margin": quantile_margin(costs, 0.95),
    }


def _warnings(
    problem: Problem, schedule: Schedule, tally: Tally, replays: int, replays_wanted: int
) -> list[Finding]:
    warnings = [
        Finding(
            f"{product.name} may never be late, but breakdowns make it late in {late:,.0f} of "
            f"{replays:,} replays.",
            "Give it an On-time target, or a Safety stock.",
            problem.place("backorders", product.name),
        )
        for product, late, may_be_late, is_late_in_plan in zip(
            problem.products,
            tally.ever_late,
            problem.arrays.may_be_late,
            schedule.late.sum(axis=1),
            strict=True,
        )
        if late and not may_be_late and not is_late_in_plan
    ]
    if replays < replays_wanted:
        warnings.append(
            Finding(f"Stopped on request, after {replays:,} of {replays_wanted:,} replays.")
        )
    if replays < ENOUGH_REPLAYS:
        message = f"With only {replays} replays the figures are rough."
        warnings.append(Finding(message, f"Ask for {ENOUGH_REPLAYS:,} replays or more."))
    return warnings
