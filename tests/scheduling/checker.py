"""A plan of runs checked and priced in plain Python, sharing no code with the product.

A plan is a dictionary as `Plan.to_dict` gives it. Only `runs`, `routes` (for what is bought),
`loads` and `lost` are read. Quantities are piecewise linear in time, so rules that hold at every
moment are checked exactly, at the breakpoints.
"""

import itertools
import math
from collections import Counter, defaultdict
from typing import NamedTuple

from tests.factories.checker import COST_KINDS, Audit
from tests.factories.layout import TOLERANCE
from tests.scheduling.works import Works

TIMING_RULES = {"component not there", "step ahead"}
_INSTANT = 1e-9


class Flow(NamedTuple):
    """A quantity that moves evenly between two wall times, as part of period `t`."""

    t: int
    start: float
    end: float
    quantity: float

    def by(self, moment):
        if moment >= self.end:
            return self.quantity
        if moment <= self.start:
            return 0
        return self.quantity * (moment - self.start) / (self.end - self.start)


class Delivery(NamedTuple):
    """How an order fares. `ready` is a wall time, or None if it is not complete at the end."""

    given_up: float
    late: float
    ready: float | None
    days_late: int | None


def total(flows, t, moment=math.inf):
    """What has moved by a moment of period t. A period is over before the next begins."""
    return sum(f.quantity if f.t < t else f.by(moment) for f in flows if f.t <= t)


def moments(flows, t):
    """The breakpoints of a period in order, with the moment just before each jump."""
    own = [flow for flow in flows if flow.t == t]
    jumps = {flow.start - _INSTANT for flow in own if flow.start == flow.end}
    return sorted({x for flow in own for x in (flow.start, flow.end)} | jumps | {math.inf})


class TimedAudit(Audit):
    """What follows from a plan: `costs` by kind, and the names of `broken` rules.

    `inventory`, `owed` (at the period's end) and `late` (the units that pay a Backorder cost) are
    by product and period, and `overtime` is by line and period. `deliveries` is by the index of
    `problem.orders`. `shortfall` weighs what is owed at the end. Pass a `Works` for the problem
    to check many plans quickly.
    """

    def __init__(self, problem, plan, tolerance=TOLERANCE):
        self.works = problem if isinstance(problem, Works) else Works(problem)
        self.layout, self.hours = self.works.layout, self.works.hours
        self.settings, self.plan, self.tolerance = self.works.problem.settings, plan, tolerance
        self.costs, self.broken = Counter(dict.fromkeys(COST_KINDS, 0.0)), set()
        self.inventory, self.owed, self.late, self.overtime = {}, {}, {}, {}
        self.shortfall, self.deliveries = 0.0, {}
        self.made, self.jobs = defaultdict(list), []
        rates = self._check_loads()
        for line in self.layout.lines:
            self._follow_line(line, [by_line[line] for by_line in rates])
        self._check_maintenance()
        self.lots = {(w.product, w.name): self._follow_route(w) for w in self.layout.all_ways}
        for name in self.layout.products:
            taken = self._taken_by_parents(name)
            self._check_lot_sizes(name, sum(flow.quantity for flow in taken))
            self._follow_stock(name, taken)

    @property
    def units_late(self):
        return sum(map(sum, self.late.values()))

    def _follow_line(self, line, rates):
        works, by_period = self.works, defaultdict(list)
        for run in self.plan["runs"]:
            if run["line"] == line:
                by_period[works.numbers[run["period"]]].append(run)
        self.overtime[line] = []
        set_up, is_unused = self.layout.current_product[line], False
        for t in self.layout.periods:
            set_up = set_up if works.problem.carries_setups else None
            shift, busy, campaigns = self.layout.shifts[line][t], [], []
            free_from = work = 0
            for run in by_period[t]:
                product, quantity, setup_time = run["product"], run["quantity"], 0
                if product is None:
                    least = run["end"] - run["start"]
                    self.jobs.append((line, t, run["maintenance"], least))
                else:
                    step = next(s for s in works.steps[product, run["route"]] if s.line == line)
                    if product != set_up:
                        setup_time, cost, allowed = works.changeover(line, set_up, product, t)
                        self.costs["setup"] += cost
                        self._require("changeover not allowed", not allowed)
                        self._require("setup without a run", is_unused)
                        set_up, is_unused = product, True
                        campaigns.append([0, works.min_run(product, line)])
                    if campaigns:
                        campaigns[-1][0] += quantity
                    is_unused = is_unused and quantity <= 0
                    work += quantity * step.capacity
                    least = _time_for(quantity * step.capacity, rates[t] * shift.usable)
                    self._require("negative run", -quantity)
                    pieces = self.hours.pieces(line, t, run["start"], run["end"])
                    self.made[product, run["route"], line] += [
                        Flow(t, start, end, quantity * share) for start, end, share in pieces
                    ]
                self._require("too fast", least - (run["end"] - run["start"]))
                self._require("overlap", free_from - (run["start"] - setup_time))
                busy.append((run["start"] - setup_time, run["end"]))
                free_from = run["end"]
            for quantity, min_run in campaigns:
                self._require("min run", min_run - quantity)
            self._pay_for_time(line, t, busy, work, rates[t])

    def _pay_for_time(self, line, t, busy, work, rate):
        length, limit = (self.hours.time(line, t, overtime) for overtime in (False, True))
        self._require("capacity", max((end for _, end in busy), default=0) - length - limit)
        overtime = 0
        for stretch, first in self.hours.placed(line, t):
            last = first + stretch.time
            inside = [end for start, end in busy if start < min(last, end) - 1e-9 and end > first]
            overtime += stretch.is_overtime * (min(max(inside, default=first), last) - first)
        if self.settings.rough_cut:  # its overtime comes last
            overtime = min(max(max((end for _, end in busy), default=0) - length, 0), limit)
        self.overtime[line].append(overtime)
        self.costs["overtime"] += overtime * self.layout.shifts[line][t].overtime_cost
        unused = (length + overtime) * rate - work
        self.costs["unused_capacity"] += unused * self.settings.unused_capacity_cost

    def _check_maintenance(self):
        def is_done(job, line, t, name, time):
            is_same = (line, name) == (job.line, job.name or "Maintenance")
            return is_same and t in self.works.window(job) and time > job.duration - self.tolerance

        jobs = self.works.problem.maintenance
        is_matched = len(jobs) == len(self.jobs) and any(
            all(is_done(job, *run) for job, run in zip(jobs, runs, strict=True))
            for runs in itertools.permutations(self.jobs)
        )
        self._require("maintenance", not is_matched)

    def _follow_route(self, way):
        """A route's lots. Its steps make the same in each period, and none leads the one before."""
        steps = self.works.steps[way.product, way.name]
        if not steps:
            return self.plan["routes"][way.product][way.name]
        flows = [self.made[way.product, way.name, step.line] for step in steps]
        for (before, after), t in itertools.product(itertools.pairwise(flows), self.layout.periods):
            self._require("steps differ", abs(total(before, t) - total(after, t)))
            for moment in () if self.settings.rough_cut else moments(before + after, t):
                self._require("step ahead", total(after, t, moment) - total(before, t, moment))
        return [sum(f.quantity for f in flows[-1] if f.t == t) for t in self.layout.periods]

    def _taken_by_parents(self, name):
        return [
            flow._replace(quantity=flow.quantity * per_unit * first.started)
            for parent, per_unit in self.layout.parents[name].items()
            for way in self.layout.ways[parent]
            for first in self.works.steps[parent, way.name][:1]
            for flow in self.made[parent, way.name, first.line]
        ]

    def _check_lot_sizes(self, name, taken):
        chosen = 0
        for way in self.layout.ways[name]:
            step, smallest = self.works.lot_rules(name, way.name)
            for t, lot in enumerate(self.lots[name, way.name]):
                self.costs["production"] += way.unit_cost[t] * lot
                self.costs["setup"] += way.order_cost[t] * (lot > 0)
                if way.fixed[t] is not None:
                    self._require("fixed lot", abs(lot - way.fixed[t]))
                elif lot:
                    chosen += lot
                    self._require("lot size", smallest - lot)
                    self._require("lot size", step and abs(math.remainder(lot, step)))
                    self._require("arrives too late", not self.layout.is_free(way, t))
        self._require("needless stock", chosen - self.works.most_to_make(name, taken))

    def _supply(self, name):
        layout, hours, flows = self.layout, self.hours, []

        def at_start(t, quantity):
            return Flow(t, hours.spans[t][0] - 1, hours.spans[t][0] - 1, quantity)

        undated = [layout.receipt(name, t) for t in layout.periods]
        for (product, day), quantity in self.works.problem.receipt_days.items():
            if product == name:
                t, moment = hours.period_of(day), hours.at(day) + 24
                flows.append(Flow(t, moment, moment, quantity))
                undated[t] -= quantity
        undated[0] += max(layout.products[name].initial_stock, 0)
        flows += [at_start(t, quantity) for t, quantity in enumerate(undated) if quantity]
        for way in layout.ways[name]:
            steps = self.works.steps[name, way.name]
            if steps and not way.lead_time:
                flows += self.made[name, way.name, steps[-1].line]
            else:
                lots = zip(layout.periods[way.lead_time :], self.lots[name, way.name], strict=False)
                flows += [at_start(t, lot) for t, lot in lots if lot]
        return flows

    def _follow_stock(self, name, taken):
        layout, supply = self.layout, self._supply(name)
        queue = self.works.queues[name]
        points = [
            (t, moment, total(supply, t, moment) - total(taken, t, moment))
            for t in layout.periods
            for moment in self._checkpoints(supply + taken, queue, t)
        ]
        if layout.parents[name]:
            for _, moment, level in points:
                rule = "component short" if moment == math.inf else "component not there"
                self._require(rule, -level)
        # Customers can have only what the parents will never need.
        free = list(itertools.accumulate((point[2] for point in reversed(points)), min))[::-1]
        free_at = {point[:2]: max(spare, 0) for point, spare in zip(points, free, strict=True)}
        served = self._serve(name, queue, free_at)
        self._note_deliveries(served, points, free)

        self.inventory[name], self.owed[name], self.late[name] = [], [], []
        for t, (with_lot, without) in enumerate(layout.stock_limits(name)):
            wanted = max((last for due, _, last, _ in served if due.t <= t), default=0)
            owed = max(wanted - free_at[t, math.inf], 0)
            stock = total(supply, t) - total(taken, t) - (wanted - owed)
            late = sum(
                missed if due.t == t else _beyond(free_at[t, math.inf], first, last)
                for due, first, last, missed in served
                if due.t <= t
            )
            self._require("max stock", stock - (with_lot if self._arrives(name, t) else without))
            self.costs.update(layout.stock_costs(name, t, 0 if owed > 1e-9 else max(stock, 0)))
            self.costs["holding"] += (owed > 1e-9) * stock * layout.costs(name, "holding")[t]
            self.costs["backorder"] += late * layout.costs(name, "backorder")[t]
            for table, value in (self.inventory, stock), (self.owed, owed), (self.late, late):
                table[name].append(value)
        self.shortfall += self.owed[name][-1] * layout.shortfall_weight(name)

    def _checkpoints(self, flows, queue, t):
        if self.settings.rough_cut:
            return [math.inf]
        dues = {due.moment for due in queue if due.t == t and due.moment is not None}
        return sorted(dues.union(moments(flows, t)))

    def _arrives(self, name, t):
        return any(
            self.lots[name, way.name][start] > 0 and way.fixed[start] is None
            for way in self.layout.ways[name]
            if (start := t - way.lead_time) >= 0
        )

    def _serve(self, name, queue, free_at):
        """(due, first unit, last unit, units that miss their day) for each place in the queue."""
        layout, served, position = self.layout, [], 0
        for t in layout.periods:
            lost, price = self.plan["lost"][name][t], layout.lost_sale_cost(name, t)
            own = [due for due in queue if due.t == t]
            to_come = sum(due.quantity for due in own if not due.is_backlog)
            self._require("lost sale", max(-lost, lost - (price is not None) * to_come))
            self.costs["lost_sales"] += lost * (price or 0)
            for due in own:
                there = free_at[t, math.inf if due.moment is None else due.moment]
                given_up = 0
                if not due.is_backlog:
                    to_come -= due.quantity
                    short = _beyond(there, position, position + due.quantity)
                    given_up = min(max(min(lost, short), lost - to_come), due.quantity)
                first, position = position, position + due.quantity - given_up
                lost, missed = lost - given_up, _beyond(there, first, position)
                is_debt = due.is_backlog and layout.parents[name]
                if not (self.works.may_be_late(name) or is_debt):
                    self._require("never late", missed)
                served.append((due, first, position, missed))
        return served

    def _note_deliveries(self, served, points, free):
        for due, first, last, missed in served:
            if due.order is None:
                continue
            order, days = self.works.problem.orders[due.order], None
            ready = self._ready(last, points, free)
            if ready is not None and order.due and self.hours.origin:
                # Midnight ends a day, unless the plan begins with it.
                since = max(ready, self.hours.begin + 1e-3) - self.hours.at(order.due)
                days = max(math.ceil(since / 24 - 1e-6) - 1, 0)
            self.deliveries[due.order] = Delivery(due.quantity - last + first, missed, ready, days)

    def _ready(self, units, points, free):
        """The first moment from which so many units are free for customers."""
        n = next((n for n, spare in enumerate(free) if spare >= units - self.tolerance), None)
        if n is None:
            return None
        t, moment, level = points[n]
        if moment == math.inf:
            return self.hours.spans[t][1] if self.settings.rough_cut else self.hours.begin
        if n and points[n - 1][0] == t:
            _, earlier, lower = points[n - 1]
            moment -= (moment - earlier) * max(level - units, 0) / (level - lower)
        # What comes with a period is there just after its midnight, and so on its first day.
        return max(moment, self.hours.spans[t][0] + 1e-4, self.hours.begin)


def _beyond(there, first, last):
    """How many of the units from `first` to `last` in a queue are not among those `there`."""
    return max(last - max(there, first), 0)


def _time_for(work, speed):
    return work / speed if speed else math.inf if work > TOLERANCE else 0
