"""Automatic algorithm configuration by racing: settings that look worse stop receiving trials.

`tuner` is the entry point, and `stages` runs the search and then the holdout test (`verdict`).
`search` plans each round from a `ranking`, which rests on a `surrogate` model. `race` holds the
results so far, which `evaluator` loads from the store or runs. The `defaults` race too, and
`block` writes the result as part of a grid.
"""
