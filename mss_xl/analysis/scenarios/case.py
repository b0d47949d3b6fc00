"""One variant's plan, and how it differs from the plan that it is measured against."""

from dataclasses import dataclass, replace
from typing import Any

from mss_xl.analysis.scenarios.common_replays import ExpectedDifference, has_expected_cost
from mss_xl.model.findings import Finding, InputError, NoPlanError, PlanningError
from mss_xl.model.outlook import outlook_or_plan, overall, planned_late, planned_on_time, share_text
from mss_xl.model.plan import GAP_NOISE, Plan
from mss_xl.model.quantities import ratio

FIGURES = (
    "total_cost",
    "lower_bound",
    "gap",
    "difference",
    "difference_low",
    "difference_high",
    "resolved",
    "late_units",
    "on_time",
    "unmet",
    "capacity",
    "utilisation",
    "expected_cost",
    "expected_cost_margin",
    "expected_difference",
    "expected_difference_margin",
    "expected_on_time",
    "rank",
    "option_cost",
)


@dataclass(frozen=True)
class Difference:
    """How much more one plan costs than another. For the best plans, it is `low` to `high`."""

    amount: float
    low: float
    high: float
    noise: float

    @classmethod
    def between(cls, plan: Plan, base: Plan, freedom: int, extra: float = 0.0) -> "Difference":
        """The difference between a plan and the base's. `extra` is what the option itself costs."""
        cost, base_cost = plan.total_cost, base.total_cost
        low, high = plan.lower_bound - base_cost, cost - base.lower_bound
        if plan.schedule.shortfall == base.schedule.shortfall and not _caveat(plan, base):
            # More freedom never makes the best plan dearer.
            low, high = max(low, 0) if freedom < 0 else low, min(high, 0) if freedom > 0 else high
        noise = 1e-9 + GAP_NOISE * max(cost, base_cost)
        return cls(cost - base_cost + extra, low + extra, high + extra, noise)

    @property
    def is_none(self) -> bool:
        return max(-self.low, self.high) <= self.noise

    @property
    def is_resolved(self) -> bool:
        return self.is_none or self.low > self.noise or self.high < -self.noise

    def __str__(self) -> str:
        if self.is_none:
            return "Costs the same."
        if not self.is_resolved:
            low = f"{amount(self.low)} less" if self.low < -self.noise else "nothing"
            high = f"{amount(self.high)} more" if self.high > self.noise else "nothing"
            found = f"{amount(self.amount)} {'more' if self.amount > 0 else 'less'}"
            found = found if abs(self.amount) > self.noise else "the same"
            return (
                f"The plan found costs {found}. Too close to call for the best plans: the "
                f"difference could be anything from {low} to {high}."
            )
        least = amount(min(abs(self.low), abs(self.high)))
        proof = "" if least == amount(self.amount) else f" (at least {least} is proven)"
        return f"Costs {amount(self.amount)} {'more' if self.amount > 0 else 'less'}{proof}."


@dataclass(frozen=True, eq=False)
class Case:
    """A variant and its result. `base` is None for the base itself, or if that has no plan."""

    name: str
    result: Plan | Exception
    base: Plan | None = None
    freedom: int = 0
    """1 if it is known only to loosen the base's rules, -1 only to tighten them."""
    rank: int | None = None
    """By expected cost, from 1. Only where machines can fail."""
    option_cost: float = 0.0
    """What the option itself costs. It is part of every difference from the base, and of `rank`."""

    @property
    def plan(self) -> Plan | None:
        return self.result if isinstance(self.result, Plan) else None

    @property
    def difference(self) -> Difference | None:
        if self.plan is None or self.base is None:
            return None
        return Difference.between(self.plan, self.base, self.freedom, self.option_cost)

    @property
    def expected_difference(self) -> ExpectedDifference | None:
        if (
            self.plan
            and self.base
            and has_expected_cost(self.plan)
            and has_expected_cost(self.base)
        ):
            found = ExpectedDifference.between(self.plan, self.base)
            return replace(found, amount=found.amount + self.option_cost)
        return None

    @property
    def status(self) -> str:
        if isinstance(self.result, Plan):
            return self.result.status
        if isinstance(self.result, NoPlanError):
            return "infeasible"
        return "invalid" if isinstance(self.result, InputError) else "failed"

    @property
    def errors(self) -> tuple[Finding, ...]:
        if isinstance(self.result, Plan):
            return ()
        if isinstance(self.result, PlanningError):
            return self.result.findings
        cause = f"{type(self.result).__name__}: {self.result}"
        return (Finding(f"The solve broke down ({cause}).", "Try it again on its own."),)

    @property
    def verdict(self) -> str:
        if self.plan is None:
            return " ".join(["No plan.", *map(str, self.errors[:2])])
        if self.rank:
            sentences = [self._expectation(self.plan)]
        elif self.base is None:
            sentences = [f"Costs {amount(self.plan.total_cost + self.option_cost)}."]
        else:
            plans = self.plan, self.base
            sentences = [str(self.difference), _lateness(*plans), _caveat(*plans)]
        if self.option_cost:
            own = "cost" if self.option_cost > 0 else "saving"
            sentences.append(f"That includes the option's own {own} of {amount(self.option_cost)}.")
        return " ".join(filter(None, sentences))

    @property
    def whole_cost(self) -> float | None:
        """The expected cost with that of the option itself; None where it is not known."""
        if self.plan and has_expected_cost(self.plan):
            return self.plan.expected_cost + self.option_cost
        return None

    @property
    def figures(self) -> dict[str, Any]:
        """The value of each of FIGURES; None without a plan, or without one to compare with."""
        figures: dict[str, Any] = dict.fromkeys(FIGURES) | {"option_cost": self.option_cost}
        if plan := self.plan:
            problem, lines = plan.problem, plan.schedule.lines
            figures |= {
                "total_cost": plan.total_cost,
                "lower_bound": plan.lower_bound,
                "gap": plan.gap,
                "late_units": _late_units(plan),
                "on_time": overall(problem, planned_on_time(problem, plan.schedule)),
                "unmet": plan.unmet,
                "capacity": float(lines.capacity.sum()),
                "utilisation": float(ratio(lines.work.sum(), (lines.work + lines.unused).sum())),
                "rank": self.rank,
            }
        if plan and has_expected_cost(plan):
            figures |= {
                "expected_cost": plan.expected_cost,
                "expected_cost_margin": plan.outlook.cost_margin if plan.outlook else 0.0,
                "expected_on_time": _expected_on_time(plan),
            }
        if expected := self.expected_difference:
            figures |= {
                "expected_difference": expected.amount,
                "expected_difference_margin": expected.margin,
            }
        if difference := self.difference:
            figures |= {
                "difference": difference.amount,
                "difference_low": difference.low,
                "difference_high": difference.high,
                "resolved": bool(difference.is_resolved),
            }
        return figures

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            **self.figures,
            "verdict": self.verdict,
            "errors": [str(error) for error in self.errors],
            "plan": self.plan.to_dict() if self.plan else None,
        }

    def _expectation(self, plan: Plan) -> str:
        on_time, difference = share_text(_expected_on_time(plan)), self.expected_difference
        if self.base is None or difference is None:
            return f"Expect a cost of {amount(self.whole_cost or 0)}, and {on_time} on time."
        cost = "the same cost, as far as the replays can tell,"
        if difference.is_resolved:
            direction = "more" if difference.amount > 0 else "less"
            cost = f"{amount(difference.amount)} {direction} in cost,"
        against = share_text(_expected_on_time(self.base))
        text = f"Expect {cost} and {on_time} on time against {against}."
        planned = self.difference
        if difference.is_resolved and planned and not planned.is_resolved:
            gaps = planned.high - planned.low
            text += " That is within the gaps of the two searches." * (
                abs(difference.amount) < gaps
            )
        return f"{text} {_unmet(plan, self.base)}".strip()


def amount(number: float) -> str:
    """A number as text: without its sign, and with decimals only where they matter."""
    size = abs(number)
    return f"{size:,.0f}" if size >= 100 else f"{size:.3g}"


def _late_units(plan: Plan) -> float:
    """Demand that is not delivered on time. A unit counts once, however long it waits."""
    return float(planned_late(plan.problem, plan.schedule).sum())


def _expected_on_time(plan: Plan) -> float:
    return overall(plan.problem, outlook_or_plan(plan.problem, plan.schedule, plan.outlook).on_time)


def _unmet(plan: Plan, base: Plan) -> str:
    if abs(unmet := plan.unmet - base.unmet) <= 1e-6:
        return ""
    return (
        f"Units still owed at the end: {amount(unmet)} {'more' if unmet > 0 else 'fewer'}. "
        "Units that are never planned have no production cost, so the costs are not like for like."
    )


def _lateness(plan: Plan, base: Plan) -> str:
    if unmet := _unmet(plan, base):
        return unmet
    if abs(late := _late_units(plan) - _late_units(base)) > 1e-6:
        return f"Units delivered late: {amount(late)} {'more' if late > 0 else 'fewer'}."
    return ""


def _caveat(*plans: Plan) -> str:
    """What the bounds, and so the proofs, don't cover."""
    if not all(plan.least_shortfall for plan in plans):
        return "A longer solve might meet more of the demand, which would change the costs."
    if any((plan.problem.capacity.usable_share < 1).any() for plan in plans):
        return "The gaps cover only plans that keep the same reserves for breakdowns."
    return ""
