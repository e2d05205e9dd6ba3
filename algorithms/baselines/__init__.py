"""Standard optimizers that are not particle swarms, to compare with. Laid out as in `swarms`.

They keep their population in a `Swarm`, to share its random numbers, bound handling and evaluation
counter.
"""
