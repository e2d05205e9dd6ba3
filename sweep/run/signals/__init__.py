"""Ending a launch on Ctrl-C or SIGTERM without losing finished trials."""
