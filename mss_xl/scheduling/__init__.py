"""From period totals to runs that the lines can follow, and the search that improves those."""

from mss_xl.scheduling.dispatch import dispatched, first_plan, in_order, runnable
from mss_xl.scheduling.search import improved
from mss_xl.scheduling.solver import anneals, searches_runs, solve

__all__ = [
    "anneals",
    "dispatched",
    "first_plan",
    "improved",
    "in_order",
    "runnable",
    "searches_runs",
    "solve",
]
