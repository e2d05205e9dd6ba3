"""A sweep's progress: the display, the best setting so far, and `sweep.status`."""
