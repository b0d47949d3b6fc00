"""Period totals: the searches that find them, and the bounds on every plan.

The layers above, and the tests of a search, use only these names.
"""

from mss_xl.planning.bounds.bounding import prove
from mss_xl.planning.bounds.cuts import Cuts
from mss_xl.planning.bounds.proofs import prove_shortfall
from mss_xl.planning.driver import Operator, adaptive_search
from mss_xl.planning.formulation.load_options import group_options
from mss_xl.planning.formulation.lot_sizing import LotModel
from mss_xl.planning.formulation.patterns import pattern_of, pattern_owners
from mss_xl.planning.heuristics.construction import quick_plans
from mss_xl.planning.heuristics.cooling import Cooling, run_count
from mss_xl.planning.heuristics.improving import improve, improve_on_three_phases
from mss_xl.planning.heuristics.lns import improve_from, improve_lots
from mss_xl.planning.heuristics.load_descent import LoadDescent, by_flexibility
from mss_xl.planning.heuristics.lot_search import LotSearch
from mss_xl.planning.heuristics.repair import fit_lots
from mss_xl.planning.heuristics.rounding import rounded, rounded_up
from mss_xl.planning.heuristics.three_phase import three_phase_method
from mss_xl.planning.heuristics.trimming import trimmed
from mss_xl.planning.parameters import DEFAULTS, Pace, Parameters
from mss_xl.planning.portfolio.pool import Pool, Search
from mss_xl.planning.portfolio.update import Update
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.planning.rates.greedy import greedy_loads
from mss_xl.planning.rates.highest import QUICK, HighestRates, highest_rates
from mss_xl.planning.rates.periods import period_kinds
from mss_xl.planning.rates.safe_ceiling import safe_ceilings
from mss_xl.planning.solver import MOST_WORKERS, REPORT_EVERY, ProvenInfeasibleError, Race, solve

__all__ = [
    "DEFAULTS",
    "MOST_WORKERS",
    "QUICK",
    "REPORT_EVERY",
    "Cooling",
    "Cuts",
    "HighestRates",
    "LoadDescent",
    "LotModel",
    "LotSearch",
    "Operator",
    "Pace",
    "Parameters",
    "Pool",
    "ProvenInfeasibleError",
    "Race",
    "Search",
    "Update",
    "Worker",
    "adaptive_search",
    "by_flexibility",
    "fit_lots",
    "greedy_loads",
    "group_options",
    "highest_rates",
    "improve",
    "improve_from",
    "improve_lots",
    "improve_on_three_phases",
    "pattern_of",
    "pattern_owners",
    "period_kinds",
    "prove",
    "prove_shortfall",
    "quick_plans",
    "rounded",
    "rounded_up",
    "run_count",
    "safe_ceilings",
    "solve",
    "three_phase_method",
    "trimmed",
]
