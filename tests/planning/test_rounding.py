"""What rounding keeps of the setups that a relaxed solution carries between periods."""

import pytest

from mss_xl import Machine, Period, Problem, Product, Settings
from mss_xl.model.decisions import decide, sequences
from mss_xl.planning import rounded

A, B = 0, 1


def sequence_after_rounding(lots, closing):
    products = [Product(name, own, setup_cost=1) for name, own in zip("AB", lots, strict=True)]
    problem = Problem(
        machines=[Machine("Press", max_load=10)],
        products=products,
        periods=[Period(name) for name in ("T1", "T2", "T3")],
        settings=Settings(carry_over_setups=True),
    )
    wished = decide(problem, lots, [[10, 10, 10]], closing=[closing])
    return sequences(problem, rounded(problem, wished))[0]


@pytest.mark.parametrize(
    ("lots", "closing", "expected"),
    [
        ([[1, 0, 0], [0, 1, 0]], [B, B, B], [[A, B], [B], []]),
        ([[1, 0, 0], [0, 0, 1]], [B, B, B], [[A, B], [], [B]]),
        ([[1, 0, 0], [0, 0, 0]], [B, B, B], [[A], [], []]),
        ([[1, 1, 0], [0, 0, 1]], [B, B, B], [[A], [A, B], [B]]),
        ([[1, 1, 1], [0, 0, 0]], [A, A, B], [[A], [A], [A]]),
    ],
    ids=["next", "after an idle period", "never", "after another product", "past the end"],
)
def test_a_line_is_set_up_ahead_only_for_the_lot_that_follows(lots, closing, expected):
    assert sequence_after_rounding(lots, closing) == expected
