"""Adaptive large neighbourhood search, for any objective and any operators."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from mss_xl.planning.parameters import Pace

Plan = TypeVar("Plan")
Judged = TypeVar("Judged", contravariant=True)

Operator = Callable[[Plan, float], tuple[Plan | None, bool]]
"""Takes a plan and the size of the part to change. Gives any new plan, and whether it was easy."""


class Objective(Protocol[Judged]):
    """What a search aims for, and when it has done enough."""

    @property
    def effort(self) -> float:
        """The work done so far. Going by this, and not by time, makes the steps repeatable."""

    def gain(self, new: Judged, old: Judged) -> float | None:
        """By how much the new plan is better. None if it is not."""

    def size_of(self, plan: Judged) -> float:
        """The amount that the shares of a `Pace` are shares of, such as the plan's cost."""

    def goes_on(self, plan: Judged, in_vain: int) -> bool:
        """Whether to make another move.

        It is given the best plan, and how many moves in a row have not paid.
        """


@dataclass
class _Record(Generic[Plan]):
    """An operator, and how it has done lately."""

    operator: Operator[Plan]
    size: float
    gain: float = 0.0
    effort: float = 0.0
    turn: float = 0.0

    @property
    def gain_per_effort(self) -> float:
        return self.gain / self.effort if self.effort else 0.0


def adaptive_search(
    objective: Objective[Plan], plan: Plan, operators: Sequence[Operator[Plan]], pace: Pace
) -> Plan:
    """Improve a plan. Every operator gets a share of the effort, and those that pay get more."""
    records, in_vain = [_Record(operator, pace.first_size) for operator in operators], 0
    while objective.goes_on(plan, in_vain) and records:
        record, began = min(records, key=lambda record: record.turn), objective.effort
        found, was_easy = record.operator(plan, record.size)
        gain = None if found is None else objective.gain(found, plan)
        size, spent = objective.size_of(plan), objective.effort - began + pace.overhead
        in_vain += 1
        if found is not None and gain is not None:
            plan, in_vain = found, 0 if gain >= pace.notable_gain * size else in_vain

        has_paid = (gain or 0) > pace.gain_to_stay_small * size
        growth = pace.shrinkage if not was_easy else 1 if has_paid else pace.growth
        record.size = min(max(record.size * growth, pace.smallest_size), pace.largest_size)
        record.gain = pace.memory * record.gain + (gain or 0)
        record.effort = pace.memory * record.effort + spent
        top = max(other.gain_per_effort for other in records)
        record.turn += spent / (pace.least_share + (record.gain_per_effort / top if top else 0))
    return plan
