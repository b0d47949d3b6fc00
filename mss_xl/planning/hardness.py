"""Which problems have lots that a solver can't simply be given whole."""

from mss_xl.model.problem import Problem

FEW_LOTS, MANY_LOTS = 24, 60
"""Routes times periods."""


def has_hard_lots(problem: Problem) -> bool:
    """Setup times, carried setups, alternative routes and components weaken the relaxation.

    Unless the problem is tiny, a solver then finds good lots only for a part of it at a time.
    """
    routing = problem.routing
    has_choices = len(routing.product) > len(problem.products)
    is_weak = problem.capacity.carries_setups or has_choices or len(problem.requirements.parent) > 0
    is_weak |= bool(routing.setup_time.any())
    return is_weak and routing.fixed_lot.size > FEW_LOTS


def has_many_hard_lots(problem: Problem) -> bool:
    """Branching is then slow both to find a plan and to lift a bound."""
    return has_hard_lots(problem) and problem.routing.fixed_lot.size > MANY_LOTS
