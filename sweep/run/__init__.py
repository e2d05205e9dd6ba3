"""Launching a grid: find the missing trials, run them on a pool, and store their rows."""
