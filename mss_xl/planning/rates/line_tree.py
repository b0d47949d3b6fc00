"""Branch and bound over how a line's repair need is shared among its stages."""

from collections.abc import Sequence

import numpy as np

from mss_xl.planning.rates.envelopes import Families
from mss_xl.plant.failure import Floats
from mss_xl.plant.knapsack import Options


class _StageTree:
    """A binary tree over a stage's families. Node n has children 2n and 2n + 1; the root is 1."""

    def __init__(self, families: Families) -> None:
        count = len(families.repair)
        self.leaves = leaves = 1 << (count - 1).bit_length()
        self.levels = families.levels
        self.repair = np.full(2 * leaves, np.inf)
        highest = np.zeros(2 * leaves)
        passed = np.zeros((2 * leaves, families.passed.shape[1]))
        self.repair[leaves : leaves + count] = highest[leaves : leaves + count] = families.repair
        passed[leaves : leaves + count] = families.passed
        while (leaves := leaves // 2) > 0:
            nodes = slice(leaves, 2 * leaves)
            left, right = slice(2 * leaves, 4 * leaves, 2), slice(2 * leaves + 1, 4 * leaves, 2)
            self.repair[nodes] = self.repair[left]
            highest[nodes] = np.maximum(highest[left], highest[right])
            passed[nodes] = np.maximum(passed[left], passed[right])
        self.spread = (highest - self.repair).clip(0) + 1e-300
        self.spread[self.leaves :] = 0
        # U's slopes are the chances of reaching each rate. Sorting them can only raise U, and
        # makes an envelope the U of a real distribution again.
        self.tails = -np.sort(-np.diff(passed, axis=1), axis=1)


class LineTree:
    """Boxes, of one node for each stage, that between them hold every setting still of interest."""

    def __init__(self, stages: Sequence[Families], step: float) -> None:
        self._stages, self._step = [_StageTree(families) for families in stages], step
        self._boxes = np.ones((1, len(stages)), dtype=int)
        self.options = self._bounds(self._boxes)
        self.cells_per_box = len(stages) * stages[0].passed.shape[1]

    def refine(self, promise: Floats, known: float, count: int) -> int:
        """Drop the boxes that promise less than `known`, and halve the `count` that promise most.

        Returns how many it halved: none once the most promising box can't be halved.
        """
        kept = np.flatnonzero(promise >= min(known, promise.max()))
        best = kept[np.argsort(-promise[kept], kind="stable")[:count]]
        spreads = np.array(
            [tree.spread[nodes] for tree, nodes in self._by_stage(self._boxes[best])]
        )
        before_first_leaf = np.logical_and.accumulate(spreads.any(axis=0))
        best, widest = best[before_first_leaf], spreads.argmax(axis=0)[before_first_leaf]

        halves = np.repeat(self._boxes[best], 2, axis=0)
        rows, widest = np.arange(len(halves)), np.repeat(widest, 2)
        halves[rows, widest] = 2 * halves[rows, widest] + rows % 2
        new = self._bounds(halves)
        real = np.isfinite(new.repair)
        kept = np.setdiff1d(kept, best, assume_unique=True)
        self._boxes = np.concatenate([self._boxes[kept], halves[real]])
        self.options = Options(
            *(np.append(old[kept], part[real]) for old, part in zip(self.options, new, strict=True))
        )
        return len(best)

    def member(self, box: int) -> np.ndarray:
        """The levels of a setting in a box, stage after stage. It has the box's repair need."""
        firsts = []
        for tree, node in self._by_stage(self._boxes[box]):
            leaf = node << (tree.leaves.bit_length() - int(node).bit_length())
            firsts.append(tree.levels[leaf - tree.leaves])
        return np.concatenate(firsts)

    def _by_stage(self, boxes: np.ndarray) -> list[tuple[_StageTree, np.ndarray]]:
        return list(zip(self._stages, boxes.T, strict=True))

    def _bounds(self, boxes: np.ndarray) -> Options:
        (first, nodes), *others = self._by_stage(boxes)
        repair, tails = first.repair[nodes], first.tails[nodes]
        for tree, nodes in others:
            repair += tree.repair[nodes]
            tails *= tree.tails[nodes]
        return Options(repair, self._step * tails.sum(axis=1))
