"""A ceiling on G within the repair limit, for plants with stages in series."""

from collections.abc import Sequence

import numpy as np

from mss_xl.model.quantities import common_measure
from mss_xl.planning.parameters import Parameters
from mss_xl.planning.rates.envelopes import stage_families
from mss_xl.planning.rates.greedy import outputs_of
from mss_xl.planning.rates.line_tree import LineTree
from mss_xl.planning.rates.periods import PeriodKind
from mss_xl.plant.failure import Floats
from mss_xl.plant.knapsack import Options, efficient, pack
from mss_xl.plant.plant import Plant
from mss_xl.plant.throughput import Stage

CELLS_PER_EFFORT = 1.5e8
"""Table entries worked out in about a second."""


def line_ceiling(
    plant: Plant, kind: PeriodKind, known: float, effort: float, parameters: Parameters
) -> tuple[float, np.ndarray]:
    """The ceiling, and the levels that looked best. `known` is a rate that some loads reach."""
    lines = [line for line in plant.layout if len(line) > 1]
    alone = [m for line in plant.layout if len(line) == 1 for m in line[0].tolist()]
    outputs = outputs_of(plant, kind)
    machines = [Options(kind.repair[m], outputs[m]) for m in alone]
    cells = effort * CELLS_PER_EFFORT / len(lines) / 2
    trees = [_tree(kind, line, cells, parameters) for line in lines]

    rounds = 60
    for _ in range(rounds):
        halved = 0
        for tree in trees:
            others = machines + [other.options for other in trees if other is not tree]
            promise = tree.options.rate + _best_rate(others, kind.limit - tree.options.repair)
            halved += tree.refine(promise, known, max(16, int(cells / rounds / tree.cells_per_box)))
        if not halved:
            break

    parts = machines + [tree.options for tree in trees]
    useful = [efficient(part) for part in parts]
    packing = pack(
        [Options(p.repair[u], p.rate[u]) for p, u in zip(parts, useful, strict=True)], kind.limit
    )
    chosen = [indices[index] for indices, index in zip(useful, packing.chosen, strict=True)]
    levels = np.zeros(len(outputs), dtype=int)
    levels[alone] = chosen[: len(alone)]
    for line, tree, box in zip(lines, trees, chosen[len(alone) :], strict=True):
        levels[np.concatenate(line)] = tree.member(box)
    return max(known, packing.ceiling), levels


def _tree(
    kind: PeriodKind, line: Sequence[Stage], cells: float, parameters: Parameters
) -> LineTree:
    members = np.concatenate(line)
    top = min(sum(kind.options[m].max() for m in stage) for stage in line) or 1.0
    step = common_measure(np.concatenate([kind.options[m] for m in members]).tolist())
    if not step or top / step > parameters.most_grid_points:
        step = top / parameters.most_grid_points
    points = int(np.ceil(top / step - 1e-9))
    # The first two machines of a stage cost next to nothing to add.
    additions = sum(min(len(kind.options[m]), 64) for stage in line for m in stage[2:])
    most = int(np.clip(cells / points / max(additions, 4 * len(line)), 8, 4e6 / points))
    stages = []
    for stage in line:
        options, repairs = ([table[m] for m in stage] for table in (kind.options, kind.repair))
        limit = kind.limit - kind.least_need + sum(repair.min() for repair in repairs)
        stages.append(
            stage_families(options, repairs, limit, (step, points), most, parameters.most_levels)
        )
    return LineTree(stages, step)


def _best_rate(parts: Sequence[Options], limits: Floats, most_states: int = 500) -> Floats:
    """At least the highest rate of these parts within each limit."""
    states = Options(np.zeros(1), np.zeros(1))
    for part in parts:
        thinned = _thinned(part, most_states)
        sums = (np.add.outer(a, b).ravel() for a, b in zip(states, thinned, strict=True))
        states = _thinned(Options(*sums), most_states)
    return np.append(-np.inf, states.rate)[np.searchsorted(states.repair, limits, side="right")]


def _thinned(options: Options, most: int) -> Options:
    useful = efficient(options)
    firsts = np.arange(0, len(useful), -(-len(useful) // most))
    return Options(
        options.repair[useful[firsts]], np.maximum.reduceat(options.rate[useful], firsts)
    )
