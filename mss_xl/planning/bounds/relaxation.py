"""The whole problem, eased until a solver can handle it. It gives bounds, and outlines of plans."""

from typing import NamedTuple

import numpy as np

from mss_xl.mip.program import Program
from mss_xl.mip.request import Answer
from mss_xl.model.decisions import Decisions
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import Schedule
from mss_xl.planning.bounds.cuts import Cuts
from mss_xl.planning.bounds.load_mixtures import add_load_mixtures
from mss_xl.planning.bounds.mir import MirCuts
from mss_xl.planning.bounds.reach import ReachLimits, rate_floors
from mss_xl.planning.bounds.smooth import SmoothLoads
from mss_xl.planning.formulation.load_options import option_count
from mss_xl.planning.formulation.lot_sizing import LotModel
from mss_xl.planning.formulation.patterns import pattern_of
from mss_xl.planning.parameters import DEFAULTS, Parameters
from mss_xl.planning.rates.highest import HighestRates
from mss_xl.plant.failure import Floats


class RelaxedSolution(NamedTuple):
    """A solution of the relaxation: it may ask for outputs that no real load gives."""

    cost: float
    wished: Decisions
    """At the highest loads."""
    pattern: Floats
    changed: Floats
    outputs: Floats | None
    """By machine and period, where the relaxation follows each machine."""


class Relaxation:
    """A program that admits every valid plan within `shortfall`, at no more than its cost."""

    def __init__(
        self,
        problem: Problem,
        highest: HighestRates,
        shortfall: float,
        parameters: Parameters = DEFAULTS,
        *,
        whole: bool = False,
    ) -> None:
        floors, ceilings, self._highest = rate_floors(problem), highest.ceilings, highest
        floors = np.where(floors < ceilings * (1 - 1e-12), floors, ceilings)
        self.model = LotModel(problem, floors, ceilings, shortfall=shortfall, whole=whole)
        self.loads: SmoothLoads | ReachLimits
        if problem.plant.is_parallel and highest.loads.size <= parameters.most_smooth_cells:
            self.loads = SmoothLoads(self.model, usual=np.median(highest.loads, axis=1))
        else:
            self.loads = ReachLimits(self.model)
            shares_repairs = len(ceilings) > 1 and problem.arrays.adjustable
            if shares_repairs and option_count(problem) <= parameters.most_options_to_mix:
                add_load_mixtures(self.model, self.loads.changed)
        self._cuts: list[Cuts | MirCuts] = [cuts := Cuts(self.model)]
        cuts.add_short_spans()
        if parameters.has_hard_lots(problem):
            self._cuts.append(MirCuts(self.model))

    def separate(self, values: Floats) -> bool:
        """Add inequalities that a linear solution breaks, and say whether there were any."""
        before = self.model.program.row_count
        for cuts in self._cuts:
            cuts.separate(values)
        return self.model.program.row_count > before

    def solution(self, answer: Answer) -> RelaxedSolution | None:
        """The answer's solution, with setups and changes rounded up."""
        if (values := answer.values) is None:
            return None
        model = self.model
        taken = (values > 1e-6).astype(float)
        pattern = model.setups.whole_pattern(values)
        taken[model.setups.pattern] = pattern
        decisions = np.append(model.setups.pattern, self.loads.changed)
        return RelaxedSolution(
            answer.objective + float(model.program.cost[decisions] @ (taken - values)[decisions]),
            model.decisions(values, self._highest.loads),
            pattern,
            taken[self.loads.changed],
            self.loads.outputs(values) if isinstance(self.loads, SmoothLoads) else None,
        )

    def start(self, schedule: Schedule) -> Floats:
        """A schedule's setups and changes, as a start for the solver."""
        program, changed = self.model.program, self.loads.changed
        values = np.full(len(program.cost), np.nan)
        values[self.model.setups.pattern] = pattern_of(self.model.problem, schedule)
        values[changed] = np.maximum(schedule.changed, program.lower[changed])
        return values

    def around(self, schedule: Schedule, periods: np.ndarray) -> Program:
        """The program with only these periods' setups and changes left open."""
        program, values = self.model.program.copy(), self.start(schedule)
        for columns in self.model.setups.pattern, self.loads.changed:
            kept = columns[:, ~periods]
            program.fix(kept, values[kept])
        return program

    def with_clear_setups(self, values: Floats) -> Program:
        """The program that decides only the setups which a linear solution takes in part."""
        program, pattern = self.model.program.copy(), self.model.clear_pattern(values)
        is_clear = ~np.isnan(pattern)
        program.fix(self.model.setups.pattern[is_clear], pattern[is_clear])
        program.integer[self.loads.changed] = False
        return program
