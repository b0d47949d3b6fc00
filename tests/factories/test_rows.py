"""A rule's rows say what its price and its faults say, on valid plans and on broken ones."""

import math
from collections import Counter

import pytest

from mss_xl.mip.program import every
from mss_xl.planning import LotModel, Worker, pattern_of
from tests.factories.test_evaluate import SEEDS, audited_plans, by_the_engine

OF_LOADS = {"load", "repair limit"}


def by_the_rows(problem, schedule):
    """The program's least cost for a plan's decisions. It is infinite if the rows forbid them."""
    rates, decisions = schedule.lines.throughput, schedule.decisions
    pattern = pattern_of(problem, schedule)
    model = LotModel(
        problem, rates, rates, shortfall=schedule.shortfall, whole=True, pattern=pattern
    )
    model.program.equate("lots", (model.unit, model.lot), to=decisions.lots, where=every(model.lot))
    model.program.equate("lost", (1, model.lost), to=decisions.lost, where=every(model.lost))
    return Worker(problem, 600, lambda update: None).solve(model.program, proves=True).objective


@pytest.mark.parametrize("seeds", [SEEDS[:14], pytest.param(SEEDS[14:], marks=pytest.mark.slow)])
def test_the_rows_allow_just_the_valid_plans_and_at_their_price(seeds):
    seen = Counter()
    for seed in seeds:
        problem, audits = audited_plans(seed)
        for audit in (audit for audit in audits[:16] if not audit.broken & OF_LOADS):
            schedule = by_the_engine(problem, audit.plan).schedule
            price = schedule.costs.total - schedule.costs.load_change
            expected = math.inf if schedule.violations else pytest.approx(price, abs=1e-5)
            assert by_the_rows(problem, schedule) == expected, (seed, schedule.violations)
            seen.update(audit.broken or ["none"])
    assert seen["none"] > 30
    assert len(seen) > 7
