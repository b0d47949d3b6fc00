import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mss_xl import Machine
from mss_xl.plant import failure
from tests import exhaustive


def machine(**changes):
    usual = {"min_load": 1, "max_load": 20, "k": 0.01, "alpha": 2, "repair_rate": 1}
    return Machine("M", **usual | changes)


def test_the_failure_law_at_one_load():
    press = machine(repair_rate=0.5)
    assert press.failure_rate(5) == pytest.approx(0.25)
    assert press.repair_need(5) == pytest.approx(0.5)
    assert press.availability(5) == pytest.approx(2 / 3)
    assert press.output(5) == pytest.approx(10 / 3)


def test_k_gives_back_the_failure_rate_at_the_baseline_load():
    k = failure.failure_coefficient(0.02, 50, 2.5)
    assert failure.failure_rate(k, 2.5, [50, 200]) == pytest.approx([0.02, 0.02 * 32])


def test_whole_numbers_do_not_overflow():
    assert failure.failure_rate(1, 18, np.array([100])) == pytest.approx([1e36])


def test_a_machine_with_k_zero_never_fails():
    press = machine(k=0)
    assert (press.availability(20), press.repair_need(20), press.peak) == (1, 0, 20)


@pytest.mark.parametrize("alpha", [0, 0.5, 1, 3])
def test_a_stopped_machine_needs_no_repair(alpha):
    assert machine(alpha=alpha).repair_need(0) == 0


@pytest.mark.parametrize(
    ("changes", "peak"),
    [
        ({}, 10),
        ({"max_load": 7}, 7),
        ({"min_load": 12}, 12),
        ({"alpha": 1}, 20),
        ({"alpha": 0.5, "k": 5}, 20),
        ({"load_step": 4}, 9),
        ({"load_step": 4, "k": 0}, 17),
        ({"min_load": 5, "load_step": 15}, 5),  # 5 and 20 both give 4
    ],
)
def test_peak(changes, peak):
    assert machine(**changes).peak == peak


@given(
    min_load=st.integers(0, 60).map(lambda n: n / 4),
    span=st.integers(0, 200).map(lambda n: n / 4),
    load_step=st.sampled_from([0.1, 0.25, 0.7, 1, 3]),
    k=st.floats(1e-5, 1),
    alpha=st.floats(0, 4),
)
def test_levels_and_peak_match_a_listing(min_load, span, **figures):
    press = machine(min_load=min_load, max_load=min_load + span, **figures)
    assert press.levels.tolist() == exhaustive.load_grid(press)
    assert press.peak == exhaustive.peak(press)


@given(k=st.floats(1e-5, 1), alpha=st.floats(1.1, 4), mu=st.floats(0.1, 20))
def test_the_peak_lies_next_to_the_formula(k, alpha, mu):
    best = np.clip((mu / (k * (alpha - 1))) ** (1 / alpha), 1, 20)
    assert abs(machine(k=k, alpha=alpha, repair_rate=mu).peak - best) < 1


@pytest.mark.parametrize(
    ("current_load", "past_peak", "loads"),
    [
        (None, False, [8, 9, 10]),
        (None, True, [8, 9, 10, 11, 12]),
        (12, False, [8, 9, 10, 12]),
        (8.5, False, [8, 8.5, 9, 10]),
        (13, False, [8, 9, 10]),
        (0, False, [8, 9, 10]),
    ],
)
def test_allowed_loads(current_load, past_peak, loads):
    press = machine(min_load=8, max_load=12, current_load=current_load)
    assert press.allowed_loads(past_peak).tolist() == loads
