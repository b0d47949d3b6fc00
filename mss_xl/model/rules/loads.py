"""Loads: each is one that its machine allows, changes cost, and repairs stay within the limit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mss_xl.mip.program import ONE, Columns, Term, every
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Flags, slack
from mss_xl.model.rules import broken
from mss_xl.model.rules.variables import Variables
from mss_xl.model.schedule import Schedule
from mss_xl.plant.failure import Floats


def changes(problem: Problem, loads: Floats, machine: int | slice = slice(None)) -> Flags:
    """By machine and period: whether it starts at another load, and that counts.

    With a `machine`, each row of `loads` is one way to run that machine.
    """
    data = problem.arrays
    first = np.broadcast_to(data.current_load[machine], len(loads))
    return data.change_counts[machine] & (loads != np.column_stack([first, loads[:, :-1]]))


def change_prices(problem: Problem) -> Floats:
    """By machine and period: what it pays if it starts at another load."""
    return problem.arrays.change_cost * problem.arrays.change_counts


def costs(problem: Problem, schedule: Schedule) -> dict[str, float]:
    return {"load_change": problem.arrays.change_cost[schedule.changed].sum()}


def faults(problem: Problem, schedule: Schedule) -> Iterator[str]:
    data, loads = problem.arrays, schedule.loads
    for t in np.flatnonzero(
        schedule.repair > data.repair_limit + slack(data.repair_limit)
    ).tolist():
        yield f"{problem.periods[t].name}: the repair need is over the limit"
    in_range = [
        allowed[np.searchsorted(allowed, row).clip(max=len(allowed) - 1)] == row
        for row, allowed in zip(loads, data.allowed_loads, strict=True)
    ]
    allowed = np.where(np.isnan(data.fixed_load), in_range, loads == data.fixed_load)
    names = [machine.name for machine in problem.machines]
    yield from broken(problem, names, {"the load is not allowed": ~allowed})


def repair_limits(problem: Problem) -> Floats:
    """The repair limit of each period, with half of what `faults` allows for rounding."""
    return problem.arrays.repair_limit + slack(problem.arrays.repair_limit) / 2


def spare_repair(problem: Problem, loads: Floats) -> Floats:
    """By period: what the repair limit leaves at these loads. It is negative past the limit."""
    return repair_limits(problem) - problem.plant.repair_needs(loads.T).sum(axis=1)


class Choice(NamedTuple):
    """Load settings for machines of one line. The one that is picked holds for all `periods`."""

    line: int
    machines: Sequence[int]
    periods: Sequence[int]
    loads: Floats
    """A row for each setting, a column for each machine."""
    gains: Floats
    """What each setting (row) adds to G in each period (column), compared with the base loads."""

    def repair_needs(self, problem: Problem) -> Floats:
        """The repair need of each setting."""
        by_machine = zip(self.machines, self.loads.T, strict=True)
        return np.sum([problem.machines[m].repair_need(loads) for m, loads in by_machine], axis=0)


class LoadOptions(NamedTuple):
    """The loads on offer. A machine keeps its base load in every period that no choice covers."""

    base_loads: Floats
    base_rates: Floats
    choices: Sequence[Choice]
    changes_are_settled: bool = False
    """Going from one choice to the next counts as a change, which makes a smaller program."""

    def loads(self, picks: Sequence[int]) -> Floats:
        loads = self.base_loads.copy()
        for choice, pick in zip(self.choices, picks, strict=True):
            loads[np.ix_(choice.machines, choice.periods)] = choice.loads[pick][:, None]
        return loads

    def rate_range(self) -> tuple[Floats, Floats]:
        slowest, fastest = self.base_rates.copy(), self.base_rates.copy()
        for choice in self.choices:
            slowest[choice.line, choice.periods] += choice.gains.min(axis=0)
            fastest[choice.line, choice.periods] += choice.gains.max(axis=0)
        return slowest.clip(0), fastest.clip(0)


def repair_scale(*needs: Floats) -> float:
    """A factor for a row of repair needs, so that solvers keep the limit to many digits."""
    return 100 / max([1e-9, *(np.abs(need).max() for need in needs)])


class ChosenLoads:
    """The program's rows for loads: groups of machines each take one of a list of settings."""

    def __init__(self, model: Variables, options: LoadOptions) -> None:
        self._model, self._options = model, options
        program = model.program
        self.picks = [
            program.variables(len(choice.loads), upper=1, integer=True)
            for choice in options.choices
        ]
        for picks in self.picks:
            program.equate("one load setting", (1, picks), to=1, where=True)
        self._changes: list[tuple[int, int, Columns]] = []
        self._add_rates()
        self._add_repairs(model.problem)
        self._add_changes(model.problem)

    def loads(self, values: Floats) -> Floats:
        return self._options.loads([int(values[picks].argmax()) for picks in self.picks])

    def mean_picks(self, values: Floats) -> list[int]:
        """The settings nearest to a solution that mixes them."""
        return [round(float(values[picks] @ np.arange(len(picks)))) for picks in self.picks]

    def mean_loads(self, values: Floats) -> Floats:
        return self._options.loads(self.mean_picks(values))

    def start(self, schedule: Schedule, values: Floats) -> Floats | None:
        """A start for the solver, with the schedule's loads added; None if they aren't offered."""
        for choice, picks in zip(self._options.choices, self.picks, strict=True):
            wanted = schedule.loads[choice.machines, choice.periods[0]]
            values[picks] = (choice.loads == wanted).all(axis=1)
        if any(not values[picks].any() for picks in self.picks):
            return None
        for m, t, changed in self._changes:
            values[changed] = schedule.changed[m, t]
        return values

    def _add_rates(self) -> None:
        model, program, base_rates = self._model, self._model.program, self._options.base_rates
        gains: dict[tuple[int, int], list[tuple[Floats, Columns]]] = defaultdict(list)
        for choice, picks in zip(self._options.choices, self.picks, strict=True):
            for t, gain in zip(choice.periods, choice.gains.T, strict=True):
                gains[choice.line, t].append((-gain, picks))
        for place, terms in gains.items():
            rate, base = model.rate[place], base_rates[place]
            program.equate("rate of the loads", (1, rate), *terms, to=base, where=True)
            if (limit := program.upper[model.overtime[place]]) > 0 and program.is_open(rate):
                self._add_overtime(place, terms, limit)

    def _add_overtime(
        self, place: tuple[int, int], gains: list[tuple[Floats, Columns]], limit: float
    ) -> None:
        """Overtime goes to the setting that is picked, which makes its output exact."""
        model, program, rule = self._model, self._model.program, "output of overtime"
        overtime = model.overtime[place]
        terms: list[Term] = [(-self._options.base_rates[place], overtime)]
        for gain, picks in gains:
            hours = program.variables(len(picks), upper=limit)
            program.require(rule, (1, hours), (-limit, picks), at_most=0, where=every(picks))
            program.equate(rule, (1, hours), (-1, overtime), to=0, where=True)
            terms.append((gain, hours))
        program.require(rule, (1, model.overtime_output[place]), *terms, at_most=0, where=True)

    def _add_repairs(self, problem: Problem) -> None:
        program, base_loads = self._model.program, self._options.base_loads
        base_repair = problem.plant.repair_needs(base_loads.T)
        spare = spare_repair(problem, base_loads)
        repairs: list[list[tuple[Floats, Columns]]] = [[] for _ in spare]
        for choice, picks in zip(self._options.choices, self.picks, strict=True):
            needs = choice.repair_needs(problem)
            for t in choice.periods:
                repairs[t].append((needs - base_repair[t, choice.machines].sum(), picks))
        for terms, most in zip(repairs, spare, strict=True):
            if sum(extra.max() for extra, _ in terms) > most:
                scale = repair_scale(*(extra for extra, _ in terms))
                scaled = [(scale * extra, picks) for extra, picks in terms]
                program.require("Repair limit", *scaled, at_most=scale * most, where=True)

    def _add_changes(self, problem: Problem) -> None:
        data, program = problem.arrays, self._model.program
        one, rule = np.array([ONE]), "load change"
        base = np.column_stack([data.current_load, self._options.base_loads])
        offered = {
            (m, t): (loads, picks)
            for choice, picks in zip(self._options.choices, self.picks, strict=True)
            for m, loads in zip(choice.machines, choice.loads.T, strict=True)
            for t in choice.periods
        }
        cost = change_prices(problem)
        for m, t in np.argwhere(cost > 0).tolist():
            before, picks_before = offered.get((m, t - 1), (base[m, [t]], one))
            after, picks_after = offered.get((m, t), (base[m, [t + 1]], one))
            if picks_before is picks_after:
                program.cost[one] += cost[m, t] * (picks_after is one and before[0] != after[0])
                continue
            # The share of each load that is kept; whatever is not kept has changed.
            shared = np.intersect1d(before, after)[:, None]
            if (self._options.changes_are_settled and len(before) * len(after) > 1) or not len(
                shared
            ):
                program.cost[one] += cost[m, t]
                continue
            kept = program.variables(len(shared), upper=1)
            changed = program.variables(1, upper=1, cost=cost[m, t], integer=True)
            for loads, picks in ((before, picks_before), (after, picks_after)):
                program.require(
                    rule, (1, kept), (-1.0 * (loads == shared), picks), at_most=0, where=every(kept)
                )
            program.require(rule, (1, changed), (1, kept), at_least=1, where=True)
            self._changes.append((m, t, changed))
