"""Simulated annealing of lots and loads. Its inner loop is compiled by Numba."""
