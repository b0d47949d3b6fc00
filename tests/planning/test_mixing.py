import itertools

import numpy as np
import pytest

from mss_xl.planning.bounds.mixing import mix_knapsacks


@pytest.mark.parametrize("seed", range(4))
def test_no_whole_solution_of_the_knapsacks_is_cut_off(seed):
    random, shape = np.random.default_rng(seed), (500, 3, 2)
    sizes = random.choice((0, 4, 9.5, 10, 10, 23), shape) * random.choice((1, -1), (500, 1, 1))
    wanted = (sizes.sum(axis=2) * random.random(shape[:2])).cumsum(axis=1).round(seed % 2)
    wanted[random.random(wanted.shape) < 0.2] = np.nan
    cuts = mix_knapsacks(sizes, wanted, random.choice((4, 9.5, 10), 500), random.random(shape))
    is_tight = np.zeros(500, dtype=bool)
    for whole in itertools.product((0, 1), repeat=6):
        y = np.reshape(whole, shape[1:])
        lacking = wanted - (sizes * y).sum(axis=2).cumsum(axis=1)
        least_s = np.where(cuts.rests_on, lacking, 0).max(axis=1, initial=0)
        slack = least_s + (cuts.sizes * y).sum(axis=(1, 2)) - cuts.least
        assert (slack > -1e-9).all()
        is_tight |= (slack < 1e-9) & cuts.rests_on.any(axis=1)
    assert is_tight.mean() > 0.3


def test_two_knapsacks_mix_into_more_than_either_gives():
    """s + 10·y1 ≥ 3 and s + 10·y1 + 10·y2 ≥ 7 give s ≥ 3·(1 − y1) + 4·(1 − y1 − y2)."""
    sizes, taken = np.full((2, 1), 10.0), np.array([[0.3], [0.4]])
    cut = mix_knapsacks(sizes, np.array([3.0, 7.0]), np.array(10.0), taken)
    assert (*cut.sizes.ravel(), cut.least) == pytest.approx((7, 4, 7))
