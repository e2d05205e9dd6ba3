"""Limits far above real use, which turn a slip of the keyboard into a message instead of a hang."""

FILE_BYTES = 1_000_000
AXIS_VALUES = 10_000
SAMPLED_AXES = 50
"""The most axes in one block that is sampled or tuned."""
SETTINGS = 100_000
"""The most settings in all algorithm blocks together, and in all function blocks together."""
ABLATED_SETTINGS = 100
"""The most settings that one block takes apart."""
CONFIGURATIONS = 1_000_000
TRIALS = 1_000_000
"""The most trials of one configuration."""
TOTAL_TRIALS = 100_000_000
RACE_TRIALS = 1_000_000
EXCLUDE_RULES = 1_000
INTEGER = 2**63 - 1
