import pytest

from mss_xl.annealing.preparing import annealer


@pytest.fixture
def annealing():
    return annealer() or pytest.skip("Numba can't run here")
