"""Statistics of trials: summaries, best settings, significance tests and parameter importance."""
