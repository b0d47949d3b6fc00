"""The answer to a problem: a checked schedule, and what is proven about it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from mss_xl.model.costs import lowest_conceivable_cost, unavoidable_cost
from mss_xl.model.decisions import sequences
from mss_xl.model.deliveries import Deliveries, deliveries
from mss_xl.model.evaluate import evaluate
from mss_xl.model.findings import Finding
from mss_xl.model.outlook import Outlook, can_fail, outlook_or_plan
from mss_xl.model.problem import Problem
from mss_xl.model.rules.timing import laid_out
from mss_xl.model.schedule import Costs, Schedule
from mss_xl.plant.failure import Floats

if TYPE_CHECKING:
    import pandas as pd

Ending = Literal["gap target", "time limit", "request", "method finished"]

GAP_NOISE = 1e-6
"""Solvers work to tolerances, so a gap this small can't be told from none."""
_OF_LINES = ("capacity", "overtime", "setup_time", "running_time", "idle_time")


def gap_between(cost: float, bound: float) -> float:
    return max(0.0, cost - bound) / abs(cost) if abs(cost) > 1e-9 else 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """The result of a solve: a checked schedule, its bound and its outlook.

    The tables have a row for each product or machine, and a column for each period.
    """

    problem: Problem
    schedule: Schedule
    lower_bound: float
    """No plan with this shortfall or less costs less."""
    least_shortfall: bool
    """Whether it is proven that no plan has a smaller shortfall."""
    ended_by: Ending
    seconds: float
    three_phase: Schedule | None = None
    """Where Optimize started from."""
    on_the_mean: Schedule | None = None
    """With a service level: the plan without its safety margin."""
    rough_cut_cost: float | None = None
    """What the best period totals cost that were found, where timing them can cost more."""
    least_cost_seen: float | None = None
    """Beside a released plan: the least that any plan found costs, with no more shortfall."""
    is_kept: bool = False
    """Whether it is the last or the released plan, left as it was."""
    outlook: Outlook | None = None
    """What to expect under breakdowns; None if nothing fails, or too much to simulate."""
    warnings: Sequence[Finding] = ()

    @classmethod
    def of(cls, problem: Problem, schedule: Schedule) -> Plan:
        """The plan for a schedule that was not searched for, so that nothing is proven."""
        return cls(
            problem=problem,
            schedule=schedule,
            lower_bound=lowest_conceivable_cost(problem),
            least_shortfall=not schedule.shortfall,
            ended_by="request",
            seconds=0.0,
        )

    @property
    def method(self) -> str:
        return self.problem.settings.method

    @property
    def costs(self) -> Costs:
        return self.schedule.costs

    @property
    def total_cost(self) -> float:
        return self.costs.total

    @property
    def gap(self) -> float:
        return gap_between(self.total_cost, self.lower_bound)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        within_target = self.gap <= self.problem.settings.gap_target + GAP_NOISE
        return "optimal" if within_target and self.least_shortfall else "feasible"

    @property
    def unmet(self) -> float:
        """Units owed at the end."""
        return float(self.schedule.backorders[:, -1].sum())

    @property
    def unavoidable_cost(self) -> float:
        """The production cost that every plan must pay; 0 if in doubt."""
        return unavoidable_cost(self.problem, self.schedule.shortfall)

    @property
    def expected_cost(self) -> float:
        """The mean cost under random breakdowns."""
        return self.outlook.expected_cost if self.outlook else self.total_cost

    @property
    def on_time(self) -> dict[str, float]:
        """By product: the share of its demand that can be expected on time."""
        shares = outlook_or_plan(self.problem, self.schedule, self.outlook).on_time
        return dict(zip(self._products, shares.tolist(), strict=True))

    @cached_property
    def timed(self) -> Schedule:
        """The schedule with its runs. Totals whose order doesn't matter get the usual order."""
        if self.schedule.decisions.runs is not None:
            return self.schedule
        return evaluate(self.problem, laid_out(self.problem, self.schedule.decisions))

    @cached_property
    def deliveries(self) -> Deliveries:
        return deliveries(self.problem, self.timed)

    @property
    def runs(self) -> list[dict[str, Any]]:
        """Each line's runs in order, by name. Lines with Shifts also give dates and times."""
        problem, runs = self.problem, self.timed.decisions.runs
        assert runs is not None
        routing, clock, products = problem.routing, problem.capacity.clock, self._products
        starts = clock.wall(runs.line, runs.period, runs.start, starts=True)
        ends = clock.wall(runs.line, runs.period, runs.end, starts=False)
        starts, named = starts.clip(max=ends), []
        for n, (line, t, step, job) in enumerate(runs.rows[:, :4].astype(int).tolist()):
            route = routing.step_route[step] if job < 0 else None
            run = {
                "line": routing.line_names[line],
                "period": problem.periods[t].name,
                "product": None if route is None else products[routing.product[route]],
                "route": None if route is None else routing.names[route],
                "quantity": float(runs.quantity[n]),
                "setup_time": float(self.timed.run_setup_time[n]),
                "start": float(runs.start[n]),
                "end": float(runs.end[n]),
            }
            if route is None:
                run["maintenance"] = problem.maintenance[job].title
            if problem.shifts:
                run["starts_at"] = clock.moment(t, starts[n]).isoformat()
                run["ends_at"] = clock.moment(t, ends[n]).isoformat()
            named.append(run)
        return named

    @property
    def changes(self) -> list[dict[str, Any]]:
        """Each lot that is another quantity than was released, by period."""
        problem, lots, products = self.problem, self.schedule.decisions.lots, self._products
        return [
            {
                "product": products[problem.routing.product[route]],
                "route": problem.routing.names[route],
                "period": problem.periods[t].name,
                "was": float(problem.stability.released[route, t]),
                "now": float(lots[route, t]),
            }
            for t, route in zip(*problem.stability.changed(lots).T.nonzero(), strict=True)
        ]

    @property
    def cost_of_staying_close(self) -> float:
        """How much more it costs than the cheapest plan seen, whatever that changes."""
        seen = self.total_cost if self.least_cost_seen is None else self.least_cost_seen
        return max(self.total_cost - seen, 0.0)

    @property
    def sequences(self) -> dict[str, list[list[str]]]:
        """By line and period: the products that it runs, in order."""
        routing, products = self.problem.routing, self._products
        names = [products[p] for p in routing.setup_product]
        by_line = sequences(self.problem, self.schedule.decisions)
        return {
            line: [[names[setup] for setup in period] for period in periods]
            for line, periods in zip(routing.line_names, by_line, strict=True)
        }

    @property
    def lots(self) -> pd.DataFrame:
        return self._table("Product", self._products, self.schedule.lots)

    @property
    def inventory(self) -> pd.DataFrame:
        return self._table("Product", self._products, self.schedule.inventory)

    @property
    def backorders(self) -> pd.DataFrame:
        return self._table("Product", self._products, self.schedule.backorders)

    @property
    def loads(self) -> pd.DataFrame:
        return self._table("Machine", self._machines, self.schedule.loads)

    @property
    def routes(self) -> pd.DataFrame:
        """Lots by product and route."""
        table = self._table("Route", self.problem.routing.names, self.schedule.decisions.lots)
        products = self.lots.index[self.problem.routing.product]
        return table.set_index([products, table.index])

    @property
    def lost(self) -> pd.DataFrame:
        return self._table("Product", self._products, self.schedule.decisions.lost)

    @property
    def overtime(self) -> pd.DataFrame:
        return self._table("Line", self.problem.routing.line_names, self.schedule.lines.overtime)

    def to_dict(self) -> dict[str, Any]:
        """What `mss-xl solve --json` prints, without the bottleneck and the causes."""
        problem, schedule = self.problem, self.schedule
        is_known = self.outlook is not None or not can_fail(problem)
        return {
            "status": self.status,
            "method": self.method,
            "total_cost": self.total_cost,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "seconds": self.seconds,
            "costs": asdict(self.costs),
            "periods": [period.name for period in problem.periods],
            "lots": _by_name(self._products, schedule.lots),
            "inventory": _by_name(self._products, schedule.inventory),
            "backorders": _by_name(self._products, schedule.backorders),
            "late": _by_name(self._products, schedule.late),
            "loads": _by_name(self._machines, schedule.loads),
            "capacity": schedule.capacity.tolist(),
            "repair": schedule.repair.tolist(),
            "unmet": self.unmet,
            "routes": self._lots_by_route(),
            "lost": _by_name(self._products, schedule.decisions.lost),
            "unavoidable_cost": self.unavoidable_cost,
            "lines": {
                line: {key: getattr(schedule.lines, key)[number].tolist() for key in _OF_LINES}
                | {"sequence": sequence}
                for number, (line, sequence) in enumerate(self.sequences.items())
            },
            "runs": self.runs,
            "changes": self.changes,
            "expected_cost": self.expected_cost if is_known else None,
            "on_time": self.on_time if is_known else dict.fromkeys(self._products),
            "reading": problem.reading,
            "warnings": [str(warning) for warning in self.warnings],
        }

    @property
    def _products(self) -> list[str]:
        return [product.name for product in self.problem.products]

    @property
    def _machines(self) -> list[str]:
        return [machine.name for machine in self.problem.machines]

    def _lots_by_route(self) -> dict[str, dict[str, list[float]]]:
        routing, lots = self.problem.routing, self.schedule.decisions.lots
        return {
            product: {routing.names[r]: lots[r].tolist() for r in routing.routes_of(p)}
            for p, product in enumerate(self._products)
        }

    def _table(self, kind: str, names: Sequence[str], grid: Floats) -> pd.DataFrame:
        import pandas as pd  # slow to load, and the command line never needs it

        columns = pd.Index([period.name for period in self.problem.periods], name="Period")
        return pd.DataFrame(grid, index=pd.Index(names, name=kind), columns=columns, copy=True)


def _by_name(names: Sequence[str], grid: Floats) -> dict[str, list[float]]:
    return dict(zip(names, grid.tolist(), strict=True))
