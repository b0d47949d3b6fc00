"""Beam search for the lots of one line, over the whole horizon."""

from mss_xl.planning.beam.estimate import Estimate, Prices
from mss_xl.planning.beam.line import LineInPlan, components_of, own_routes
from mss_xl.planning.beam.search import beam_search

__all__ = ["Estimate", "LineInPlan", "Prices", "beam_search", "components_of", "own_routes"]
