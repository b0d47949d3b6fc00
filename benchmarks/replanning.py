"""Lives through twelve Mondays in six factories: close to the released plan, and afresh.

    python -m benchmarks.replanning [--seconds 5] [--weeks 12] [--share 1] [FACTORY ...]
    python -m benchmarks.replanning --aims

Each week breakdowns decide what is made, three orders change, and one more week of orders comes
in. Both ways of planning meet the same breakdowns and orders. What a week costs depends much on
which runs its breakdowns hit, so each week's plan is also worked under other breakdowns, for a
mean. `--share` tries other defaults for Replanning cost, and `--aims` tries single steps on each
factory's first plan.
"""

import argparse
import math
from collections import Counter
from copy import deepcopy
from dataclasses import astuple, dataclass, replace
from datetime import timedelta

import numpy as np

from benchmarks.runs import table
from benchmarks.weekly_factories import (
    FACTORIES,
    HORIZON,
    MONDAY,
    monday,
    orders_of_week,
    with_orders,
    work_a_week,
)
from mss_xl import Order, Plan, PlanRow, Problem, promise, release, solve
from mss_xl.analysis.replanning import start

CHANGED_ORDERS, OTHER_DRAWS = 3, 40


@dataclass
class Outcome:
    changed: int = 0
    """Lots of the next two weeks that differ from the last plan's, over all Mondays."""
    paid: float = 0.0
    late: int = 0
    mean_paid: float = 0.0
    mean_late: float = 0.0
    """With the one before it: each week counts with its mean over other breakdowns."""


class Books:
    """The factory's own accounts, kept apart from the planner's."""

    def __init__(self, factory: Problem) -> None:
        self.products = {product.name: product for product in factory.products}
        self.stock = Counter({name: p.initial_stock for name, p in self.products.items()})
        """What has been there so far, less what parents took. Customers take nothing here."""
        self.arriving: dict[int, Counter[str]] = {}
        self.outcome = Outcome()

    def live(self, plan: Plan, orders: list[Order], seed: int, week: int) -> list[PlanRow]:
        """Works the plan's first week, and gives the released plan with what was made."""
        runs = [run for run in plan.runs if run["period"] == str(monday(week))]
        for draw in range(1, OTHER_DRAWS + 1):
            other = deepcopy(self)
            other._work(plan, runs, orders, seed + 1000 * draw, week)
            self.outcome.mean_paid += (other.outcome.paid - self.outcome.paid) / OTHER_DRAWS
            self.outcome.mean_late += (other.outcome.late - self.outcome.late) / OTHER_DRAWS
        amounts = iter(np.nan_to_num(self._work(plan, runs, orders, seed, week)).tolist())
        return [
            replace(row, made=next(amounts))
            if row.line and row.period == str(monday(week))
            else row
            for row in release(plan)
        ]

    def _work(
        self, plan: Plan, runs: list[dict], orders: list[Order], seed: int, week: int
    ) -> list[float]:
        routing, timed = plan.problem.routing, plan.timed
        for route in np.flatnonzero(routing.is_bought & (timed.decisions.lots[:, 0] > 0)):
            due = self.arriving.setdefault(week + routing.lead_time[route], Counter())
            due[plan.problem.products[routing.product[route]].name] += timed.decisions.lots[
                route, 0
            ]
            self.outcome.paid += routing.order_cost[route, 0]
        self.stock.update(self.arriving.get(week, {}))
        there = self.stock.copy()
        made, by_day = work_a_week(plan, runs, self.stock, seed, week)
        assert timed.decisions.runs is not None
        setups = timed.run_setup_cost[timed.decisions.runs.period == 0]
        self.outcome.paid += setups[~np.isnan(made)].sum()
        self.outcome.paid += timed.lines.overtime[:, 0].sum() * plan.problem.settings.overtime_cost
        self._serve(orders, there, by_day, week)
        return made

    def check(self, problem: Problem, orders: list[Order], week: int) -> None:
        """The planner's stock, less what is overdue, must be the factory's."""
        for each in problem.past.balances:
            due = sum(
                o.quantity for o in orders if o.product == each.product and o.due < monday(week)
            )
            own = self.stock[each.product] - due
            assert math.isclose(each.stock - each.overdue, own, abs_tol=1e-4), (each, own)

    def _serve(
        self, orders: list[Order], there: Counter[str], by_day: list[Counter[str]], week: int
    ) -> None:
        asked: Counter[str] = Counter()
        for order in sorted(orders, key=lambda order: order.due or MONDAY):
            day = ((order.due or MONDAY) - monday(week)).days
            if day >= 7:
                break
            name = order.product
            asked[name] += order.quantity
            made = sum(each[name] for each in by_day[: day + 1])
            missing = asked[name] - (there[name] + made if day >= 0 else self.stock[name])
            late = np.clip(missing, 0, order.quantity)
            self.outcome.late += day >= 0 and late > 1e-6
            self.outcome.paid += late * self.products[name].backorder_cost
        for name, product in self.products.items():
            self.outcome.paid += max(self.stock[name] - asked[name], 0) * product.holding_cost


def changed_orders(orders: list[Order], seed: int, week: int) -> list[Order]:
    """Some of the coming weeks' orders grow, shrink or move."""
    random, orders = np.random.default_rng([6, seed, week]), list(orders)
    coming = [n for n, order in enumerate(orders) if order.due and order.due >= monday(week)]
    for n in random.choice(coming, CHANGED_ORDERS, replace=False):
        if random.random() < 0.6:
            quantity = max(round(orders[n].quantity * random.uniform(0.6, 1.4)), 1)
            orders[n] = replace(orders[n], quantity=float(quantity))
        else:
            day = monday(week + int(random.integers(1, HORIZON - 1)))
            orders[n] = replace(orders[n], due=day + timedelta(int(random.integers(0, 5))))
    return orders


def lots_of(plan: Plan, week: int) -> dict[tuple[str, ...], float]:
    weeks = [str(monday(week)), str(monday(week + 1))]
    return plan.routes[weeks].stack().to_dict()


def first_plan(name: str, seconds: float) -> tuple[Problem, list[Order], Plan]:
    make, seed = FACTORIES[name]
    factory = make(seed)
    factory = replace(factory, settings=replace(factory.settings, time_limit=seconds))
    orders = [order for week in range(HORIZON) for order in orders_of_week(factory, seed, week)]
    return factory, orders, solve(with_orders(factory, orders, HORIZON))


def on_monday(problem: Problem, released: list[PlanRow], week: int) -> Problem:
    settings = replace(problem.settings, plan_from=monday(week), stock_counted_on=MONDAY)
    return replace(problem, settings=settings, released=released)


def lived(name: str, first: tuple[Problem, list[Order], Plan], weeks: int, afresh: bool) -> Outcome:
    (factory, orders, plan), seed = first, FACTORIES[name][1]
    books = Books(factory)
    released = books.live(plan, orders, seed, 0)
    for week in range(1, weeks):
        orders = changed_orders(orders, seed, week)
        orders += orders_of_week(factory, seed, week + HORIZON - 1)
        if afresh:
            released = [row for row in released if row.period < str(monday(week))]
        before = lots_of(plan, week)
        plan = solve(on_monday(with_orders(factory, orders, week + HORIZON), released, week))
        books.check(plan.problem, orders, week)
        books.outcome.changed += sum(lot != before[at] for at, lot in lots_of(plan, week).items())
        released = books.live(plan, orders, seed, week)
    return books.outcome


def twelve_weeks(names: list[str], seconds: float, weeks: int, shares: list[float]) -> str:
    outcomes: dict[float, dict[str, tuple[Outcome, Outcome]]] = {share: {} for share in shares}
    for name in names:
        first = first_plan(name, seconds)
        afresh = lived(name, first, weeks, afresh=True)
        for share in shares:
            start.REPLANNING_SHARE = share
            outcomes[share][name] = lived(name, first, weeks, afresh=False), afresh
            print(name, share, *outcomes[share][name], flush=True)
    rows = []
    for share, own in outcomes.items():
        both = (
            Outcome(*np.sum([*map(astuple, side)], 0)) for side in zip(*own.values(), strict=True)
        )
        rows += [
            [
                name,
                f"{share:g}",
                f"{a.changed:.0f} / {b.changed:.0f}",
                f"{a.paid / b.paid - 1:+.1%}",
                f"{a.late:.0f} / {b.late:.0f}",
                f"{a.mean_paid / b.mean_paid - 1:+.1%}",
                f"{a.mean_late:.1f} / {b.mean_late:.1f}",
            ]
            for name, (a, b) in (own | {"All": tuple(both)}).items()
        ]
    lived_through = ["Lots changed / afresh", "Paid", "Orders late / afresh"]
    return table(["Factory", "Share", *lived_through, "Mean paid", "Mean late / afresh"], rows)


def aims(name: str, seconds: float) -> list[str]:
    factory, orders, plan = first_plan(name, seconds)
    problem, released = plan.problem, list(release(plan))
    again = solve(problem, initial=plan)
    differing = int((again.schedule.decisions.lots != plan.schedule.decisions.lots).sum())
    to_plan = solve(on_monday(problem, released, 1))
    product, quantity = factory.products[1].name, float(factory.products[1].demand[0])

    def with_one(order: Order) -> Plan:
        more = replace(with_orders(factory, [*orders, order], HORIZON), released=released)
        return solve(more, initial=plan)

    one_more = with_one(Order(product, quantity, monday(2) + timedelta(2)))
    answer = promise(replace(problem, released=released), product, 3 * quantity, initial=plan)
    kept = "no date"
    if answer.earliest:
        entered = with_one(Order(product, 3 * quantity, answer.earliest.date))
        was = dict(zip(plan.deliveries.order, plan.deliveries.days_late, strict=True))
        served = zip(entered.deliveries.order, entered.deliveries.days_late, strict=True)
        later = sum(days > was.get(order, 0) for order, days in served)
        kept = f"{answer.earliest.when} in {answer.seconds:.1f} s, {later} later"
    return [name, *map(str, (differing, len(to_plan.changes), len(one_more.changes))), kept]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("factories", nargs="*", default=list(FACTORIES))
    parser.add_argument("--seconds", type=float, default=5.0)
    parser.add_argument("--weeks", type=int, default=12)
    parser.add_argument("--share", type=float, action="append")
    parser.add_argument("--aims", action="store_true")
    given = parser.parse_args()
    if given.aims:
        header = ["Factory", "Solved twice", "A week to plan", "One more order", "Promise"]
        print(table(header, [aims(name, given.seconds) for name in given.factories]))
    else:
        shares = given.share or [start.REPLANNING_SHARE]
        print(twelve_weeks(given.factories, given.seconds, given.weeks, shares))


if __name__ == "__main__":
    main()
