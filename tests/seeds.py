"""Seeds for the tests that run on many random plants."""

import pytest


def sweep(seeds, case=lambda seed: (seed,)):
    """A test case for each seed. Plain `pytest` runs every fifth, and `-m slow` the others."""
    return [
        pytest.param(*case(seed), marks=[pytest.mark.slow] * bool(place % 5))
        for place, seed in enumerate(seeds)
    ]
