"""The thresholds that steer the searches, in one object that tests and benchmarks can replace.

An effort is in rough seconds, counted from the steps that solvers take. A count of lots is one of
routes times periods. No parameter can make a plan invalid or a bound false.
"""

import math
from dataclasses import dataclass, replace

from mss_xl.model.problem import Problem

PARTS = frozenset(
    [
        *("annealing", "beam search", "diving"),
        *("free_setups", "rins", "move_changeovers", "reheat"),
        *("free_periods", "free_machines", "move_bottleneck"),
    ]
)
"""The searches and the moves that can be left out."""


@dataclass(frozen=True, kw_only=True)
class Pace:
    """How the driver shares out its effort, and sizes the parts that operators change."""

    least_share: float = 0.25
    """Of the effort, for an operator that gains nothing, where the best one gets 1 more."""
    memory: float = 0.8
    """The weight that an operator's earlier moves keep after each new one."""
    growth: float = 1.15
    shrinkage: float = 0.75
    first_size: float = 1
    smallest_size: float = 0.1
    largest_size: float = 100
    gain_to_stay_small: float = math.inf
    """An operator that gains this share doesn't grow, since small parts gain sooner."""
    notable_gain: float = 0.0
    """A move that gains a smaller share counts as one in vain."""
    overhead: float = 0.0
    """The effort of a move, beyond what the objective counts."""


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The thresholds that steer the searches.

    The defaults were tuned on the benchmarks' instances with seeds below 100.
    """

    left_out: frozenset[str] = frozenset()
    """Any of `PARTS`."""

    # Which searches suit a problem
    few_lots: int = 24
    """A solver takes so many lots whole, however weak their relaxation is."""
    many_lots: int = 60
    """With more hard lots, branching is slow both to find a plan and to lift a bound."""
    many_setups: int = 400
    """With more lots, a solver may take longer to find any plan than rounding takes."""
    most_setups_to_round: int = 5000
    few_products: int = 8
    """A part can hold so many for many periods, which gains sooner than annealing."""
    many_routes_per_product: float = 4
    small_share_of_setups: float = 0.3
    """With the one before it: where a plan mostly shares out lines, which a dive does well."""

    # The driver
    pace: Pace = Pace()
    pace_on_hard_lots: Pace = Pace(least_share=0.08, gain_to_stay_small=0.002)
    patience: float = 20
    """So many moves in a row without a gain end a search that has other work waiting."""
    last_patience: float = math.inf
    """The same for a search that has nothing else left to do."""

    # Rounding
    rounds_of_margins: int = 4
    worth_a_margin: float = 0.25
    """Where rounding loses this share of what a solution would gain, it is tried with margins."""
    price_of_a_margin: float = 0.01
    """A margin is given up where keeping it would add this share to the cost."""
    coarse_step: float = 0.02
    """A Lot multiple above this share of a period's need is left to the solver in a part."""
    effort_to_round_a_lot: float = 3e-5

    # Fix-and-optimize
    lots_to_free: float = 18
    lots_in_rins: float = 70
    lots_near_changeovers: float = 30
    """With the two before it: the lots in a part of size 1."""
    draws_of_a_part: int = 12
    """Of so many parts drawn at random, the one that has been solved least often is taken."""
    share_of_new_routes: float = 0.2
    effort_for_a_part: float = 1.2
    share_for_a_part: float = 0.03
    """Of the effort so far. The longer a search has gone on, the more a part may take."""
    most_differences: int = 400
    """Between two patterns that are crossed. With more, that is about as hard as the whole."""
    worth_crossing: float = 0.003
    """A pattern that makes the plan dearer by more than this share is dropped at once."""
    too_dear_to_cross: float = 0.1
    """A plan that annealing undercuts by this share has nothing to add to the new one."""

    # Moves of loads
    effort_for_loads: float = 0.15
    share_for_loads: float = 0.04
    """Of the effort so far."""
    share_with_heuristics: float = 0.3
    """Of these moves: those in which the solver uses its own heuristics."""

    # Annealing of totals
    first_moves_per_lot: float = 5500
    later_moves_per_lot: float = 2500
    share_of_moves_for_totals: float = 0.1
    """Of the moves so far: the least that a further cooling takes."""
    moves_to_melt_totals: float = 3500
    """As `moves_to_melt`."""
    first_heat: float = 0.6
    heats: tuple[tuple[float, float], ...] = (0.07, 0.16), (0.2, 0.5)
    """Low heat pays on lines that can stand in for each other, and high heat elsewhere."""

    # Beam search
    fewest_products_in_a_beam: float = 2
    fewest_lots_in_a_beam: int = 40
    """With fewer on a line, fix-and-optimize frees them all at once."""
    beam_widths: tuple[int, ...] = 500, 2000, 8000
    most_lots_in_a_beam: int = 6_000_000
    """Its width times the line's lots, which both time and memory grow with."""
    surcharges: tuple[float, ...] = 0, 0.3, 1, 3
    """Shares of the mean price of capacity. Where a beam finds no plan, the next is added."""

    # Diving
    share_fixed_per_round: float = 0.12
    most_diving_rounds: int = 60
    cut_rounds_before_a_dive: int = 2
    rounds_between_cuts: int = 3
    many_unused_setups: float = 0.3
    """Where the linear program never uses this share of the setups, a dive leaves them out."""
    most_effort_to_dive_with_components: float = 1.5
    """Of the linear program. Such a dive takes several times that, for a poor plan."""

    # Bounds
    very_few_options: int = 400
    few_options: int = 3000
    """With so few load settings, the whole problem is tried at once, or after its relaxation."""
    most_options_to_mix: int = 20_000
    most_smooth_cells: int = 1500
    """Past this many machines times periods, following each machine costs more than it proves."""
    effort_before_branching: float = 12
    """What goes into the plan where branching is slow."""
    share_for_proofs_on_one_core: float = 0.4
    """Of the time limit, where branching is slow."""
    cut_rounds: int = 5
    periods_per_block: float = 10
    easy_effort: float = 3
    """Where blocks take no more than this, the whole problem is worth branching on."""
    lots_per_second: int = 1500
    """Of the time limit: the most for which a program with cuts is written down."""
    entries_per_second: int = 20_000
    most_entries: int = 1_500_000
    """With the one before it: how large a relaxation the simplex method solves in time."""
    most_grid_points: int = 1024
    most_levels: int = 64
    """With the one before it: how finely a ceiling on stages in series counts rates and loads."""

    # The search on runs
    seed: int = 0
    share_for_totals: float = 0.5
    share_for_bound: float = 0.15
    share_for_rough_cut: float = 0.1
    """With the two before it: of the time limit. The last two are for where totals don't tell."""
    seconds_for_both_searches: float = 4.0
    """With less, the totals are left out wherever a search of runs would begin beside them."""
    run_heats: tuple[float, ...] = 1.0, 0.45, 0.2
    guided_heat: float = 0.08
    """For a start from totals or an earlier plan, whose shape is worth keeping."""
    last_heat: float = 0.025
    """With the two before it: temperatures, as shares of what a setup costs."""
    warming: float = 1.6
    first_moves_per_run: float = 1800
    moves_to_melt: float = 1200
    """For each run, at a heat of 1. With fewer, annealing starts cooler in proportion."""
    share_of_moves_so_far: float = 1.5
    """What each further cooling takes."""
    stale_moves: float = 2000
    smallest_plan: int = 8
    """After `stale_moves` × runs² moves without a gain it ends, counting at least so many runs."""

    def uses(self, name: str) -> bool:
        assert name in PARTS
        return name not in self.left_out

    def only(self, *names: str) -> "Parameters":
        """The same, with all other `PARTS` left out."""
        return replace(self, left_out=PARTS - set(names))

    def has_hard_lots(self, problem: Problem) -> bool:
        """Whether a solver finds good lots only for a part of the problem at a time.

        Setup times, carried setups, alternative routes and components weaken the relaxation.
        """
        routing = problem.routing
        has_choices = len(routing.product) > len(problem.products)
        is_weak = problem.capacity.carries_setups or has_choices or routing.setup_time.any()
        return bool(is_weak or problem.components) and routing.fixed_lot.size > self.few_lots

    def is_beyond_reach(self, problem: Problem) -> bool:
        """Whether even writing down a program with cuts would take up the time limit."""
        seconds = max(problem.settings.time_limit, 10)
        return problem.routing.fixed_lot.size > self.lots_per_second * seconds

    def has_many_hard_lots(self, problem: Problem) -> bool:
        return self.has_hard_lots(problem) and problem.routing.fixed_lot.size > self.many_lots


DEFAULTS = Parameters()
