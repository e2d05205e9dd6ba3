"""A trial's random numbers: streams, distributions and permutations."""
