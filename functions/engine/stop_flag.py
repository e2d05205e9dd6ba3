"""Ending a run whose objective catches every exception, KeyboardInterrupt included."""

STOP_REQUESTED: list[bool] = []
"""While this is not empty, evaluating a Python objective raises KeyboardInterrupt instead."""
