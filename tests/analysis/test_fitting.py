import csv
import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from mss_xl.analysis.fitting.history import History, unobserved_loads
from mss_xl.analysis.fitting.machine_fit import fit_machine, k_given_alpha
from mss_xl.analysis.fitting.result import Fit
from tests.analysis.plants import small_problem


def history(*rows):
    return History.of((*row, math.nan)[:4] for row in rows)


def test_nelsons_insulating_fluid(cases):
    with (cases / "nelson-fluid.csv").open(encoding="utf-8") as file:
        fit = fit_machine(history(*(map(float, row[1:]) for row in list(csv.reader(file))[1:])))
    assert fit.alpha.value == pytest.approx(17.7039, abs=1e-4)
    assert fit.k.value == pytest.approx(6.4466e-29, rel=1e-4, abs=0)
    assert fit.log_likelihood == pytest.approx(-305.53727, abs=1e-5)
    assert fit.is_alpha_usable


def test_two_loads_give_the_curve_through_both_rates():
    fit = fit_machine(history((10, 600, 10), (10, 400, 0), (20, 500, 40)))
    assert (fit.alpha.value, fit.k.value) == pytest.approx((3, 1e-5))
    assert fit.fitted_rate(np.array([10, 20])) == pytest.approx([0.01, 0.08])
    assert k_given_alpha(fit.history, 3) == pytest.approx(1e-5)


def test_intervals_end_where_a_general_optimiser_finds_the_likelihood_ratio():
    log = history((10, 900, 4), (14, 700, 9), (17, 100, 0), (20, 500, 15))
    fit = fit_machine(log)

    def misfit(log_k, alpha):
        means = log.run_times * np.exp(log_k) * log.loads**alpha
        return -2 * stats.poisson.logpmf(log.failures, means).sum()

    least = misfit(np.log(fit.k.value), fit.alpha.value)
    for alpha in fit.alpha[1:]:
        held = optimize.minimize_scalar(misfit, (-12, -11), args=(alpha,))
        assert held.fun - least == pytest.approx(3.84146, abs=1e-4)
    for k in fit.k[1:]:
        held = optimize.minimize_scalar(lambda alpha, k=k: misfit(np.log(k), alpha), (2, 3))
        assert held.fun - least == pytest.approx(3.84146, abs=1e-4)


@pytest.mark.slow
def test_intervals_cover_the_truth_nineteen_times_in_twenty():
    random, loads = np.random.default_rng(5), np.array([30.0, 40, 50])
    truth = {"k": 1e-6, "alpha": 2.5, "repair_rate": 0.4}
    covered = []
    for _ in range(200):
        failures = random.poisson(2000 * 1e-6 * loads**2.5)
        fit = fit_machine(History(loads, np.full(3, 2000), failures, random.gamma(failures) / 0.4))
        covered.append([getattr(fit, n).low <= v <= getattr(fit, n).high for n, v in truth.items()])
    assert np.mean(covered, axis=0) == pytest.approx(0.95, abs=0.04)


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([(10, 100, 0), (20, 100, 0)], "never failed"),
        ([(10, 100, 30), (10, 100, 20)], "load 10 only"),
        ([(10, 100, 1), (20, 100, 3)], "Too few failures (4)"),
        ([(10, 100, 0), (20, 100, 30)], "Every failure came at load 20"),
        ([(10, 100, 30), (20, 100, 0)], "Every failure came at load 10"),
        ([(40, 100, 10), (40.01, 100, 12)], "too close together"),
    ],
)
def test_alpha_is_never_invented(rows, reason):
    fit = fit_machine(history(*rows))
    assert fit.alpha is fit.k is None
    assert reason in fit.notes[0]
    count = sum(row[2] for row in rows)
    assert fit.failure_rate.value == count / 200
    assert stats.poisson.cdf(count, fit.failure_rate.high * 200) == pytest.approx(0.025)


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ([(40, 100, 3), (44, 100, 4)], "too uncertain"),
        ([(10, 100, 32), (20, 100, 30)], "no rise"),
        ([(10, 100, 90), (20, 100, 30)], "failed less"),
    ],
)
def test_a_doubtful_alpha_is_shown_but_not_used(rows, note):
    fit = fit_machine(history(*rows))
    assert fit.alpha
    assert not fit.is_alpha_usable
    assert note in fit.notes[0]


def test_failures_that_follow_no_power_law_are_pointed_out():
    assert "stray" in fit_machine(history((10, 99, 10), (15, 99, 90), (20, 99, 40))).notes[0]
    assert "stray" not in fit_machine(history((10, 99, 10), (15, 99, 25), (20, 99, 40))).notes[0]


def test_the_repair_rate_counts_only_repairs_that_were_timed():
    fit = fit_machine(history((10, 100, 6, 3), (20, 100, 30), (20, 100, 4, 2), (20, 9, 0, 7)))
    assert (fit.repair_rate.value, fit.repair_count) == (2, 10)


@given(
    st.lists(
        st.tuples(st.floats(1e-3, 1e6), st.floats(1e-3, 1e7), st.integers(0, 5000)),
        min_size=1,
        max_size=12,
    )
)
def test_any_log_gives_finite_ordered_estimates(rows):
    with np.errstate(over="raise", invalid="raise"):
        fit = Fit.of({"M": history(*rows)}, "hours")
    json.dumps(fit.to_dict(), allow_nan=False)
    row = fit.machines.loc["M"]
    for name in ("k", "alpha", "failure_rate"):
        assert np.isnan(row[name]) or row[f"{name}_low"] <= row[name] <= row[f"{name}_high"]


def test_loads_outside_the_log_get_a_warning_but_downtime_does_not():
    seen = history((12, 100, 5), (18, 100, 9))
    loads = np.array([[10, 20, 14, 14], [0, 12, 18, 14], [20, 20, 20, 20]])
    [warning] = unobserved_loads({"M1": seen, "M2": seen}, small_problem(), loads)
    assert "M1 is planned to run as low as 10 and as high as 20" in warning.message
    assert "loads 12 to 18" in warning.message
