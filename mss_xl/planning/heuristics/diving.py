"""Fractional diving: from a solution of the linear relaxation to one with whole setups."""

import math

import numpy as np

from mss_xl.planning.bounds.relaxation import Relaxation
from mss_xl.planning.formulation.lot_sizing import LotModel
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.planning.solvers.program import Columns, Program
from mss_xl.planning.solvers.request import Answer
from mss_xl.plant.failure import Floats

SHARE_PER_ROUND = 0.12
MOST_ROUNDS = 60
CUT_ROUNDS = 2
MANY_UNUSED = 0.3


def dive(worker: Worker, relaxation: Relaxation, answer: Answer) -> Answer:
    """The program is no relaxation afterwards.

    With carried setups, only what each line carries is made whole. The setups in between are
    better rounded up, since a search then drops those that don't pay.
    """
    if answer.values is None:
        return answer
    model, setups = relaxation.model, relaxation.model.setups
    is_restricted = _close_unused_setups(model, answer.values)
    for _ in range(CUT_ROUNDS):
        if answer.values is not None and relaxation.separate(answer.values):
            answer = worker.solve(model.program, linear=True)
            if not is_restricted:
                worker.prove(answer.bound, model.shortfall)
    columns = groups = setups.pattern
    if worker.problem.capacity.carries_setups:
        columns, groups = setups.closing, model.rate[worker.problem.routing.setup_line]
    return _make_whole(worker, model.program, answer, columns.ravel(), groups.ravel())


def _close_unused_setups(model: LotModel, values: Floats) -> bool:
    """Where a solution never uses many of them, a program without those is solved far sooner."""
    setups, routing, program = model.setups, model.problem.routing, model.program
    is_unused = (values[setups.done] + values[setups.opening]).max(axis=1) < 1e-9
    if is_unused.sum() <= MANY_UNUSED * len(is_unused):
        return False
    for columns in setups.done, setups.closing, setups.kept, setups.redone:
        program.fix(columns[is_unused], 0)
    program.fix(model.lot[routing.step_route[is_unused[routing.step_setup]]], 0)
    program.warm_start = None  # it would keep the fixed variables
    return True


def _make_whole(
    worker: Worker, program: Program, answer: Answer, columns: Columns, groups: Columns
) -> Answer:
    """Fix the most nearly whole columns and solve again. Of a group, only one can be 1."""
    for _ in range(MOST_ROUNDS):
        if answer.values is None:
            break
        taken = answer.values[columns]
        partial = np.flatnonzero((taken > 1e-6) & (taken < 1 - 1e-6))
        if not len(partial):
            break
        partial = partial[np.argsort(-taken[partial], kind="stable")]
        count = math.ceil(SHARE_PER_ROUND * len(partial))
        ranked = columns[partial[np.sort(np.unique(groups[partial], return_index=True)[1])]]
        while count:
            program.lower[ranked[:count]] = 1
            if (deeper := worker.solve(program, linear=True)).values is not None:
                break
            program.lower[ranked[:count]], count = 0, count // 4
        else:
            program.upper[ranked[0]] = 0
            deeper = worker.solve(program, linear=True)
        if deeper.values is None:
            break
        answer = deeper
    return answer
