"""Plays several plans against the same breakdowns, so that chance cancels out between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mss_xl.analysis.simulation.forecast import EFFORT_PER_SECOND, FEWEST_REPLAYS
from mss_xl.analysis.simulation.playback import USUAL_REPLAYS, batch_size, play_in_batches
from mss_xl.analysis.simulation.sampling import Purpose, Sampler
from mss_xl.analysis.simulation.sampling_error import Moments
from mss_xl.model.monitor import Monitor, Progress
from mss_xl.model.outlook import can_fail
from mss_xl.model.plan import Plan

SHARE_OF_TIME = 0.1
"""Of the time limit, for each plan."""
MOST_SECONDS = 3.0


def with_common_outlooks(plans: Sequence[Plan], monitor: Monitor) -> list[Plan]:
    """Each plan's outlook, where it has one, made anew on common random numbers."""
    samplers = {p: Sampler(p.problem, p.schedule, Purpose.COMPARE) for p in plans if p.outlook}
    if not samplers:
        return list(plans)
    seconds = min(SHARE_OF_TIME * plans[0].problem.settings.time_limit, MOST_SECONDS)
    effort = max(sampler.effort for sampler in samplers.values())
    replays = int(np.clip(seconds * EFFORT_PER_SECOND / effort, FEWEST_REPLAYS, USUAL_REPLAYS))
    step, replayed = min(map(batch_size, samplers.values())), {}
    for number, (plan, sampler) in enumerate(samplers.items()):
        monitor.report(
            Progress("Playing all plans against the same breakdowns", number / len(samplers))
        )
        result = play_in_batches(sampler, replays, 0, Monitor(stop=monitor.stop), step)
        replayed[plan] = replace(
            plan, outlook=replace(result.outlook, common_costs=result.replay_costs)
        )
    return [replayed.get(plan, plan) for plan in plans]


def has_expected_cost(plan: Plan) -> bool:
    """Whether its expected cost is known. There may have been too many breakdowns to simulate."""
    return plan.outlook is not None or not can_fail(plan.problem)


@dataclass(frozen=True)
class ExpectedDifference:
    """How much more one plan is expected to cost. The margin is ± at 95% confidence."""

    amount: float
    margin: float

    @classmethod
    def between(cls, plan: Plan, base: Plan) -> "ExpectedDifference":
        outlooks = [each.outlook for each in (plan, base) if each.outlook]
        margin = float(np.linalg.norm([outlook.cost_margin for outlook in outlooks]))
        costs = [outlook.common_costs for outlook in outlooks if outlook.common_costs is not None]
        # A stop can leave plans with different numbers of replays.
        if len(costs) == 2 and len(costs[0]) == len(costs[1]):
            paired = Moments(0.0)
            paired.add(costs[0] - costs[1])
            margin = float(paired.margin)
        noise = 1e-9 * abs(base.expected_cost)
        return cls(plan.expected_cost - base.expected_cost, max(margin, noise))

    @property
    def is_resolved(self) -> bool:
        return abs(self.amount) > self.margin
