"""Ways from one plan to another that may fare better under breakdowns."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from mss_xl.analysis.breakdowns.objective import Objective, Trial
from mss_xl.analysis.breakdowns.ordering import retimed, totals_like, with_runs
from mss_xl.analysis.breakdowns.shortages import Shortages
from mss_xl.model.decisions import Decisions
from mss_xl.model.outlook import can_fail
from mss_xl.model.quantities import Flags, ceil_to
from mss_xl.model.rules.loads import ChosenLoads, LoadOptions, spare_repair
from mss_xl.model.runs import Runs
from mss_xl.model.schedule import Schedule, shortfall_tolerance
from mss_xl.planning import (
    Cuts,
    LotModel,
    Worker,
    greedy_loads,
    group_options,
    pattern_of,
    pattern_owners,
    rounded,
)
from mss_xl.plant.failure import Floats
from mss_xl.plant.response import Response

Move = Callable[[Trial, float], Trial | None]
"""From the best plan and a size, to a valid plan that is worth comparing with it."""

TANGENTS = 6
EFFORT = 0.25
"""For one program, in rough seconds."""
BUILDING = 0.015
"""Rough seconds to write a program down."""
TIMING, SECONDS_PER_LOT = 0.004, 1e-4
"""Rough seconds to time and check a plan's runs."""
STEPS, SHORTER_STEPS = (1, 0.4), (1, 0.4, 0.12)
"""Towards the program's lots. It is a poorer guide where timing matters."""
SHIFTS = 4
SECOND_LOOK = 0.01
"""Of the cost's standard deviation: how much worse new loads may seem, and still be sampled."""


class Moves:
    """The search's operators. Most solve the program of `Shortages`; the rest take small steps."""

    def __init__(self, objective: Objective, worker: Worker, random: np.random.Generator) -> None:
        self._objective, self._worker, self._random = objective, worker, random
        self._problem = problem = objective.problem
        self._response = Response(problem.plant)
        # The reserves of a Service level were sized for the loads as they are.
        self._adjustable = [] if problem.settings.service_level else problem.arrays.adjustable
        self._highest = greedy_loads(problem, rough=True)
        self.was_easy = True
        """Whether the last program with setups or loads to choose was solved to its end."""
        self.is_thorough = False
        """Whether new loads are also sampled with the lots as they are, which is slow."""
        self._solving = 0.0
        self._totals = lru_cache(4)(partial(totals_like, problem))

    @property
    def effort(self) -> float:
        """The work done so far, in rough seconds."""
        return self._solving + self._objective.effort

    def suitable(self) -> list[Move]:
        moves: list[Move] = [self.resize_lots, self.replan_periods, self.replan_products]
        of_loads: list[Move] = [self.copy_loads, self.choose_loads, self.step_loads]
        of_order: list[Move] = [] if self._problem.settings.rough_cut else [self.reorder_runs]
        return [
            moves[0],
            *of_order,
            *(of_loads if self._adjustable else []),
            *moves[1:],
            self.shift_lots,
        ]

    def resize_lots(self, best: Trial, size: float = 1.0) -> Trial:
        """Better lot sizes for the same setups and loads, by linear programs and a line search."""
        start = best
        for _ in range(3):
            now, wished = best.schedule.decisions, self._solve(best)
            if wished is None:
                break
            better = None
            for step in SHORTER_STEPS if self._problem.is_timed else STEPS:
                lots = now.lots + step * (wished.lots - now.lots)
                lost = now.lost + step * (wished.lost - now.lost)
                trial = self._judge(replace(wished, lots=lots, lost=lost), best)
                if trial and trial.beats(best):
                    better = trial
                    break
            if better is None:
                break
            best, gain = better, best.score - better.score
            if gain < 0.2 * (start.score - best.score):
                break
        return best

    def replan_periods(self, best: Trial, size: float) -> Trial | None:
        """Chooses anew the setups of a few lines in a few periods."""
        product, line = pattern_owners(self._problem)
        window = self._window(self._random.integers(2, 4) * math.sqrt(size))
        lines = np.append(self._some(line.max() + 1, 1.5 * size), True)
        products = self._some(product.max() + 1, 12 * size)
        return self._replan(best, setups=(lines[line] & products[product])[:, None] & window)

    def replan_products(self, best: Trial, size: float) -> Trial | None:
        """Chooses anew the setups of a few products and their components, in many periods."""
        needs = self._problem.requirements
        products = self._some(len(needs.level), 1.5 * size)
        products[needs.component[products[needs.parent]]] = True
        window = self._window(8 * math.sqrt(size))
        return self._replan(best, setups=products[pattern_owners(self._problem)[0], None] & window)

    def choose_loads(self, best: Trial, size: float) -> Trial | None:
        """Other loads for one or two machines. The program sees their mean rate, not its spread."""
        problem, schedule, random = self._problem, best.schedule, self._random
        window, tried = self._window(8 * size), {}
        group = random.permutation(self._adjustable)[: random.integers(1, 3)].tolist()
        for machine in group:
            allowed, own = problem.arrays.allowed_loads[machine], schedule.loads[machine]
            level = np.searchsorted(allowed, random.choice(own[window]))
            steps = random.normal(0, 1 + len(allowed) / 6, 6 // len(group) ** 2 + 1).round()
            near = allowed[(level + steps.astype(int)).clip(0, len(allowed) - 1)]
            used = np.intersect1d(np.append(own, problem.arrays.current_load[machine]), allowed)
            tried[machine] = np.union1d(near, random.permutation(used)[:2])
        periods = np.flatnonzero(window).tolist()
        options = group_options(problem, schedule, tried, periods, self._response)
        return self._replan(best, options=options)

    def copy_loads(self, best: Trial, size: float) -> Trial | None:
        """Give some lines, for a while, their highest loads or those of another period."""
        problem, random, loads = self._problem, self._random, best.schedule.loads
        line_of, rates = problem.plant.line_of, best.schedule.lines.throughput
        lines = self._some(len(rates), int(random.integers(1, len(rates) + 1)))
        fastest = rates[lines].sum(axis=0).argmax()
        others = [self._highest, loads[:, [fastest]], loads[:, [random.integers(loads.shape[1])]]]
        chosen = lines[line_of, None] & self._window(random.uniform(0, 1.5 * loads.shape[1]))
        chosen &= np.isnan(problem.arrays.fixed_load)
        return self._with_loads(best, np.where(chosen, others[random.integers(3)], loads))

    def step_loads(self, best: Trial, size: float) -> Trial | None:
        """One step up or down for a machine or two: a gentler load gives a steadier output."""
        data, loads, random = self._problem.arrays, best.schedule.loads.copy(), self._random
        window = self._window(
            random.choice([1, random.uniform(1, 2 * loads.shape[1])], p=[0.3, 0.7])
        )
        for machine in random.permutation(self._adjustable)[: random.integers(1, 3)]:
            allowed, own = data.allowed_loads[machine], loads[machine]
            now = random.choice(own[window])
            step = random.choice([-1, 1]) * random.integers(1, 2 + len(allowed) // 15)
            level = np.searchsorted(allowed, now)
            level += step if 0 <= level + step < len(allowed) else -step
            level = np.clip(level, 0, len(allowed) - 1)
            own[window & (own == now) & np.isnan(data.fixed_load[machine])] = allowed[level]
        return self._with_loads(best, loads)

    def shift_lots(self, best: Trial, size: float) -> Trial | None:
        """Moves parts of lots to other periods or routes, at random."""
        for _ in range(SHIFTS):
            now = best.schedule.decisions
            lots = self._shifted(now.lots)
            if self._random.random() < 0.4:
                lots = self._shifted(lots)
            trial = self._judge(replace(now, lots=lots, runs=None), best)
            best = trial if trial and trial.beats(best) else best
        return best

    def reorder_runs(self, best: Trial, size: float) -> Trial | None:
        """Moves a run to another place in its line's period. What comes first is safest."""
        for _ in range(SHIFTS // 2):
            decisions, random = best.schedule.decisions, self._random
            runs = decisions.runs
            assert runs is not None
            group = runs.opens_period.cumsum()
            has_others = np.bincount(group)[group] > 1
            if not has_others.any():
                break
            behind = (best.replays.backlog > 0).mean(axis=2)[runs.period, runs.line]
            weight = has_others * (behind + 0.05)
            run = random.choice(len(runs), p=weight / weight.sum())
            place = random.choice(np.setdiff1d(np.flatnonzero(group == group[run]), run))
            order = np.insert(np.delete(np.arange(len(runs)), run), place, run)
            moved = replace(decisions, runs=Runs.of(runs.rows[order]))
            trial = self._simulated(retimed(self._problem, moved), best)
            best = trial if trial and trial.beats(best) else best
        return best

    def _shifted(self, lots: Floats) -> Floats:
        problem, random, lots = self._problem, self._random, lots.copy()
        may_be_made = problem.requirements.may_be_made
        if not len(made := np.argwhere(may_be_made & (lots > 0))):
            return lots
        route, t = random.choice(made)
        product = problem.routing.product[route]
        amount = lots[route, t] * min(1, 10 ** random.uniform(-2, 0.4))
        amount = min(float(ceil_to(amount, problem.routing.lot_step[route])), lots[route, t])
        other = random.choice(problem.routing.routes_of(product))
        when = np.clip(t + random.choice([-2, -1, -1, 0, 1, 2]), 0, lots.shape[1] - 1)
        if may_be_made[other, when]:
            lots[route, t] -= amount
            lots[other, when] += amount
        return lots

    def _with_loads(self, best: Trial, loads: Floats) -> Trial | None:
        """The same setups at these loads, with lots that suit them."""
        if np.array_equal(loads, best.schedule.loads):
            return None
        schedule = retimed(self._problem, replace(best.schedule.decisions, loads=loads))
        is_stopped = (loads == 0) & (best.schedule.loads > 0)  # copied from planned downtime
        if (spare_repair(self._problem, loads) < 0).any() or is_stopped.any():
            return None
        is_worth_sampling = self.is_thorough and not schedule.violations
        if is_worth_sampling and (trial := self._objective.judge(schedule)).beats(best):
            return trial
        options = LoadOptions(loads, schedule.lines.throughput, [])
        wished = self._solve(best, options=options)
        return self._follow_up(best, wished) if wished else None

    def _replan(
        self, best: Trial, setups: Flags | None = None, options: LoadOptions | None = None
    ) -> Trial | None:
        wished = self._solve(best, setups, options)
        return self._follow_up(best, wished) if wished else None

    def _follow_up(self, best: Trial, wished: Decisions) -> Trial | None:
        """Judges a proposal, and resizes its lots: the program knew only the old plan's risks."""
        trial = self._judge(wished, best)
        if trial is None or _is_alike(trial, best):
            return trial
        if not np.array_equal(wished.loads, best.schedule.loads):
            tolerance = SECOND_LOOK * best.replays.cost.std()
            if not trial.beats(best, by=-tolerance):
                trial = self.resize_lots(trial)
            if not trial.beats(best, by=-tolerance):
                return None
            trial = self._objective.judge(trial.schedule)
        return self.resize_lots(trial)

    def _solve(
        self, near: Trial, setups: Flags | None = None, options: LoadOptions | None = None
    ) -> Decisions | None:
        """The best lots by the program, which may also choose these setups and loads."""
        problem, schedule = self._totals(near.schedule), near.schedule
        options = options or LoadOptions(schedule.loads, schedule.lines.throughput, [])
        pattern = pattern_of(problem, schedule)
        if setups is not None:
            pattern[setups] = np.nan
        model = LotModel(
            problem, *options.rate_range(), shortfall=schedule.shortfall, pattern=pattern
        )
        loads = ChosenLoads(model, options)
        Shortages(model, self._objective, near, self._chances(len(near.replays.cost)))
        if setups is not None:
            Cuts(model).add_short_spans()
        is_hard = setups is not None or bool(options.choices)
        answer = self._worker.solve(
            model.program,
            start=loads.start(schedule, model.start(schedule)) if is_hard else None,
            effort=EFFORT * max(1, schedule.lots.size / 300),
            gap=1e-6,
            heuristics=False,
        )
        self._solving += BUILDING + answer.effort
        self.was_easy = answer.finished if is_hard else self.was_easy
        if answer.values is None:
            return None
        return model.decisions(answer.values, loads.loads(answer.values))

    def _chances(self, replays: int) -> Floats:
        """The sizes of the sets of worst replays. They vary, so that the solutions vary too."""
        if not can_fail(self._problem):
            return np.ones(1)
        rarest = 2 / replays if self._objective.late_price.any() else 0.015
        places = (np.arange(TANGENTS) + self._random.random()) / TANGENTS
        return np.append(1, 0.8 * rarest ** (places**1.3))

    def _judge(self, wished: Decisions, like: Trial) -> Trial | None:
        """Totals that may not yet be whole lots, with runs in the order of a plan that is alike."""
        totals, old = rounded(self._totals(like.schedule), wished), like.schedule.decisions
        parts = "lots", "loads", "lost", "closing", "maintenance"
        if all(np.array_equal(getattr(totals, part), getattr(old, part)) for part in parts):
            return like
        return self._simulated(with_runs(self._problem, totals, old), like)

    def _simulated(self, schedule: Schedule, like: Trial) -> Trial | None:
        """None for a plan that could not win, whatever the breakdowns."""
        self._solving += TIMING + SECONDS_PER_LOT * np.count_nonzero(schedule.lots)
        allowed = like.schedule.shortfall + shortfall_tolerance(like.schedule.shortfall)
        if schedule.violations or (schedule.shortfall > allowed and not like.schedule.unkept):
            return None
        # Breakdowns seldom make a plan cheaper, and then only by a little holding cost.
        least = schedule.costs.total + schedule.changes_cost - like.schedule.costs.holding / 10
        is_level = schedule.shortfall >= like.schedule.shortfall and not like.schedule.unkept
        if is_level and least > like.score and not self._problem.settings.unused_capacity_cost:
            return None
        return self._objective.judge(schedule, like.sampled_at)

    def _window(self, length: float) -> Flags:
        periods = np.arange(len(self._problem.periods))
        length = min(max(1, math.ceil(length)), len(periods))
        first = self._random.integers(-(length // 2), len(periods) - length // 2)
        first = np.clip(first, 0, len(periods) - length)
        return (first <= periods) & (periods < first + length)

    def _some(self, count: int, wanted: float) -> Flags:
        return self._random.permutation(count) < wanted


def _is_alike(trial: Trial, other: Trial) -> bool:
    one, two = trial.schedule, other.schedule
    return np.array_equal(one.loads, two.loads) and np.array_equal(one.setups, two.setups)
