"""The compiled cost of changing a plan of runs, and the changes that annealing tries.

It states each rule once more, as a price. It only suggests: `evaluate` checks every plan.
"""
