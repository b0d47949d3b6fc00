"""Parameters that take tiny problems down the ways that large ones go."""

from dataclasses import replace

from mss_xl.planning import Pace, Parameters

EVERY_STAGE = Parameters(very_few_options=0, last_patience=0)
"""No stage of a proof is skipped, and a search ends once it has nothing left to prove."""
AS_IF_LARGE = replace(
    EVERY_STAGE, few_options=0, most_smooth_cells=0, many_setups=0, periods_per_block=1
)
AS_IF_HARD = replace(
    AS_IF_LARGE,
    left_out=frozenset({"annealing"}),
    few_lots=0,
    many_lots=0,
    patience=2,
    fewest_products_in_a_beam=0.1,
    fewest_lots_in_a_beam=0,
)


def each_move_once(parameters, size):
    """No plant has more than seven, and the driver tries each before it comes back to one."""
    pace = Pace(first_size=size, notable_gain=1e9)
    return replace(parameters, pace=pace, pace_on_hard_lots=pace, last_patience=7)
