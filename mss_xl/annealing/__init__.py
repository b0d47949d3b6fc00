"""Simulated annealing on runs. The searches of totals and of timed plans both use it."""
