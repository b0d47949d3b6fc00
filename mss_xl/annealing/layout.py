"""Between a problem's worklists and the kernel's state."""

import numpy as np
from numpy.typing import ArrayLike

from mss_xl.annealing.kernel.state import KEPT, NONE, UNLIMITED, State, Table, copies, table
from mss_xl.model.decisions import decide
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Indices, ratio
from mss_xl.model.rules import loads as load_rule
from mss_xl.model.rules.capacity import cost_of_rate
from mss_xl.model.rules.lots import net_unit_costs
from mss_xl.plant.failure import Floats
from mss_xl.timing.timetable import Steps
from mss_xl.timing.worklist import Item, Worklist

LEAST_SHARE = 0.01
"""Of a period's need: so little of a product counts as nothing between two changeovers."""
DUST = 2e-14
"""Of all that is needed of a product: what is put down to rounding. `evaluate` allows more."""


class Layout:
    """The state of one problem. Every weight and price of a fault starts at 1."""

    def __init__(self, problem: Problem, worklist: Worklist) -> None:
        self._problem, self.loads = problem, worklist.totals.loads
        data, routing = problem.arrays, problem.routing
        self._plant, self._periods = Steps(problem, self.loads), len(problem.periods)
        self._losing = np.flatnonzero(data.may_give_up.any(axis=1))
        self._places = np.searchsorted(routing.product, self._losing, side="right")
        self._product = self._by_route(routing.product, self._losing)
        self._is_lost = self._by_route(np.zeros(len(routing.product), dtype=bool), True)
        self._route = np.flatnonzero(~self._is_lost)
        """By route of the problem: its number here."""
        total = np.maximum(problem.requirements.most_ever_made(), data.demand.sum(axis=1))
        self._total_need = total + np.abs(data.initial_stock) + data.receipts.sum(axis=1)
        self.period_need = self._period_need(total)
        self._is_flowing = self._flowing_items()
        self._shop, self._item_shop = self._shops()
        self._step_line = np.append(routing.step_line, problem.capacity.job_line)
        self.state = self._state(worklist)
        self.set_loads(self.loads)

    def set_loads(self, loads: Floats) -> None:
        """Work out what follows from them. The next sweep times the runs again."""
        problem, lines, self.loads = self._problem, self.state.lines, loads
        capacity, rates = problem.capacity, problem.plant.line_throughputs(loads)
        lines.pace = capacity.pace(rates).clip(max=1e30)
        lines.overtime_cost = capacity.overtime_cost + cost_of_rate(problem, rates)
        changes = problem.arrays.change_cost[load_rule.changes(problem, loads)].sum()
        self.state.sums.fixed_cost = (
            changes + (cost_of_rate(problem, capacity.length) * rates).sum()
        )

    def work(self) -> Floats:
        """By line and period: the time that the kept plan's lots take."""
        lots = self.state.lots[KEPT].quantity[self._route]
        return self._problem.capacity.work(lots) * self.state.lines[KEPT].pace

    def worklist(self, copy: int) -> Worklist:
        problem, state, periods = self._problem, self.state, self._periods
        made = len(problem.routing.step_route)
        lists: list[list[Item]] = [[] for _ in range(periods)]
        runs = state.runs[copy]
        cell, place = np.nonzero(np.arange(runs.shape[1]) < state.cells[copy].count[:, None])
        rows = cell, runs.step[cell, place], runs.quantity[cell, place]
        for number, step, quantity in zip(*(each.tolist() for each in rows), strict=True):
            item = (step, NONE, quantity) if step < made else (NONE, step - made, 0.0)
            lists[number % periods].append(item)
        lots, lost = state.lots[copy].quantity, np.zeros(problem.arrays.demand.shape)
        lost[self._losing] = lots[self._is_lost]
        totals = decide(problem, lots[self._route], self.loads, lost)
        opened = state.stretches[copy].open.copy()
        return Worklist(totals, lists, opened, state.stock[copy].first_call.copy())

    def _state(self, worklist: Worklist) -> State:
        problem, routing = self._problem, self._problem.routing
        uses, steps = self._uses_and_steps()
        runs, cells = self._runs_and_cells(worklist)
        days, stock = self._days_and_stock(worklist)
        lots, items = self._lots(worklist), len(self._is_flowing)
        sums = table(
            **dict.fromkeys(["cost", "shortfall", "penalty", "best_cost", "best_shortfall"], 0.0),
            **dict.fromkeys(["faults", "cells", "lots", "products", "stamp", "troubled"], 0),
            **dict.fromkeys(["is_spoilt", "is_backward"], 0),
            **dict.fromkeys(
                ["shortfall_price", "lateness_price", "time_price", "tie_price", "unkept_price"],
                1.0,
            ),
            shortfall_noise=np.zeros(1),
            fixed_cost=0.0,
            delay_slope=1.0,
            firmness=1.0,
            delay_relief=0.0,
            delay_cost=float(problem.stability.delay_cost),
            carries_setups=problem.carries_setups,
            is_sequenced=problem.is_sequenced,
            has_changeovers=bool(problem.changeovers),
            has_locks=bool(problem.stability.locked_rows),
            sells_parts=problem.requirements.is_component[problem.order_book.due.product].any(),
            has_gaps=problem.capacity.clock.is_between_shifts.any(),
            has_components=len(problem.components) > 0,
            bought_share=float((~np.isin(self._route, steps.route)).sum() + len(self._losing))
            / len(self._product),
        )
        return State(
            sums=sums,
            touched=np.zeros((3, max(cells.size, lots.size)), dtype=np.int64),
            troubled=np.zeros(len(problem.products), dtype=np.int64),
            routes=self._routes(),
            steps=steps,
            uses=uses,
            setup_costs=np.ascontiguousarray(routing.setup_cost, dtype=float),
            locked_places=self._locked_places(),
            changeovers=self._changeovers(),
            members=np.argsort(self._shop, kind="stable").astype(np.int64),
            days=days,
            items=table(stamp=np.zeros(items, dtype=int), come=0.0, taken=0.0, first=0, last=0),
            waits=np.zeros((2, 2 * runs.shape[1] + 64)),
            runs=copies(runs),
            cells=copies(cells),
            lines=copies(self._lines()),
            stretches=copies(self._stretches(worklist)),
            lots=copies(lots),
            stock=copies(stock),
            products=copies(self._products()),
        )

    def _by_route(self, real: np.ndarray, lost: ArrayLike) -> np.ndarray:
        return np.insert(real, self._places, lost, axis=0)

    def _period_need(self, total: Floats) -> Floats:
        """By product: about what one lot that serves one period holds."""
        data, needs = self._problem.arrays, self._problem.requirements
        busy = (data.demand > 0).sum(axis=1)
        busy = np.where(needs.is_component | (busy == 0), self._periods, busy)
        need = total / busy
        return np.maximum(need, needs.lot_step).clip(1e-9 * max(need.max(), 1e-9))

    def _flowing_items(self) -> np.ndarray:
        """By item: whether it can come during a period, so that what takes it may have to wait."""
        is_flowing = np.zeros(len(self._problem.products) + len(self._plant.line), dtype=bool)
        if self._problem.is_timed:
            is_flowing[[item for item in self._plant.makes if item != NONE]] = True
            is_flowing[self._problem.order_book.arriving.product] = True
            is_taken = np.zeros_like(is_flowing)
            is_taken[[item for takes in self._plant.takes for item, _ in takes]] = True
            is_flowing &= is_taken
        return is_flowing

    def _shops(self) -> tuple[Indices, Indices]:
        """The shop of each line, and of each item that flows."""
        plant, item_line = self._plant, np.full(len(self._is_flowing), NONE)
        shop = np.arange(len(self._problem.routing.line_names))
        for line, made, takes in zip(plant.line, plant.makes, plant.takes, strict=True):
            for item in made, *(item for item, _ in takes):
                if item != NONE and self._is_flowing[item]:
                    if item_line[item] != NONE and shop[line] != shop[item_line[item]]:
                        shop[shop == shop[line]] = shop[item_line[item]]
                    item_line[item] = line
        shop = np.unique(shop, return_inverse=True)[1]
        return shop, np.where(item_line == NONE, NONE, shop[item_line])

    def _routes(self) -> Table:
        routing, needs, numbers = self._problem.routing, self._problem.requirements, self._product
        steps = np.bincount(self._route[routing.step_route], minlength=len(numbers))
        uses = np.bincount(self._route[needs.use_route], minlength=len(numbers))
        whole = self._problem.arrays.is_whole[numbers] * 1.0
        size = self._by_route(routing.lot_step, 0.0)
        return table(
            product=numbers,
            is_lost=self._is_lost,
            lead_time=self._by_route(routing.lead_time, 0),
            first_step=steps.cumsum() - steps,
            last_step=steps.cumsum(),
            first_use=uses.cumsum() - uses,
            last_use=uses.cumsum(),
            grain=np.where(size > 0, size, whole * ~self._is_lost),
            smallest=self._by_route(routing.smallest_lot, 0.0),
            tiny=DUST * self._total_need[numbers],
        )

    def _uses_and_steps(self) -> tuple[Table, Table]:
        problem, plant = self._problem, self._plant
        routing, needs, capacity = problem.routing, problem.requirements, problem.capacity
        by_route = np.argsort(needs.use_route, kind="stable")
        waits = [[use for use in takes if self._is_flowing[use[0]]] for takes in plant.takes]
        flat = np.array([use for own in waits for use in own]).reshape(-1, 2)
        uses = table(
            part=np.append(needs.use_component[by_route], flat[:, 0].astype(int)),
            quantity=np.append(needs.use_quantity[by_route], flat[:, 1]),
        )
        counts, setup = np.array([*map(len, waits)], dtype=int), routing.step_setup
        makes, jobs = np.array(plant.makes, dtype=int), np.zeros(len(capacity.job_line), dtype=int)
        product, window = routing.product[routing.step_route], capacity.job_window
        smallest_order = np.where(problem.arrays.demand > 0, problem.arrays.demand, np.inf).min(
            axis=1
        )
        least = np.minimum(LEAST_SHARE * self.period_need, smallest_order)[product]
        is_token = bool(problem.changeovers) & (routing.lot_step[routing.step_route] == 0)
        return uses, table(
            line=self._step_line,
            shop=self._shop[self._step_line],
            route=np.append(self._route[routing.step_route], jobs + NONE),
            product=np.append(product, jobs + NONE),
            setup=np.append(setup, jobs + NONE),
            setup_time=np.append(routing.setup_time[setup], capacity.job_duration),
            min_run=np.append(routing.min_run[setup], jobs),
            least_run=np.append(least * np.where(is_token, 1, 1e-6), jobs),
            row=np.append(problem.matrices.first[setup], jobs),
            column=np.append(problem.matrices.position[setup], jobs),
            capacity=np.append(routing.step_capacity, jobs),
            makes=np.append(np.where(self._is_flowing[makes], makes, NONE), jobs + NONE),
            is_last=np.append(routing.is_last_step, jobs),
            first_wait=np.append(len(by_route) + counts.cumsum() - counts, jobs),
            last_wait=np.append(len(by_route) + counts.cumsum(), jobs),
            first_period=np.append(0 * setup, window.argmax(axis=1)),
            last_period=np.append(0 * setup, self._periods - window[:, ::-1].argmax(axis=1)),
        )

    def _locked_places(self) -> Indices:
        stability = self._problem.stability
        period = stability.locked_period[:, None]
        by_job = np.where((period == NONE) | (period == np.arange(self._periods)), NONE, 0)
        return np.vstack([stability.locked_place, by_job]).astype(np.int64)

    def _changeovers(self) -> Table:
        matrices = self._problem.matrices
        time, cost = (np.nan_to_num(each, nan=-1.0) for each in (matrices.time, matrices.cost))
        rows = table(time=time, cost=cost, allowed=matrices.allowed)
        return rows[matrices.row].view(np.recarray)

    def _runs_and_cells(self, worklist: Worklist) -> tuple[Table, Table]:
        made, periods = len(self._plant.line), self._periods
        shops, shop_of = self._shop.max() + 1, self._shop[self._step_line].tolist()
        lists: list[list[tuple[int, float]]] = [[] for _ in range(shops * periods)]
        for t, items in enumerate(worklist.periods):
            for step, job, quantity in items:
                number = step if job == NONE else made + job
                lists[shop_of[number] * periods + t].append((number, quantity))
        counts = np.array([*map(len, lists)])
        most = max(counts.max(), min(np.bincount(shop_of, minlength=1).max(), 60))
        shape = len(lists), int(1.25 * most) + 12
        runs = table(
            step=np.zeros(shape, dtype=int),
            **dict.fromkeys(["quantity", "start", "end", "first"], 0.0),
            **dict.fromkeys(["next", "is_ahead"], 0),
        )
        flat = np.array([run for own in lists for run in own]).reshape(-1, 2)
        is_used = np.arange(shape[1]) < counts[:, None]
        runs.step[is_used], runs.quantity[is_used] = flat.T
        runs.is_ahead = is_used & (runs.quantity == 0)
        sizes = np.bincount(self._shop).repeat(periods)
        ends = np.bincount(self._shop).cumsum().repeat(periods)
        shop_waits = np.isin(np.arange(shops), self._item_shop).repeat(periods)
        cells = table(
            count=counts,
            period=np.tile(np.arange(periods), shops),
            first_line=ends - sizes,
            last_line=ends,
            has_waits=shop_waits,
            **dict.fromkeys(["cost", "shortfall", "penalty"], 0.0),
            **dict.fromkeys(["faults", "is_touched"], 0),
            weight=1.0,
        )
        return runs, cells

    def _lines(self) -> Table:
        problem, clock = self._problem, self._problem.capacity.clock
        routing, capacity, lines = problem.routing, problem.capacity, len(self._shop)
        shapes = np.concatenate([clock.opens, clock.closes, clock.work], axis=2)
        same = np.unique(shapes.reshape(-1, shapes.shape[2]), axis=0, return_inverse=True)[1]
        own = NONE - np.arange(lines)[:, None]
        current = np.full(len(routing.setup_line) + 1, NONE)
        current[routing.step_setup] = np.arange(len(routing.step_setup))
        return table(
            length=capacity.length.astype(float),
            usual_length=float(max(capacity.offered.mean(), 1e-9)),
            has_overtime=capacity.overtime_limit > 0,
            offered=clock.work_to[..., -1],
            clock=np.where(clock.is_between_shifts.any(axis=2), own, same.reshape(lines, -1)),
            shop=self._shop[:, None],
            current=current[routing.current_setup][:, None],
            set_up=NONE,
            locked_place=NONE,
            **dict.fromkeys(["pace", "overtime_cost", "price"], 0.0),
            stiffness=1e-9,
            **dict.fromkeys(["end", "busy", "still_to_make", "short_of_run"], 0.0),
        )

    def _stretches(self, worklist: Worklist) -> Table:
        clock = self._problem.capacity.clock
        return table(
            opens=clock.opens,
            hours_per_unit=ratio(clock.closes - clock.opens, clock.work, 1.0),
            work=clock.work,
            open=worklist.opened.astype(float),
            is_overtime=clock.is_overtime,
            is_optional=clock.is_between_shifts,
        )

    def _lots(self, worklist: Worklist) -> Table:
        problem, losing = self._problem, self._losing
        data, routing, needs = problem.arrays, problem.routing, problem.requirements
        most = np.where(needs.is_free, needs.may_be_made * UNLIMITED, needs.fixed_lots)
        stability = problem.stability
        return table(
            quantity=self._by_route(worklist.totals.lots, worklist.totals.lost[losing]),
            unit_cost=self._by_route(net_unit_costs(problem), data.lost_sale_cost[losing]),
            order_cost=self._by_route(routing.order_cost, 0.0),
            least=self._by_route(needs.fixed_lots, 0.0),
            most=self._by_route(most, data.most_lost[losing]),
            is_free=self._by_route(needs.is_free, False),
            released=self._by_route(np.nan_to_num(stability.released, nan=-1.0), -1.0),
            change_price=stability.change_prices,
            locked=self._by_route(stability.locked.astype(float), 0.0),
            **dict.fromkeys(["cost", "shortfall", "penalty"], 0.0),
            **dict.fromkeys(["faults", "is_touched"], 0),
            weight=1.0,
        )

    def _days_and_stock(self, worklist: Worklist) -> tuple[Table, Table]:
        problem, book = self._problem, self._problem.order_book
        data, needs, periods = problem.arrays, problem.requirements, self._periods
        dates, cells = problem.released_dates, np.arange(data.demand.size + 1)
        due, arriving, ready = (
            np.searchsorted(rows.product * periods + rows.period, cells)
            for rows in (book.due, book.arriving, dates.ready)
        )
        arriving += due[-1]
        ready += arriving[-1]
        walls = book.due.wall, book.arriving.wall, dates.ready.wall.clip(max=UNLIMITED)
        days = table(
            wall=np.hstack(walls),
            quantity=np.hstack([book.due.quantity, book.arriving.quantity, dates.ready.quantity]),
            so_far=np.hstack([book.due_so_far, book.arriving.so_far, dates.ready.quantity]),
            there=0.0,
        )
        demand, shape = data.demand.copy(), data.demand.shape
        demand[:, 0] += data.backlog
        unavoidable = np.maximum(data.max_stock[:, None], needs.unavoidable_stock)
        with_lot = np.where(needs.is_component[:, None], data.max_stock[:, None], unavoidable)
        return days, table(
            demand=demand,
            first_call=worklist.first_call,
            receipts=data.receipts - self._plant.dated_receipts,
            dated_receipts=self._plant.dated_receipts,
            fixed=needs.arrivals(needs.fixed_lots),
            holding_cost=data.holding_cost,
            backorder_cost=data.backorder_cost,
            safety_cost=data.safety_stock_cost,
            end_rate=data.shortfall_rate - data.lateness_rate,
            lateness_rate=data.lateness_rate,
            most_owed=data.most_owed.clip(max=UNLIMITED),
            most_held=unavoidable.clip(max=UNLIMITED),
            most_with_lot=with_lot.clip(max=UNLIMITED),
            first_due=due[:-1].reshape(shape),
            last_due=due[1:].reshape(shape),
            first_receipt=arriving[:-1].reshape(shape),
            last_receipt=arriving[1:].reshape(shape),
            first_ready=ready[:-1].reshape(shape),
            last_ready=ready[1:].reshape(shape),
            most_lost=dates.most_lost.clip(max=UNLIMITED),
            **dict.fromkeys(["made", "arrives", "taken", "lost", "net", "owed", "opening"], 0.0),
            **dict.fromkeys(["cost", "shortfall", "penalty"], 0.0),
            faults=0,
            weight=1.0,
        )

    def _products(self) -> Table:
        data, needs = self._problem.arrays, self._problem.requirements
        routes = np.bincount(self._product)
        return table(
            first_route=routes.cumsum() - routes,
            last_route=routes.cumsum(),
            shop=self._item_shop[: len(routes)],
            is_component=needs.is_component,
            level=needs.level,
            holds_back=needs.is_component & data.most_owed.any(axis=1),
            initial=data.initial_stock.clip(0),
            safety_stock=data.safety_stock,
            own_need=needs.own_need,
            grain=needs.lot_step,
            smallest=needs.smallest_lot,
            min_run=needs.min_run,
            locked=needs.locked_total,
            period_need=self.period_need,
            tiny=50 * DUST * self._total_need,
            **dict.fromkeys(["made", "taken", "penalty"], 0.0),
            **dict.fromkeys(["faults", "is_touched", "first_period", "last_period"], 0),
            weight=1.0,
        )
